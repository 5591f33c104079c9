// Numbers keys without hashing, where they come in order or are such numbers already.
import { BATCH_ROWS } from '../../columnar/batch.ts';
import { perArrayKind, rowLoop } from '../../columnar/compile.ts';
import { type StoredArray, withRoomUncleared } from '../../columnar/typed-arrays.ts';
import type { KeyTableData } from './key-table.ts';

/** Gives the new size of the table, or -1 if a key is below the one before it. */
type Append = (
  words: StoredArray,
  rows: Int32Array,
  count: number,
  keys: Float64Array,
  size: number,
  ids: Int32Array,
) => number;

const READ = `const word$ = words[row$];
descends |= +(word$ < previous);
id = (id + +(word$ !== previous)) | 0;
const id$ = id;
previous = word$;`;

const appendLoop = perArrayKind<Append>(
  (kind) => `function appendSorted${kind}(words, rows, count, keys, size, ids) {
    let id = size - 1, previous = size === 0 ? -Infinity : keys[id], descends = 0;
    ${rowLoop(8, READ, 'keys[id$] = word$;\nids[row$] = id$;')}
    return descends === 0 ? id + 1 : -1;
  }`,
);

/**
 * Does what `insertKeys` does for keys of one word, if none is below the one before it. Otherwise it adds none, and gives
 * false. The table must have no slots yet: the first `insertKeys` makes them, and so places these keys too.
 */
export function appendSortedKeys(
  table: KeyTableData,
  words: StoredArray,
  rows: Int32Array,
  count: number,
  ids: Int32Array,
): boolean {
  table.keys = withRoomUncleared(table.keys, table.size + BATCH_ROWS);
  const size = appendLoop(words)(words, rows, count, table.keys, table.size, ids);
  if (size >= 0) table.size = size;
  return size >= 0;
}

/** The same for words that count the distinct keys in order of arrival, of which there are `size` by now. */
export function appendNumberedKeys(table: KeyTableData, words: StoredArray, size: number, ids: Int32Array): void {
  table.keys = withRoomUncleared(table.keys, size);
  for (let id = table.size; id < size; id++) table.keys[id] = id;
  table.size = size;
  ids.set(words);
}
