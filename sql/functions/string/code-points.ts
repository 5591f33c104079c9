// Positions in text. SQL counts code points, where JavaScript counts UTF-16 units.

const SURROGATE = /[\ud800-\udfff]/;

/** Whether each character is one UTF-16 unit, as in nearly all text. */
export const isSimple = (text: string): boolean => !SURROGATE.test(text);

export function charCount(text: string): number {
  if (isSimple(text)) return text.length;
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
export const sliceChars = (text: string, start: number, end: number): string =>
  text.slice(indexOfChar(text, start), indexOfChar(text, end));

/** The position, counted from 1, of the character at a UTF-16 index. 0 for an index of -1. */
export const positionAt = (text: string, index: number): number =>
  index < 0 ? 0 : charCount(text.slice(0, index)) + 1;
