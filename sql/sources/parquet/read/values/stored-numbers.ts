// Numbers in the stored forms that JavaScript has no reader for.

import { type Exact, toExact } from '../../../../columnar/values/exact.ts';
import { MICROS_PER_DAY } from '../../../../functions/datetime/calendar.ts';

export const JULIAN_DAY_OF_EPOCH = 2_440_588;

/** Two's complement, of any length. */
export function bigEndianInteger(bytes: Uint8Array, start: number, end: number): Exact {
  let value = 0n;
  for (let at = start; at < end; at++) value = (value << 8n) | BigInt(bytes[at]);
  return toExact(BigInt.asIntN(8 * (end - start), value));
}

export function halfFloat(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return fraction === 0 ? sign * Number.POSITIVE_INFINITY : Number.NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}

/** Microseconds, from the nanoseconds within a day and that day's Julian number. */
export function int96Timestamp(view: DataView, at: number): Exact {
  const days = view.getInt32(at + 8, true) - JULIAN_DAY_OF_EPOCH;
  const nanos = view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true);
  if (Math.abs(days) < 100_000 && nanos >= 0 && nanos < 1000 * MICROS_PER_DAY) {
    return days * MICROS_PER_DAY + Math.floor(nanos / 1000);
  }
  // Spark's arithmetic wraps around when it writes a far date, and so must this.
  return toExact(BigInt.asIntN(64, BigInt(days) * BigInt(MICROS_PER_DAY) + view.getBigInt64(at, true) / 1000n));
}
