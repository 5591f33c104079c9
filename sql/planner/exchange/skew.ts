// Decides, from what a salted exchange wrote, which buckets to spread over several tasks.
import type { ShuffleSlice } from '../../../packages/core/engine.ts';
import { SALTS, type Salting } from '../../execution/exchange/hot-keys.ts';
import type { Size } from '../physical-node.ts';
import type { QueryRun } from '../query-run.ts';
import { MIN_PARTITION_BYTES, SKEW_FACTOR, SKEW_THRESHOLD } from '../settings.ts';
import { type Exchange, sum } from './exchange.ts';
import { saltedBytes, saltedRange } from './hash-exchange.ts';

/** Salting a key that turns out to be cool costs nothing, so a task starts once it has seen this share of the threshold. */
const SHARE_SEEN_BY_A_TASK = 1 / 16;
const MAX_PIECES_PER_SLOT = 8;

export function saltingFor({ rows, bytes }: Size, run: QueryRun, declared: readonly number[] = []): Salting {
  const bytesPerRow = Math.max(8, bytes / Math.max(1, rows));
  return { minRows: (SHARE_SEEN_BY_A_TASK * SKEW_THRESHOLD.get(run.settings)) / bytesPerRow, declared };
}

/** Cuts [0, total) into at most `parts` ranges of nearly equal length. */
function evenRanges(total: number, parts: number): [number, number][] {
  const count = Math.min(total, parts);
  return Array.from({ length: count }, (_, at) => [
    Math.floor((at * total) / count),
    Math.floor(((at + 1) * total) / count),
  ]);
}

export interface SkewOptions {
  /** A hint has said that the keys are skewed, whatever their size. */
  readonly declared?: boolean;
  /** What each piece of a bucket must read besides, so that no piece is much smaller. */
  readonly overheadOf?: (bucket: number) => number;
}

/** For each skewed bucket, the rows of its hot keys in pieces, one for each task. */
export function hotPieces(
  exchange: Exchange,
  run: QueryRun,
  { declared, overheadOf }: SkewOptions = {},
): Map<number, ShuffleSlice[]> {
  const { bytesByPartition, mapCount } = exchange.statistics;
  const average = sum(bytesByPartition.slice(0, exchange.partitions)) / exchange.partitions;
  const pieces = new Map<number, ShuffleSlice[]>();
  if (bytesByPartition.length === exchange.partitions) return pieces;

  for (let bucket = 0; bucket < exchange.partitions; bucket++) {
    const hot = saltedBytes(exchange, bucket);
    const isSkewed =
      hot > SKEW_THRESHOLD.get(run.settings) &&
      hot + bytesByPartition[bucket] > SKEW_FACTOR.get(run.settings) * average;
    if (hot === 0 || !(isSkewed || declared)) continue;

    const pieceBytes = Math.max(
      average,
      overheadOf?.(bucket) ?? 0,
      Math.min(MIN_PARTITION_BYTES.get(run.settings), hot / SALTS),
    );
    const wanted = Math.min(
      Math.max(declared ? SALTS : 2, Math.ceil(hot / pieceBytes)),
      MAX_PIECES_PER_SLOT * run.engine.parallelism,
    );
    const [first] = saltedRange(exchange, [bucket, bucket + 1]);
    const mapRanges = evenRanges(mapCount, Math.max(1, Math.floor(wanted / SALTS)));
    const slicesOfSalts = ([from, to]: [number, number]): ShuffleSlice[] =>
      mapRanges.map((maps) => ({ partitions: [first + from, first + to], maps }));
    pieces.set(bucket, evenRanges(SALTS, wanted).flatMap(slicesOfSalts));
  }
  return pieces;
}
