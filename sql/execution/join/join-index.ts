// Finds the rows of a join's build side by key.
import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import { compile, KEEP_ROW, perArrayKind, rowLoop } from '../../columnar/compile.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { batchesOfTable, type Table } from '../../columnar/table.ts';
import { allocate, allocateUncleared, type NumberArray, type StoredArray } from '../../columnar/typed-arrays.ts';
import { layoutOf, type Vector } from '../../columnar/vector.ts';
import type { InternerData } from '../keys/interner.ts';
import { encodeKeys, KeyEncoder, widthOf } from '../keys/key-encoder.ts';
import { emptyKeyTable, findKeys, insertKeys, type KeyTableData, reserveKeys } from '../keys/key-table.ts';
import { type KeyRange, keyRangeOf } from './key-filter.ts';
import { findRanks, type RankedKeys, rankKeys } from './ranked-keys.ts';

export interface JoinKey {
  readonly ordinal: number;
  readonly type: DataType;
  /** Null matches null, as with `<=>`. */
  readonly nullSafe: boolean;
}

/** Plain data. Row numbers in it are stored plus one, so that zero is "none". */
export interface JoinIndex {
  /** The first row of each key: by the key minus `min` if there is neither of the tables below, and otherwise by its id there. Absent if ids are rows. */
  readonly firstRows: Int32Array | null;
  /** The next row with the same key. Absent if keys are unique. */
  readonly nextRows: Int32Array | null;
  readonly min: number;
  /** For sparse integer keys, whose id is their rank. */
  readonly ranked: RankedKeys | null;
  readonly hashed: KeyTableData | null;
  readonly strings: readonly (InternerData | undefined)[];
  readonly hasNullKey: boolean;
}

/** The most that an index takes for each row, besides its keys. */
export const INDEX_BYTES_PER_ROW = 32;

const DIRECT_SLOTS_PER_ROW = 3;
const ALWAYS_DIRECT_SLOTS = 1 << 16;
/** Two bits are spent on each integer of the span, so this is no more than a hash table would take. */
const RANKED_BITS_PER_ROW = 128;
const MAX_RANKED_SPAN = 2 ** 30;

export const holdsNarrowIntegers = ({ values }: Vector, type: DataType): boolean =>
  (layoutOf(type) === 'int32' || layoutOf(type) === 'exact') && !Array.isArray(values);

/** Links rows to the front of their key's chain, last row first, so that chains ascend. Gives the links, if any. */
type Link = (
  slots: NumberArray,
  min: number,
  skipped: Uint8Array | null,
  rowCount: number,
  firstRows: Int32Array,
  allocateLinks: () => Int32Array,
) => Int32Array | null;

function linkRows(
  slots: NumberArray,
  min: number,
  skipped: Uint8Array | null,
  rowCount: number,
  firstRows: Int32Array,
  shared: boolean,
): Int32Array | null {
  const link =
    compile<Link>(`function link${slots.constructor.name}(slots, min, skipped, rowCount, firstRows, allocateLinks) {
    let nextRows = null;
    for (let row = rowCount - 1; row >= 0; row--) {
      if (skipped !== null && skipped[row] !== 0) continue;
      const slot = (slots[row] - min) | 0, following = firstRows[slot];
      if (following !== 0) (nextRows ??= allocateLinks())[row] = following;
      firstRows[slot] = row + 1;
    }
    return nextRows;
  }`);
  return link(slots, min, skipped, rowCount, firstRows, () => allocate(Int32Array, rowCount, shared));
}

/** Marks the rows that can match nothing, because a key is null. */
function unmatchableRows({ vectors, rowCount }: Table, keys: readonly JoinKey[]): Uint8Array | null {
  const masks = keys.flatMap(({ ordinal, nullSafe }) => (nullSafe ? [] : (vectors[ordinal].nulls ?? [])));
  if (masks.length <= 1) return masks[0] ?? null;
  const merged = allocate(Uint8Array, rowCount);
  for (const mask of masks) for (let row = 0; row < rowCount; row++) merged[row] |= mask[row];
  return merged;
}

/** The range of the key, if there is one and it is a narrow integer. */
function integerRange({ vectors, rowCount }: Table, keys: readonly JoinKey[]): KeyRange | undefined {
  if (keys.length !== 1 || keys[0].nullSafe || !holdsNarrowIntegers(vectors[keys[0].ordinal], keys[0].type))
    return undefined;
  const range = keyRangeOf(vectors[keys[0].ordinal], rowCount);
  return range.min > range.max ? { min: 0, max: 0 } : range;
}

/** Without keys, every row matches every probe. */
export function buildIndex(table: Table, keys: readonly JoinKey[], shared: boolean): JoinIndex {
  const { rowCount } = table;
  const skipped = unmatchableRows(table, keys);
  const hasNullKey = skipped?.includes(1) === true;

  const range = keys.length === 0 ? { min: 0, max: 0 } : integerRange(table, keys);
  const span = range === undefined ? Infinity : range.max - range.min;
  const base = { min: 0, ranked: null, hashed: null, strings: [], hasNullKey };
  if (range !== undefined && span < Math.max(ALWAYS_DIRECT_SLOTS, DIRECT_SLOTS_PER_ROW * rowCount)) {
    const slots =
      keys.length === 0 ? allocate(Int32Array, rowCount) : (table.vectors[keys[0].ordinal].values as NumberArray);
    const firstRows = allocate(Int32Array, range.max - range.min + 1, shared);
    const nextRows = linkRows(slots, range.min, skipped, rowCount, firstRows, shared);
    return { ...base, firstRows, nextRows, min: range.min };
  }
  if (range !== undefined && span < Math.min(MAX_RANKED_SPAN, RANKED_BITS_PER_ROW * rowCount)) {
    const { ranked, ids, size } = rankKeys(table.vectors[keys[0].ordinal], rowCount, range, shared);
    const firstRows = allocate(Int32Array, size, shared);
    return { ...base, ranked, firstRows, nextRows: linkRows(ids, 0, skipped, rowCount, firstRows, shared) };
  }

  const encoders = keys.map(({ type }) => new KeyEncoder(type, { shared }));
  const ordinals = keys.map(({ ordinal }) => ordinal);
  const hashed = emptyKeyTable(widthOf(encoders));
  const ids = allocate(Int32Array, rowCount);
  reserveKeys(hashed, rowCount, shared);
  let first = 0;
  for (const batch of batchesOfTable(table)) {
    insertKeys(hashed, encodeKeys(encoders, batch, ordinals), batch.rows, batch.count, ids.subarray(first));
    first += batch.count;
  }
  const firstRows = hashed.size === rowCount && !hasNullKey ? null : allocate(Int32Array, hashed.size, shared);
  const nextRows = firstRows && linkRows(ids, 0, skipped, rowCount, firstRows, shared);
  return { ...base, firstRows, nextRows, hashed, strings: encoders.map((encoder) => encoder.known()) };
}

type Lookup = (
  slots: StoredArray,
  min: number,
  firstRows: Int32Array,
  rows: Int32Array,
  count: number,
  matches: Int32Array,
  hits: Int32Array,
) => number;

/** The word of a null or of a bigint is not an integer, and so has no slot. */
const LOOK_UP = `const offset$ = slots[row$] - min, slot$ = offset$ | 0;
const inside$ = -(+(slot$ === offset$) & +(slot$ >>> 0 < size)) | 0;
const match$ = (firstRows[slot$ & inside$] & inside$) - 1, keep$ = ~match$ >>> 31;`;

const lookupFor = perArrayKind<Lookup>(
  (kind) => `function lookUp${kind}(slots, min, firstRows, rows, count, matches, target) {
    const size = firstRows.length;
    let kept = 0;
    ${rowLoop(8, LOOK_UP, `matches[row$] = match$;\n${KEEP_ROW}`)}
    return kept;
  }`,
);

const ZEROS = new Int32Array(BATCH_ROWS);

export class IndexProbe {
  /** For each row of the last batch that has a match, its first build row. */
  readonly matches = allocateUncleared(Int32Array, BATCH_ROWS);
  private readonly hits = allocateUncleared(Int32Array, BATCH_ROWS);
  private readonly index: JoinIndex;
  private readonly ordinals: readonly number[];
  private readonly encoders: readonly KeyEncoder[];

  constructor(index: JoinIndex, keys: readonly JoinKey[]) {
    this.index = index;
    this.ordinals = keys.map(({ ordinal }) => ordinal);
    this.encoders = keys.map(({ type }, at) => new KeyEncoder(type, { known: index.strings[at] }));
  }

  /** The batch, narrowed to the rows that have a match. */
  probe(batch: Batch): Batch {
    const { index, matches, hits } = this;
    const words = encodeKeys(this.encoders, batch, this.ordinals);
    const lookUp = (slots: StoredArray, rows: Int32Array, count: number): number =>
      index.firstRows === null
        ? count
        : lookupFor(slots)(slots, index.min, index.firstRows, rows, count, matches, hits);
    const { rows, count } = batch;
    if (index.ranked !== null) {
      return batch.select(hits, lookUp(matches, hits, findRanks(index.ranked, words[0], rows, count, matches, hits)));
    }
    if (index.hashed === null) return batch.select(hits, lookUp(words[0] ?? ZEROS, rows, count));
    return batch.select(hits, lookUp(matches, hits, findKeys(index.hashed, words, rows, count, matches, hits)));
  }
}
