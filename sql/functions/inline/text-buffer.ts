// The bytes of the string that one call in a generated loop has made for the current row.

import {
  copyBytes,
  countCharacters,
  decodeText,
  endOfPart,
  skipCharacters,
} from '../../columnar/strings/byte-strings.ts';
import { encodeUtf8Into, validText } from '../../columnar/strings/utf8.ts';
import { NO_BYTES, viewOf } from '../../columnar/typed-arrays.ts';
import { reversed } from '../string/code-points.ts';
import { type Casing, LOWER, UPPER } from '../string/inline/casing.ts';

const MIN_BYTES = 256;

/** Each method gives the length of the string so far, and may replace `view`. */
export class TextBuffer {
  view = viewOf(NO_BYTES);
  private bytes = NO_BYTES;

  /** Puts bytes after the first `length`. */
  append(length: number, source: DataView, start: number, end: number): number {
    this.reserve(length + end - start);
    copyBytes(source, start, end, this.view, length);
    return length + end - start;
  }

  appendArray(length: number, array: Uint8Array): number {
    this.reserve(length + array.length);
    this.bytes.set(array, length);
    return length + array.length;
  }

  appendText(length: number, text: string): number {
    this.reserve(length + 3 * text.length);
    const { bytes } = this;
    let at = 0;
    for (; at < text.length && text.charCodeAt(at) < 0x80; at++) bytes[length + at] = text.charCodeAt(at);
    return length + (at === text.length ? at : encodeUtf8Into(text, bytes.subarray(length)));
  }

  /** The view, for code that writes up to `length` bytes itself. */
  withRoom(length: number): DataView {
    this.reserve(length);
    return this.view;
  }

  /** `search` is not empty. */
  replace(
    source: DataView,
    start: number,
    end: number,
    search: DataView,
    searchLength: number,
    replacement: DataView,
    replacementLength: number,
  ): number {
    for (let at = start, length = 0; ; ) {
      const found = endOfPart(source, at, end, search, searchLength);
      length = this.append(length, source, at, found);
      if (found === end) return length;
      length = this.append(length, replacement, 0, replacementLength);
      at = found + searchLength;
    }
  }

  /** Makes `length` characters, by cutting the text or by adding the ASCII character `fill` at one end. */
  pad(source: DataView, start: number, end: number, length: number, fill: number, atStart: boolean): number {
    const missing = length - countCharacters(source, start, end);
    if (missing <= 0) return this.append(0, source, start, skipCharacters(source, start, end, length));
    this.reserve(end - start + missing);
    const filled = atStart ? 0 : end - start;
    for (let at = 0; at < missing; at++) this.bytes[filled + at] = fill;
    copyBytes(source, start, end, this.view, atStart ? missing : 0);
    return end - start + missing;
  }

  reverse(source: DataView, start: number, end: number): number {
    this.reserve(end - start);
    const { bytes } = this;
    let seen = 0;
    for (let at = start; at < end; at++) {
      const byte = source.getUint8(at);
      seen |= byte;
      bytes[end - 1 - at] = byte;
    }
    return seen < 0x80 ? end - start : this.appendText(0, reversed(decodeText(source, start, end)));
  }

  upper(source: DataView, start: number, end: number): number {
    return this.changeCase(source, start, end, UPPER);
  }

  lower(source: DataView, start: number, end: number): number {
    return this.changeCase(source, start, end, LOWER);
  }

  private changeCase(source: DataView, start: number, end: number, casing: Casing): number {
    if (casing.write(source, start, end, this.withRoom(end - start))) return end - start;
    return this.appendText(0, casing.change(validText(decodeText(source, start, end))));
  }

  private reserve(length: number): void {
    if (length <= this.bytes.length) return;
    // Not a task's scratch memory: a parser may keep its buffer for longer.
    const grown = new Uint8Array(Math.max(MIN_BYTES, length, 2 * this.bytes.length));
    grown.set(this.bytes);
    this.bytes = grown;
    this.view = viewOf(this.bytes);
  }
}
