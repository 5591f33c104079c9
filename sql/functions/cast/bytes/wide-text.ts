// Reads and writes integers and decimals past 2^53 as bytes, with no bigint.
import { CHUNK_DIGITS, type WideNumber } from '../../math/wide-number.ts';
import { DOUBLE_POWERS_OF_TEN } from './read-numbers.ts';
import { writeDecimal, writeNatural } from './write-numbers.ts';

const [PLUS, MINUS, POINT, ZERO] = [0x2b, 0x2d, 0x2e, 0x30];
const CHUNK = 10 ** CHUNK_DIGITS;

/** In place of a scale: the text may have no point. */
export const INTEGER = -1;

/** Loads `target` with plain digits, as an unscaled decimal. Gives `null` for text that the general parser must see. */
export function readWide(
  view: DataView,
  start: number,
  end: number,
  scale: number,
  target: WideNumber,
): WideNumber | null {
  const sign = start < end ? view.getUint8(start) : 0;
  const first = sign === MINUS || sign === PLUS ? start + 1 : start;
  let [chunk, length, point] = [0, 0, -1];
  let isLoaded = false;
  for (let at = first; at < end; at++) {
    const digit = view.getUint8(at) - ZERO;
    if (digit >>> 0 > 9) {
      if (digit !== POINT - ZERO || point >= 0 || scale === INTEGER) return null;
      point = at;
      continue;
    }
    chunk = chunk * 10 + digit;
    if (++length < CHUNK_DIGITS) continue;
    if (isLoaded) target.multiplyAdd(CHUNK, chunk);
    else target.load(chunk, 0, 0);
    isLoaded = true;
    chunk = 0;
    length = 0;
  }
  if (end - first === (point < 0 ? 0 : 1)) return null;
  if (isLoaded) target.multiplyAdd(DOUBLE_POWERS_OF_TEN[length], chunk);
  else target.load(chunk, 0, 0);
  if (sign === MINUS) target.negate();
  return scale === INTEGER ? target : target.scale(scale - (point < 0 ? 0 : end - point - 1), 'halfUp');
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
