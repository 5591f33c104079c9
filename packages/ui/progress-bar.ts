// One line at the foot of a terminal that shows how far the running stages are.
import type { SparkEvent } from '../core/events/listener-bus.ts';
import { RunningTasks } from './status/running-tasks.ts';
import { sumOf } from './status/tally.ts';
import { formatDuration } from './units.ts';

const QUIET_TIME = 500;
const REDRAW_INTERVAL = 100;
const BAR_WIDTH = 30;
const ERASE_LINE = '\r\x1b[K';

interface StageProgress {
  readonly total: number;
  /** Partitions, since a speculative copy may succeed too. */
  readonly done: Set<number>;
  failed: number;
}

let isHeld = false;

/** A shell holds the bar back while it shows its prompt. */
export function holdProgress(held: boolean): void {
  isHeld = held;
}

export class ProgressBar {
  private readonly stages = new Map<number, StageProgress>();
  private readonly tasks = new RunningTasks();
  private runningJobs = 0;
  private busySince = 0;
  private idleSince = -Infinity;
  private timer?: NodeJS.Timeout;
  /** Set while the bar is on the screen. */
  private restoreWrites?: () => void;
  private readonly erase = (): void => {
    if (this.restoreWrites === undefined) return;
    this.restoreWrites();
    this.restoreWrites = undefined;
    process.off('exit', this.erase);
    process.stderr.write(ERASE_LINE);
  };

  record(event: SparkEvent, time: number): void {
    this.tasks.record(event, time);
    switch (event.type) {
      case 'jobStart':
        if (this.runningJobs++ === 0) this.begin();
        break;
      case 'jobEnd':
        if (--this.runningJobs === 0) this.end();
        break;
      case 'stageSubmitted':
        this.stages.set(event.stageId, { total: event.numTasks, done: new Set(), failed: 0 });
        break;
      case 'stageCompleted':
        this.stages.delete(event.stageId);
        break;
      case 'taskEnd': {
        const stage = this.stages.get(event.task.stageId);
        if (event.status === 'SUCCESS') stage?.done.add(event.task.index);
        else if (event.status === 'FAILED' && stage !== undefined) stage.failed++;
      }
    }
  }

  /** A query is a run of jobs with next to no pause between them, and is timed as one. */
  private begin(): void {
    const now = performance.now();
    if (now - this.idleSince > REDRAW_INTERVAL) this.busySince = now;
    this.timer = setInterval(() => this.draw(), REDRAW_INTERVAL).unref();
  }

  private end(): void {
    this.idleSince = performance.now();
    clearInterval(this.timer);
    this.erase();
  }

  private draw(): void {
    const elapsed = performance.now() - this.busySince;
    if (isHeld || elapsed < QUIET_TIME || this.stages.size === 0) return;
    const line = `${this.describe()}  ${formatDuration(elapsed)}`.slice(0, (process.stderr.columns || 80) - 1);
    this.restoreWrites?.();
    process.stderr.write(`\r${line}\x1b[K`);
    if (this.restoreWrites === undefined) process.once('exit', this.erase);
    this.restoreWrites = this.eraseBeforeWrites();
  }

  private describe(): string {
    const stages = [...this.stages.values()];
    const total = sumOf(stages, (stage) => stage.total);
    const done = sumOf(stages, (stage) => stage.done.size);
    const failed = sumOf(stages, (stage) => stage.failed);
    const bar = '='.repeat(Math.floor((BAR_WIDTH * done) / Math.max(1, total))).concat('>');
    const title = this.stages.size === 1 ? `Stage ${[...this.stages.keys()]}` : `${this.stages.size} stages`;
    const tasks = `${done}/${total} tasks, ${this.tasks.all().length} running${failed > 0 ? `, ${failed} failed` : ''}`;
    return `${title} [${bar.padEnd(BAR_WIDTH).slice(0, BAR_WIDTH)}] ${tasks}`;
  }

  /** Whatever the program or its tasks print must not land on the bar's line. Gives a function that undoes this. */
  private eraseBeforeWrites(): () => void {
    const undo = [process.stdout, process.stderr]
      .filter((stream) => stream.isTTY)
      .map((stream) => {
        const { write } = stream;
        stream.write = (...parts: unknown[]): boolean => {
          this.erase();
          return Reflect.apply(write, stream, parts);
        };
        return () => Object.assign(stream, { write });
      });
    return () => {
      for (const restore of undo) restore();
    };
  }
}
