// Numbers sparse integer keys by their rank, from a bit set and its running counts. It needs no hashing, and no comparing.
import { KEEP_ROW, perArrayKind, rowLoop } from '../../../columnar/compile.ts';
import { allocate, allocateUncleared, type StoredArray } from '../../../columnar/typed-arrays.ts';
import type { Vector } from '../../../columnar/vector.ts';
import type { KeyRange } from '../key-filter.ts';

export interface RankedKeys {
  readonly min: number;
  /** For each 32 integers from `min` on, a word with a bit for those that are keys, and then the number of keys before. */
  readonly words: Int32Array;
}

/** Code for the number of ones in the variable `bits`, which it overwrites. */
const onesIn = (bits: string): string =>
  `(${bits} = (${bits} - ((${bits} >>> 1) & 0x55555555)) | 0, ${bits} = (${bits} & 0x33333333) + ((${bits} >>> 2) & 0x33333333), ` +
  `Math.imul((${bits} + (${bits} >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24)`;

type Rank = (vector: Vector, rowCount: number, min: number, words: Int32Array, ids: Int32Array) => number;

const rankLoop = perArrayKind<Rank>(
  (kind) => `function rank${kind}(vector, rowCount, min, words, ids) {
    const values = vector.values, nulls = vector.nulls;
    for (let row = 0; row < rowCount; row++) {
      const offset = ids[row] = nulls !== null && nulls[row] !== 0 ? 0 : (values[row] - min) | 0;
      words[(offset >>> 5) << 1] |= 1 << offset;
    }
    let size = 0;
    for (let at = 0; at < words.length; at += 2) {
      let bits = words[at];
      words[at + 1] = size;
      size += ${onesIn('bits')};
    }
    for (let row = 0; row < rowCount; row++) {
      const offset = ids[row], at = (offset >>> 5) << 1;
      let bits = words[at] & ~(-1 << offset);
      ids[row] = words[at + 1] + ${onesIn('bits')};
    }
    return size;
  }`,
);

/** Gives each row's id, and the number of ids. A null row gets the id of the least key. */
export function rankKeys(
  vector: Vector,
  rowCount: number,
  { min, max }: KeyRange,
  shared: boolean,
): { ranked: RankedKeys; ids: Int32Array; size: number } {
  const words = allocate(Int32Array, 2 * (Math.floor((max - min) / 32) + 1), shared);
  const ids = allocateUncleared(Int32Array, rowCount);
  return { ranked: { min, words }, ids, size: rankLoop(vector.values)(vector, rowCount, min, words, ids) };
}

type Find = (
  keys: RankedKeys,
  values: StoredArray,
  rows: Int32Array,
  count: number,
  ids: Int32Array,
  hits: Int32Array,
) => number;

/** The word of a null or of a bigint is not an integer, and so is no key. */
const FIND = `const distance$ = values[row$] - min, offset$ = distance$ | 0;
const inside$ = +(offset$ === distance$) & +(offset$ >>> 0 < span), place$ = ((offset$ & -inside$) >>> 5) << 1;
const word$ = words[place$], keep$ = (word$ >>> offset$) & inside$;
let bits$ = word$ & ~(-1 << offset$);
const id$ = words[place$ + 1] + ${onesIn('bits$')};`;

const findLoop = perArrayKind<Find>(
  (kind) => `function findRanksOf${kind}(keys, values, rows, count, ids, target) {
    const words = keys.words, min = +keys.min, span = 16 * words.length;
    let kept = 0;
    ${rowLoop(4, FIND, `ids[row$] = id$;\n${KEEP_ROW}`)}
    return kept;
  }`,
);

/** The rows whose values are keys go to `hits`, and their ids to `ids[row]`. Gives their number. */
export const findRanks: Find = (keys, values, ...rest) => findLoop(values)(keys, values, ...rest);
