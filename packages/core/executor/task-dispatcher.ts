// Hands an executor's tasks to its threads, so that each has its next one at hand when it ends the last.
import type { StageCode, TaskDescription, TaskOutcome } from '../messages.ts';
import type { MapOutput } from '../shuffle/map-output.ts';
import { describeError } from '../task/error-transfer.ts';
import type { BlockStore } from './block-store.ts';
import type { ExtraThreads } from './extra-threads.ts';
import type { WorkerThread } from './worker-thread.ts';

export interface DispatcherOptions {
  /** One for each core, and then the extra ones. */
  readonly threads: readonly WorkerThread[];
  readonly cores: number;
  readonly extra: ExtraThreads;
  readonly blocks: BlockStore;
  readonly killTimeout: number;
  localOutputs(shuffleId: number): ReadonlyMap<number, MapOutput>;
  /** Reports a task that no thread will report. */
  neverRan(taskId: number, outcome: TaskOutcome): void;
}

export class TaskDispatcher {
  private readonly stages = new Map<number, StageCode>();
  private queue: TaskDescription[] = [];
  /** The thread of each pin. They are dealt in turn, so that cached partitions spread evenly. */
  private readonly pins = new Map<number, WorkerThread>();

  private readonly usual: readonly WorkerThread[];

  constructor(private readonly options: DispatcherOptions) {
    this.usual = options.threads.slice(0, options.cores);
  }

  addStage(code: StageCode): void {
    this.stages.set(code.key, code);
  }

  forgetStage(key: number): void {
    this.stages.delete(key);
    for (const thread of this.options.threads)
      if (thread.stages.delete(key)) thread.postLater({ type: 'forgetStage', key });
  }

  add(tasks: readonly TaskDescription[]): void {
    this.queue.push(...tasks);
    this.dispatch();
  }

  kill(taskId: number): void {
    const { threads, killTimeout, neverRan } = this.options;
    let neverBegan = this.queue.some((task) => task.taskId === taskId);
    this.queue = this.queue.filter((task) => task.taskId !== taskId);
    for (const thread of threads) {
      const assignment = thread.assignments.find(({ task }) => task.taskId === taskId);
      if (assignment === undefined) continue;
      neverBegan = thread.revoke(assignment);
      if (!neverBegan) thread.interrupt(assignment, killTimeout);
    }
    if (neverBegan) neverRan(taskId, { kind: 'killed' });
    this.dispatch();
  }

  dispatch(): void {
    const { usual } = this;
    const isContested = this.serveStarved();
    this.queue = this.queue.filter((task) => {
      const home = this.homeOf(task);
      const thread = home ?? usual.reduce((a, b) => (b.assignments.length < a.assignments.length ? b : a));
      if (!thread.hasRoom || (isContested && home === undefined)) return true;
      this.assign(thread, task);
      return false;
    });
    for (const idle of usual) if (idle.isIdle) this.steal(idle);
  }

  /** Starts a task of each job that has none running. Tells whether one still waits, for the next thread that is free. */
  private serveStarved(): boolean {
    const { threads, extra } = this.options;
    const jobOf = (task: TaskDescription | undefined): number | undefined =>
      task && this.stages.get(task.stageKey)?.jobId;
    const isStarved = (task: TaskDescription): boolean =>
      !threads.some(({ assignments }) => jobOf(assignments[0]?.task) === jobOf(task)) &&
      this.homeOf(task) === undefined;
    const holdsStarved = ({ assignments }: WorkerThread): boolean =>
      assignments.length > 1 && isStarved(assignments[1].task);
    if (!this.queue.some(isStarved) && !threads.some(holdsStarved)) return false;

    for (const thread of threads) {
      const waiting = thread.assignments[1];
      if (waiting !== undefined && this.homeOf(waiting.task) === undefined && thread.revoke(waiting))
        this.queue.unshift(waiting.task);
    }
    for (let at = this.queue.findIndex(isStarved); at >= 0; at = this.queue.findIndex(isStarved)) {
      const thread = this.usual.find(({ isIdle }) => isIdle) ?? extra.lend();
      if (thread === undefined) return true;
      this.assign(thread, this.queue.splice(at, 1)[0]);
    }
    return false;
  }

  private steal(idle: WorkerThread): void {
    for (const thread of this.options.threads) {
      const waiting = thread.assignments[1];
      if (waiting === undefined || this.homeOf(waiting.task) !== undefined || !thread.revoke(waiting)) continue;
      this.assign(idle, waiting.task);
      return;
    }
  }

  /** The thread that a task must run on, because cached objects live in one thread's heap. */
  private homeOf({ cached, pin }: TaskDescription): WorkerThread | undefined {
    if (pin == null) return undefined;
    const { usual } = this;
    const home =
      this.options.blocks.threadHolding(cached) ?? this.pins.get(pin) ?? usual[this.pins.size % usual.length];
    if (!this.pins.has(pin)) this.pins.set(pin, home);
    // A paused thread may stay so for good, and is free to hand its objects to another.
    return home.isPaused ? undefined : home;
  }

  private assign(thread: WorkerThread, task: TaskDescription): void {
    const { blocks, localOutputs, neverRan } = this.options;
    try {
      thread.start();
      const code = this.stages.get(task.stageKey) as StageCode;
      if (!thread.stages.has(code.key)) {
        thread.postLater({
          type: 'stage',
          code,
          localOutputs: code.inputs.map(({ shuffleId }) => localOutputs(shuffleId)),
        });
        thread.stages.add(code.key);
      }
      thread.assign(task, blocks.use(task.cached));
    } catch (error) {
      thread.stages.delete(task.stageKey);
      neverRan(task.taskId, { kind: 'failed', error: describeError(error) });
    }
  }
}
