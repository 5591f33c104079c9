// Sorts by key: ranges chosen from a sample, a shuffle into them, and a sort of each.
import { type Definition, LineageNode, type RecipeScope } from '../lineage/lineage-node.ts';
import { RangePartitioner } from '../rdd/partitioner.ts';
import { later } from '../records/chunks.ts';
import { ExternalSort } from '../records/external-sort.ts';
import { compareKeys } from '../records/keys.ts';
import { drainPairs, pairChunks } from '../records/pair-columns.ts';
import { Random } from '../records/random.ts';
import { defineCoreOperator } from '../task/core-operator.ts';
import { narrow } from './narrow.ts';
import { type Partitioning, placed } from './shuffling.ts';

const SAMPLES_A_RANGE = 100;
const MAX_SAMPLES = 1_000_000;
const FEWEST_SAMPLES_A_TASK = 20;

interface KeySample {
  readonly keys: unknown[];
  /** How many keys it stands for. */
  readonly count: number;
}

const sampleKeys = defineCoreOperator<{ size: number }>('rdd.sampleKeys', ({ size }, { parent, partition }) =>
  later(async () => {
    const random = new Random(0, partition);
    const keys: unknown[] = [];
    let count = 0;
    await drainPairs(parent(0), false, ([candidates]) => {
      for (const key of candidates) {
        const place = count < size ? count : random.below(count + 1);
        if (place < size) keys[place] = key;
        count++;
      }
    });
    return [[{ keys, count } satisfies KeySample]];
  }),
);

/** Bounds that cut the keys into ranges of about equal size. */
async function rangeBounds(input: LineageNode, ranges: number, scope: RecipeScope): Promise<unknown[]> {
  const wanted = Math.min(MAX_SAMPLES, SAMPLES_A_RANGE * ranges);
  const size = Math.max(FEWEST_SAMPLES_A_TASK, Math.ceil((3 * wanted) / Math.max(1, input.partitions)));
  const samples = (await scope.collect<KeySample>(narrow(input, 'sampleKeys', sampleKeys, { size }))).flat();
  const weighted = samples.flatMap(({ keys, count }) => keys.map((key) => ({ key, weight: count / keys.length })));
  const total = samples.reduce((sum, { count }) => sum + count, 0);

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
