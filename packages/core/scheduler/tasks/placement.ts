// Decides which waiting task goes to which executor, and when.
import type { SettingValues } from '../../../settings/setting.ts';
import type { Clock } from '../clock.ts';
import type { ExecutorHandle } from '../executor-registry.ts';
import type { Exclusion } from './exclusion.ts';
import type { Pick } from './pending-tasks.ts';
import { Pools } from './pools.ts';
import type { RunningTask, TaskSet } from './task-set.ts';

export interface Slots {
  readonly running: Set<RunningTask>;
  idleSince: number;
}

/** The collections are the task scheduler's own, and change as it launches tasks. */
export interface PlacementOptions {
  readonly settings: SettingValues;
  readonly clock: Clock;
  readonly isLocal: boolean;
  readonly sets: TaskSet[];
  readonly slots: ReadonlyMap<ExecutorHandle, Slots>;
  readonly tasks: ReadonlyMap<number, RunningTask>;
  readonly exclusion?: Exclusion;
  launch(set: TaskSet, pick: Pick, executor: ExecutorHandle, now: number): void;
}

/** Tasks a core. The second waits on the executor, and is sent only if no other executor could be its better place. */
const QUEUE_DEPTH = 2;

/** How long a job without a task waits for a free core in the cluster, before it is sent to a busy executor. */
const CLUSTER_PATIENCE = 1000;

export class Placement {
  private readonly pools: Pools;
  private readonly patience: number;
  private wakeUp?: { time: number; cancel(): void };

  constructor(private readonly options: PlacementOptions) {
    this.pools = new Pools(options.settings);
    this.patience = options.isLocal ? 0 : CLUSTER_PATIENCE;
  }

  offerAll(): void {
    const { sets, slots } = this.options;
    if (sets.some(({ waiting }) => waiting > 0)) this.offer([...slots.keys()]);
  }

  stop(): void {
    this.wakeUp?.cancel();
  }

  /** Gives the executors one task each, round after round, so that a small stage spreads over them. */
  offer(executors: readonly ExecutorHandle[]): void {
    const now = this.options.clock.now();
    for (let round = executors; round.length > 0; ) round = round.filter((executor) => this.launchOn(executor, now));
    for (const executor of executors) while (this.launchStarved(executor, now));

    const time = this.options.sets.reduce((soonest, set) => Math.min(soonest, this.nextChance(set, now)), Infinity);
    if (time >= (this.wakeUp?.time ?? Infinity)) return;
    this.wakeUp?.cancel();
    const cancel = this.options.clock.after(Math.ceil(time - now), () => {
      this.wakeUp = undefined;
      this.offerAll();
    });
    this.wakeUp = { time, cancel };
  }

  /** When a set may next be given a task, though none has ended. */
  private nextChance(set: TaskSet, now: number): number {
    if (set.closed) return Infinity;
    const starves = set.running.size === 0 ? set.waitingSince + this.patience : now;
    return Math.min(set.pending.nextRelaxation(now) ?? Infinity, starves > now ? starves : Infinity);
  }

  private launchOn(executor: ExecutorHandle, now: number): boolean {
    const load = this.loadOf(executor);
    if (load >= executor.cores * QUEUE_DEPTH) return false;
    const cachedOnly = load >= executor.cores && !this.options.isLocal;
    return this.launchFirst(this.pools.order(this.options.sets), executor, cachedOnly, now);
  }

  /** The executor runs such a task next, or on an extra thread if its cores stay busy. */
  private launchStarved(executor: ExecutorHandle, now: number): boolean {
    const starved = this.options.sets.filter(
      (set) =>
        set.waiting > 0 &&
        set.running.size === 0 &&
        (now >= set.waitingSince + this.patience || this.isHeld(executor, now)) &&
        this.pools.isStarved(set, this.options.tasks.values()),
    );
    if (starved.length === 0) return false;
    const places = executor.cores * (this.options.isLocal ? QUEUE_DEPTH : 1) + (executor.extraThreads ?? 0);
    if (this.loadOf(executor) >= places) return false;
    const ordered = this.pools.order(this.options.sets).filter((set) => starved.includes(set));
    return this.launchFirst(ordered, executor, false, now);
  }

  /** Whether each core has had its task for longer than a job would wait for it. */
  private isHeld(executor: ExecutorHandle, now: number): boolean {
    const running = [...(this.options.slots.get(executor)?.running ?? [])];
    return running.filter(({ identity }) => now >= identity.launchTime + this.patience).length >= executor.cores;
  }

  /** A streaming task takes no slot: it may be waiting for a reader, which in turn waits for another job. */
  private loadOf(executor: ExecutorHandle): number {
    const slots = this.options.slots.get(executor);
    if (slots === undefined) return Infinity;
    let load = 0;
    for (const { set } of slots.running) if (!set.isStreamed) load++;
    return load;
  }

  private launchFirst(sets: readonly TaskSet[], executor: ExecutorHandle, cachedOnly: boolean, now: number): boolean {
    for (const set of sets) {
      const allowed = set.waiting > 0 && (this.options.exclusion?.allowed(set, executor) ?? true);
      if (allowed === false) continue;
      const accepts = allowed === true ? undefined : allowed;
      const pick = cachedOnly
        ? set.pending.pickCached(executor, now, accepts)
        : (set.pending.pick(executor, now, accepts) ?? this.pickSlow(set, executor, accepts));
      if (pick === undefined) continue;
      this.options.launch(set, pick, executor, now);
      return true;
    }
    return false;
  }

  private pickSlow(set: TaskSet, executor: ExecutorHandle, accepts?: (partition: number) => boolean): Pick | undefined {
    for (const partition of set.slow) {
      const elsewhere = set.copiesOf(partition).every((copy) => copy.executor !== executor);
      if (elsewhere && (accepts?.(partition) ?? true)) return { partition, locality: 'ANY' };
    }
    return undefined;
  }
}
