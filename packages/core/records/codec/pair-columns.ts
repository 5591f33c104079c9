// Pairs as a column of keys beside a column of values, which is how keyed operations take them in and hold them.
import type { Chunks } from '../../engine.ts';
import { ChunkLimit, drain } from '../chunks.ts';
import { notAPair } from '../record-errors.ts';
import { decodePairs } from './decode-records.ts';

export type PairColumns = readonly [keys: readonly unknown[], values: readonly unknown[]];

function splitPairs(pairs: readonly unknown[]): PairColumns {
  const keys: unknown[] = new Array(pairs.length);
  const values: unknown[] = new Array(pairs.length);
  for (let i = 0; i < pairs.length; i++) {
    const pair = pairs[i];
    if (!Array.isArray(pair) || pair.length !== 2) throw notAPair(pair);
    keys[i] = pair[0];
    values[i] = pair[1];
  }
  return [keys, values];
}

/** A chunk holds pairs or, straight from a shuffle, their `encoded` blocks. */
export function* columnsOf(chunk: readonly unknown[], encoded: boolean): Generator<PairColumns> {
  if (!encoded) yield splitPairs(chunk);
  else for (const block of chunk) yield decodePairs(block as Uint8Array);
}

export const drainPairs = (
  chunks: Chunks<unknown>,
  encoded: boolean,
  consume: (columns: PairColumns) => void,
): Promise<void> =>
  drain(chunks, (chunk) => {
    for (const columns of columnsOf(chunk, encoded)) consume(columns);
  });

/** Cuts long columns into pieces of a chunk's size. */
export function* piecesOf([keys, values]: PairColumns): Generator<PairColumns> {
  const limit = new ChunkLimit();
  for (let from = 0; from < keys.length; ) {
    const to = from + limit.records;
    yield [keys.slice(from, to), limit.after(values.slice(from, to))];
    from = to;
  }
}

export function* pairChunks(pieces: Iterable<PairColumns>): Generator<unknown[]> {
  for (const [keys, values] of pieces) {
    const pairs: unknown[] = new Array(keys.length);
    for (let i = 0; i < keys.length; i++) pairs[i] = [keys[i], values[i]];
    yield pairs;
  }
}
