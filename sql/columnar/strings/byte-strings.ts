// Loops over strings that are ranges of bytes. They go a word at a time, and the last word overlaps the one before.
import { decodeUtf8, sequenceLength } from './utf8.ts';

export function equalBytes(
  a: DataView,
  aStart: number,
  aEnd: number,
  b: DataView,
  bStart: number,
  bEnd: number,
): boolean {
  const length = aEnd - aStart;
  if (length !== bEnd - bStart) return false;
  if (length < 4) {
    for (let at = 0; at < length; at++) if (a.getUint8(aStart + at) !== b.getUint8(bStart + at)) return false;
    return true;
  }
  // Equal doubles have equal bytes, unless they are zeros.
  let at = 0;
  for (; at + 8 < length; at += 8) {
    const word = a.getFloat64(aStart + at, true);
    if (word !== b.getFloat64(bStart + at, true) || word === 0) break;
  }
  for (; at + 4 < length; at += 4) if (a.getInt32(aStart + at, true) !== b.getInt32(bStart + at, true)) return false;
  return a.getInt32(aEnd - 4, true) === b.getInt32(bEnd - 4, true);
}

export function compareBytes(
  a: DataView,
  aStart: number,
  aEnd: number,
  b: DataView,
  bStart: number,
  bEnd: number,
): number {
  const length = Math.min(aEnd - aStart, bEnd - bStart);
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    const x = a.getUint32(aStart + at);
    const y = b.getUint32(bStart + at);
    if (x !== y) return x < y ? -1 : 1;
  }
  for (; at < length; at++) {
    const order = a.getUint8(aStart + at) - b.getUint8(bStart + at);
    if (order !== 0) return order;
  }
  return aEnd - aStart - (bEnd - bStart);
}

/** A double carries any eight bytes unchanged, unless they are a NaN. Gives whether none were. */
function copyAsDoubles(
  source: DataView,
  start: number,
  length: number,
  target: DataView,
  targetStart: number,
): boolean {
  const last = length - 8;
  for (let at = 0; ; at += 16) {
    const first = Math.min(at, last);
    const second = Math.min(at + 8, last);
    const a = source.getFloat64(start + first, true);
    const b = source.getFloat64(start + second, true);
    if (Number.isNaN(a) || Number.isNaN(b)) return false;
    target.setFloat64(targetStart + first, a, true);
    target.setFloat64(targetStart + second, b, true);
    if (second === last) return true;
  }
}

export function copyBytes(source: DataView, start: number, end: number, target: DataView, targetStart: number): void {
  const length = end - start;
  if (length >= 8 && copyAsDoubles(source, start, length, target, targetStart)) return;
  if (length < 4) {
    for (let at = 0; at < length; at++) target.setUint8(targetStart + at, source.getUint8(start + at));
    return;
  }
  for (let at = 0; at + 4 < length; at += 4) target.setInt32(targetStart + at, source.getInt32(start + at, true), true);
  target.setInt32(targetStart + length - 4, source.getInt32(end - 4, true), true);
}

/** For hash tables in memory. Its high bits are the best mixed. */
export function hashOfBytes(view: DataView, start: number, end: number): number {
  let hash = end - start;
  let at = start;
  for (; at + 4 < end; at += 4) {
    hash = Math.imul(hash ^ view.getInt32(at, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  let tail = 0;
  if (end - start >= 4) tail = view.getInt32(end - 4, true);
  else for (; at < end; at++) tail = (tail << 8) | view.getUint8(at);
  return Math.imul(hash ^ tail, 0x85ebca6b);
}

const EACH_BYTE = 0x01010101;
const LOW_BITS = 0x7f7f7f7f;

/** Where the `length` bytes of `needle` from `from` on first lie wholly within [start, end), or -1. */
export function indexOfBytes(
  view: DataView,
  start: number,
  end: number,
  needle: DataView,
  length: number,
  from = 0,
): number {
  if (length === 0) return start;
  const first = needle.getUint8(from);
  const last = needle.getUint8(from + length - 1);
  const [firsts, lasts] = [Math.imul(first, EACH_BYTE), Math.imul(last, EACH_BYTE)];
  let at = start;
  for (; at + length + 3 <= end; at += 4) {
    const differing = (view.getInt32(at, true) ^ firsts) | (view.getInt32(at + length - 1, true) ^ lasts);
    // The high bit of each byte that is zero.
    let places = ~(((differing & LOW_BITS) + LOW_BITS) | differing | LOW_BITS);
    for (; places !== 0; places &= (places - 1) | 0) {
      const place = at + ((31 - Math.clz32(places & (0 - places))) >> 3);
      if (length <= 2 || equalBytes(view, place, place + length, needle, from, from + length)) return place;
    }
  }
  for (; at + length <= end; at++) {
    if (view.getUint8(at) !== first || view.getUint8(at + length - 1) !== last) continue;
    if (equalBytes(view, at, at + length, needle, from, from + length)) return at;
  }
  return -1;
}

/** Where the next `delimiter` starts, or `end`. */
export function endOfPart(view: DataView, start: number, end: number, delimiter: DataView, length: number): number {
  const at = indexOfBytes(view, start, end, delimiter, length);
  return at < 0 ? end : at;
}

/** The offset after `count` delimiters, or `end`. */
export function skipParts(
  view: DataView,
  start: number,
  end: number,
  delimiter: DataView,
  length: number,
  count: number,
): number {
  let at = start;
  for (let left = count; left > 0 && at < end; left--) at = endOfPart(view, at, end, delimiter, length) + length;
  return Math.min(at, end);
}

/** The steps of a pattern that are not bytes. */
export const ANY_CHARACTER = -1;
export const ANY_RUN = -2;

/** After a mismatch only the last run has to grow, since the earlier ones gain nothing by it. */
export function matchesPattern(view: DataView, start: number, end: number, pattern: Int32Array): boolean {
  let [at, step, runEnd, stepAfterRun] = [start, 0, start, -1];
  for (;;) {
    if (step < pattern.length) {
      const wanted = pattern[step++];
      if (wanted === ANY_RUN) {
        if (step === pattern.length) return true;
        runEnd = at;
        stepAfterRun = step;
        continue;
      }
      if (at === end) return false;
      if (wanted === ANY_CHARACTER) {
        at = skipCharacters(view, at, end, 1);
        continue;
      }
      if (wanted === view.getUint8(at++)) continue;
    } else if (at === end) return true;
    if (stepAfterRun < 0) return false;
    runEnd = skipCharacters(view, runEnd, end, 1);
    at = runEnd;
    step = stepAfterRun;
  }
}

/** The offset that lies `count` UTF-8 characters after `start`, or `end`. */
export function skipCharacters(view: DataView, start: number, end: number, count: number): number {
  let at = start;
  let left = count;
  while (left > 0 && at < end) {
    const step = left >= 4 && at + 4 <= end && isAsciiWord(view, at) ? 4 : 0;
    at += step || sequenceLength(view.getUint8(at));
    left -= step || 1;
  }
  return Math.min(at, end);
}

export function countCharacters(view: DataView, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; count++) {
    for (; at + 4 < end && isAsciiWord(view, at); at += 4) count += 4;
    at += sequenceLength(view.getUint8(at));
  }
  return count;
}

const isAsciiWord = (view: DataView, at: number): boolean => (view.getInt32(at, true) & 0x80808080) === 0;

const SPACE = 0x20;

export function afterSpaces(view: DataView, start: number, end: number): number {
  let at = start;
  while (at < end && view.getUint8(at) === SPACE) at++;
  return at;
}

export function beforeSpaces(view: DataView, start: number, end: number): number {
  let at = end;
  while (at > start && view.getUint8(at - 1) === SPACE) at--;
  return at;
}

const SHORT_TEXT = 28;
const unitsByLength = Array.from({ length: SHORT_TEXT + 1 }, (_, length) => Array.from({ length }, () => 0));
const buffers = new WeakMap<DataView, Buffer>();

export function decodeText(view: DataView, start: number, end: number): string {
  // A call into the native decoder costs more than building a short ASCII string.
  if (end - start <= SHORT_TEXT) {
    const units = unitsByLength[end - start];
    let seen = 0;
    for (let at = 0; at < units.length; at++) {
      units[at] = view.getUint8(start + at);
      seen |= units[at];
    }
    if (seen < 0x80) return units.length === 1 ? String.fromCharCode(seen) : String.fromCharCode.apply(null, units);
  }
  let buffer = buffers.get(view);
  if (buffer === undefined) {
    buffer = Buffer.from(view.buffer, view.byteOffset, view.byteLength);
    buffers.set(view, buffer);
  }
  return decodeUtf8(buffer, start, end);
}

export const copyOfBytes = (view: DataView, start: number, end: number): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset + start, end - start).slice();
