// Spark's hash of some columns of each row, so that our partitions and its buckets agree.

import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { fits64Bits, layoutOf } from '../../columnar/layout.ts';
import { allocateUncleared } from '../../columnar/typed-arrays.ts';
import { upperWordOf } from '../../columnar/values/limbs.ts';
import type { Vector } from '../../columnar/vector.ts';
import { hashInt, hashSlice, hashWords } from '../../functions/hash/murmur3.ts';
import { cellHasher } from './cell-hasher.ts';

type ColumnHasher = (vector: Vector, rows: Int32Array, count: number, hashes: Int32Array) => void;

const hashInts: ColumnHasher = ({ values, nulls }, rows, count, hashes) => {
  for (let at = 0; at < count; at++) {
    const row = rows[at];
    if (nulls === null || nulls[row] === 0) hashes[at] = hashInt((values as Int32Array)[row], hashes[at]);
  }
};

const hashLongs: ColumnHasher = ({ values, nulls, limbs }, rows, count, hashes) => {
  const lows = values as Float64Array;
  const highs = limbs.at(0);
  for (let at = 0; at < count; at++) {
    const row = rows[at];
    if (nulls !== null && nulls[row] !== 0) continue;
    hashes[at] = hashWords(upperWordOf(lows[row], highs === undefined ? 0 : highs[row]), lows[row] | 0, hashes[at]);
  }
};

const hashStrings: ColumnHasher = ({ values, nulls, dictionary }, rows, count, hashes) => {
  if (dictionary === null) return;
  const { view, starts, ends } = dictionary;
  for (let at = 0; at < count; at++) {
    const row = rows[at];
    const code = (values as Int32Array)[row];
    if (nulls === null || nulls[row] === 0) hashes[at] = hashSlice(view, starts[code], ends[code], hashes[at]);
  }
};

const MIN_ROWS_PER_ENTRY = 4;
const entryHashes = new Int32Array(BATCH_ROWS / MIN_ROWS_PER_ENTRY);

/** In the first column all rows have the same seed, so a string that repeats is hashed once. */
const hashFirstStrings: ColumnHasher = (vector, rows, count, hashes) => {
  const { values, nulls, dictionary } = vector;
  if (!dictionary?.stable || MIN_ROWS_PER_ENTRY * dictionary.size > count)
    return hashStrings(vector, rows, count, hashes);
  const { view, starts, ends, size } = dictionary;
  for (let code = 0; code < size; code++) entryHashes[code] = hashSlice(view, starts[code], ends[code], hashes[0]);
  for (let at = 0; at < count; at++) {
    const row = rows[at];
    if (nulls === null || nulls[row] === 0) hashes[at] = entryHashes[(values as Int32Array)[row]];
  }
};

function columnHasher(type: DataType, isFirst: boolean): ColumnHasher {
  const layout = layoutOf(type);
  if (layout === 'int32') return hashInts;
  if (layout === 'bytes') return isFirst ? hashFirstStrings : hashStrings;
  if (layout === 'exact' && fits64Bits(type)) return hashLongs;
  const hash = cellHasher(type);
  return (vector, rows, count, hashes) => {
    for (let at = 0; at < count; at++) hashes[at] = hash(vector, rows[at], hashes[at]);
  };
}

export class RowHasher {
  private readonly hashes = allocateUncleared(Int32Array, BATCH_ROWS);
  private readonly hashers: readonly ColumnHasher[];
  private readonly ordinals: readonly number[];
  private readonly seed: number;

  /** `types` are those of the whole batch. */
  constructor(types: readonly DataType[], ordinals: readonly number[], seed: number) {
    this.hashers = ordinals.map((ordinal, at) => columnHasher(types[ordinal], at === 0));
    this.ordinals = ordinals;
    this.seed = seed;
  }

  /** A hash for each selected row, by its place in the selection. The caller may overwrite them. */
  hash(batch: Batch): Int32Array {
    this.hashes.fill(this.seed, 0, batch.count);
    for (const [at, hasher] of this.hashers.entries()) {
      hasher(batch.vector(this.ordinals[at]), batch.rows, batch.count, this.hashes);
    }
    return this.hashes;
  }
}

export function partitionOfHash(hash: number, partitions: number): number {
  if ((partitions & (partitions - 1)) === 0) return hash & (partitions - 1);
  const remainder = (hash % partitions) | 0;
  return remainder + ((remainder >> 31) & partitions);
}
