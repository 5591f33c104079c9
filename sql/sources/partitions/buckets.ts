// Buckets as Spark lays them out: a row's bucket is `pmod(hash(columns), count)`, and a file's name ends in its bucket.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { baseName } from '../../../packages/storage/paths.ts';
import type { DataType } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { HASH_SEED, hasherOf } from '../../functions/hash/murmur3.ts';
import { listedValues, predicateOf } from '../../plan/column-predicate.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';

export interface BucketSpec {
  readonly count: number;
  readonly columns: readonly string[];
  /** The writer keeps the order of its input, so whoever calls it sorts each partition by these. */
  readonly sortColumns?: readonly string[];
}

const MAX_BUCKETS = 100_000;

export function checkBucketCount(count: number): void {
  if (Number.isInteger(count) && count >= 1 && count <= MAX_BUCKETS) return;
  throw new SparkError('INVALID_BUCKET_COUNT', `There must be from 1 to ${MAX_BUCKETS} buckets, not ${count}.`);
}

/** Gives the bucket of the values of the bucket columns. */
export function bucketFinder(types: readonly DataType[], count: number): (values: readonly Value[]) => number {
  const hashers = types.map(hasherOf);
  return (values) => {
    let hash = HASH_SEED;
    for (let index = 0; index < hashers.length; index++) hash = hashers[index](values[index], hash);
    return ((hash % count) + count) % count;
  };
}

export const bucketSuffix = (bucket: number): string => `_${String(bucket).padStart(5, '0')}`;

export function bucketOfFile(path: string, count: number): number {
  const bucket = Number(/^.*_(\d+)(?:\..*)?$/s.exec(baseName(path))?.[1]);
  if (bucket < count) return bucket;
  throw new SparkError(
    'INVALID_BUCKET_FILE',
    `${path} is in a table of ${count} buckets, but its name does not end in one of them, as in part-0_00001.parquet.`,
  );
}

/** Tests whether a bucket of a table with one bucket column can hold rows that pass all the filters. */
export function bucketFilter(filters: readonly Expr[], column: Attribute, count: number): (bucket: number) => boolean {
  const bucketOf = bucketFinder([column.type], count);
  const allowed = filters
    .map((filter) => listedValues(predicateOf(filter), column))
    .filter((values) => values !== undefined)
    .map((values) => new Set(values.map((value) => bucketOf([value]))));
  return (bucket) => allowed.every((buckets) => buckets.has(bucket));
}
