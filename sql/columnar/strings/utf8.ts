// Strings to and from their bytes, which need not be UTF-8.
//
// A string keeps its bytes, as in Spark. Inside the engine, a JavaScript string holds each byte that is no part of a
// character as the lone surrogate U+DB00 plus that byte. Those pair up only for private use, so cutting real text
// never leaves one. Users and text formats get U+FFFD for them.

const STRAY_BYTES = 0xdb00;
const STRAY_BYTE = /[\udb80-\udbff]/u;
const REPLACEMENT = '\ufffd';

/** What ES2024 adds, and Node 20 has. */
interface CheckedString {
  isWellFormed(): boolean;
}

/** The bytes of a character that begins with this one, or 1 if none does. Spark counts characters by this alone. */
export const sequenceLength = (first: number): number =>
  first < 0xc2 || first > 0xf4 ? 1 : Math.clz32(~(first << 24));

/** By the length of a sequence. */
const LEAST_CODE_POINTS = [0, 0, 0x80, 0x800, 0x10000];

/** Gives -1 unless a sound sequence starts at `at`, which is before `end`. */
export function codePointAt(view: DataView, at: number, end: number): number {
  const first = view.getUint8(at);
  if (first < 0x80) return first;
  const length = sequenceLength(first);
  if (length === 1 || at + length > end) return -1;
  let point = first & (0x7f >> length);
  for (let index = 1; index < length; index++) {
    const byte = view.getUint8(at + index);
    if ((byte & 0xc0) !== 0x80) return -1;
    point = (point << 6) | (byte & 0x3f);
  }
  return point < LEAST_CODE_POINTS[length] || point > 0x10ffff || (point >= 0xd800 && point < 0xe000) ? -1 : point;
}

/** The offset of the first byte that is no part of a character, or `end`. */
function endOfSoundBytes(view: DataView, start: number, end: number): number {
  let at = start;
  while (at < end) {
    while (at + 8 <= end && ((view.getInt32(at, true) | view.getInt32(at + 4, true)) & 0x80808080) === 0) at += 8;
    while (at < end && view.getInt8(at) >= 0) at++;
    for (; at < end && view.getInt8(at) < 0; at += sequenceLength(view.getUint8(at)))
      if (codePointAt(view, at, end) < 0) return at;
  }
  return at;
}

export const isWellFormed = (view: DataView, start: number, end: number): boolean =>
  endOfSoundBytes(view, start, end) === end;

export const hasStrayBytes = (text: string): boolean =>
  !(text as unknown as CheckedString).isWellFormed() && STRAY_BYTE.test(text);

export function decodeUtf8(buffer: Buffer, start: number, end: number): string {
  const decoded = buffer.toString('utf8', start, end);
  if (!decoded.includes(REPLACEMENT)) return decoded;
  const view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
  let text = '';
  for (let at = start; at < end; at++) {
    const from = at;
    at = endOfSoundBytes(view, from, end);
    text += buffer.toString('utf8', from, at) + (at < end ? String.fromCharCode(STRAY_BYTES + buffer[at]) : '');
  }
  return text;
}

const encoder = new TextEncoder();

/** `target` must have room, for which three bytes for each unit of the text are enough. Gives how many were written. */
export function encodeUtf8Into(text: string, target: Uint8Array): number {
  if (!hasStrayBytes(text)) return encoder.encodeInto(text, target).written;
  let length = 0;
  for (const [at, part] of text.split(/([\udb80-\udbff])/u).entries()) {
    if (at % 2 === 1) target[length++] = part.charCodeAt(0) - STRAY_BYTES;
    else length += encoder.encodeInto(part, target.subarray(length)).written;
  }
  return length;
}

export function utf8Bytes(text: string): Buffer {
  if (!hasStrayBytes(text)) return Buffer.from(text);
  const bytes = Buffer.alloc(3 * text.length);
  return bytes.subarray(0, encodeUtf8Into(text, bytes));
}

export const utf8Length = (text: string): number =>
  hasStrayBytes(text) ? utf8Bytes(text).length : Buffer.byteLength(text);

/** The text with U+FFFD for what is not UTF-8. */
export const validText = (text: string): string => (hasStrayBytes(text) ? utf8Bytes(text).toString() : text);

/** Stray bytes from several strings may make a character once they are side by side. */
export function rejoined(text: string): string {
  if (!hasStrayBytes(text)) return text;
  const bytes = utf8Bytes(text);
  return decodeUtf8(bytes, 0, bytes.length);
}
