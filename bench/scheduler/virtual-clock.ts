// A clock that jumps from one timer to the next, so that an hour of a cluster's life takes seconds.
import type { Clock } from '../../packages/core/scheduler/clock.ts';

interface Timer {
  readonly time: number;
  readonly order: number;
  action?: () => void;
}

const isBefore = (a: Timer, b: Timer): boolean => a.time < b.time || (a.time === b.time && a.order < b.order);

export class VirtualClock implements Clock {
  private time = 0;
  private timerCount = 0;
  private readonly heap: Timer[] = [];

  now(): number {
    return this.time;
  }

  after(milliseconds: number, action: () => void): () => void {
    const { heap } = this;
    const timer: Timer = { time: this.time + milliseconds, order: this.timerCount++, action };
    let at = heap.length;
    for (; at > 0 && isBefore(timer, heap[(at - 1) >> 1]); at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = timer;
    return () => {
      timer.action = undefined;
    };
  }

  /** Fires timers until `work` settles. Throws if that takes more than `limit` of this clock's time. */
  async run<T>(work: Promise<T>, limit = 24 * 3_600_000): Promise<T> {
    let settled = false;
    const settle = (): void => {
      settled = true;
    };
    work.then(settle, settle);
    for (const deadline = this.time + limit; ; this.fireNext()) {
      // Before time moves on, promises get their turn.
      if (this.heap[0]?.time !== this.time) await new Promise((resolve) => process.nextTick(resolve));
      if (settled) return work;
      if (this.time > deadline || this.heap.length === 0) throw new Error('The simulated job hangs.');
    }
  }

  pass(milliseconds: number): Promise<void> {
    return this.run(new Promise((resolve) => this.after(milliseconds, resolve)));
  }

  private fireNext(): void {
    const { heap } = this;
    const [first] = heap;
    const last = heap.pop() as Timer;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && isBefore(heap[child + 1], heap[child])) child++;
      if (isBefore(last, heap[child])) break;
      heap[at] = heap[child];
      at = child;
    }
    if (heap.length > 0) heap[at] = last;
    this.time = first.time;
    first.action?.();
  }
}
