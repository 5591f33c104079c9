// Integers and decimals: their ranges, wrap-around, and division with each kind of rounding.
import type { DataType, DecimalType } from '../../columnar/data-type.ts';
import {
  addExact,
  divideHalfUp,
  type Exact,
  fitsLong,
  fitsPrecision,
  MAX_LONG,
  MIN_LONG,
  multiplyExact,
  powerOfTen,
  rescale,
  toExact,
} from '../../columnar/values/exact.ts';
import type { ScaledInteger } from '../cast/number-text.ts';

export interface IntegerRange {
  readonly bits: number;
  fits(value: Exact): boolean;
  /** The low bits of `value`, as two's complement. */
  wrap(value: Exact): Exact;
}

function narrowRange(bits: number): IntegerRange {
  const [limit, shift] = [2 ** (bits - 1), 32 - bits];
  return {
    bits,
    fits: (value) => value >= -limit && value < limit,
    wrap: (value) => (typeof value === 'number' ? (value << shift) >> shift : Number(BigInt.asIntN(bits, value))),
  };
}

export const INT_RANGE = narrowRange(32);
export const LONG_RANGE: IntegerRange = {
  bits: 64,
  fits: fitsLong,
  wrap: (value) => (typeof value === 'number' ? value : toExact(BigInt.asIntN(64, value))),
};
const BYTE_RANGE = narrowRange(8);
const SHORT_RANGE = narrowRange(16);

/** The range of an integral type, or of the integer that an interval is stored as. */
export function rangeOf({ kind }: DataType): IntegerRange {
  if (kind === 'byte') return BYTE_RANGE;
  if (kind === 'short') return SHORT_RANGE;
  return kind === 'int' || kind === 'yearMonthInterval' ? INT_RANGE : LONG_RANGE;
}

/** `value` must be a finite whole number. */
export const exactOfDouble = (value: number): Exact => (Number.isSafeInteger(value) ? value + 0 : BigInt(value));

export const clampToLong = (value: Exact): Exact => (fitsLong(value) ? value : value < 0 ? MIN_LONG : MAX_LONG);

/** Java's `(long) value`: toward zero, stopping at the ends of the range, and 0 for NaN. */
export function truncateToLong(value: number): Exact {
  if (Number.isFinite(value)) return clampToLong(exactOfDouble(Math.trunc(value)));
  return Number.isNaN(value) ? 0 : value < 0 ? MIN_LONG : MAX_LONG;
}

/** Has the sign of `dividend`. The quotient of safe integers never rounds to an integer, and `%` on doubles is slow. */
export const remainderOf = (dividend: Exact, divisor: Exact): Exact =>
  typeof dividend === 'number' && typeof divisor === 'number'
    ? dividend - Math.trunc(dividend / divisor) * divisor
    : toExact(BigInt(dividend) % BigInt(divisor));

export const divideTowardZero = (dividend: Exact, divisor: Exact): Exact =>
  typeof dividend === 'number' && typeof divisor === 'number'
    ? Math.trunc(dividend / divisor) + 0
    : toExact(BigInt(dividend) / BigInt(divisor));

export type Rounding = 'halfUp' | 'halfEven' | 'ceiling' | 'floor' | 'down';

/** `divisor` must be positive. */
export function divideRounding(dividend: Exact, divisor: Exact, rounding: Rounding): Exact {
  if (rounding === 'halfUp') return divideHalfUp(dividend, divisor);
  const quotient = divideTowardZero(dividend, divisor);
  const remainder = remainderOf(dividend, divisor);
  if (remainder === 0 || rounding === 'down') return quotient;
  const away = remainder < 0 ? -1 : 1;
  if (rounding !== 'halfEven') return (rounding === 'ceiling') === away > 0 ? addExact(quotient, away) : quotient;
  const twice = multiplyExact(remainder, 2 * away);
  return twice > divisor || (twice === divisor && remainderOf(quotient, 2) !== 0) ? addExact(quotient, away) : quotient;
}

export const digitCount = (value: Exact): number => String(value).length - (value < 0 ? 1 : 0);

/** The unscaled value in `type`, rounded half up, or `undefined` if it is too large. */
export function fitDecimal({ unscaled, scale }: ScaledInteger, type: DecimalType): Exact | undefined {
  // These two keep an absurd exponent from being worked out.
  if (unscaled === 0 || (scale > 80 && scale - type.scale > digitCount(unscaled))) return 0;
  if (scale < -type.precision) return undefined;
  const value = rescale(unscaled, scale, type.scale);
  return fitsPrecision(value, type.precision) ? value : undefined;
}

/** `value` × 10^`places`, rounded, if a double is enough to tell: it must be small, and clearly not a half. */
export function roundedUnlessClose(value: number, places: number): number | undefined {
  if (places < 0 || places > 15) return undefined;
  const scaled = value * (powerOfTen(places) as number);
  const rounded = Math.round(scaled);
  return Math.abs(scaled) < 1e12 && Math.abs(scaled - rounded) < 0.499 ? rounded + 0 : undefined;
}

/** The nearest double. Up to 10^22 a power of ten is exact as a double, so one division rounds correctly. */
export const decimalToDouble = (unscaled: Exact, scale: number): number =>
  typeof unscaled === 'number' && scale >= 0 && scale <= 22
    ? unscaled / Number(powerOfTen(scale))
    : Number(`${unscaled}e${-scale}`);

/** The digits after the point of an exact type. */
export const scaleOf = (type: DataType): number => (type.kind === 'decimal' ? type.scale : 0);
