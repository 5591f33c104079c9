// Combines the values of each key: first within each map task where that shrinks them, and then after the shuffle.
import { type Definition, LineageNode } from '../../lineage/lineage-node.ts';
import { type Partitioner, samePartitioner } from '../../rdd/partitioner.ts';
import { Aggregation, CombiningTable, type Folding } from '../../records/aggregation.ts';
import { expand, later } from '../../records/chunks.ts';
import { copierOf } from '../../records/codec/copier.ts';
import { columnsOf, drainPairs, pairChunks } from '../../records/codec/pair-columns.ts';
import { defineCoreOperator } from '../../task/core-operator.ts';
import { closureOf } from '../narrow.ts';
import { blockChunks, buffersFor, type Partitioning, placed, shuffled } from './shuffling.ts';

type Merge = Folding['merge'];

export interface UserCombiner {
  readonly create?: Folding['create'];
  /** In place of `create`: each key starts from a copy of this. */
  readonly start?: { readonly zero: unknown };
  readonly mergeValue: Merge;
  readonly mergeCombined: Merge;
}

export function append(group: unknown[], value: unknown): unknown[] {
  group.push(value);
  return group;
}

export function appendAll(group: unknown[], others: readonly unknown[]): unknown[] {
  for (const value of others) group.push(value);
  return group;
}

const first = (value: unknown): unknown => value;

const BUILT_IN = {
  group: { create: (value: unknown) => [value], mergeValue: append, mergeCombined: appendAll },
  first: { mergeValue: first, mergeCombined: first },
  count: { create: () => 1, mergeValue: (count: number) => count + 1, mergeCombined: (a: number, b: number) => a + b },
} satisfies Record<string, UserCombiner>;

type BuiltIn = keyof typeof BUILT_IN;

/** A larger table misses the processor's caches more than it saves the shuffle. */
const MAX_MAP_SIDE_KEYS = 2 ** 20;

function foldingOf({ create, start, mergeValue: merge }: UserCombiner): Folding {
  if (start === undefined) return { create, merge };
  const fresh = copierOf(start.zero as never);
  return { create: (value) => merge(fresh(), value), merge };
}

const writeCombined = defineCoreOperator<{ partitioner: Partitioner; builtIn?: BuiltIn }, undefined, UserCombiner>(
  'rdd.writeCombined',
  ({ partitioner, builtIn }, { closure, parent, task }) => {
    const folding = foldingOf(builtIn === undefined ? closure : BUILT_IN[builtIn]);
    const table = new CombiningTable(task);
    const buffers = buffersFor(partitioner);
    function* flush() {
      for (const piece of table.drain()) yield* blockChunks(buffers.add(...piece));
      yield* blockChunks(buffers.flush());
    }
    return expand(
      parent(0),
      (chunk) => {
        for (const columns of columnsOf(chunk, false)) table.insert(columns, folding);
        return table.keys.size >= MAX_MAP_SIDE_KEYS || table.isOverBudget() ? flush() : [];
      },
      flush,
    );
  },
);

const combine = defineCoreOperator<{ builtIn?: BuiltIn; encoded: boolean; combined: boolean }, undefined, UserCombiner>(
  'rdd.combine',
  ({ builtIn, encoded, combined }, { closure, parent, task }) =>
    later(async () => {
      const combiner: UserCombiner = builtIn === undefined ? closure : BUILT_IN[builtIn];
      const folding = combined ? { create: undefined, merge: combiner.mergeCombined } : foldingOf(combiner);
      const aggregation = new Aggregation(task, combiner.mergeCombined);
      await drainPairs(parent(0), encoded, (columns) => aggregation.insert(columns, folding));
      return pairChunks(aggregation.results());
    }),
);

export function combineByKey(
  input: LineageNode,
  label: string,
  combiner: BuiltIn | UserCombiner,
  partitioning: Partitioning,
): LineageNode {
  const builtIn = typeof combiner === 'string' ? combiner : undefined;
  const closure = builtIn === undefined ? closureOf(label, combiner, true) : undefined;
  const define = (): Definition => {
    const partitioner = partitioning([input]);
    const partitions = partitioner.numPartitions;
    // Grouping on the map side would shrink nothing.
    const combined = builtIn !== 'group' && !samePartitioner(input.definition.partitioner, partitioner);
    const writer = { operator: writeCombined.name, params: { partitioner, builtIn }, closure };
    const { node, encoded } = combined
      ? { node: shuffled(input, label, partitions, writer), encoded: true }
      : placed(input, label, partitioner);
    return {
      operator: combine.name,
      params: { builtIn, encoded, combined },
      closure,
      partitions,
      parents: [{ node }],
      partitioner,
    };
  };
  return new LineageNode(label, { inputs: [input], closure, wide: true, define });
}
