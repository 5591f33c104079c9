// Reads what users' functions refer to at the moment an action starts.
import { type Captured, capture } from '../../closure/closure.ts';
import { type Broadcast, BroadcastsInUse } from '../broadcast.ts';
import type { LineageNode, Shuffle } from './lineage-node.ts';

/** Captured values, which keep the broadcast variables among them alive. */
export interface Snapshot {
  readonly captured: Captured;
  readonly broadcasts: ReadonlySet<Broadcast<unknown>>;
}

export interface SnapshotEntry {
  readonly snapshot: Snapshot;
  readonly index: number;
}

export function takeSnapshot(value: unknown, label: string): Snapshot {
  const context = new BroadcastsInUse();
  return { captured: capture(value, { label, context }), broadcasts: context.broadcasts };
}

/** The functions and values that a user gave to one transformation or action. Each task gets its own copy. */
export class UserClosure {
  /** What it last ran with. Lost partitions are computed again from that, so that they match those that survive. */
  latest?: SnapshotEntry;

  /** A `wide` one runs on both sides of a shuffle. */
  constructor(
    readonly value: unknown,
    readonly label: string,
    readonly wide = false,
  ) {}
}

/** What need not be computed again, barring a fault. */
export interface ComputedData {
  hasShuffle(shuffle: Shuffle): boolean;
  hasAllBlocks(node: LineageNode): boolean;
}

/** The closures of one action. Those of a stage are captured together, so what they share stays shared. */
export class ActionClosures {
  private readonly entries = new Map<UserClosure, SnapshotEntry>();

  constructor(private readonly computed: ComputedData) {}

  /** Captures those that computing `root` will run, unless this action already has. */
  captureFor(root: LineageNode): void {
    const seen = new Set<LineageNode>();
    const stageEnds = [root];
    for (const end of stageEnds) {
      const together = new Set<UserClosure>();
      const pending = [end];
      for (const node of pending) {
        if (seen.has(node)) continue;
        // A cached RDD outlives this action, and must not keep the closures that come after it alive.
        if (node !== end && node.persistence !== undefined) {
          stageEnds.push(node);
          continue;
        }
        seen.add(node);
        const { closure } = node.recipe ?? node.definition;
        if (node.recipe !== undefined) {
          for (const input of node.recipe.inputs) (node.recipe.wide ? stageEnds : pending).push(input);
        } else if (this.computed.hasAllBlocks(node)) {
          continue;
        } else {
          const { parents, shuffle } = node.definition;
          for (const parent of parents) pending.push(parent.node);
          if (shuffle !== undefined && !this.computed.hasShuffle(shuffle)) stageEnds.push(shuffle.blocks);
        }
        if (closure === undefined || this.entries.has(closure)) continue;
        if (closure.wide) this.captureTogether([closure]);
        else together.add(closure);
      }
      if (together.size > 0) this.captureTogether([...together]);
    }
  }

  entryOf(closure: UserClosure): SnapshotEntry {
    return this.entries.get(closure) ?? closure.latest ?? this.captureTogether([closure])[0];
  }

  private captureTogether(closures: readonly UserClosure[]): SnapshotEntry[] {
    let snapshot: Snapshot;
    try {
      snapshot = takeSnapshot(
        closures.map(({ value }) => value),
        'the functions of a stage',
      );
    } catch (error) {
      // On its own, the closure at fault gives an error that names its operation.
      for (const { value, label } of closures) takeSnapshot(value, label);
      throw error;
    }
    return closures.map((closure, index) => {
      closure.latest = { snapshot, index };
      this.entries.set(closure, closure.latest);
      return closure.latest;
    });
  }
}
