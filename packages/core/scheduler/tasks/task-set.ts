// The tasks of one stage attempt: which wait, which run, and how often each has failed.
import type { TaskIdentity } from '../../events/listener-bus.ts';
import type { FetchFailure, StageCode, TaskDescription, TaskMetrics, TaskSuccess } from '../../messages.ts';
import type { ExecutorHandle } from '../executor-registry.ts';
import type { PendingTasks, Preference } from './pending-tasks.ts';

export interface StreamedBlock {
  /** Its place among the blocks of its task. */
  readonly index: number;
  readonly bytes: Uint8Array;
  /** Set if the task waits until this is called. */
  readonly resume?: () => void;
}

/** A stage attempt, as the task scheduler sees it. */
export interface TaskSetOwner {
  readonly code: StageCode;
  readonly partitions: readonly number[];
  readonly pool: string;
  preferenceOf(partition: number): Preference;
  describe(partition: number): Pick<TaskDescription, 'splits' | 'cached' | 'pin'>;
  streamed(block: StreamedBlock): void;
  /** Called for the first success of a partition, even after the set has closed. */
  succeeded(task: RunningTask, outcome: TaskSuccess, metrics: TaskMetrics): void;
  /** Every partition has succeeded. */
  completed(): void;
  /** The set closes at its first fetch failure, and later ones are still reported. */
  fetchFailed(failure: FetchFailure): void;
  failed(error: Error): void;
}

export interface RunningTask {
  readonly identity: TaskIdentity;
  readonly partition: number;
  readonly set: TaskSet;
  readonly executor: ExecutorHandle;
  killed: boolean;
}

export class TaskSet {
  /** A closed set launches nothing more. It is forgotten when its last running task ends. */
  closed = false;
  readonly unfinished: Set<number>;
  readonly running = new Set<RunningTask>();
  /** The executors that have been sent the stage's code. */
  readonly informed = new Set<ExecutorHandle>();
  /** Of successful tasks, for speculation. */
  readonly durations: number[] = [];
  /** Slow tasks that wait for a second copy. */
  readonly slow = new Set<number>();
  /** The partitions that have failed on each executor. */
  readonly failedOn = new Map<ExecutorHandle, Set<number>>();

  private readonly copies = new Map<number, RunningTask[]>();
  private readonly attempts = new Map<number, number>();
  private readonly failures = new Map<number, number>();

  constructor(
    readonly owner: TaskSetOwner,
    readonly pending: PendingTasks,
    /** When it was added, or last launched a task. */
    public waitingSince: number,
  ) {
    this.unfinished = new Set(owner.partitions);
    for (const partition of owner.partitions) this.enqueue(partition);
  }

  get isStreamed(): boolean {
    const { output } = this.owner.code;
    return output.kind !== 'shuffle' && output.isStreamed === true;
  }

  get waiting(): number {
    return this.closed ? 0 : this.pending.size + this.slow.size;
  }

  enqueue(partition: number): void {
    this.slow.delete(partition);
    this.pending.add(partition, this.owner.preferenceOf(partition));
  }

  dequeue(partition: number): void {
    this.pending.delete(partition);
    this.slow.delete(partition);
  }

  copiesOf(partition: number): readonly RunningTask[] {
    return this.copies.get(partition) ?? [];
  }

  nextAttempt(partition: number): number {
    const attempt = this.attempts.get(partition) ?? 0;
    this.attempts.set(partition, attempt + 1);
    return attempt;
  }

  started(task: RunningTask): void {
    this.dequeue(task.partition);
    this.running.add(task);
    this.waitingSince = task.identity.launchTime;
    this.copies.set(task.partition, [...this.copiesOf(task.partition), task]);
  }

  ended(task: RunningTask): void {
    this.running.delete(task);
    const others = this.copiesOf(task.partition).filter((copy) => copy !== task);
    if (others.length > 0) this.copies.set(task.partition, others);
    else this.copies.delete(task.partition);
  }

  /** Gives the number of times that the task's partition has now failed. */
  recordFailure({ partition, executor }: RunningTask): number {
    this.failedOn.set(executor, (this.failedOn.get(executor) ?? new Set<number>()).add(partition));
    const count = (this.failures.get(partition) ?? 0) + 1;
    this.failures.set(partition, count);
    return count;
  }
}
