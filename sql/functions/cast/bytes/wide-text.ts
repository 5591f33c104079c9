// Reads and writes integers and decimals past 2^53 as bytes, with no bigint.
import { CHUNK_DIGITS, type WideNumber } from '../../math/wide-number.ts';
import { afterSign, DOUBLE_POWERS_OF_TEN, readDigits } from './read-numbers.ts';
import { writeDecimal, writeNatural } from './write-numbers.ts';

const [MINUS, POINT] = [0x2d, 0x2e];
const CHUNK = 10 ** CHUNK_DIGITS;

/** In place of a scale: the text may have no point. */
export const INTEGER = -1;

/** Gives whether the bytes are all digits. */
function appendDigits(view: DataView, start: number, end: number, target: WideNumber): boolean {
  for (let at = start; at < end; at += CHUNK_DIGITS) {
    const stop = Math.min(end, at + CHUNK_DIGITS);
    const middle = Math.max(at, stop - 8);
    const high = readDigits(view, at, middle);
    const low = readDigits(view, middle, stop);
    if ((high | low) < 0) return false;
    target.multiplyAdd(DOUBLE_POWERS_OF_TEN[stop - at], high * 1e8 + low);
  }
  return true;
}

/** Loads `target` with plain digits, as an unscaled decimal. Gives `null` for text that the general parser must see. */
export function readWide(
  view: DataView,
  start: number,
  end: number,
  scale: number,
  target: WideNumber,
): WideNumber | null {
  const first = afterSign(view, start, end);
  let point = scale === INTEGER ? end : first;
  while (point < end && view.getUint8(point) !== POINT) point++;
  const places = Math.max(0, end - point - 1);
  if (point === first && places === 0) return null;
  target.load(0, 0, 0);
  if (!appendDigits(view, first, point, target) || !appendDigits(view, point + 1, end, target)) return null;
  if (view.getUint8(start) === MINUS) target.negate();
  return scale === INTEGER ? target : target.scale(scale - places, 'halfUp');
}

/** At least `width` digits of the magnitude. */
function writeMagnitude(view: DataView, at: number, number: WideNumber, width: number): number {
  if (number.isNarrow) return writeNatural(view, at, number.limbs[0], Math.max(1, width));
  const last = number.divideBy(CHUNK);
  return writeNatural(view, writeMagnitude(view, at, number, width - CHUNK_DIGITS), last, CHUNK_DIGITS);
}

/** Writes an unscaled decimal from `view[at]` on, and gives the offset after it. The register is used up. */
export function writeWide(view: DataView, at: number, number: WideNumber, scale: number): number {
  if (number.isNarrow) return writeDecimal(view, at, number.sign * number.limbs[0] + 0, scale);
  if (number.sign < 0) view.setUint8(at, MINUS);
  const end = writeMagnitude(view, number.sign < 0 ? at + 1 : at, number, scale + 1);
  if (scale === 0) return end;
  for (let place = end; place > end - scale; place--) view.setUint8(place, view.getUint8(place - 1));
  view.setUint8(end - scale, POINT);
  return end + 1;
}
