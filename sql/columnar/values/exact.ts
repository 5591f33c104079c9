// Integers of any size that stay plain numbers while they can.

/**
 * A `number` (never -0) if it is a safe integer, and a `bigint` only if it is not. So each integer has one form,
 * `===` and `<` work on any two, and the common case allocates nothing.
 */
export type Exact = number | bigint;

const MAX_SAFE = Number.MAX_SAFE_INTEGER;
const MAX_SAFE_BIG = BigInt(MAX_SAFE);

export const MIN_LONG = -(2n ** 63n);
export const MAX_LONG = 2n ** 63n - 1n;

export const toExact = (value: bigint): Exact =>
  value >= -MAX_SAFE_BIG && value <= MAX_SAFE_BIG ? Number(value) : value;

export const fitsLong = (value: Exact): boolean =>
  typeof value === 'number' || (value >= MIN_LONG && value <= MAX_LONG);

export function addExact(a: Exact, b: Exact): Exact {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a + b) <= MAX_SAFE) return a + b;
  return toExact(BigInt(a) + BigInt(b));
}

export function subtractExact(a: Exact, b: Exact): Exact {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a - b) <= MAX_SAFE) return a - b;
  return toExact(BigInt(a) - BigInt(b));
}

export function multiplyExact(a: Exact, b: Exact): Exact {
  // Adding zero turns -0 into 0.
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a * b) <= MAX_SAFE) return a * b + 0;
  return toExact(BigInt(a) * BigInt(b));
}

export const negateExact = (value: Exact): Exact => (typeof value === 'number' ? 0 - value : -value);

/** The quotient, with halves rounded away from zero. `divisor` must not be 0. */
export function divideHalfUp(dividend: Exact, divisor: Exact): Exact {
  if (typeof dividend === 'number' && typeof divisor === 'number') {
    // The quotient of safe integers never rounds to an integer that it is not, and `%` on doubles is slow.
    const quotient = Math.trunc(dividend / divisor) + 0;
    const remainder = dividend - quotient * divisor;
    if (2 * Math.abs(remainder) < Math.abs(divisor)) return quotient;
    return dividend < 0 === divisor < 0 ? quotient + 1 : quotient - 1;
  }
  const [a, b] = [BigInt(dividend), BigInt(divisor)];
  // An odd divisor leaves no exact half, so its own half may be rounded down.
  const half = typeof divisor === 'number' ? BigInt(Math.trunc(divisor / 2)) : b / 2n;
  return toExact((a < 0n === divisor < 0 ? a + half : a - half) / b);
}

const POWERS_OF_TEN = Array.from({ length: 80 }, (_, exponent) => toExact(10n ** BigInt(exponent)));

export const powerOfTen = (exponent: number): Exact => POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);

/** Changes an unscaled decimal's scale, rounding half up. */
export function rescale(unscaled: Exact, from: number, to: number): Exact {
  if (from === to) return unscaled;
  return to > from ? multiplyExact(unscaled, powerOfTen(to - from)) : divideHalfUp(unscaled, powerOfTen(from - to));
}

export function fitsPrecision(unscaled: Exact, precision: number): boolean {
  if (typeof unscaled === 'number') return precision > 15 || Math.abs(unscaled) < (POWERS_OF_TEN[precision] as number);
  return (unscaled < 0n ? -unscaled : unscaled) < POWERS_OF_TEN[precision];
}
