// Writes UTF-8 as a JSON string.
import { decodeText } from '../../../columnar/strings/byte-strings.ts';
import { isWellFormed, validText } from '../../../columnar/strings/utf8.ts';
import { writeAscii } from '../../cast/bytes/write-numbers.ts';
import type { TextBuffer } from '../../inline/text-buffer.ts';
import { copyMarking } from '../../records/line-code.ts';

const QUOTE = 0x22;
const [NEEDS_ESCAPE, NOT_ASCII] = [1, 2];
/** Flags. Without them, all bytes beyond ASCII stay as they are. A repair puts U+FFFD for what is not UTF-8. */
export const [REPAIRS, ESCAPES_NON_ASCII] = [1, 2];
const LONGEST_ESCAPE = 6;
/** Room is made for so many bytes at a time, each of which might need the longest escape. */
const PIECE_BYTES = 4096;

const ESCAPES = Array.from({ length: 0x80 }, (_, byte) => JSON.stringify(String.fromCharCode(byte)).slice(1, -1));
const MARKS = Uint8Array.from({ length: 256 }, (_, byte) =>
  byte >= 0x80 ? NOT_ASCII : ESCAPES[byte].length > 1 ? NEEDS_ESCAPE : 0,
);

const asEscape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;

function appendEscaped(out: TextBuffer, length: number, source: DataView, start: number, end: number): number {
  let to = length;
  for (let at = start; at < end; ) {
    const stop = Math.min(end, at + PIECE_BYTES);
    const view = out.withRoom(to + LONGEST_ESCAPE * (stop - at) + 1);
    for (; at < stop; at++) {
      const byte = source.getUint8(at);
      if (MARKS[byte] === NEEDS_ESCAPE) to = writeAscii(view, to, ESCAPES[byte]);
      else view.setUint8(to++, byte);
    }
  }
  return to;
}

/** Puts it after the first `length` bytes, and gives the new length. */
export function appendJsonString(
  out: TextBuffer,
  length: number,
  source: DataView,
  start: number,
  end: number,
  flags: number,
): number {
  const view = out.withRoom(length + end - start + 2);
  view.setUint8(length, QUOTE);
  const marks = copyMarking(source, start, end, view, length + 1, MARKS);
  let to = length + 1 + end - start;
  const mayChange = (marks & NOT_ASCII) !== 0 && flags !== 0;
  if (mayChange && (flags & (isWellFormed(source, start, end) ? ESCAPES_NON_ASCII : REPAIRS)) !== 0) {
    const text = JSON.stringify(validText(decodeText(source, start, end)));
    return out.appendText(length, flags & ESCAPES_NON_ASCII ? text.replace(/[\u0080-\uffff]/g, asEscape) : text);
  }
  if ((marks & NEEDS_ESCAPE) !== 0) to = appendEscaped(out, length + 1, source, start, end);
  out.view.setUint8(to, QUOTE);
  return to + 1;
}
