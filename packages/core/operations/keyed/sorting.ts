// Sorts by key: ranges chosen from a sample, a shuffle into them, and a sort of each.
import { type Definition, LineageNode, type RecipeScope } from '../../lineage/lineage-node.ts';
import { checkFlag } from '../../rdd/arguments.ts';
import { RangePartitioner } from '../../rdd/partitioner.ts';
import { later } from '../../records/chunks.ts';
import { drainPairs, pairChunks } from '../../records/codec/pair-columns.ts';
import { ExternalSort } from '../../records/external-sort.ts';
import { compareKeys } from '../../records/keys.ts';
import { defineCoreOperator } from '../../task/core-operator.ts';
import { sampledKeys } from './key-sample.ts';
import { type Partitioning, placed } from './shuffling.ts';

/** Bounds that cut the keys into ranges of about equal size. */
async function rangeBounds(input: LineageNode, ranges: number, scope: RecipeScope): Promise<unknown[]> {
  const weighted = await sampledKeys(input, ranges, scope);
  const total = weighted.reduce((sum, { weight }) => sum + weight, 0);

  const bounds: unknown[] = [];
  let weightSoFar = 0;
  for (const { key, weight } of weighted.sort((a, b) => compareKeys(a.key, b.key))) {
    weightSoFar += weight;
    while (bounds.length < ranges - 1 && weightSoFar >= (total * (bounds.length + 1)) / ranges) bounds.push(key);
  }
  return bounds;
}

export const sortPartition = defineCoreOperator<{ ascending: boolean; encoded: boolean }>(
  'rdd.sort',
  ({ ascending, encoded }, { parent, task }) =>
    later(async () => {
      const sort = new ExternalSort(task, ascending);
      await drainPairs(parent(0), encoded, (columns) => sort.insert(columns));
      return pairChunks(sort.results());
    }),
);

/** `partitioning` says only how many partitions there are to be. */
export function sortByKey(
  input: LineageNode,
  label: string,
  ascending: boolean,
  partitioning: Partitioning,
): LineageNode {
  checkFlag(label, 'ascending', ascending);
  const define = async (scope: RecipeScope): Promise<Definition> => {
    const ranges = partitioning([input]).numPartitions;
    const partitioner = new RangePartitioner(ranges === 1 ? [] : await rangeBounds(input, ranges, scope), ascending);
    const partitions = partitioner.numPartitions;
    const { node, encoded } =
      partitions === 1 && input.partitions === 1 ? { node: input, encoded: false } : placed(input, label, partitioner);
    return {
      operator: sortPartition.name,
      params: { ascending, encoded },
      partitions,
      parents: [{ node }],
      partitioner,
    };
  };
  return new LineageNode(label, { inputs: [input], wide: true, define });
}
