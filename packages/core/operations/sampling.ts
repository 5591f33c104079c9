// Picks records at random. The same seed picks the same records of the same partitions.
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { LineageNode, RecipeScope } from '../lineage/lineage-node.ts';
import { expand } from '../records/chunks.ts';
import { KeyTable } from '../records/key-table.ts';
import { Random } from '../records/random.ts';
import { notAPair, shown } from '../records/record-errors.ts';
import { defineCoreOperator } from '../task/core-operator.ts';
import { narrow } from './narrow.ts';
import { partitionStarts } from './numbering.ts';

export interface SampleParams {
  readonly seed: number;
  readonly withReplacement: boolean;
  /** One for all records, or one for each key. */
  readonly fraction: number | readonly (readonly [key: unknown, fraction: number])[];
  /** Records whose draw falls below this are left to another sample of the same seed. */
  readonly above?: number;
}

function fractionsByKey(entries: Exclude<SampleParams['fraction'], number>): (record: unknown) => number {
  const keys = new KeyTable();
  const fractions: number[] = [];
  for (const [key, fraction] of entries) fractions[keys.add([key])[0]] = fraction;
  return (record) => {
    if (!Array.isArray(record)) throw notAPair(record);
    const [index] = keys.find([record[0]]);
    if (index >= 0) return fractions[index];
    throw new SparkError(
      'KEY_NOT_EXISTS',
      `sampleByKey has no fraction for the key ${shown(record[0])}. Give it one, or 0.`,
    );
  };
}

export const sample = defineCoreOperator<SampleParams>(
  'rdd.sample',
  ({ seed, withReplacement, fraction, above = 0 }, { parent, partition }) => {
    const random = new Random(seed, partition);
    const fractionOf = typeof fraction === 'number' ? () => fraction : fractionsByKey(fraction);
    const copiesOf = (record: unknown): number => {
      if (withReplacement) return random.poisson(fractionOf(record));
      const draw = random.next();
      return Number(draw >= above && draw < fractionOf(record));
    };
    return expand(parent(0), (chunk) => {
      const picked: unknown[] = [];
      for (const record of chunk) for (let copies = copiesOf(record); copies > 0; copies--) picked.push(record);
      return [picked];
    });
  },
);

/** Gives `[index, record]` for the records at some indexes of the whole RDD. */
const pickByIndex = defineCoreOperator<{ starts: readonly number[]; indexes: ReadonlySet<number> }>(
  'rdd.pickByIndex',
  ({ starts, indexes }, { parent, partition }) => {
    let index = starts[partition];
    return expand(parent(0), (chunk) => [
      chunk.flatMap((record) => (indexes.has(index++) ? [[index - 1, record]] : [])),
    ]);
  },
);

/** The first `count` of a shuffle of the numbers below `total`, of which only the moved ones are stored. */
function distinctIndexes(random: Random, total: number, count: number): number[] {
  const moved = new Map<number, number>();
  return Array.from({ length: Math.min(count, total) }, (_, place) => {
    const other = place + random.below(total - place);
    const index = moved.get(other) ?? other;
    moved.set(other, moved.get(place) ?? place);
    return index;
  });
}

export async function takeSample<T>(
  node: LineageNode,
  withReplacement: boolean,
  count: number,
  seed: number,
  scope: RecipeScope,
): Promise<T[]> {
  const starts = await partitionStarts(node, scope);
  const total = starts[node.partitions];
  if (total === 0) return [];
  const random = new Random(seed);
  const indexes = withReplacement
    ? Array.from({ length: count }, () => random.below(total))
    : distinctIndexes(random, total, count);
  const picked = await scope.collect<[number, T]>(
    narrow(node, 'takeSample', pickByIndex, { starts, indexes: new Set(indexes) }),
  );
  const records = new Map(picked.flat());
  return indexes.filter((index) => records.has(index)).map((index) => records.get(index) as T);
}
