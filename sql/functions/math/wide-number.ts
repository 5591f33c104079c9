// Exact arithmetic on the limbs of integers past 2^53, in doubles.
import type { Exact } from '../../columnar/values/exact.ts';
import { LIMB, splitIntoLimbs } from '../../columnar/values/limbs.ts';
import type { Rounding } from './exact-numbers.ts';

const POWERS = Float64Array.from({ length: 80 }, (_, exponent) => Number(`1e${exponent}`));
const EXACT_POWERS = 23;

/** A remainder of a larger divisor could be inexact. */
const MAX_DIVISOR = 2 ** 50;
/** The largest power of ten below that. */
export const CHUNK_DIGITS = 15;

/** More than the relative error of a few operations on doubles. */
const ESTIMATE_ERROR = 2e-15;

/** Splits a double into halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

/** What rounding took from `a * b`, exactly. */
export function productError(a: number, b: number): number {
  const aUpper = a * SPLITTER - (a * SPLITTER - a);
  const bUpper = b * SPLITTER - (b * SPLITTER - b);
  const aLower = a - aUpper;
  const bLower = b - bUpper;
  return aUpper * bUpper - a * b + aUpper * bLower + aLower * bUpper + aLower * bLower;
}

/**
 * A register that generated code loads, changes in place and reads. What it cannot do exactly, it notes as a failure,
 * which `isBelow` reports.
 */
export class WideNumber {
  /** The low, high and top limbs of the magnitude. */
  readonly limbs = new Float64Array(3);
  sign = 1;
  private failed = false;

  load(low: number, high: number, top: number): this {
    const { limbs } = this;
    limbs[0] = Math.abs(low);
    limbs[1] = Math.abs(high);
    limbs[2] = Math.abs(top);
    this.sign = low < 0 || high < 0 || top < 0 ? -1 : 1;
    this.failed = false;
    return this;
  }

  loadExact(value: Exact): this {
    if (typeof value === 'number') return this.load(value, 0, 0);
    const split = splitIntoLimbs(value);
    return this.load(split[0], split[1], split[2]);
  }

  get isNarrow(): boolean {
    return this.limbs[1] === 0 && this.limbs[2] === 0;
  }

  /** Whether all went well, and the magnitude is surely below `limit`. */
  isBelow(limit: number): boolean {
    return !this.failed && this.estimate() * (1 + ESTIMATE_ERROR) < limit;
  }

  negate(): this {
    this.sign = -this.sign;
    return this;
  }

  abs(): this {
    this.sign = 1;
    return this;
  }

  /** Sets the magnitude to itself times `factor`, plus `addend`. Both are safe, and not negative. */
  multiplyAdd(factor: number, addend: number): this {
    const { limbs } = this;
    let carry = addend;
    for (let at = 0; at < 3; at++) {
      const product = limbs[at] * factor;
      if (product + carry < LIMB) {
        limbs[at] = product + carry;
        carry = 0;
        continue;
      }
      let upper = Math.floor(product * 2 ** -53);
      let lower = product - upper * LIMB + (upper === 0 ? 0 : productError(limbs[at], factor));
      if (lower >= 0) lower -= LIMB;
      else upper--;
      lower += carry;
      limbs[at] = lower < 0 ? lower + LIMB : lower;
      carry = lower < 0 ? upper : upper + 1;
    }
    if (carry !== 0) this.failed = true;
    return this;
  }

  /** Divides the magnitude, rounding down, and gives the remainder. `divisor` is from 1 to `MAX_DIVISOR`. */
  divideBy(divisor: number): number {
    const { limbs } = this;
    const highest = limbs[2] !== 0 ? 2 : limbs[1] !== 0 ? 1 : 0;
    const quotient = Math.floor(limbs[highest] / divisor);
    let remainder = limbs[highest] - quotient * divisor;
    limbs[highest] = quotient;
    for (let at = highest - 1; at >= 0; at--) {
      const upper = remainder * LIMB;
      // This is a few out at most, and what it leaves is small enough to be exact.
      const guess = Math.min(LIMB - 1, Math.floor((upper + limbs[at]) / divisor));
      const left = upper - guess * divisor + limbs[at] - productError(guess, divisor);
      const correction = left >= 0 && left < divisor ? 0 : Math.floor(left / divisor);
      limbs[at] = guess + correction;
      remainder = left - correction * divisor;
    }
    return remainder;
  }

  /** Multiplies by 10^`digits`, which may be negative. */
  scale(digits: number, rounding: Rounding): this {
    for (let left = digits; left > 0; left -= CHUNK_DIGITS) this.multiplyAdd(POWERS[Math.min(left, CHUNK_DIGITS)], 0);
    if (digits >= 0) return this;
    let [left, isExact] = [-digits, true];
    for (; left > CHUNK_DIGITS; left -= CHUNK_DIGITS) if (this.divideBy(POWERS[CHUNK_DIGITS]) !== 0) isExact = false;
    // A half stands for whatever the earlier divisions left.
    return this.round(this.divideBy(POWERS[left]) + (isExact ? 0 : 0.5), POWERS[left], rounding);
  }

  add(other: WideNumber): this {
    const [a, b] = [this.limbs, other.limbs];
    const isOpposite = this.sign !== other.sign;
    const isLess = isOpposite && (a[2] - b[2] || a[1] - b[1] || a[0] - b[0]) < 0;
    let carry = 0;
    for (let at = 0; at < 3; at++) {
      const limb = (isOpposite ? (isLess ? b[at] - a[at] : a[at] - b[at]) : a[at] - LIMB + b[at]) + carry;
      a[at] = limb < 0 ? limb + LIMB : limb;
      carry = (limb < 0 ? -1 : 0) + (isOpposite ? 0 : 1);
    }
    if (isLess) this.sign = other.sign;
    if (carry !== 0 || other.failed) this.failed = true;
    return this;
  }

  /** The product, without its last `dropped` digits. Halves round up. */
  multiply(other: WideNumber, dropped: number): this {
    this.sign *= other.sign;
    if (this.takes((this.estimate() * other.estimate()) / POWERS[dropped])) return this;
    if (other.isNarrow) return this.multiplyAdd(other.limbs[0], 0).scale(-dropped, 'halfUp');
    if (!this.isNarrow) return this.fail();
    const factor = this.limbs[0];
    for (let at = 0; at < 3; at++) this.limbs[at] = other.limbs[at];
    return this.multiplyAdd(factor, 0).scale(-dropped, 'halfUp');
  }

  /** The quotient, with `added` more digits. Halves round up. */
  divide(other: WideNumber, added: number): this {
    this.sign *= other.sign;
    if (this.takes((this.estimate() * POWERS[added]) / other.estimate())) return this;
    if (!other.isDivisor()) return this.fail();
    return this.scale(added, 'halfUp').round(this.divideBy(other.limbs[0]), other.limbs[0], 'halfUp');
  }

  wholeQuotient(other: WideNumber): this {
    if (!other.isDivisor()) return this.fail();
    this.sign *= other.sign;
    this.divideBy(other.limbs[0]);
    return this;
  }

  /** It has the sign of this number. */
  remainder(other: WideNumber): this {
    if (!other.isDivisor() || this.failed) return this.fail();
    return this.load(this.sign * this.divideBy(other.limbs[0]), 0, 0);
  }

  /** For a positive divisor. */
  positiveRemainder(other: WideNumber): this {
    if (other.sign < 0) return this.fail();
    return this.remainder(other).sign < 0 ? this.add(other) : this;
  }

  /** The double nearest to this over 10^`scale`, or NaN if that is too close to call. */
  toDouble(scale: number): number {
    const { limbs } = this;
    if (scale >= EXACT_POWERS || limbs[2] !== 0) return Number.NaN;
    const [upper, power] = [limbs[1] * LIMB, POWERS[scale]];
    const rounded = upper + limbs[0];
    const guess = rounded / power;
    if (upper === 0 || scale === 0) return this.sign * guess;
    const correction = (rounded - guess * power - productError(guess, power) + (upper - rounded + limbs[0])) / power;
    const doubt = guess * 2 ** -90;
    const nearest = guess + (correction - doubt);
    return nearest === guess + (correction + doubt) ? this.sign * nearest : Number.NaN;
  }

  private estimate(): number {
    return (this.limbs[2] * LIMB + this.limbs[1]) * LIMB + this.limbs[0];
  }

  /** Takes an estimate of the magnitude, if it is clear how the exact one rounds. */
  private takes(estimate: number): boolean {
    const rounded = Math.floor(estimate + 0.5);
    if (!(Math.abs(estimate - rounded) + estimate * ESTIMATE_ERROR < 0.5)) return false;
    this.limbs[0] = rounded;
    this.limbs[1] = 0;
    this.limbs[2] = 0;
    return true;
  }

  private round(remainder: number, divisor: number, rounding: Rounding): this {
    if (remainder === 0 || rounding === 'down') return this;
    let goesAway = 2 * remainder >= divisor;
    if (rounding === 'halfEven') goesAway &&= 2 * remainder > divisor || (this.limbs[0] & 1) === 1;
    else if (rounding !== 'halfUp') goesAway = (rounding === 'ceiling') === this.sign > 0;
    if (!goesAway) return this;
    if (this.limbs[0] === LIMB - 1) return this.multiplyAdd(1, 1);
    this.limbs[0]++;
    return this;
  }

  private isDivisor(): boolean {
    return this.isNarrow && this.limbs[0] > 0 && this.limbs[0] <= MAX_DIVISOR;
  }

  private fail(): this {
    this.failed = true;
    return this;
  }
}
