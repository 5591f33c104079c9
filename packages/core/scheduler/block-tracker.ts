// Knows which executors hold each cached partition, and keeps replicated ones at their number of copies.

import type { ListenerBus } from '../events/listener-bus.ts';
import type { LineageNode, Persistence } from '../lineage/lineage-node.ts';
import type { BlockUpdate, CachePlan } from '../messages.ts';
import type { StorageLevel } from '../storage-level.ts';
import type { ExecutorHandle, ExecutorRegistry } from './executor-registry.ts';

interface CachedRdd {
  readonly rddId: number;
  readonly plan: CachePlan;
  readonly replication: number;
  /** By partition. No list is empty. */
  readonly holders: Map<number, ExecutorHandle[]>;
}

interface Copy {
  readonly target: ExecutorHandle;
  readonly done: Promise<void>;
  finish(): void;
}

export const cachePlanOf = ({ cacheId, level, form }: Persistence): CachePlan => ({
  cacheId,
  useMemory: level.useMemory,
  useDisk: level.useDisk,
  form,
});

export class BlockTracker {
  private readonly rdds = new Map<number, CachedRdd>();
  private readonly blockCounts = new Map<ExecutorHandle, number>();
  private readonly copying = new Map<string, Copy>();
  private readonly unreachable = new FinalizationRegistry<number>((cacheId) => this.drop(cacheId));
  private cacheCount = 0;

  constructor(
    private readonly executors: ExecutorRegistry,
    private readonly bus: ListenerBus,
  ) {}

  persist(node: LineageNode, level: StorageLevel, form: CachePlan['form'], inputGeneration = 0): void {
    this.unpersist(node);
    const cacheId = this.cacheCount++;
    node.persistence = { level, form, cacheId, inputGeneration };
    const plan = cachePlanOf(node.persistence);
    this.rdds.set(cacheId, { rddId: node.id, plan, replication: level.replication, holders: new Map() });
    this.unreachable.register(node, cacheId);
  }

  unpersist(node: LineageNode): void {
    if (node.persistence !== undefined) this.drop(node.persistence.cacheId);
    node.persistence = undefined;
  }

  holders(node: LineageNode, partition: number): readonly ExecutorHandle[] {
    return this.cacheOf(node)?.holders.get(partition) ?? [];
  }

  hasAllBlocks(node: LineageNode): boolean {
    const cache = this.cacheOf(node);
    return cache !== undefined && cache.holders.size === node.partitions;
  }

  holdsAny(executor: ExecutorHandle): boolean {
    return (this.blockCounts.get(executor) ?? 0) > 0;
  }

  /** Settles once the copies now being made are in place, or have failed. */
  replicated(): Promise<unknown> | undefined {
    return this.copying.size === 0 ? undefined : Promise.all(Array.from(this.copying.values(), ({ done }) => done));
  }

  update(executor: ExecutorHandle, { cacheId, partition, place, bytes }: BlockUpdate): void {
    const copy = this.copying.get(`${cacheId}:${partition}`);
    if (copy?.target === executor) copy.finish();
    const cache = this.rdds.get(cacheId);
    if (cache === undefined) {
      // A task that was running when its RDD was unpersisted has stored it again.
      if (place !== undefined) executor.send({ type: 'removeCache', cacheId });
      return;
    }
    const held = cache.holders.get(partition)?.includes(executor) ?? false;
    if (held !== (place !== undefined)) this.setHeld(cache, partition, executor, !held);
    this.bus.post({
      type: 'blockUpdated',
      rddId: cache.rddId,
      partition,
      executorId: executor.executorId,
      place,
      bytes,
    });
    if (!held && place !== undefined) this.replicate(cache, partition);
  }

  executorRemoved(executor: ExecutorHandle): void {
    for (const copy of this.copying.values()) if (copy.target === executor) copy.finish();
    for (const cache of this.holdsAny(executor) ? this.rdds.values() : []) {
      for (const [partition, holders] of cache.holders) {
        if (!holders.includes(executor)) continue;
        this.setHeld(cache, partition, executor, false);
        this.replicate(cache, partition);
      }
    }
    this.blockCounts.delete(executor);
  }

  /** Makes the copies for which there was no executor before. */
  executorAdded(): void {
    for (const cache of this.rdds.values()) {
      if (cache.replication > 1) for (const partition of cache.holders.keys()) this.replicate(cache, partition);
    }
  }

  stop(): void {
    for (const copy of this.copying.values()) copy.finish();
  }

  private cacheOf({ persistence }: LineageNode): CachedRdd | undefined {
    return persistence === undefined ? undefined : this.rdds.get(persistence.cacheId);
  }

  private setHeld(cache: CachedRdd, partition: number, executor: ExecutorHandle, held: boolean): void {
    const others = cache.holders.get(partition)?.filter((holder) => holder !== executor) ?? [];
    if (held || others.length > 0) cache.holders.set(partition, held ? [...others, executor] : others);
    else cache.holders.delete(partition);
    this.blockCounts.set(executor, (this.blockCounts.get(executor) ?? 0) + (held ? 1 : -1));
  }

  /** Starts one more copy if the block is short of them: on another host if possible, and on the emptiest executor. */
  private replicate({ plan, replication, holders }: CachedRdd, partition: number): void {
    const key = `${plan.cacheId}:${partition}`;
    const sources = holders.get(partition);
    if (sources === undefined || sources.length >= replication || this.copying.has(key)) return;
    const sharesHost = ({ host }: ExecutorHandle): number => Number(sources.some((source) => source.host === host));
    const load = (executor: ExecutorHandle): number => this.blockCounts.get(executor) ?? 0;
    const candidates = [...this.executors.all()].filter((executor) => !sources.includes(executor));
    const [target] = candidates.sort((a, b) => sharesHost(a) - sharesHost(b) || load(a) - load(b));
    if (target === undefined) return;

    let resolve = (): void => {};
    const done = new Promise<void>((settle) => {
      resolve = settle;
    });
    const finish = (): void => {
      this.copying.delete(key);
      resolve();
    };
    this.copying.set(key, { target, done, finish });
    target.send({ type: 'replicate', cache: plan, partition, from: sources[0].address });
  }

  private drop(cacheId: number): void {
    const cache = this.rdds.get(cacheId);
    if (cache === undefined) return;
    this.rdds.delete(cacheId);
    for (const [partition, holders] of cache.holders) {
      for (const holder of holders) this.setHeld(cache, partition, holder, false);
    }
    this.executors.sendToAll({ type: 'removeCache', cacheId });
    this.bus.post({ type: 'rddUnpersisted', rddId: cache.rddId });
  }
}
