// Loops over strings that are ranges of bytes. They go four bytes at a time where they can.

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
  let at = 0;
  for (; at + 4 <= length; at += 4) if (a.getInt32(aStart + at, true) !== b.getInt32(bStart + at, true)) return false;
  for (; at < length; at++) if (a.getUint8(aStart + at) !== b.getUint8(bStart + at)) return false;
  return true;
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
  while (at + 4 <= length && a.getInt32(aStart + at, true) === b.getInt32(bStart + at, true)) at += 4;
  for (; at < length; at++) {
    const order = a.getUint8(aStart + at) - b.getUint8(bStart + at);
    if (order !== 0) return order;
  }
  return aEnd - aStart - (bEnd - bStart);
}

export function copyBytes(source: DataView, start: number, end: number, target: DataView, targetStart: number): void {
  const length = end - start;
  let at = 0;
  for (; at + 4 <= length; at += 4) target.setInt32(targetStart + at, source.getInt32(start + at, true), true);
  for (; at < length; at++) target.setUint8(targetStart + at, source.getUint8(start + at));
}

/** For hash tables in memory. Its high bits are the best mixed. */
export function hashOfBytes(view: DataView, start: number, end: number): number {
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash = Math.imul(hash ^ view.getInt32(at, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  let tail = 0;
  for (; at < end; at++) tail = (tail << 8) | view.getUint8(at);
  return Math.imul(hash ^ tail, 0x85ebca6b);
}

/** Where `needle` first lies wholly within [start, end), or -1. */
export function indexOfBytes(view: DataView, start: number, end: number, needle: DataView, length: number): number {
  if (length === 0) return start;
  const first = needle.getUint8(0);
  const last = needle.getUint8(length - 1);
  for (let at = start; at + length <= end; at++) {
    if (view.getUint8(at) !== first || view.getUint8(at + length - 1) !== last) continue;
    if (equalBytes(view, at, at + length, needle, 0, length)) return at;
  }
  return -1;
}

/** The offset that lies `count` UTF-8 characters after `start`, or `end`. */
export function skipCharacters(view: DataView, start: number, end: number, count: number): number {
  let at = start;
  for (let left = count; left > 0 && at < end; left--) {
    at++;
    while (at < end && (view.getUint8(at) & 0xc0) === 0x80) at++;
  }
  return at;
}

export function countCharacters(view: DataView, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; at++) if ((view.getUint8(at) & 0xc0) !== 0x80) count++;
  return count;
}

const SHORT_TEXT = 12;
const buffers = new WeakMap<DataView, Buffer>();

export function decodeText(view: DataView, start: number, end: number): string {
  // A call into the native decoder costs more than building a short ASCII string.
  if (end - start <= SHORT_TEXT) {
    let text = '';
    let at = start;
    for (; at < end && view.getUint8(at) < 0x80; at++) text += String.fromCharCode(view.getUint8(at));
    if (at === end) return text;
  }
  let buffer = buffers.get(view);
  if (buffer === undefined) {
    buffer = Buffer.from(view.buffer, view.byteOffset, view.byteLength);
    buffers.set(view, buffer);
  }
  return buffer.toString('utf8', start, end);
}

export const copyOfBytes = (view: DataView, start: number, end: number): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset + start, end - start).slice();
