// Keeps tasks away from executors on which tasks fail, but never from the last one that could run them.
import { log } from '../../../diagnostics/log.ts';
import type { SettingValues } from '../../../settings/setting.ts';
import { EXCLUSION_APPLICATION_FAILURES, EXCLUSION_STAGE_FAILURES, EXCLUSION_TIMEOUT } from '../../conf/settings.ts';
import type { ListenerBus } from '../../events/listener-bus.ts';
import type { Clock } from '../clock.ts';
import type { ExecutorHandle, ExecutorRegistry } from '../executor-registry.ts';
import type { TaskSet } from './task-set.ts';

export interface ExclusionOptions {
  readonly settings: SettingValues;
  readonly clock: Clock;
  readonly bus: ListenerBus;
  readonly executors: ExecutorRegistry;
  excluded(executor: ExecutorHandle): void;
  readmitted(): void;
}

export class Exclusion {
  private readonly failureTimes = new WeakMap<ExecutorHandle, number[]>();
  private readonly excluded = new WeakSet<ExecutorHandle>();
  private readonly stageLimit: number;

  constructor(private readonly options: ExclusionOptions) {
    this.stageLimit = EXCLUSION_STAGE_FAILURES.get(options.settings);
  }

  /** Which of a set's partitions may run on an executor: all, none, or those that pass a test. */
  allowed(set: TaskSet, executor: ExecutorHandle): boolean | ((partition: number) => boolean) {
    const barred = (candidate: ExecutorHandle): boolean =>
      this.excluded.has(candidate) || (set.failedOn.get(candidate)?.size ?? 0) >= this.stageLimit;
    if (!barred(executor) && !set.failedOn.has(executor)) return true;

    const usable = [...this.options.executors.all()].filter((candidate) => !barred(candidate));
    if (barred(executor) && usable.some((candidate) => !set.failedOn.has(candidate))) return false;
    return (partition) => {
      const untried = usable.filter((candidate) => !set.failedOn.get(candidate)?.has(partition));
      return untried.length === 0 || untried.includes(executor);
    };
  }

  /** Counts the failures of a set that succeeded in the end: only then were they the executors' fault. */
  setSucceeded(set: TaskSet): void {
    const { settings, clock } = this.options;
    const now = clock.now();
    const timeout = EXCLUSION_TIMEOUT.get(settings);
    for (const [executor, partitions] of set.failedOn) {
      const recent = (this.failureTimes.get(executor) ?? []).filter((time) => now - time < timeout);
      const times = recent.concat(Array.from(partitions, () => now));
      this.failureTimes.set(executor, times);
      if (times.length >= EXCLUSION_APPLICATION_FAILURES.get(settings)) this.exclude(executor, now + timeout);
    }
  }

  private exclude(executor: ExecutorHandle, until: number): void {
    if (this.excluded.has(executor)) return;
    const { clock, bus } = this.options;
    const { executorId } = executor;
    this.excluded.add(executor);
    log.warn(`Executor ${executorId} on ${executor.host} is excluded: tasks failed there and succeeded elsewhere.`);
    bus.post({ type: 'executorExcluded', executorId, until });
    clock.after(until - clock.now(), () => {
      this.excluded.delete(executor);
      bus.post({ type: 'executorExcluded', executorId, until: 0 });
      this.options.readmitted();
    });
    this.options.excluded(executor);
  }
}
