// Finds the rows of a join's build side by key.

import { BATCH_ROWS, type Batch } from '../../../columnar/batch.ts';
import { KEEP_ROW, perArrayKind, rowLoop } from '../../../columnar/compile.ts';
import type { DataType } from '../../../columnar/data-type.ts';
import { layoutOf } from '../../../columnar/layout.ts';
import { batchesOfTable, type Table } from '../../../columnar/table.ts';
import { ceiling } from '../../../columnar/thresholds.ts';
import { allocate, allocateUncleared, type NumberArray, type StoredArray } from '../../../columnar/typed-arrays.ts';
import type { Vector } from '../../../columnar/vector.ts';
import {
  emptyKeyTable,
  findKeys,
  insertKeys,
  type KeyTableData,
  reserveKeys,
  widenKeys,
} from '../../keys/key-table.ts';
import { KeyWords, type KnownKeys, NO_KNOWN_KEYS } from '../../keys/key-words.ts';
import { type KeyRange, keyRangeOf } from '../key-filter.ts';
import { enterRows } from './key-runs.ts';
import { findRanks, type RankedKeys, rankKeys } from './ranked-keys.ts';

export interface JoinKey {
  readonly ordinal: number;
  readonly type: DataType;
  /** Null matches null, as with `<=>`. */
  readonly nullSafe: boolean;
}

/** Plain data. */
export interface JoinIndex {
  /**
   * For each key, its row or else where its run starts, plus one, so that zero is "none". They go by the key minus `min`
   * if there is neither of the tables below, and otherwise by its id there. Absent if ids are rows.
   */
  readonly entries: Int32Array | null;
  /** The rows of each key, ascending, with the last as its complement. Absent if keys are unique. */
  readonly runs: Int32Array | null;
  readonly min: number;
  /** For sparse integer keys, whose id is their rank. */
  readonly ranked: RankedKeys | null;
  readonly hashed: KeyTableData | null;
  readonly known: KnownKeys;
  readonly hasNullKey: boolean;
}

/** The most that an index takes for each row, besides its keys. */
export const INDEX_BYTES_PER_ROW = 32;

const DIRECT_SLOTS_PER_ROW = 3;
const ALWAYS_DIRECT_SLOTS = 1 << 16;
/** Two bits are spent on each integer of the span, so this is no more than a hash table would take. */
const RANKED_BITS_PER_ROW = 128;
const MAX_RANKED_SPAN = 2 ** 30;

export const holdsNarrowIntegers = ({ isWide }: Vector, type: DataType): boolean =>
  (layoutOf(type) === 'int32' || layoutOf(type) === 'exact') && !isWide;

/** Marks the rows that can match nothing, because a key is null. */
function unmatchableRows({ vectors, rowCount }: Table, keys: readonly JoinKey[]): Uint8Array | null {
  const masks = keys.flatMap(({ ordinal, nullSafe }) => (nullSafe ? [] : (vectors[ordinal].nulls ?? [])));
  if (masks.length <= 1) return masks[0] ?? null;
  const merged = allocate(Uint8Array, rowCount);
  for (const mask of masks) for (let row = 0; row < rowCount; row++) merged[row] |= mask[row];
  return merged;
}

/** Whether there is one key, and no null that has to be found. */
const hasOnePlainKey = ({ vectors }: Table, keys: readonly JoinKey[]): boolean =>
  keys.length === 1 && !(keys[0].nullSafe && vectors[keys[0].ordinal].nulls !== null);

/** The range of the key, if there is one and it is a narrow integer. */
function integerRange(table: Table, keys: readonly JoinKey[]): KeyRange | undefined {
  const { vectors, rowCount } = table;
  if (!hasOnePlainKey(table, keys) || !holdsNarrowIntegers(vectors[keys[0].ordinal], keys[0].type)) return undefined;
  const range = keyRangeOf(vectors[keys[0].ordinal], rowCount);
  return range.min > range.max ? { min: 0, max: 0 } : range;
}

/** The ids of strings are dense, so they serve as slots. */
function stringIds(table: Table, words: KeyWords, ordinal: number): Int32Array {
  const ids = allocateUncleared(Int32Array, table.rowCount);
  let first = 0;
  for (const batch of batchesOfTable(table)) {
    ids.set(words.encode(batch, [ordinal])[0].subarray(0, batch.count), first);
    first += batch.count;
  }
  return ids;
}

/** Without keys, every row matches every probe. */
export function buildIndex(table: Table, keys: readonly JoinKey[], shared: boolean): JoinIndex {
  const { rowCount } = table;
  const skipped = unmatchableRows(table, keys);
  const hasNullKey = skipped?.includes(1) === true;

  const range = keys.length === 0 ? { min: 0, max: 0 } : integerRange(table, keys);
  const span = range === undefined ? Infinity : range.max - range.min;
  const base = { min: 0, ranked: null, hashed: null, known: NO_KNOWN_KEYS, hasNullKey };
  if (range !== undefined && span <= ceiling(Math.max(ALWAYS_DIRECT_SLOTS, DIRECT_SLOTS_PER_ROW * rowCount))) {
    const slots =
      keys.length === 0 ? allocate(Int32Array, rowCount) : (table.vectors[keys[0].ordinal].values as NumberArray);
    const entries = allocate(Int32Array, range.max - range.min + 1, shared);
    const runs = enterRows({ slots, min: range.min, skipped, rowCount }, entries, shared);
    return { ...base, entries, runs, min: range.min };
  }
  if (range !== undefined && span < Math.min(ceiling(MAX_RANKED_SPAN), RANKED_BITS_PER_ROW * rowCount)) {
    const { ranked, ids, size } = rankKeys(table.vectors[keys[0].ordinal], rowCount, range, shared);
    const entries = allocate(Int32Array, size, shared);
    return { ...base, ranked, entries, runs: enterRows({ slots: ids, min: 0, skipped, rowCount }, entries, shared) };
  }

  const words = new KeyWords(
    keys.map(({ type }) => type),
    { shared },
  );
  const ordinals = keys.map(({ ordinal }) => ordinal);
  if (hasOnePlainKey(table, keys) && words.firstIdCount !== undefined) {
    const ids = stringIds(table, words, ordinals[0]);
    const entries = allocate(Int32Array, Math.max(1, words.firstIdCount), shared);
    const runs = enterRows({ slots: ids, min: 0, skipped, rowCount }, entries, shared);
    return { ...base, entries, runs, known: words.known() };
  }

  const hashed = emptyKeyTable(words.width);
  const ids = allocate(Int32Array, rowCount);
  reserveKeys(hashed, rowCount, shared);
  let first = 0;
  for (const batch of batchesOfTable(table)) {
    const encoded = words.encode(batch, ordinals);
    widenKeys(hashed, encoded.length, shared);
    insertKeys(hashed, encoded, batch.rows, batch.count, ids.subarray(first));
    first += batch.count;
  }
  const entries = hashed.size === rowCount && !hasNullKey ? null : allocate(Int32Array, hashed.size, shared);
  const runs = entries && enterRows({ slots: ids, min: 0, skipped, rowCount }, entries, shared);
  return { ...base, entries, runs, hashed, known: words.known() };
}

type Lookup = (
  slots: StoredArray,
  min: number,
  entries: Int32Array,
  rows: Int32Array,
  count: number,
  matches: Int32Array,
  hits: Int32Array,
) => number;

/** The word of a null or of a wide integer is not an integer, and so has no slot. */
const LOOK_UP = `const offset$ = slots[row$] - min, slot$ = offset$ | 0;
const inside$ = -(+(slot$ === offset$) & +(slot$ >>> 0 < size)) | 0;
const match$ = (entries[slot$ & inside$] & inside$) - 1, keep$ = ~match$ >>> 31;`;

const lookupFor = perArrayKind<Lookup>(
  (kind) => `function lookUp${kind}(slots, min, entries, rows, count, matches, target) {
    const size = entries.length;
    let kept = 0;
    ${rowLoop(8, LOOK_UP, `matches[row$] = match$;\n${KEEP_ROW}`)}
    return kept;
  }`,
);

const ZEROS = new Int32Array(BATCH_ROWS);

export class IndexProbe {
  /** For each row of the last batch that has a match, its build row or else where its run starts. */
  readonly matches = allocateUncleared(Int32Array, BATCH_ROWS);
  private readonly hits = allocateUncleared(Int32Array, BATCH_ROWS);
  private readonly index: JoinIndex;
  private readonly ordinals: readonly number[];
  private readonly words: KeyWords;

  constructor(index: JoinIndex, keys: readonly JoinKey[]) {
    this.index = index;
    this.ordinals = keys.map(({ ordinal }) => ordinal);
    this.words = new KeyWords(
      keys.map(({ type }) => type),
      { known: index.known },
    );
  }

  /** The batch, narrowed to the rows that have a match. */
  probe(batch: Batch): Batch {
    const { index, matches, hits } = this;
    const words = this.words.encode(batch, this.ordinals);
    const lookUp = (slots: StoredArray, rows: Int32Array, count: number): number =>
      index.entries === null ? count : lookupFor(slots)(slots, index.min, index.entries, rows, count, matches, hits);
    const { rows, count } = batch;
    if (index.ranked !== null) {
      return batch.select(hits, lookUp(matches, hits, findRanks(index.ranked, words[0], rows, count, matches, hits)));
    }
    if (index.hashed === null) return batch.select(hits, lookUp(words[0] ?? ZEROS, rows, count));
    return batch.select(hits, lookUp(matches, hits, findKeys(index.hashed, words, rows, count, matches, hits)));
  }
}
