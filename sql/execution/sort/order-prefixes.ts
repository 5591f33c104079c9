import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import { LIMB, type Limbs, limbAt } from '../../columnar/values/limbs.ts';
import type { Vector } from '../../columnar/vector.ts';
import type { OrderKey } from './row-order.ts';

/** As many as a double holds exactly. */
const PREFIX_BYTES = 6;

function prefixOfEntry({ bytes, starts, ends }: Dictionary, code: number): number {
  let prefix = 0;
  for (let at = starts[code], left = PREFIX_BYTES; left > 0; at++, left--) {
    prefix = prefix * 256 + (at < ends[code] ? bytes[at] : 0);
  }
  return prefix;
}

/** Keeps the order of integers, though not all their differences. Limbs below the highest two are left out. */
function roughValue(low: number, limbs: Limbs, row: number): number {
  const top = limbAt(limbs, 1, row);
  return top === 0 ? limbs[0][row] * LIMB + low : (top * LIMB + limbs[0][row]) * LIMB;
}

/** Sets `prefixes[at]` for the row `rows[at]`. */
export function orderPrefixes(
  { values, nulls, dictionary, entries, limbs }: Vector,
  { ascending, nullsFirst }: OrderKey,
  rows: Int32Array,
  count: number,
  prefixes: Float64Array,
): void {
  const sign = ascending ? 1 : -1;
  for (let at = 0; at < count; at++) {
    const row = rows[at];
    if (nulls !== null && nulls[row] !== 0) prefixes[at] = nullsFirst ? -Infinity : Infinity;
    else if (dictionary !== null) prefixes[at] = sign * prefixOfEntry(dictionary, values[row]);
    else {
      const value = entries !== null ? 0 : limbs.length > 0 ? roughValue(values[row], limbs, row) : values[row];
      prefixes[at] = sign * (Number.isNaN(value) ? Infinity : value);
    }
  }
}

/** How many of the sorted prefixes lie below `sought`. Their number is one less than a power of two. */
export function countBelow(sorted: Float64Array, sought: number): number {
  let below = 0;
  for (let step = (sorted.length + 1) >> 1; step > 0; step >>= 1) {
    below += Math.imul(step, +(sorted[below + step - 1] < sought));
  }
  return below;
}
