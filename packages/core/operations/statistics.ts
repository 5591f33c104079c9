// Sums, moments and histograms of numbers.
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { LineageNode, RecipeScope } from '../lineage/lineage-node.ts';
import { invalidArgument } from '../rdd/arguments.ts';
import { type Moments, mergeMoments, NO_MOMENTS } from '../rdd/stat-counter.ts';
import { drain, later } from '../records/chunks.ts';
import { shown } from '../records/record-errors.ts';
import { defineCoreOperator } from '../task/core-operator.ts';
import { narrow } from './narrow.ts';

const notNumeric = (record: unknown): SparkError =>
  new SparkError(
    'NOT_NUMERIC',
    `This action needs numbers, but met ${shown(record)}. Convert the records with map first.`,
  );

function numberOf(record: unknown): number {
  if (typeof record !== 'number') throw notNumeric(record);
  return record;
}

/** Numbers and bigints are summed apart, as adding one to the other would lose digits. */
function addUp(total: unknown[], records: readonly unknown[]): unknown[] {
  if (records.length === 0) return total;
  const type = typeof (total[0] ?? records[0]) === 'bigint' ? 'bigint' : 'number';
  let sum = (total[0] ?? (type === 'bigint' ? 0n : 0)) as number;
  for (const record of records) {
    if (typeof record !== type) throw notNumeric(record);
    sum += record as number;
  }
  return [sum];
}

const sumPartition = defineCoreOperator('rdd.sum', (_, { parent }) =>
  later(async () => {
    let total: unknown[] = [];
    await drain(parent(0), (chunk) => {
      total = addUp(total, chunk);
    });
    return [total];
  }),
);

export async function sum(node: LineageNode, scope: RecipeScope): Promise<unknown> {
  const totals = await scope.collect(narrow(node, 'sum', sumPartition, undefined));
  return addUp([], totals.flat())[0] ?? 0;
}

function momentsOfChunk(chunk: readonly unknown[]): Moments {
  const numbers = chunk.map(numberOf);
  let { sum, min, max, squaredDeviations } = NO_MOMENTS;
  for (const value of numbers) {
    sum += value;
    min = Math.min(min, value);
    max = Math.max(max, value);
  }
  const mean = sum / numbers.length;
  for (const value of numbers) squaredDeviations += (value - mean) ** 2;
  return { count: numbers.length, sum, min, max, squaredDeviations };
}

const partitionMoments = defineCoreOperator<{ skipMissing: boolean }>('rdd.moments', ({ skipMissing }, { parent }) =>
  later(async () => {
    let total = NO_MOMENTS;
    await drain(parent(0), (chunk) => {
      total = mergeMoments(total, momentsOfChunk(skipMissing ? chunk.filter((record) => !isMissing(record)) : chunk));
    });
    return [[total]];
  }),
);

export async function moments(node: LineageNode, scope: RecipeScope, skipMissing = false): Promise<Moments> {
  const parts = await scope.collect<Moments>(narrow(node, 'stats', partitionMoments, { skipMissing }));
  return parts.flat().reduce(mergeMoments, NO_MOMENTS);
}

/** A histogram leaves these out. */
const isMissing = (record: unknown): boolean => record === null || record === undefined || Number.isNaN(record);

/** The last edge that is not above the value. The last bucket includes its upper edge. */
function bucketOf(edges: readonly number[], value: number): number {
  let low = 0;
  for (let high = edges.length - 2; low < high; ) {
    const middle = (low + high + 1) >>> 1;
    if (edges[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

const countBuckets = defineCoreOperator<{ edges: readonly number[] }>('rdd.histogram', ({ edges }, { parent }) =>
  later(async () => {
    const counts = new Array(edges.length - 1).fill(0);
    await drain(parent(0), (chunk) => {
      for (const record of chunk) {
        const value = isMissing(record) ? Number.NaN : numberOf(record);
        if (value >= edges[0] && value <= edges[edges.length - 1]) counts[bucketOf(edges, value)]++;
      }
    });
    return [[counts]];
  }),
);

async function evenEdges(node: LineageNode, buckets: number, scope: RecipeScope): Promise<number[]> {
  const { count, min, max } = await moments(node, scope, true);
  if (count === 0 || !Number.isFinite(max - min)) {
    const reason = count === 0 ? 'is empty' : 'holds an infinite number';
    throw new SparkError(
      'INVALID_PARAMETER_VALUE',
      `histogram cannot choose buckets, as the RDD ${reason}. Give their edges.`,
    );
  }
  if (min === max) return [min, max];
  return Array.from({ length: buckets + 1 }, (_, i) => (i === buckets ? max : min + ((max - min) * i) / buckets));
}

export async function histogram(
  node: LineageNode,
  buckets: number | readonly number[],
  scope: RecipeScope,
): Promise<[number[], number[]]> {
  const valid = Array.isArray(buckets)
    ? buckets.length > 1 && buckets.every((edge, i) => typeof edge === 'number' && (i === 0 || buckets[i - 1] < edge))
    : Number.isSafeInteger(buckets) && (buckets as number) > 0;
  if (!valid)
    throw invalidArgument('histogram', 'a number of buckets, or two or more edges in ascending order', buckets);

  const edges = typeof buckets === 'number' ? await evenEdges(node, buckets, scope) : [...buckets];
  const parts = (await scope.collect<number[]>(narrow(node, 'histogram', countBuckets, { edges }))).flat();
  return [edges, edges.slice(1).map((_, bucket) => parts.reduce((total, counts) => total + counts[bucket], 0))];
}
