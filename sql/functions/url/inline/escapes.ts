// The escapes of HTML forms, from bytes to bytes.
import { isWellFormed } from '../../../columnar/strings/utf8.ts';
import { HEX_DIGITS, HEX_VALUES } from '../../binary/inline/radix.ts';
import { DECLINED, writing } from '../../inline/forms/on-bytes.ts';
import type { TextBuffer } from '../../inline/text-buffer.ts';

const [SPACE, PERCENT, PLUS] = [0x20, 0x25, 0x2b];

/** 1 for each ASCII byte that `form` matches, and 0 for any other. */
export const asciiSet = (form: RegExp): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, byte) => Number(byte < 0x80 && form.test(String.fromCharCode(byte))));

let unescaped: Uint8Array | undefined;

export const encode = writing((target: TextBuffer, view: DataView, start: number, end: number) => {
  if (!isWellFormed(view, start, end)) return DECLINED;
  unescaped ??= asciiSet(/[\w.* -]/);
  const [text, isPlain] = [target.withRoom(3 * (end - start)), unescaped];
  let length = 0;
  for (let at = start; at < end; at++) {
    const byte = view.getUint8(at);
    if (isPlain[byte] === 1) text.setUint8(length++, byte === SPACE ? PLUS : byte);
    else {
      text.setUint8(length, PERCENT);
      text.setUint16(length + 1, (HEX_DIGITS[byte >> 4] << 8) | HEX_DIGITS[byte & 15]);
      length += 3;
    }
  }
  return length;
});

/** The byte that the escape at `at` stands for, or a negative number if it is none. */
export const escapedByte = (view: DataView, at: number, end: number): number =>
  at + 3 > end ? -1 : (HEX_VALUES[view.getUint8(at + 1)] << 4) | HEX_VALUES[view.getUint8(at + 2)];

export const decode = writing((target: TextBuffer, view: DataView, start: number, end: number) => {
  const text = target.withRoom(end - start);
  let [length, escapedBits] = [0, 0];
  for (let at = start; at < end; at++) {
    let byte = view.getUint8(at);
    if (byte === PERCENT) {
      byte = escapedByte(view, at, end);
      if (byte < 0) return DECLINED;
      escapedBits |= byte;
      at += 2;
    } else if (byte === PLUS) byte = SPACE;
    text.setUint8(length++, byte);
  }
  return isWellFormed(view, start, end) && (escapedBits < 0x80 || isWellFormed(text, 0, length)) ? length : DECLINED;
});
