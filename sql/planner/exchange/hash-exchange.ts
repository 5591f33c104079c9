// Exchanges by the hash of keys: how many partitions to write, and how to merge small ones when reading.
import type { ShuffleSlice } from '../../../packages/core/engine.ts';
import { SALTS, type Salting, saltedPartition } from '../../execution/exchange/hot-keys.ts';
import type { Expr } from '../../plan/expression.ts';
import { formatExprs } from '../explain/format-expression.ts';
import type { Size } from '../physical-node.ts';
import type { QueryRun } from '../query-run.ts';
import {
  ADVISORY_PARTITION_BYTES,
  COALESCE_PARTITIONS,
  MIN_PARTITION_BYTES,
  REUSE_PARTITIONING,
  SHUFFLE_PARTITIONS,
} from '../settings.ts';
import type { Stream } from '../stream.ts';
import { Exchange, type ReadOptions, sum } from './exchange.ts';
import { type BucketRange, positionsAmong, singleBuckets } from './partitioning.ts';

/** About what keeps one task's hash table in the processor's cache. */
const ROWS_PER_PARTITION = 150_000;
const BYTES_PER_PARTITION = 32 << 20;
const TASKS_PER_SLOT = 2;
const MAX_PARTITIONS_PER_SLOT = 64;

export function partitionsFor({ rows, bytes }: Size, run: QueryRun): number {
  const { parallelism } = run.engine;
  const wanted = Math.max(TASKS_PER_SLOT * parallelism, rows / ROWS_PER_PARTITION, bytes / BYTES_PER_PARTITION);
  return (
    SHUFFLE_PARTITIONS.get(run.settings) ??
    2 ** Math.ceil(Math.log2(Math.min(wanted, MAX_PARTITIONS_PER_SLOT * parallelism)))
  );
}

/** Whether rows that agree on `keys` are already in one partition. */
export function isClustered(stream: Stream, keys: readonly Expr[], run: QueryRun): boolean {
  return (
    stream.partitions === 1 ||
    (REUSE_PARTITIONING.get(run.settings) && positionsAmong(stream.partitioning, keys) !== undefined)
  );
}

export interface HashExchangePlan {
  readonly keys: readonly Expr[];
  readonly partitions: number;
  readonly estimate: Size;
  readonly salting?: Salting;
}

/** Keys that are not columns are written as further columns. */
export function writeHashed(
  input: Stream,
  { keys, partitions, estimate, salting }: HashExchangePlan,
  run: QueryRun,
): Promise<Exchange> {
  const [stream, ordinals] = input.withColumnsFor(keys);
  const detail = (): string =>
    `hashpartitioning(${formatExprs(keys)}, ${partitions})${salting ? ', salting hot keys' : ''}`;
  return Exchange.write(
    stream,
    { partitions, routing: { kind: 'hash', keys: ordinals, salting }, detail, estimate },
    run,
  );
}

const isSalted = ({ statistics, partitions }: Exchange): boolean => statistics.bytesByPartition.length > partitions;

export function saltedRange({ partitions }: Exchange, [from, to]: BucketRange): BucketRange {
  return [saltedPartition(from, 0, partitions), saltedPartition(to - 1, SALTS, partitions)];
}

export function saltedBytes(exchange: Exchange, bucket: number): number {
  return sum(exchange.statistics.bytesByPartition.slice(...saltedRange(exchange, [bucket, bucket + 1])));
}

export const bucketBytes = (exchange: Exchange, bucket: number): number =>
  exchange.statistics.bytesByPartition[bucket] + saltedBytes(exchange, bucket);

/** All rows of a range of buckets, the salted ones too. */
export function slicesOf(exchange: Exchange, range: BucketRange): ShuffleSlice[] {
  return isSalted(exchange)
    ? [{ partitions: range }, { partitions: saltedRange(exchange, range) }]
    : [{ partitions: range }];
}

/** Merges neighbours up to a size that leaves each core a few tasks. The buckets `apart` stay alone. */
export function coalesceBuckets(
  bytes: readonly number[],
  run: QueryRun,
  apart: ReadonlySet<number> = new Set(),
  maxBytes = Infinity,
): BucketRange[] {
  if (!run.adapts(COALESCE_PARTITIONS)) return singleBuckets(bytes.length);
  const share = sum(bytes) / (TASKS_PER_SLOT * run.engine.parallelism);
  const target = Math.min(
    maxBytes,
    ADVISORY_PARTITION_BYTES.get(run.settings),
    Math.max(share, MIN_PARTITION_BYTES.get(run.settings)),
  );
  const ranges: BucketRange[] = [];
  for (let from = 0, to = 1; from < bytes.length; from = to++) {
    let size = bytes[from];
    while (to < bytes.length && size + bytes[to] / 2 <= target && !apart.has(from) && !apart.has(to))
      size += bytes[to++];
    ranges.push([from, to]);
  }
  return ranges;
}

export function coalescedRanges(exchange: Exchange, run: QueryRun, maxBytes?: number): BucketRange[] {
  return coalesceBuckets(
    Array.from({ length: exchange.partitions }, (_, bucket) => bucketBytes(exchange, bucket)),
    run,
    undefined,
    maxBytes,
  );
}

/** For tasks that put their rows in a hash table, which is much faster while it fits the cache. */
export const rangesForHashing = (exchange: Exchange, run: QueryRun): BucketRange[] =>
  coalescedRanges(exchange, run, (ROWS_PER_PARTITION * exchange.size.bytes) / Math.max(1, exchange.size.rows));

export const coalescedNote = (exchange: Exchange, tasks: number): ReadOptions['note'] =>
  tasks < exchange.partitions ? `coalesced from ${exchange.partitions} partitions` : undefined;

export function readHashed(exchange: Exchange, keys: readonly Expr[], ranges: readonly BucketRange[]): Stream {
  const partitioning = { keys: keys.map((key) => [key]), buckets: exchange.partitions, ranges };
  const tasks = ranges.map((range) => slicesOf(exchange, range));
  return exchange.read(tasks, { partitioning, note: coalescedNote(exchange, ranges.length) });
}

/** Brings the rows that agree on `keys` into one partition, unless they are. The columns stay as they were. */
export async function cluster(stream: Stream, keys: readonly Expr[], estimate: Size, run: QueryRun): Promise<Stream> {
  if (isClustered(stream, keys, run)) return stream;
  if (keys.length === 0) return (await Exchange.gather(stream, estimate, run)).readWhole();
  const exchange = await writeHashed(stream, { keys, partitions: partitionsFor(estimate, run), estimate }, run);
  return readHashed(exchange, keys, coalescedRanges(exchange, run)).keep(stream.output);
}
