// Converts between doubles and decimals of 16 digits or more, in pairs of doubles. What is too close to call is declined.
import { productError } from '../../math/wide-number.ts';

/** Within this, no part of a product overflows or loses bits. */
const MAX_EXPONENT = 250;
const EXTRA_BITS = 120;
const BILLION = 1e9;

/** For each power of ten that has been asked for, the nearest double and what that lacks. */
const powers = new Float64Array(2 * (2 * MAX_EXPONENT + 1));

function addPower(exponent: number, at: number): void {
  const shift = Math.max(0, Math.ceil(-exponent * Math.log2(10)));
  const [power, bits] = [10n ** BigInt(Math.abs(exponent)), exponent < 0 ? shift + EXTRA_BITS : 0];
  const scaled = exponent < 0 ? (1n << BigInt(bits)) / power : power;
  powers[at] = Number(`1e${exponent}`);
  powers[at + 1] = Number(scaled - BigInt(powers[at] * 2 ** bits)) / 2 ** bits;
}

function placeOfPower(exponent: number): number {
  const at = 2 * (exponent + MAX_EXPONENT);
  if (powers[at] === 0) addPower(exponent, at);
  return at;
}

/** The double nearest to the integer `upper` followed by the `count` digits of `lower`, times 10^`exponent`. Or NaN. */
export function nearestDouble(upper: number, lower: number, count: number, exponent: number): number {
  if (count > 15 || Math.abs(exponent) > MAX_EXPONENT) return Number.NaN;
  const shift = powers[placeOfPower(count)];
  const digits = upper * shift + lower;
  const lacking = productError(upper, shift) + (lower - (digits - upper * shift));
  const at = placeOfPower(exponent);
  const guess = digits * powers[at];
  const correction = productError(digits, powers[at]) + digits * powers[at + 1] + lacking * powers[at];
  const doubt = guess * 2 ** -90;
  const nearest = guess + (correction - doubt);
  return nearest === guess + (correction + doubt) ? nearest : Number.NaN;
}

const bits = new DataView(new ArrayBuffer(8));
const DOUBT = 1e-5;

/** The first eight of 17 digits, the last nine, and the exponent of the first. */
export const shortest = new Int32Array(3);

/** Sets `shortest` to the fewest digits that give the positive `size`, with zeros after them. Gives whether it could. */
export function findShortest(size: number): boolean {
  const exponent = Math.floor(Math.log10(size));
  bits.setFloat64(0, size);
  bits.setInt32(0, bits.getInt32(0) & 0x7ff00000);
  bits.setInt32(4, 0);
  const powerOfTwo = bits.getFloat64(0);
  // A power of two is nearer to the double below it than to the one above.
  if (!(Math.abs(16 - exponent) <= MAX_EXPONENT) || powerOfTwo === size) return false;

  const at = placeOfPower(16 - exponent);
  const scaled = size * powers[at];
  const upper = Math.floor(scaled / BILLION);
  const exact = scaled - upper * BILLION + (productError(size, powers[at]) + size * powers[at + 1]);
  // All that lies nearer than this gives `size`. It is more than a half and less than 12.
  const reach = powerOfTwo * 2 ** -53 * powers[at];
  for (let step = 100; step >= 1; step /= 10) {
    const lower = step * Math.floor(exact / step + 0.5);
    const distance = Math.abs(lower - exact);
    if (distance > reach + DOUBT) continue;
    const carry = Math.floor(lower / BILLION);
    shortest[0] = upper + carry;
    shortest[1] = lower - carry * BILLION;
    shortest[2] = exponent;
    return distance < Math.min(reach, step / 2) - DOUBT && shortest[0] >= 1e7 && shortest[0] < 1e8;
  }
  return false;
}
