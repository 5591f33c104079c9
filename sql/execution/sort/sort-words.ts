// Turns sort keys into unsigned 32-bit words, which order as the keys do when compared one after another.

import type { DataType } from '../../columnar/data-type.ts';
import { identityCodes } from '../../columnar/identity-codes.ts';
import { KeyBytes } from '../../columnar/keys/key-bytes.ts';
import { layoutOf } from '../../columnar/layout.ts';
import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import { Vector } from '../../columnar/vector.ts';
import { keyRangeOf } from '../join/key-filter.ts';
import type { OrderKey } from './row-order.ts';

/** One word of a key, or for a string a run of words. Null rows all get the same word. */
export interface SortLevel {
  /** Sets `words[at]` for the row `order[at]`, over [from, to). `depth` counts the words of this level before it. */
  fill(order: Int32Array, from: number, to: number, words: Uint32Array, depth: number): void;
  /** Whether rows that share `word` have more words at this level. */
  continues?(word: number): boolean;
}

const SIGN = 0x80000000;
const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

const nullLevel = (nulls: Uint8Array, nullsFirst: boolean): SortLevel => ({
  fill(order, from, to, words) {
    for (let at = from; at < to; at++) words[at] = nulls[order[at]] ^ Number(nullsFirst);
  },
});

const intLevel = (values: Int32Array, nulls: Uint8Array | null, flip: number): SortLevel => ({
  fill(order, from, to, words) {
    for (let at = from; at < to; at++) {
      const row = order[at];
      words[at] = nulls !== null && nulls[row] !== 0 ? 0 : values[row] ^ SIGN ^ flip;
    }
  },
});

const exactLevel = (values: Float64Array, nulls: Uint8Array | null, flip: number, high: boolean): SortLevel => ({
  fill(order, from, to, words) {
    for (let at = from; at < to; at++) {
      const row = order[at];
      const word = high ? Math.floor(values[row] / 2 ** 32) ^ SIGN : values[row] | 0;
      words[at] = nulls !== null && nulls[row] !== 0 ? 0 : word ^ flip;
    }
  },
});

/** For integers that lie less than 2^32 above `min`. */
const offsetLevel = (values: Float64Array, nulls: Uint8Array | null, flip: number, min: number): SortLevel => ({
  fill(order, from, to, words) {
    for (let at = from; at < to; at++) {
      const row = order[at];
      words[at] = nulls !== null && nulls[row] !== 0 ? 0 : (values[row] - min) ^ flip;
    }
  },
});

/** The bits of a double order as unsigned numbers once a positive's sign is set and a negative's bits are inverted. */
const doubleLevel = (values: Float64Array, nulls: Uint8Array | null, flip: number, high: boolean): SortLevel => ({
  fill(order, from, to, words) {
    for (let at = from; at < to; at++) {
      const row = order[at];
      double[0] = values[row] + 0;
      const negative = halves[1] >> 31;
      const word = Number.isNaN(values[row]) ? -1 : high ? halves[1] ^ (negative | SIGN) : halves[0] ^ negative;
      words[at] = nulls !== null && nulls[row] !== 0 ? 0 : word ^ flip;
    }
  },
});

const BYTES_PER_WORD = 3;

/** Three bytes, and then how many bytes were left, up to four: so a string sorts before those that it begins. */
function stringLevel({ values, nulls, dictionary }: Vector, flip: number): SortLevel {
  const { bytes, starts, ends } = dictionary as Dictionary;
  const codes = values as Int32Array;
  return {
    fill(order, from, to, words, depth) {
      for (let at = from; at < to; at++) {
        const row = order[at];
        let word = 0;
        if (nulls === null || nulls[row] === 0) {
          const start = starts[codes[row]] + BYTES_PER_WORD * depth;
          const left = Math.min(ends[codes[row]] - start, BYTES_PER_WORD + 1);
          word = left;
          if (left > 0) word |= bytes[start] << 24;
          if (left > 1) word |= bytes[start + 1] << 16;
          if (left > 2) word |= bytes[start + 2] << 8;
        }
        words[at] = word ^ flip;
      }
    },
    continues: (word) => ((word ^ flip) & 0xff) > BYTES_PER_WORD,
  };
}

function integerLevels(values: Float64Array, nulls: Uint8Array | null, flip: number, rowCount: number): SortLevel[] {
  const { min, max } = keyRangeOf(new Vector(values, nulls), rowCount);
  if (max - min < 2 ** 32) return [offsetLevel(values, nulls, flip, min)];
  return [exactLevel(values, nulls, flip, true), exactLevel(values, nulls, flip, false)];
}

function presentLevels(vector: Vector, type: DataType, flip: number, rowCount: number): SortLevel[] {
  const { values, nulls, limbs } = vector;
  switch (layoutOf(type)) {
    case 'boolean':
    case 'int32':
      return [intLevel(values instanceof Int32Array ? values : Int32Array.from(values), nulls, flip)];
    case 'float64':
      return [true, false].map((high) => doubleLevel(values as Float64Array, nulls, flip, high));
    case 'exact':
      return [values as Float64Array, ...limbs].reverse().flatMap((limb) => integerLevels(limb, nulls, flip, rowCount));
    case 'bytes':
      return [stringLevel(vector, flip)];
    default:
      return [stringLevel(new KeyBytes(type).ofRows(vector, identityCodes(rowCount), rowCount), flip)];
  }
}

export function sortLevels(vector: Vector, type: DataType, key: OrderKey, rowCount: number): SortLevel[] {
  const levels = presentLevels(vector, type, key.ascending ? 0 : -1, rowCount);
  return vector.nulls === null ? levels : [nullLevel(vector.nulls, key.nullsFirst), ...levels];
}
