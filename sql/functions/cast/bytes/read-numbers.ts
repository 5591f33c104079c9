// Reads numbers and booleans from the bytes `view[start .. end]`, where they are spelt plainly.
//
// Each reader gives what CAST gives, or NaN. That says only that the text is unusual: the general parser then decides.
import { decodeText } from '../../../columnar/strings/byte-strings.ts';
import { nearestDouble } from './long-doubles.ts';

const [PLUS, MINUS, POINT, ZERO, LOWER_E] = [0x2b, 0x2d, 0x2e, 0x30, 0x65];
const CASE_BIT = 0x20;

/** Those that are exact as doubles. */
export const DOUBLE_POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** The number that at most nine digits spell, or -1 if a byte is no digit. */
export function readDigits(view: DataView, start: number, end: number): number {
  let value = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const digits = view.getInt32(at, true) ^ 0x30303030;
    // Adding six carries out of the low half of any byte that is past nine.
    if (((digits | (digits + 0x06060606)) & 0xf0f0f0f0) !== 0) return -1;
    const pairs = (Math.imul(digits, 10) + (digits >> 8)) & 0x00ff00ff;
    value = (Math.imul(value, 10_000) + (pairs & 0xff) * 100 + (pairs >> 16)) | 0;
  }
  for (; at < end; at++) {
    const digit = view.getUint8(at) - ZERO;
    if (digit >>> 0 > 9) return -1;
    value = (Math.imul(value, 10) + digit) | 0;
  }
  return value;
}

export function afterSign(view: DataView, start: number, end: number): number {
  const first = start < end ? view.getUint8(start) : 0;
  return first === MINUS || first === PLUS ? start + 1 : start;
}

/** A safe integer, with or without a sign. */
export function readInteger(view: DataView, start: number, end: number): number {
  const first = afterSign(view, start, end);
  if (first === end || end - first > 16) return Number.NaN;
  const middle = Math.max(first, end - 9);
  const high = readDigits(view, first, middle);
  const low = readDigits(view, middle, end);
  const value = high * 1e9 + low;
  if ((high | low) < 0 || value > Number.MAX_SAFE_INTEGER) return Number.NaN;
  return view.getUint8(start) === MINUS ? 0 - value : value;
}

/** Digits with or without a point and an exponent. */
export function readDouble(view: DataView, start: number, end: number): number {
  const first = afterSign(view, start, end);
  // The first 15 digits that count, and the others.
  let digits = 0;
  let rest = 0;
  let restCount = 0;
  let point = -1;
  let at = first;
  for (; at < end; at++) {
    const byte = view.getUint8(at);
    if ((byte - ZERO) >>> 0 > 9) {
      if (byte !== POINT || point >= 0) break;
      point = at;
    } else if (digits < 1e14) digits = digits * 10 + (byte - ZERO);
    else {
      rest = rest * 10 + (byte - ZERO);
      restCount++;
    }
  }
  if (at - first === (point < 0 ? 0 : 1)) return Number.NaN;

  let exponent = point < 0 ? 0 : point + 1 - at;
  if (at < end) {
    const written = (view.getUint8(at) | CASE_BIT) === LOWER_E ? readInteger(view, at + 1, end) : Number.NaN;
    if (Number.isNaN(written)) return written;
    exponent += written;
  }
  let size: number;
  // One operation on two exact doubles rounds correctly.
  if (restCount > 0 || Math.abs(exponent) >= DOUBLE_POWERS_OF_TEN.length)
    size = nearestDouble(digits, rest, restCount, exponent);
  else size = exponent < 0 ? digits / DOUBLE_POWERS_OF_TEN[-exponent] : digits * DOUBLE_POWERS_OF_TEN[exponent];
  if (Number.isNaN(size)) return Number(decodeText(view, start, end));
  return view.getUint8(start) === MINUS ? -size : size;
}

/** Digits with or without a point, as an unscaled decimal that is a safe integer. Halves round away from zero. */
export function readDecimal(view: DataView, start: number, end: number, scale: number): number {
  const first = afterSign(view, start, end);
  let value = 0;
  let places = -1;
  for (let at = first; at < end; at++) {
    const digit = view.getUint8(at) - ZERO;
    if (digit >>> 0 <= 9) {
      if (places < scale) value = value * 10 + digit;
      else if (places === scale && digit >= 5) value++;
      if (places >= 0) places++;
    } else if (digit === POINT - ZERO && places < 0) places = 0;
    else return Number.NaN;
  }
  const missing = Math.max(0, scale - Math.max(0, places));
  if (end - first === (places < 0 ? 0 : 1) || missing >= DOUBLE_POWERS_OF_TEN.length) return Number.NaN;
  value *= DOUBLE_POWERS_OF_TEN[missing];
  if (value > Number.MAX_SAFE_INTEGER) return Number.NaN;
  return view.getUint8(start) === MINUS ? 0 - value : value;
}

/** Four letters each, read as one big-endian word. */
const [TRUE, ALSE] = [0x74727565, 0x616c7365];
const CASE_BITS = 0x20202020;
const LOWER_F = 0x66;

/** 1 for `true` and 0 for `false`, in either case, and for those digits themselves. */
export function readBoolean(view: DataView, start: number, end: number): number {
  const length = end - start;
  if (length === 1) return (view.getUint8(start) | 1) === ZERO + 1 ? view.getUint8(start) - ZERO : Number.NaN;
  const lastFour = length >= 4 ? view.getInt32(end - 4) | CASE_BITS : 0;
  if (length === 4 && lastFour === TRUE) return 1;
  return length === 5 && lastFour === ALSE && (view.getUint8(start) | CASE_BIT) === LOWER_F ? 0 : Number.NaN;
}
