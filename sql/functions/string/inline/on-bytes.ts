// String functions on bytes, for arguments that need not be literals.
import { copyBytes, countCharacters, equalBytes, indexOfBytes } from '../../../columnar/strings/byte-strings.ts';
import { DECLINED, measuring, writing } from '../../inline/forms/on-bytes.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { literalText } from '../../inline/slices.ts';
import type { TextBuffer } from '../../inline/text-buffer.ts';

const [SPACE, UPPER_A, LOWER_A] = [0x20, 0x41, 0x61];
const CASE_BIT = 0x20;

type OnTwo = (a: DataView, aStart: number, aEnd: number, b: DataView, bStart: number, bEnd: number) => number;

const onTwo = (measure: OnTwo): InlineForm => measuring(measure);

export const octetLength = measuring((_view: DataView, start: number, end: number) => end - start);

export const ascii = measuring((view: DataView, start: number, end: number) => {
  const first = start === end ? 0 : view.getUint8(start);
  return first < 0x80 ? first : DECLINED;
});

export const contains = onTwo(
  (text, start, end, part, from, to) => +(indexOfBytes(text, start, end, part, to - from, from) >= 0),
);

export const startswith = onTwo(
  (text, start, end, part, from, to) => +equalBytes(text, start, Math.min(end, start + to - from), part, from, to),
);

export const endswith = onTwo(
  (text, start, end, part, from, to) => +equalBytes(text, Math.max(start, end - to + from), end, part, from, to),
);

export const instr = onTwo((text, start, end, part, from, to) => {
  const at = indexOfBytes(text, start, end, part, to - from, from);
  return at < 0 ? 0 : countCharacters(text, start, at) + 1;
});

function isAscii(view: DataView, start: number, end: number): boolean {
  let seen = 0;
  for (let at = start; at < end; at++) seen |= view.getUint8(at);
  return seen < 0x80;
}

const distances = new Int32Array(256);

export const levenshtein = onTwo((a, aStart, aEnd, b, bStart, bEnd) => {
  const width = bEnd - bStart;
  if (width >= distances.length || !isAscii(a, aStart, aEnd) || !isAscii(b, bStart, bEnd)) return DECLINED;
  for (let column = 0; column <= width; column++) distances[column] = column;
  for (let at = aStart; at < aEnd; at++) {
    const byte = a.getUint8(at);
    let diagonal = distances[0];
    let left = ++distances[0];
    for (let column = 1; column <= width; column++) {
      const above = distances[column];
      left = Math.min(Math.min(left, above) + 1, diagonal + +(byte !== b.getUint8(bStart + column - 1)));
      distances[column] = left;
      diagonal = above;
    }
  }
  return distances[width];
});

/** Where the part last starts at or before `latest`, or -1. */
function lastIndexOf(text: DataView, start: number, latest: number, part: DataView, from: number, to: number): number {
  const first = part.getUint8(from);
  for (let at = latest; at >= start; at--)
    if (text.getUint8(at) === first && equalBytes(text, at, at + to - from, part, from, to)) return at;
  return -1;
}

type Cutter = (
  target: TextBuffer,
  text: DataView,
  start: number,
  end: number,
  delimiter: DataView,
  from: number,
  to: number,
  count: number,
) => number;

const cutting = (cut: Cutter): InlineForm => writing(cut);

export const substringIndex = cutting((target, text, start, end, delimiter, from, to, count) => {
  const length = to - from;
  if (length === 0 || count === 0) return 0;
  let at = count > 0 ? start - 1 : end - length + 1;
  for (let left = Math.abs(count); left > 0; left--) {
    at =
      count > 0
        ? indexOfBytes(text, at + 1, end, delimiter, length, from)
        : lastIndexOf(text, start, at - 1, delimiter, from, to);
    if (at < 0) return target.append(0, text, start, end);
  }
  return count > 0 ? target.append(0, text, start, at) : target.append(0, text, at + length, end);
});

/** Counted from the end. Delimiters of one byte cannot overlap, so they may be found backwards. */
export const lastPart = cutting((target, text, start, end, delimiter, from, to, count) => {
  if (to - from !== 1 || count >= 0) return DECLINED;
  let partEnd = end;
  for (let left = -count; left > 1; left--) {
    partEnd = lastIndexOf(text, start, partEnd - 1, delimiter, from, to);
    if (partEnd < 0) return 0;
  }
  const partStart = Math.max(start, lastIndexOf(text, start, partEnd - 1, delimiter, from, to) + 1);
  return target.append(0, text, partStart, partEnd);
});

export const initcap = writing((target: TextBuffer, view: DataView, start: number, end: number) => {
  const text = target.withRoom(end - start);
  for (let at = start, previous = SPACE; at < end; at++) {
    const byte = view.getUint8(at);
    if (byte >= 0x80) return DECLINED;
    const isWrongCase = (byte - (previous === SPACE ? LOWER_A : UPPER_A)) >>> 0 < 26;
    text.setUint8(at - start, byte ^ (+isWrongCase * CASE_BIT));
    previous = byte;
  }
  return end - start;
});

/** A longer result is left to the evaluator, which knows the limit. */
const MAX_REPEATED = 1 << 16;

export const repeat = writing((target: TextBuffer, view: DataView, start: number, end: number, count: number) => {
  const length = (end - start) * Math.max(0, count);
  if (length > MAX_REPEATED) return DECLINED;
  const text = target.withRoom(length);
  for (let at = 0; at < length; at += end - start) copyBytes(view, start, end, text, at);
  return length;
});

const DROPPED = -1;

/** For literals in ASCII, whose bytes are never part of another character. */
export const translate: InlineForm = (call, compiler) => {
  const [from, to] = call.args.slice(1).map(literalText);
  if (from === undefined || to === undefined || /[^\0-\x7f]/.test(from + to)) return undefined;
  const table = Int16Array.from({ length: 256 }, (_, byte) => {
    const place = from.indexOf(String.fromCharCode(byte));
    return place < 0 ? byte : place < to.length ? to.charCodeAt(place) : DROPPED;
  });
  return writing((target: TextBuffer, view: DataView, start: number, end: number) => {
    const text = target.withRoom(end - start);
    let length = 0;
    for (let at = start; at < end; at++) {
      const byte = table[view.getUint8(at)];
      if (byte !== DROPPED) text.setUint8(length++, byte);
    }
    return length;
  })(call, compiler);
};
