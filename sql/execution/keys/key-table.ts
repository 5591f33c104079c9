// A hash table that numbers distinct keys 0, 1, 2, … in order of arrival. A key is a fixed number of words.
import { allocate, NO_DOUBLES, NO_INTS, type StoredArray, withRoomUncleared } from '../../columnar/typed-arrays.ts';
import { placeKeys, searchKeys } from './key-loops.ts';

export interface KeyTableData {
  width: number;
  size: number;
  /** The words of each key, by id. */
  keys: Float64Array;
  /**
   * Probed one after another, from the place that the top bits of a hash give. A slot has an id plus one, so that fresh
   * memory is an empty table, and above that the rest of the hash. There are none until a key is first hashed.
   */
  slots: Int32Array;
}

const MAX_LOAD = 0.6;
/** Below this size a table grows fourfold, since placing the keys again costs more than the memory. */
const SMALL_TABLE = 1 << 17;

export const emptyKeyTable = (width: number): KeyTableData => ({ width, size: 0, keys: NO_DOUBLES, slots: NO_INTS });

/** Keeps the memory. */
export function clearKeys(table: KeyTableData): void {
  table.size = 0;
  table.slots.fill(0);
}

export const keyTableMemory = ({ keys, slots }: KeyTableData): number => keys.byteLength + slots.byteLength;

export function reserveKeys(table: KeyTableData, count: number, shared = false): void {
  const needed = Math.max(1, table.size + count);
  table.keys = withRoomUncleared(table.keys, needed * table.width, shared);
  if (needed <= MAX_LOAD * table.slots.length) return;
  const least = table.slots.length * (needed < SMALL_TABLE ? 4 : 2);
  table.slots = allocate(Int32Array, Math.max(least, 2 ** Math.ceil(Math.log2(needed / MAX_LOAD))), shared);
  placeKeys(table);
}

/** Gives each key zeros for its new words. */
export function widenKeys(table: KeyTableData, width: number, shared = false): void {
  const { keys, size, width: before } = table;
  if (width === before) return;
  table.width = width;
  table.keys = allocate(Float64Array, Math.ceil(keys.length / before) * width, shared);
  for (let id = 0; id < size; id++)
    for (let at = 0; at < before; at++) table.keys[id * width + at] = keys[id * before + at];
  if (table.slots.length === 0) return;
  table.slots.fill(0);
  placeKeys(table);
}

/** Sets `ids[row]` for each selected row, adding the keys that are new. */
export function insertKeys(
  table: KeyTableData,
  words: readonly StoredArray[],
  rows: Int32Array,
  count: number,
  ids: Int32Array,
): void {
  reserveKeys(table, count);
  searchKeys(table, words, rows, count, ids, true);
}

/** Sets `ids[row]`, to -1 for an unknown key. The rows whose keys are known go to `hits`; gives their number. */
export function findKeys(
  table: KeyTableData,
  words: readonly StoredArray[],
  rows: Int32Array,
  count: number,
  ids: Int32Array,
  hits: Int32Array,
): number {
  searchKeys(table, words, rows, count, ids, false);
  let found = 0;
  for (let at = 0; at < count; at++) {
    const row = rows[at];
    hits[found] = row;
    found += ~ids[row] >>> 31;
  }
  return found;
}
