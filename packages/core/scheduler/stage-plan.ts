// The RDDs of one stage as a flat list, and what each of its tasks needs of them.
import { captureData } from '../../closure/closure.ts';
import type { Broadcast } from '../broadcast.ts';
import type { RddSummary } from '../events/listener-bus.ts';
import { ancestorsFirst, type Definition, type LineageNode, type Shuffle } from '../lineage/lineage-node.ts';
import { type ActionClosures, type Snapshot, takeSnapshot } from '../lineage/user-closure.ts';
import type { CachedBlockLocation, PlannedNode, StageCode, TaskDescription, TaskSplit } from '../messages.ts';
import { ship } from '../records/codec/shipped.ts';
import { type BlockTracker, cachePlanOf } from './block-tracker.ts';
import type { MapOutputTracker } from './map-output-tracker.ts';
import type { Preference } from './tasks/pending-tasks.ts';

/** A node with the definition that it had when the stage was made, since a checkpoint may replace that. */
interface Step {
  readonly node: LineageNode;
  readonly definition: Definition;
  readonly parents: readonly number[];
}

const NO_PREFERENCE: Preference = { executors: [], hosts: [] };

export class StagePlan {
  readonly shuffles: readonly Shuffle[];
  private readonly steps: readonly Step[];
  /** Kept so that the broadcast variables in it outlive the stage. */
  private params?: Snapshot;

  constructor(
    last: LineageNode,
    private readonly blocks: BlockTracker,
  ) {
    const nodes = ancestorsFirst(last, ({ definition }) => definition.parents.map(({ node }) => node));
    const places = new Map(nodes.map((node, place) => [node, place]));
    this.steps = nodes.map((node) => {
      const { definition } = node;
      return { node, definition, parents: definition.parents.map((parent) => places.get(parent.node) as number) };
    });
    this.shuffles = [...new Set(this.steps.flatMap(({ definition }) => definition.shuffle ?? []))];
  }

  /** The shuffles that tasks will read, if whatever is wholly cached stays so. */
  shufflesBeyondCache(): Shuffle[] {
    const needed = new Set([this.steps.length - 1]);
    const shuffles: Shuffle[] = [];
    for (const place of needed) {
      const { node, definition, parents } = this.steps[place];
      if (this.blocks.hasAllBlocks(node)) continue;
      if (definition.shuffle !== undefined) shuffles.push(definition.shuffle);
      for (const parent of parents) needed.add(parent);
    }
    return shuffles;
  }

  /** Drops blocks that were computed from shuffle output that has since changed. Gives the inputs' generation. */
  dropStaleBlocks(mapOutputs: MapOutputTracker): number {
    const generations: number[] = [];
    for (const { node, definition, parents } of this.steps) {
      const own = definition.shuffle === undefined ? 0 : mapOutputs.outputsOf(definition.shuffle).generation;
      const generation = parents.reduce((newest, parent) => Math.max(newest, generations[parent]), own);
      generations.push(generation);
      const { persistence } = node;
      if (persistence !== undefined && persistence.inputGeneration < generation) {
        this.blocks.persist(node, persistence.level, persistence.form, generation);
      }
    }
    return generations[generations.length - 1];
  }

  code(closures: ActionClosures): Pick<StageCode, 'nodes' | 'params' | 'closures' | 'broadcasts'> {
    const snapshots: Snapshot[] = [];
    const nodes = this.steps.map(({ node, definition, parents }): PlannedNode => {
      const entry = definition.closure && closures.entryOf(definition.closure);
      if (entry !== undefined && !snapshots.includes(entry.snapshot)) snapshots.push(entry.snapshot);
      return {
        operator: definition.operator,
        parents,
        input: definition.shuffle && this.shuffles.indexOf(definition.shuffle),
        closure: entry && [snapshots.indexOf(entry.snapshot), entry.index],
        cache: node.persistence && cachePlanOf(node.persistence),
      };
    });
    this.params ??= this.snapshotOfParams();
    const broadcasts = new Set<Broadcast<unknown>>([this.params, ...snapshots].flatMap((one) => [...one.broadcasts]));
    return {
      nodes,
      params: this.params.captured,
      closures: snapshots.map(({ captured }) => captured),
      broadcasts: Array.from(broadcasts, ({ id }) => id),
    };
  }

  describe(partition: number, isLocal: boolean): Pick<TaskDescription, 'splits' | 'cached' | 'pin'> {
    const splits: TaskSplit[] = [];
    const cached: CachedBlockLocation[] = [];
    let pin: number | undefined;
    // The walk goes past cached blocks, since they may be evicted before the task reads them.
    for (const [place, index] of this.partitionsBehind(partition)) {
      const { node, definition } = this.steps[place];
      if (definition.split !== undefined) splits.push([place, index, definition.split(index)]);
      if (node.persistence === undefined) continue;
      const addresses = this.blocks.holders(node, index).map(({ address }) => address);
      if (addresses.length > 0) cached.push({ cacheId: node.persistence.cacheId, partition: index, addresses });
      if (node.persistence.form === 'objects') pin ??= index;
    }
    return { splits: splits.length === 0 ? { value: splits } : ship(splits, isLocal), cached, pin };
  }

  /** The place of the nearest cached input or, without one, of the nearest file. */
  preferenceOf(partition: number): Preference {
    if (!this.steps.some(({ node, definition }) => node.persistence ?? definition.preferredHosts)) return NO_PREFERENCE;
    let hosts: readonly string[] = [];
    for (const [place, index] of this.partitionsBehind(partition)) {
      const { node, definition } = this.steps[place];
      const executors = this.blocks.holders(node, index);
      if (executors.length > 0) return { executors, hosts: [...new Set(executors.map(({ host }) => host))] };
      if (hosts.length === 0) hosts = definition.preferredHosts?.[index] ?? [];
    }
    return { executors: [], hosts };
  }

  summary(): RddSummary[] {
    return this.steps.map(({ node, definition: { partitions, parents, shuffle } }) => ({
      rddId: node.id,
      label: node.label,
      name: node.name,
      partitions,
      parentIds: shuffle === undefined ? parents.map((parent) => parent.node.id) : [shuffle.blocks.id],
      storageLevel: node.persistence?.level.name,
    }));
  }

  private snapshotOfParams(): Snapshot {
    const definitions = this.steps.map(({ definition }) => definition);
    const params = definitions.map((definition) => definition.params);
    const isPlain = definitions.every((definition) => definition.hasPlainParams || definition.params === undefined);
    const captured = isPlain ? captureData(params) : undefined;
    return captured ? { captured, broadcasts: new Set() } : takeSnapshot(params, 'the operators of a stage');
  }

  /** Each partition of each step that a task may compute, nearest first. */
  private partitionsBehind(partition: number): [place: number, partition: number][] {
    const { steps } = this;
    const found: [number, number][] = [[steps.length - 1, partition]];
    const seen = new Set<number>();
    for (const [place, index] of found) {
      const { definition, parents } = steps[place];
      definition.parents.forEach((dependency, which) => {
        for (const parentIndex of dependency.partitions?.(index) ?? [index]) {
          const key = parentIndex * steps.length + parents[which];
          if (!seen.has(key)) found.push([parents[which], parentIndex]);
          seen.add(key);
        }
      });
    }
    return found;
  }
}
