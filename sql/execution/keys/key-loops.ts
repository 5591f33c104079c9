// The generated loops that search a `KeyTableData`.
//
// A search that waits for one read after another is slow once the table outgrows the cache. So a run of rows goes through
// loops without a branch, in which the processor has many reads under way at once. They settle nearly every row whose key
// is known, and only the others probe one by one.
import { compile } from '../../columnar/compile.ts';
import type { StoredArray } from '../../columnar/typed-arrays.ts';
import type { KeyTableData } from './key-table.ts';

const RUN = 256;

/** By a row's place in its run. */
const scratch = { hashes: new Int32Array(RUN), candidates: new Int32Array(RUN), open: new Int32Array(RUN) };

/** A letter for the kind of each array. */
export function kindsOf(words: readonly StoredArray[]): string {
  let kinds = '';
  for (const { BYTES_PER_ELEMENT: bytes } of words)
    kinds += bytes === 8 ? 'D' : bytes === 4 ? 'I' : bytes === 2 ? 'S' : 'B';
  return kinds;
}

const eachWord = (kinds: string, code: (at: number) => string, separator = '\n'): string =>
  [...kinds].map((_, at) => code(at)).join(separator);

/** Declares `hash`, which is the same for a word in any kind of array. */
function hashCode(kinds: string, wordAt: (at: number) => string): string {
  const mix = (at: number): string => {
    const upper = kinds[at] === 'D' ? ` ^ Math.imul((word${at} * ${2 ** -32}) | 0, 0x85ebca6b)` : '';
    return `const word${at} = ${wordAt(at)};\nhash = Math.imul(hash ^ (hash >>> 15) ^ word${at}${upper}, 0x9e3779b1);`;
  };
  return `let hash = 0;\n${eachWord(kinds, mix)}`;
}

const UNPACK = `const keys = table.keys, slots = table.slots;
const mask = slots.length - 1, bits = 31 - Math.clz32(slots.length), shift = 32 - bits;`;

/** The id plus one in a slot, if its hash may be `hash`, and otherwise zero. */
const candidateIn = (slot: string): string => `(${slot} & mask & (0 - +(((${slot} ^ (hash << bits)) & ~mask) === 0)))`;

function searchCode(kinds: string, inserts: boolean): string {
  const keyAt = (at: number): string => `keys[id * ${kinds.length} + ${at}]`;
  const add = `id = size++;
    ${eachWord(kinds, (at) => `${keyAt(at)} = column${at}[row];`)}
    slots[place] = (hash << bits) | size;`;
  // A key that is absent is known to be so at an empty slot, where a search without inserts can stop.
  const isOpen = inserts ? '1' : '+(first !== 0) & +(second !== 0)';
  return `function ${inserts ? 'insert' : 'find'}Keys${kinds}(table, words, rows, count, ids, scratch) {
    ${UNPACK}
    const hashes = scratch.hashes, candidates = scratch.candidates, open = scratch.open;
    ${eachWord(kinds, (at) => `const column${at} = words[${at}];`)}
    let size = table.size | 0;
    for (let from = 0; from < count; from += ${RUN}) {
      const length = Math.min(${RUN}, count - from);
      for (let at = 0; at < length; at++) {
        const row = rows[from + at];
        ${hashCode(kinds, (at) => `column${at}[row]`)}
        hashes[at] = hash;
      }
      for (let at = 0; at < length; at++) {
        const hash = hashes[at], place = hash >>> shift;
        const first = slots[place], second = slots[(place + 1) & mask];
        const candidate = Math.max(${candidateIn('first')}, ${candidateIn('second')});
        candidates[at] = candidate - (+(candidate === 0) & ${isOpen});
      }
      for (let at = 0; at < length; at++) {
        const row = rows[from + at], candidate = candidates[at], isSome = +(candidate > 0);
        const id = (candidate - 1) & (0 - isSome);
        const isSame = isSome & ${eachWord(kinds, (at) => `+(${keyAt(at)} === column${at}[row])`, ' & ')};
        candidates[at] = (id + 1 & (0 - isSame)) - (+(candidate !== 0) & (isSame ^ 1));
      }
      let opened = 0;
      for (let at = 0; at < length; at++) {
        ids[rows[from + at]] = candidates[at] - 1;
        open[opened] = at;
        opened += candidates[at] >>> 31;
      }
      for (let next = 0; next < opened; next++) {
        const row = rows[from + open[next]], hash = hashes[open[next]];
        let id = -1;
        for (let place = hash >>> shift; ; place = (place + 1) & mask) {
          const slot = slots[place];
          if (slot === 0) {
            ${inserts ? add : 'id = -1;'}
            break;
          }
          id = ${candidateIn('slot')} - 1;
          if (id >= 0 && ${eachWord(kinds, (at) => `${keyAt(at)} === column${at}[row]`, ' && ')}) break;
        }
        ids[row] = id;
      }
    }
    return size;
  }`;
}

function placeCode(kinds: string): string {
  return `function placeKeys(table) {
    ${UNPACK}
    for (let id = 0, size = table.size; id < size; id++) {
      ${hashCode(kinds, (at) => `keys[id * ${kinds.length} + ${at}]`)}
      let place = hash >>> shift;
      while (slots[place] !== 0) place = (place + 1) & mask;
      slots[place] = (hash << bits) | (id + 1);
    }
  }`;
}

/** Gives the table's new size. */
type Search = (
  table: KeyTableData,
  words: readonly StoredArray[],
  rows: Int32Array,
  count: number,
  ids: Int32Array,
  memory: typeof scratch,
) => number;

const searches = new Map<string, Search>();

/** Sets `ids[row]` for each selected row. A new key is added if it `inserts`, and otherwise gets -1. */
export function searchKeys(
  table: KeyTableData,
  words: readonly StoredArray[],
  rows: Int32Array,
  count: number,
  ids: Int32Array,
  inserts: boolean,
): void {
  const kinds = kindsOf(words);
  const name = inserts ? kinds : `?${kinds}`;
  const search = searches.get(name) ?? compile<Search>(searchCode(kinds, inserts));
  searches.set(name, search);
  table.size = search(table, words, rows, count, ids, scratch);
}

/** Enters the table's keys in its slots, which are empty. */
export function placeKeys(table: KeyTableData): void {
  if (table.size > 0) compile<(table: KeyTableData) => void>(placeCode('D'.repeat(table.width)))(table);
}
