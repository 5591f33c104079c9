// Samples the keys of an RDD, to plan a shuffle by how they are distributed.
import type { LineageNode, RecipeScope } from '../../lineage/lineage-node.ts';
import { later } from '../../records/chunks.ts';
import { drainPairs } from '../../records/codec/pair-columns.ts';
import { Random } from '../../records/random.ts';
import { defineCoreOperator } from '../../task/core-operator.ts';
import { narrow } from '../narrow.ts';

const SAMPLES_A_TARGET = 300;
const MAX_SAMPLES = 1_000_000;
const FEWEST_SAMPLES_A_TASK = 20;

export interface WeightedKey {
  readonly key: unknown;
  /** How many records it stands for. */
  readonly weight: number;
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
    return [keys.map((key): WeightedKey => ({ key, weight: count / keys.length }))];
  }),
);

/** Runs a job. The sample is large enough to balance `targets` partitions. */
export async function sampledKeys(input: LineageNode, targets: number, scope: RecipeScope): Promise<WeightedKey[]> {
  const wanted = Math.min(MAX_SAMPLES, SAMPLES_A_TARGET * targets);
  const size = Math.max(FEWEST_SAMPLES_A_TASK, Math.ceil(wanted / Math.max(1, input.partitions)));
  return (await scope.collect<WeightedKey>(narrow(input, 'sampleKeys', sampleKeys, { size }))).flat();
}
