// Launches tasks, follows them to their end, and runs them again when they fail.
import { log } from '../../../diagnostics/log.ts';
import type { SettingValues } from '../../../settings/setting.ts';
import { EXCLUSION, EXCLUSION_KILLS, LOCALITY_WAIT, SPECULATION, SPECULATION_INTERVAL } from '../../conf/settings.ts';
import type { ListenerBus, TaskIdentity } from '../../events/listener-bus.ts';
import { emptyMetrics } from '../../events/task-metrics.ts';
import type { ResultBlock, TaskMetrics, TaskOutcome, TaskSuccess } from '../../messages.ts';
import { type ErrorDescription, isWorthRetrying, jobFailure } from '../../task/error-transfer.ts';
import { type Clock, repeat } from '../clock.ts';
import type { ExecutorHandle, ExecutorRegistry } from '../executor-registry.ts';
import { Exclusion } from './exclusion.ts';
import { PendingTasks, type Pick } from './pending-tasks.ts';
import { Placement, type Slots } from './placement.ts';
import { markSlowTasks } from './speculation.ts';
import { type RunningTask, TaskSet, type TaskSetOwner } from './task-set.ts';

export interface TaskSchedulerOptions {
  readonly settings: SettingValues;
  readonly clock: Clock;
  readonly bus: ListenerBus;
  readonly executors: ExecutorRegistry;
  readonly isLocal: boolean;
  readonly maxFailures: number;
  replaceExecutor(executorId: string, reason: string): void;
}

const STATUSES = { success: 'SUCCESS', killed: 'KILLED', failed: 'FAILED', fetchFailed: 'FAILED' } as const;

export class TaskScheduler {
  readonly sets: TaskSet[] = [];
  private readonly slots = new Map<ExecutorHandle, Slots>();
  private readonly executorsByHost = new Map<string, number>();
  private readonly tasks = new Map<number, RunningTask>();
  private readonly placement: Placement;
  private readonly localityWait: number;
  private readonly exclusion?: Exclusion;
  private readonly stopSpeculation?: () => void;
  private taskCount = 0;

  constructor(private readonly options: TaskSchedulerOptions) {
    const { settings, clock, isLocal } = options;
    this.localityWait = isLocal ? 0 : LOCALITY_WAIT.get(settings);
    if (EXCLUSION.get(settings) && !isLocal) {
      this.exclusion = new Exclusion({
        ...options,
        readmitted: () => this.offerAll(),
        excluded: ({ executorId }) => {
          if (EXCLUSION_KILLS.get(settings)) options.replaceExecutor(executorId, 'it was excluded');
        },
      });
    }
    this.placement = new Placement({
      ...options,
      sets: this.sets,
      slots: this.slots,
      tasks: this.tasks,
      exclusion: this.exclusion,
      launch: (set, pick, executor, now) => this.launch(set, pick, executor, now),
    });
    if (SPECULATION.get(settings) && !isLocal) {
      this.stopSpeculation = repeat(clock, SPECULATION_INTERVAL.get(settings), () => {
        for (const set of this.sets) markSlowTasks(set, clock.now(), settings);
        if (this.sets.some(({ slow }) => slow.size > 0)) this.offerAll();
      });
    }
  }

  /** Adds a set. Its tasks start at the next offer. */
  add(owner: TaskSetOwner): TaskSet {
    const hasExecutorOn = (host: string): boolean => (this.executorsByHost.get(host) ?? 0) > 0;
    const now = this.options.clock.now();
    const set = new TaskSet(owner, new PendingTasks(this.localityWait, hasExecutorOn, now), now);
    this.sets.push(set);
    return set;
  }

  /** Launches no more of a set, and stops what is running of it. */
  cancel(set: TaskSet): void {
    for (const task of set.running) this.kill(task);
    this.close(set);
  }

  /** Counts a partition as done, because an earlier attempt of the stage has delivered it. */
  markDone(set: TaskSet, partition: number): void {
    if (!set.unfinished.delete(partition)) return;
    set.dequeue(partition);
    for (const copy of set.copiesOf(partition)) this.kill(copy);
    this.completeIfDone(set);
  }

  /** When an executor last had a task, or `undefined` if it has one now. */
  idleSince(executor: ExecutorHandle): number | undefined {
    const slots = this.slots.get(executor);
    return slots?.running.size === 0 ? slots.idleSince : undefined;
  }

  executorAdded(executor: ExecutorHandle): void {
    this.slots.set(executor, { running: new Set(), idleSince: this.options.clock.now() });
    this.executorsByHost.set(executor.host, (this.executorsByHost.get(executor.host) ?? 0) + 1);
    this.placement.offer([executor]);
  }

  executorRemoved(executor: ExecutorHandle, reason: string): void {
    const lost = [...(this.slots.get(executor)?.running ?? [])];
    this.slots.delete(executor);
    this.executorsByHost.set(executor.host, (this.executorsByHost.get(executor.host) ?? 1) - 1);
    for (const set of this.sets) set.pending.executorRemoved(executor);
    const error = { name: 'ExecutorLost', message: `its executor is gone: ${reason}`, stack: '', fields: [] };
    for (const task of lost) this.settle(task, { kind: 'failed', error }, emptyMetrics());
    this.offerAll();
  }

  taskEnded(executor: ExecutorHandle, taskId: number, outcome: TaskOutcome, metrics: TaskMetrics): void {
    const task = this.tasks.get(taskId);
    const slots = this.slots.get(executor);
    if (task === undefined || !slots?.running.delete(task)) return;
    slots.idleSince = this.options.clock.now();
    this.settle(task, outcome, metrics);
    if (outcome.kind === 'success') this.placement.offer([executor]);
    // The executor on which a task has just failed is the last to be offered its retry.
    else this.placement.offer([...this.slots.keys()].sort((a, b) => Number(a === executor) - Number(b === executor)));
  }

  blockArrived({ taskId, index, bytes, pauses }: ResultBlock): void {
    const task = this.tasks.get(taskId);
    if (task === undefined || task.killed) return;
    const resume = pauses ? () => task.executor.send({ type: 'resume', taskId }) : undefined;
    task.set.owner.streamed({ index, bytes, resume });
  }

  offerAll(): void {
    this.placement.offerAll();
  }

  stop(): void {
    this.stopSpeculation?.();
    this.placement.stop();
  }

  private launch(set: TaskSet, { partition, locality }: Pick, executor: ExecutorHandle, now: number): void {
    const { code } = set.owner;
    const taskId = this.taskCount++;
    const attempt = set.nextAttempt(partition);
    const identity: TaskIdentity = {
      taskId,
      stageId: code.stageId,
      stageAttemptId: code.stageAttempt,
      index: partition,
      attempt,
      executorId: executor.executorId,
      host: executor.host,
      taskLocality: locality,
      speculative: set.slow.has(partition),
      launchTime: now,
    };
    const task: RunningTask = { identity, partition, set, executor, killed: false };
    let inputs: ReturnType<TaskSetOwner['describe']>;
    try {
      inputs = set.owner.describe(partition);
    } catch (error) {
      this.cancel(set);
      set.owner.failed(error as Error);
      return;
    }
    set.started(task);
    this.slots.get(executor)?.running.add(task);
    this.tasks.set(taskId, task);

    if (!set.informed.has(executor)) executor.send({ type: 'stage', stage: code });
    set.informed.add(executor);
    const { splits, cached, pin } = inputs;
    executor.send({ type: 'launch', task: { taskId, stageKey: code.key, partition, attempt, splits, cached, pin } });
    this.options.bus.post({ type: 'taskStart', task: identity });
  }

  private settle(task: RunningTask, reported: TaskOutcome, metrics: TaskMetrics): void {
    const { set, identity } = task;
    const outcome: TaskOutcome = task.killed ? { kind: 'killed' } : reported;
    this.tasks.delete(identity.taskId);
    set.ended(task);
    const errorMessage =
      outcome.kind === 'failed' ? outcome.error.message : outcome.kind === 'fetchFailed' ? outcome.reason : undefined;
    this.options.bus.post({ type: 'taskEnd', task: identity, status: STATUSES[outcome.kind], errorMessage, metrics });

    if (outcome.kind === 'success') this.succeeded(task, outcome, metrics);
    else if (outcome.kind === 'failed') this.failed(task, outcome.error);
    else if (outcome.kind === 'fetchFailed') {
      this.close(set);
      set.owner.fetchFailed(outcome);
    }
    if (set.closed) this.close(set);
  }

  private succeeded(task: RunningTask, outcome: TaskSuccess, metrics: TaskMetrics): void {
    const { set, partition, identity } = task;
    if (!set.unfinished.has(partition)) return;
    set.durations.push(this.options.clock.now() - identity.launchTime);
    set.owner.succeeded(task, outcome, metrics);
    this.markDone(set, partition);
  }

  private completeIfDone(set: TaskSet): void {
    if (set.closed || set.unfinished.size > 0) return;
    this.close(set);
    this.exclusion?.setSucceeded(set);
    set.owner.completed();
  }

  private failed(task: RunningTask, error: ErrorDescription): void {
    const { set, partition, identity } = task;
    const { stageId, executorId } = identity;
    if (set.closed || !set.unfinished.has(partition)) return;
    const failures = set.recordFailure(task);
    if (failures >= this.options.maxFailures || !isWorthRetrying(error)) {
      this.cancel(set);
      set.owner.failed(jobFailure(error, identity, failures));
      return;
    }
    log.info(
      `Task ${partition} of stage ${stageId} failed on executor ${executorId}, and runs again: ${error.message}`,
    );
    if (set.copiesOf(partition).length === 0) set.enqueue(partition);
  }

  private kill(task: RunningTask): void {
    if (!task.killed) task.executor.send({ type: 'kill', taskId: task.identity.taskId });
    task.killed = true;
  }

  private close(set: TaskSet): void {
    set.closed = true;
    const at = set.running.size === 0 ? this.sets.indexOf(set) : -1;
    if (at < 0) return;
    this.sets.splice(at, 1);
    for (const executor of set.informed) executor.send({ type: 'forgetStage', key: set.owner.code.key });
  }
}
