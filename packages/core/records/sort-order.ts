// Finds the order of a column of keys. Equal keys keep theirs.
import { compareKeys } from './keys.ts';

const FEWEST_FOR_RADIX = 2048;
const DIGIT_BITS = 11;
const DIGITS = 2 ** DIGIT_BITS;

/** The low and the high word of each number, changed so that unsigned order is numeric order. */
function sortableWords(keys: readonly number[], ascending: boolean): [Uint32Array, Uint32Array] {
  const [low, high] = [new Uint32Array(keys.length), new Uint32Array(keys.length)];
  const double = new Float64Array(1);
  const words = new Int32Array(double.buffer);
  const direction = ascending ? 0 : -1;
  for (let i = 0; i < keys.length; i++) {
    // Adding 0 makes -0 the same as 0.
    double[0] = keys[i] + 0;
    if (Number.isNaN(keys[i])) words.set([0, 0x7ff8_0000]);
    const sign = words[1] >> 31;
    low[i] = words[0] ^ sign ^ direction;
    high[i] = words[1] ^ (sign | 0x8000_0000) ^ direction;
  }
  return [low, high];
}

/** One stable pass over a digit. Gives false, and moves nothing, if all keys share the digit. */
function distribute(
  words: Uint32Array,
  order: Uint32Array,
  shift: number,
  toWords: Uint32Array,
  toOrder: Uint32Array,
): boolean {
  const starts = new Uint32Array(DIGITS + 1);
  for (let i = 0; i < words.length; i++) starts[((words[i] >>> shift) & (DIGITS - 1)) + 1]++;
  if (starts.includes(words.length)) return false;
  for (let digit = 0; digit < DIGITS; digit++) starts[digit + 1] += starts[digit];
  for (let i = 0; i < words.length; i++) {
    const to = starts[(words[i] >>> shift) & (DIGITS - 1)]++;
    toWords[to] = words[i];
    toOrder[to] = order[i];
  }
  return true;
}

function radixOrder(keys: readonly number[], ascending: boolean): Uint32Array {
  const column = (): Uint32Array => new Uint32Array(keys.length);
  let [order, spareOrder, words, spareWords] = [column(), column(), column(), column()];
  for (let i = 0; i < order.length; i++) order[i] = i;
  for (const half of sortableWords(keys, ascending)) {
    for (let i = 0; i < order.length; i++) words[i] = half[order[i]];
    for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
      if (!distribute(words, order, shift, spareWords, spareOrder)) continue;
      [order, spareOrder, words, spareWords] = [spareOrder, order, spareWords, words];
    }
  }
  return order;
}

/** The keys' indexes, in the order of the keys. */
export function sortOrder(keys: readonly unknown[], ascending: boolean): ArrayLike<number> {
  if (keys.length >= FEWEST_FOR_RADIX && keys.every((key) => typeof key === 'number'))
    return radixOrder(keys, ascending);
  const direction = ascending ? 1 : -1;
  return keys.map((_, index) => index).sort((a, b) => direction * compareKeys(keys[a], keys[b]));
}
