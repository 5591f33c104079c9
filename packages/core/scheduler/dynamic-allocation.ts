// Asks for more executors while tasks wait, and gives back those that stay idle.
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import type { ExecutorDemand } from '../cluster-manager.ts';
import {
  ALLOCATION_RATIO,
  BACKLOG_TIMEOUT,
  CACHED_IDLE_TIMEOUT,
  IDLE_TIMEOUT,
  INITIAL_EXECUTORS,
  MAX_EXECUTORS,
  MIN_EXECUTORS,
  SHUFFLE_IDLE_TIMEOUT,
  SHUFFLE_TRACKING,
  SUSTAINED_BACKLOG_TIMEOUT,
} from '../conf/settings.ts';
import type { BlockTracker } from './block-tracker.ts';
import { type Clock, repeat } from './clock.ts';
import type { ExecutorHandle, ExecutorRegistry } from './executor-registry.ts';
import type { MapOutputTracker } from './map-output-tracker.ts';
import type { TaskScheduler } from './tasks/task-scheduler.ts';

export interface AllocationOptions {
  readonly settings: SettingValues;
  readonly clock: Clock;
  readonly executors: ExecutorRegistry;
  readonly tasks: TaskScheduler;
  readonly mapOutputs: MapOutputTracker;
  readonly blocks: BlockTracker;
  demand(demand: ExecutorDemand): void;
  giveBack(executorId: string): void;
}

const CHECK_INTERVAL = 100;

export class DynamicAllocation {
  private readonly min: number;
  private readonly max: number;
  private target: number;
  /** How many to add at the next request. It doubles while the backlog lasts. */
  private step = 1;
  private nextRequestTime?: number;
  /** The initial executors are kept until there has been work, or one has been idle for too long. */
  private initializing = true;
  private coresPerExecutor: number;
  private stopChecks?: () => void;

  constructor(private readonly options: AllocationOptions) {
    const { settings } = options;
    this.min = MIN_EXECUTORS.get(settings);
    this.max = MAX_EXECUTORS.get(settings) ?? Infinity;
    this.target = Math.max(
      this.min,
      INITIAL_EXECUTORS.get(settings),
      Number(settings['spark.executor.instances'] ?? 0),
    );
    this.coresPerExecutor = Number(settings['spark.executor.cores'] ?? 1);
    const ratio = ALLOCATION_RATIO.get(settings);
    const invalid = (message: string): SparkError => new SparkError('INVALID_CONF_VALUE.REQUIREMENT', message);
    if (this.target > this.max) {
      throw invalid(`${MAX_EXECUTORS.key} is ${this.max}, but the least or the initial number is ${this.target}.`);
    }
    if (ratio <= 0 || ratio > 1) throw invalid(`${ALLOCATION_RATIO.key} must be above 0 and at most 1.`);
  }

  start(): void {
    this.demand(this.target);
    this.stopChecks = repeat(this.options.clock, CHECK_INTERVAL, () => {
      const now = this.options.clock.now();
      const idle = this.idleTooLong(now);
      if (idle.length > 0 || this.options.tasks.sets.length > 0) this.initializing = false;
      if (this.initializing) return;
      this.adjustTarget(now);
      const surplus = Math.max(0, this.options.executors.size - this.target);
      for (const { executorId } of idle.slice(0, surplus)) this.options.giveBack(executorId);
    });
  }

  stop(): void {
    this.stopChecks?.();
  }

  private adjustTarget(now: number): void {
    const { settings, tasks, executors } = this.options;
    if (executors.size > 0) this.coresPerExecutor = executors.totalCores / executors.size;
    const waiting = tasks.sets.reduce((sum, set) => sum + set.waiting, 0);
    const running = tasks.sets.reduce((sum, set) => sum + set.running.size, 0);
    // A second copy of a task cannot share the executor of the first.
    const floor = tasks.sets.some((set) => !set.closed && set.slow.size > 0) ? 2 : 0;
    const wanted = Math.ceil(((waiting + running) * ALLOCATION_RATIO.get(settings)) / this.coresPerExecutor);
    const needed = Math.min(this.max, Math.max(this.min, floor, wanted));

    if (waiting === 0) this.nextRequestTime = undefined;
    else this.nextRequestTime ??= now + BACKLOG_TIMEOUT.get(settings);
    if (needed <= this.target) {
      this.step = 1;
      if (needed < this.target) this.demand(needed);
    } else if (now >= (this.nextRequestTime ?? Infinity)) {
      this.demand(Math.min(needed, Math.max(this.target, executors.size) + this.step));
      this.step *= 2;
      this.nextRequestTime = now + (SUSTAINED_BACKLOG_TIMEOUT.get(settings) ?? BACKLOG_TIMEOUT.get(settings));
    }
  }

  private demand(total: number): void {
    this.target = total;
    const tasksByHost = new Map<string, number>();
    for (const set of this.options.tasks.sets) {
      for (const [host, count] of set.closed ? [] : set.pending.countsByHost()) {
        if (count > 0) tasksByHost.set(host, (tasksByHost.get(host) ?? 0) + count);
      }
    }
    this.options.demand({ total, tasksByHost });
  }

  private idleTooLong(now: number): ExecutorHandle[] {
    const { settings, executors, tasks, blocks, mapOutputs } = this.options;
    const idleTimeout = IDLE_TIMEOUT.get(settings);
    return [...executors.all()].filter((executor) => {
      const idle = now - (tasks.idleSince(executor) ?? Infinity);
      if (idle < idleTimeout) return false;
      if (blocks.holdsAny(executor) && idle < (CACHED_IDLE_TIMEOUT.get(settings) ?? Infinity)) return false;
      const tracked = SHUFFLE_TRACKING.get(settings) && idle < (SHUFFLE_IDLE_TIMEOUT.get(settings) ?? Infinity);
      return !(tracked && mapOutputs.servedFrom(executor.address));
    });
  }
}
