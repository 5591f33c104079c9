// A hash table that numbers distinct keys 0, 1, 2, … in order of arrival. A key is a fixed number of words.

import { compile, KEEP_ROW, rowLoop } from '../../columnar/compile.ts';
import { threshold } from '../../columnar/thresholds.ts';
import { allocate, allocateUncleared, type StoredArray, withRoomUncleared } from '../../columnar/typed-arrays.ts';

/** Chains hold an id plus one, so that fresh memory is an empty table. */
export interface KeyTableData {
  width: number;
  size: number;
  keys: Float64Array;
  heads: Int32Array;
  next: Int32Array;
}

/**
 * The slot is the first word plus a scramble of all the bits that do not fit the table. Nearby keys therefore have
 * nearby slots and never collide, which suits the dense and sorted keys of most tables; other keys spread at random.
 */
function slotCode(words: readonly string[], kinds = 'D'.repeat(words.length)): string {
  const high = (word: string): string =>
    kinds[words.indexOf(word)] === 'D' ? `Math.imul((${word} * ${2 ** -32}) | 0, 0x85ebca6b)` : '0';
  const [first, ...rest] = words;
  return [
    `let mix$ = Math.imul((${first} >>> bits) ^ ${high(first)}, 0x9e3779b1);`,
    ...rest.map((word) => `mix$ = Math.imul((mix$ ^ (mix$ >>> 15) ^ ${high(word)}) + (${word} | 0), 0x9e3779b1);`),
    `const slot$ = ((${first} | 0) + (mix$ >>> (32 - bits))) & mask;`,
  ].join('\n');
}

const UNPACK = `const keys = table.keys, heads = table.heads, next = table.next;
const mask = heads.length - 1, bits = 31 - Math.clz32(heads.length);`;

const wordNames = (width: number): string[] => Array.from({ length: width }, (_, at) => `word${at}_$`);

type Search = (
  table: KeyTableData,
  words: readonly StoredArray[],
  rows: Int32Array,
  count: number,
  ids: Int32Array,
  hits: Int32Array | null,
  /** The keys in the table, or the hits, so far. It gives their new number. */
  before: number,
) => number;

/** `kinds` has a letter for the kind of each array of words, so that each combination has a function of its own. */
function searchCode(kinds: string, inserts: boolean): string {
  const words = wordNames(kinds.length);
  const keyAt = (at: number): string => `keys[id$ * ${words.length} + ${at}]`;
  const hash = `${words.map((word, at) => `const ${word} = column${at}[row$];`).join('\n')}\n${slotCode(words, kinds)}`;
  const differs = words.map((word, at) => `${keyAt(at)} !== ${word}`).join(' || ');
  const walk = `while (id$ >= 0 && (${differs})) id$ = next[id$] - 1;`;
  // An earlier lane may have added the key since this one read its chain.
  const insert = `if (id$ < 0) {
    id$ = heads[slot$] - 1;
    ${walk}
    if (id$ < 0) {
      id$ = kept++;
      ${words.map((word, at) => `${keyAt(at)} = ${word};`).join('\n')}
      next[id$] = heads[slot$];
      heads[slot$] = kept;
    }
  }`;
  const last = inserts ? insert : `const keep$ = ~id$ >>> 31;\n${KEEP_ROW}`;
  return `function ${inserts ? 'insert' : 'find'}Keys${kinds}(table, words, rows, count, ids, target, before) {
    ${UNPACK}
    ${words.map((_, at) => `const column${at} = words[${at}];`).join('\n')}
    let kept = before | 0;
    ${rowLoop(words.length <= 2 ? 4 : words.length <= 4 ? 2 : 1, hash, 'let id$ = heads[slot$] - 1;', walk, `${last}\nids[row$] = id$;`)}
    return kept;
  }`;
}

/** Rows are fetched this many at a time, which the nearest cache can hold. */
const ROWS_PER_FETCH = 256;
/** A smaller table is in the cache anyway. */
const MIN_KEYS_TO_FETCH = 1 << 14;
const fetched = { slots: new Int32Array(ROWS_PER_FETCH), links: new Int32Array(ROWS_PER_FETCH) };

/** Gives how many rows have their slot far from that of the row before. */
type Fetch = (
  table: KeyTableData,
  words: readonly StoredArray[],
  rows: Int32Array,
  count: number,
  to: typeof fetched,
) => number;

/**
 * Reads what a search for the rows will: each slot, and the first two keys of its chain. A search waits for one read after
 * another, but these loops have no branch, so the processor has many reads under way at once.
 */
function fetchCode(kinds: string): string {
  const words = wordNames(kinds.length);
  const hash = `${words.map((word, at) => `const ${word} = column${at}[row$];`).join('\n')}\n${slotCode(words, kinds)}`;
  const follow = `for (let at = 0; at < count; at++) {
    const id = links[at] - +(links[at] > 0);
    const differs = (0 - +(keys[id * ${words.length}] !== column0[rows[at]])) | 0;
    links[at] = next[id & differs] & differs;
  }`;
  return `function fetchKeys${kinds}(table, words, rows, count, fetched) {
    ${UNPACK}
    const slots = fetched.slots, links = fetched.links;
    ${words.map((_, at) => `const column${at} = words[${at}];`).join('\n')}
    ${rowLoop(1, hash, 'slots[at] = slot$;')}
    let far = 0;
    for (let at = 1; at < count; at++) far += +(Math.abs(slots[at] - slots[at - 1]) > 64);
    if (far < count >> 2) return far;
    for (let at = 0; at < count; at++) links[at] = heads[slots[at]];
    ${follow}
    ${follow}
    return far;
  }`;
}

function relinkCode(width: number): string {
  const words = wordNames(width);
  const read = words.map((word, at) => `const ${word} = keys[id * ${width} + ${at}];`).join('\n');
  return `function relinkKeys(table) {
    ${UNPACK}
    for (let id = 0, size = table.size; id < size; id++) {
      ${`${read}\n${slotCode(words)}`.replaceAll('$', '')}
      next[id] = heads[slot];
      heads[slot] = id + 1;
    }
  }`;
}

const loops = new Map<string, unknown>();

/** A letter for the kind of each array. */
export function kindsOf(words: readonly StoredArray[]): string {
  let kinds = '';
  for (const { BYTES_PER_ELEMENT: bytes } of words)
    kinds += bytes === 8 ? 'D' : bytes === 4 ? 'I' : bytes === 2 ? 'S' : 'B';
  return kinds;
}

function compiled<Loop>(name: string, code: () => string): Loop {
  if (!loops.has(name)) loops.set(name, compile(code()));
  return loops.get(name) as Loop;
}

/** Has `visit` search for the rows, a run at a time while their keys are scattered over a large table. */
function inRuns(
  table: KeyTableData,
  words: readonly StoredArray[],
  rows: Int32Array,
  count: number,
  inserts: boolean,
  visit: (search: Search, rows: Int32Array, count: number) => void,
): void {
  const kinds = kindsOf(words);
  const search = compiled<Search>(`${inserts} ${kinds}`, () => searchCode(kinds, inserts));
  let done = 0;
  if (table.size >= threshold(MIN_KEYS_TO_FETCH)) {
    const fetch = compiled<Fetch>(kinds, () => fetchCode(kinds));
    for (let isScattered = true; isScattered && done < count; done += ROWS_PER_FETCH) {
      const run = rows.subarray(done, Math.min(count, done + ROWS_PER_FETCH));
      isScattered = fetch(table, words, run, run.length, fetched) >= run.length >> 2;
      visit(search, run, run.length);
    }
  }
  if (done < count) visit(search, done === 0 ? rows : rows.subarray(done), count - done);
}

/** Below this size a table grows fourfold, since relinking costs more than the memory. */
const SMALL_TABLE = 1 << 18;

export function emptyKeyTable(width: number): KeyTableData {
  return { width, size: 0, keys: new Float64Array(0), heads: new Int32Array(2), next: new Int32Array(0) };
}

/** Keeps the memory. */
export function clearKeys(table: KeyTableData): void {
  table.size = 0;
  table.heads.fill(0);
}

export const keyTableMemory = ({ keys, heads, next }: KeyTableData): number =>
  keys.byteLength + heads.byteLength + next.byteLength;

function relink(table: KeyTableData): void {
  if (table.size > 0) compile<(table: KeyTableData) => void>(relinkCode(table.width))(table);
}

export function reserveKeys(table: KeyTableData, count: number, shared = false): void {
  const needed = table.size + count;
  if (needed <= table.next.length) return;
  const capacity = Math.max(needed, table.next.length * (needed < SMALL_TABLE ? 4 : 2));
  table.keys = withRoomUncleared(table.keys, capacity * table.width, shared);
  table.next = allocateUncleared(Int32Array, capacity, shared);
  table.heads = allocate(Int32Array, 2 ** Math.ceil(Math.log2(1.5 * capacity)), shared);
  relink(table);
}

/** Gives each key zeros for its new words. */
export function widenKeys(table: KeyTableData, width: number, shared = false): void {
  const { keys, size, width: before } = table;
  if (width === before) return;
  table.width = width;
  table.keys = allocate(Float64Array, Math.max(size, table.next.length) * width, shared);
  for (let id = 0; id < size; id++)
    for (let at = 0; at < before; at++) table.keys[id * width + at] = keys[id * before + at];
  if (table.next.length === 0) return;
  table.heads.fill(0);
  relink(table);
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
  inRuns(table, words, rows, count, true, (insert, run, length) => {
    table.size = insert(table, words, run, length, ids, null, table.size);
  });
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
  let found = 0;
  inRuns(table, words, rows, count, false, (find, run, length) => {
    found = find(table, words, run, length, ids, hits, found);
  });
  return found;
}
