// Integers past 2^53 as limbs: doubles that each hold 53 bits.
//
// An integer is `low + high * 2^53 + top * 2^106`. No limb has the opposite sign of the whole, and none is -0. So an
// integer has one form, a safe integer is its own low limb, and integers order as their limbs do, from the top.
import type { Exact } from './exact.ts';

export const LIMB = 2 ** 53;

/** The limbs above the low one: none, the high, or the high and the top. One that is left out is zero. */
export type Limbs = readonly Float64Array[];

export const NO_LIMBS: Limbs = [];

const WORD = 2 ** 32;
/** Of a 64-bit integer's upper word, this many bits belong to the low limb. */
const UPPER_BITS_IN_LOW = 21;
const BIG_LIMB = BigInt(LIMB);

const int64 = new BigInt64Array(1);
const words = new Int32Array(int64.buffer);

/** The upper 32 bits of a 64-bit integer. Its lower 32 are `low | 0`. */
export const upperWordOf = (low: number, high: number): number =>
  (Math.floor(low / WORD) + (high << UPPER_BITS_IN_LOW)) | 0;

export function lowLimbOfWords(upper: number, lower: number): number {
  const rest = (upper & ((1 << UPPER_BITS_IN_LOW) - 1)) * WORD + (lower >>> 0);
  return upper < 0 && rest !== 0 ? rest - LIMB : rest;
}

/** `low` is the integer's low limb. */
export const highLimbOfWords = (upper: number, low: number): number => (upper >> UPPER_BITS_IN_LOW) + +(low < 0);

export function joinLimbs(low: number, high: number, top: number): Exact {
  if (top !== 0 || Math.abs(high) >= 1024) return (BigInt(top) * BIG_LIMB + BigInt(high)) * BIG_LIMB + BigInt(low);
  if (high === 0) return low;
  words[0] = low;
  words[1] = upperWordOf(low, high);
  return int64[0];
}

const split = new Float64Array(3);

/** The low, high and top limbs. They are valid until the next call. */
export function splitIntoLimbs(value: bigint): Float64Array {
  int64[0] = value;
  if (int64[0] === value) {
    split[0] = lowLimbOfWords(words[1], words[0]);
    split[1] = highLimbOfWords(words[1], split[0]);
    split[2] = 0;
  } else {
    const upper = value / BIG_LIMB;
    split[0] = Number(value % BIG_LIMB);
    split[1] = Number(upper % BIG_LIMB);
    split[2] = Number(upper / BIG_LIMB);
  }
  return split;
}

export const limbAt = (limbs: Limbs, limb: number, row: number): number => (limb < limbs.length ? limbs[limb][row] : 0);
