// Hexadecimal and base64, from bytes to bytes.
import { utf8Bytes } from '../../../columnar/strings/utf8.ts';
import { DECLINED, writing } from '../../inline/forms/on-bytes.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import type { TextBuffer } from '../../inline/text-buffer.ts';

export const HEX_DIGITS = Uint8Array.from(utf8Bytes('0123456789ABCDEF'));
const BASE64_DIGITS = Uint8Array.from(utf8Bytes('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'));

/** What each byte is worth as a digit, or -1. */
function valuesOf(...alphabets: Uint8Array[]): Int8Array {
  const values = new Int8Array(256).fill(-1);
  for (const digits of alphabets) for (let value = 0; value < digits.length; value++) values[digits[value]] = value;
  return values;
}

export const HEX_VALUES = valuesOf(HEX_DIGITS, utf8Bytes('0123456789abcdef'));
const BASE64_VALUES = valuesOf(BASE64_DIGITS);

const PADDING = 0x3d;
const CR_LF = 0x0d0a;
/** They make a line of 76 characters. */
const BYTES_PER_LINE = 57;

const hexOfBytes = writing((target: TextBuffer, view: DataView, start: number, end: number) => {
  const text = target.withRoom(2 * (end - start));
  for (let at = start; at < end; at++) {
    const byte = view.getUint8(at);
    text.setUint16(2 * (at - start), (HEX_DIGITS[byte >> 4] << 8) | HEX_DIGITS[byte & 15]);
  }
  return 2 * (end - start);
});

const hexOfInteger = writing((target: TextBuffer, value: number) => {
  if (value < 0) return DECLINED;
  const [upper, lower] = [Math.floor(value / 2 ** 32), value | 0];
  const bits = upper > 0 ? 64 - Math.clz32(upper) : 32 - Math.clz32(lower | 1);
  const length = (bits + 3) >> 2;
  const text = target.withRoom(length);
  for (let digit = 0; digit < length; digit++)
    text.setUint8(length - 1 - digit, HEX_DIGITS[((digit < 8 ? lower : upper) >>> (4 * (digit & 7))) & 15]);
  return length;
});

export const hex: InlineForm = (call, compiler) =>
  (call.args[0].type.kind === 'long' ? hexOfInteger : hexOfBytes)(call, compiler);

export const unhex = writing((target: TextBuffer, view: DataView, start: number, end: number) => {
  if ((end - start) % 2 !== 0) return DECLINED;
  const length = (end - start) >> 1;
  const bytes = target.withRoom(length);
  for (let index = 0; index < length; index++) {
    const byte = (HEX_VALUES[view.getUint8(start + 2 * index)] << 4) | HEX_VALUES[view.getUint8(start + 2 * index + 1)];
    if (byte < 0) return DECLINED;
    bytes.setUint8(index, byte);
  }
  return length;
});

function fourDigits(bits: number): number {
  const front = (BASE64_DIGITS[bits >>> 18] << 8) | BASE64_DIGITS[(bits >> 12) & 63];
  return (front << 16) | (BASE64_DIGITS[(bits >> 6) & 63] << 8) | BASE64_DIGITS[bits & 63];
}

export const base64 = writing((target: TextBuffer, view: DataView, start: number, end: number) => {
  const text = target.withRoom(2 * (end - start) + 4);
  let length = 0;
  for (let at = start; ; length += 2) {
    const lineEnd = Math.min(end, at + BYTES_PER_LINE);
    for (; at + 3 <= lineEnd; at += 3, length += 4)
      text.setInt32(length, fourDigits((view.getUint16(at) << 8) | view.getUint8(at + 2)));
    if (at === end) return length;
    if (at < lineEnd) {
      const hasTwo = at + 2 === end;
      text.setInt32(length, fourDigits(hasTwo ? view.getUint16(at) << 8 : view.getUint8(at) << 16));
      if (!hasTwo) text.setUint8(length + 2, PADDING);
      text.setUint8(length + 3, PADDING);
      return length + 4;
    }
    text.setUint16(length, CR_LF);
  }
});

export const unbase64 = writing((target: TextBuffer, view: DataView, start: number, end: number) => {
  let stop = end;
  while (stop > start && view.getUint8(stop - 1) === PADDING) stop--;
  const bytes = target.withRoom(end - start);
  let [length, bits, digits] = [0, 0, 0];
  let at = start;
  for (; at + 4 <= stop; at += 4, length += 3) {
    const front = (BASE64_VALUES[view.getUint8(at)] << 18) | (BASE64_VALUES[view.getUint8(at + 1)] << 12);
    const group = front | (BASE64_VALUES[view.getUint8(at + 2)] << 6) | BASE64_VALUES[view.getUint8(at + 3)];
    if (group < 0) break;
    bytes.setInt32(length, group << 8);
  }
  for (; at < stop; at++) {
    const value = BASE64_VALUES[view.getUint8(at)];
    if (value >= 0) {
      bits = (bits << 6) | value;
      if ((digits & 3) !== 0) bytes.setUint8(length++, bits >> (6 - 2 * (digits & 3)));
      digits++;
    } else if (view.getUint8(at) === PADDING) return DECLINED;
  }
  return (digits & 3) !== 1 && (stop === end || end - stop === (-digits & 3)) ? length : DECLINED;
});
