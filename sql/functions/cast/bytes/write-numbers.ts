// Writes numbers as CAST does, as bytes from `view[at]` on. Each writer gives the offset after what it wrote.
import type { Exact } from '../../../columnar/values/exact.ts';
import { decimalText, doubleText, floatText } from '../number-text.ts';
import { findShortest, shortest } from './long-doubles.ts';
import { DOUBLE_POWERS_OF_TEN } from './read-numbers.ts';

/** The room that any writer of a number, a date or a timestamp needs. */
export const MAX_SCALAR_BYTES = 48;

const [MINUS, POINT, ZERO, UPPER_E] = [0x2d, 0x2e, 0x30, 0x45];
const BILLION = 1e9;

/** The two digits of each number below 100, as a big-endian word. */
const PAIRS = Uint16Array.from({ length: 100 }, (_, value) => ((ZERO + value / 10) << 8) | (ZERO + (value % 10)));

export function writeAscii(view: DataView, at: number, text: string): number {
  for (let index = 0; index < text.length; index++) view.setUint8(at + index, text.charCodeAt(index));
  return at + text.length;
}

/** `value` is below 100. */
export function writePair(view: DataView, at: number, value: number): number {
  view.setUint16(at, PAIRS[value]);
  return at + 2;
}

/** The last `width` digits of a 32-bit integer that is not negative, with zeros before them. */
export function writeDigits(view: DataView, at: number, value: number, width: number): number {
  let rest = value | 0;
  let end = at + width;
  for (; end - at >= 2; end -= 2) {
    const higher = (rest / 100) | 0;
    view.setUint16(end - 2, PAIRS[rest - 100 * higher]);
    rest = higher;
  }
  if (end > at) view.setUint8(at, ZERO + (rest % 10));
  return at + width;
}

/** A safe integer that is not negative, with zeros before it up to `width` digits. */
export function writeNatural(view: DataView, at: number, value: number, width: number): number {
  let length = width;
  while (value >= DOUBLE_POWERS_OF_TEN[length]) length++;
  if (length <= 9) return writeDigits(view, at, value, length);
  const high = Math.floor(value / BILLION);
  return writeDigits(view, writeDigits(view, at, high, length - 9), value - high * BILLION, 9);
}

function writeSign(view: DataView, at: number, value: number): number {
  if (value >= 0) return at;
  view.setUint8(at, MINUS);
  return at + 1;
}

export const writeInteger = (view: DataView, at: number, value: Exact): number =>
  typeof value === 'number'
    ? writeNatural(view, writeSign(view, at, value), Math.abs(value), 1)
    : writeAscii(view, at, value.toString());

/** Never with an exponent. */
export function writeDecimal(view: DataView, at: number, unscaled: Exact, scale: number): number {
  if (scale === 0) return writeInteger(view, at, unscaled);
  if (typeof unscaled !== 'number' || scale >= DOUBLE_POWERS_OF_TEN.length)
    return writeAscii(view, at, decimalText(unscaled, scale));
  const size = Math.abs(unscaled);
  const whole = Math.floor(size / DOUBLE_POWERS_OF_TEN[scale]);
  const point = writeNatural(view, writeSign(view, at, unscaled), whole, 1);
  view.setUint8(point, POINT);
  return writeNatural(view, point + 1, size - whole * DOUBLE_POWERS_OF_TEN[scale], scale);
}

/**
 * Writes `value` if it needs no exponent and has at most `digits` digits, and otherwise gives -1. No two decimals of so
 * few digits round to the same value, so one that does is the shortest, once the zeros at its end are gone.
 */
function writeShort(view: DataView, at: number, value: number, digits: number, isFloat: boolean): number {
  const size = Math.abs(value);
  if (!(size >= 1e-3 && size < 1e7)) return -1;
  let scale = digits;
  while (scale > 0 && size >= DOUBLE_POWERS_OF_TEN[digits - scale]) scale--;
  const unscaled = Math.floor(size * DOUBLE_POWERS_OF_TEN[scale] + 0.5);
  const read = unscaled / DOUBLE_POWERS_OF_TEN[scale];
  if (scale === 0 || (isFloat ? Math.fround(read) : read) !== size) return -1;
  let end = writeDecimal(view, writeSign(view, at, value), unscaled, scale);
  while (view.getUint8(end - 1) === ZERO && view.getUint8(end - 2) !== POINT) end--;
  return end;
}

/** Writes the digits that `findShortest` found. */
function writeShortest(view: DataView, at: number): number {
  const exponent = shortest[2];
  const isPlain = exponent >= -3 && exponent < 7;
  const zeros = isPlain ? Math.max(0, -exponent) : 0;
  const point = at + 1 + (isPlain ? Math.max(0, exponent) : 0);
  let end = writeDigits(view, writeDigits(view, at + 1, shortest[0], zeros + 8), shortest[1], 9);
  for (let place = at; place < point; place++) view.setUint8(place, view.getUint8(place + 1));
  view.setUint8(point, POINT);
  while (view.getUint8(end - 1) === ZERO && end - 2 > point) end--;
  if (isPlain) return end;
  view.setUint8(end, UPPER_E);
  return writeInteger(view, end + 1, exponent);
}

export function writeDouble(view: DataView, at: number, value: number): number {
  const end = writeShort(view, at, value, 15, false);
  if (end >= 0) return end;
  return findShortest(Math.abs(value))
    ? writeShortest(view, writeSign(view, at, value))
    : writeAscii(view, at, doubleText(value));
}

export function writeFloat(view: DataView, at: number, value: number): number {
  const end = writeShort(view, at, value, 6, true);
  return end >= 0 ? end : writeAscii(view, at, floatText(value));
}

export const writeBoolean = (view: DataView, at: number, value: boolean): number =>
  writeAscii(view, at, value ? 'true' : 'false');
