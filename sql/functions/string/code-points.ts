// Positions in text. SQL counts code points, where JavaScript counts UTF-16 units.
import { countCharacters, decodeText, skipCharacters } from '../../columnar/strings/byte-strings.ts';
import { hasStrayBytes, rejoined, utf8Bytes } from '../../columnar/strings/utf8.ts';
import { viewOf } from '../../columnar/typed-arrays.ts';

const SURROGATE = /[\ud800-\udfff]/;

/** Whether each character is one UTF-16 unit, as in nearly all text. */
export const isSimple = (text: string): boolean => !SURROGATE.test(text);

export function charCount(text: string): number {
  if (isSimple(text)) return text.length;
  if (hasStrayBytes(text)) {
    const view = viewOf(utf8Bytes(text));
    return countCharacters(view, 0, view.byteLength);
  }
  let count = 0;
  for (const _ of text) count++;
  return count;
}

/** The UTF-16 index of the character at `position`, counted from 0, or the text's length if there is none. */
export function indexOfChar(text: string, position: number): number {
  if (isSimple(text)) return Math.min(position, text.length);
  let index = 0;
  for (let left = position; left > 0 && index < text.length; left--) {
    index += (text.codePointAt(index) as number) > 0xffff ? 2 : 1;
  }
  return index;
}

/** `start` and `end` must not be negative. */
export function sliceChars(text: string, start: number, end: number): string {
  if (!hasStrayBytes(text)) return text.slice(indexOfChar(text, start), indexOfChar(text, end));
  const view = viewOf(utf8Bytes(text));
  const from = skipCharacters(view, 0, view.byteLength, start);
  return decodeText(view, from, skipCharacters(view, from, view.byteLength, end - start));
}

export function reversed(text: string): string {
  if (!hasStrayBytes(text)) return [...text].reverse().join('');
  const view = viewOf(utf8Bytes(text));
  let result = '';
  for (let at = 0, next = 0; at < view.byteLength; at = next) {
    next = skipCharacters(view, at, view.byteLength, 1);
    result = decodeText(view, at, next) + result;
  }
  return rejoined(result);
}

/** The position, counted from 1, of the character at a UTF-16 index. 0 for an index of -1. */
export const positionAt = (text: string, index: number): number =>
  index < 0 ? 0 : charCount(text.slice(0, index)) + 1;
