// Reads the fields of a pattern from bytes.

import { copyOfBytes, decodeText, equalBytes } from '../../../columnar/strings/byte-strings.ts';
import { utf8Bytes } from '../../../columnar/strings/utf8.ts';
import { viewOf } from '../../../columnar/typed-arrays.ts';
import { DOUBLE_POWERS_OF_TEN } from '../../cast/bytes/read-numbers.ts';
import { MONTH_NAMES } from '../calendar.ts';
import type { PatternField, PatternPart } from './pattern.ts';
import { FRACTION, OFFSET, type ReadFields, SLOTS, YEAR } from './read-fields.ts';
import { readZoneText, type ZoneReading } from './zone-text.ts';

export const FAILED = -1;

const [PLUS, MINUS, ZERO, LOWER_A] = [0x2b, 0x2d, 0x30, 0x61];
const CASE_BIT = 0x20;

const [BYTE, PAIR, NUMBER, WORD, TEXT, ZONE, OPTIONAL] = [0, 1, 2, 3, 4, 5, 6];

/** More than any field may be. */
const TOO_LARGE = 1e9;

/** No offset or zone is longer. */
const MAX_ZONE_BYTES = 64;

/** All steps have one shape, which keeps their loop monomorphic. */
class Step {
  readonly action: number;
  readonly part: PatternPart;
  slot = 0;
  /** For `BYTE`, the byte. For `WORD`, the number of the first word. */
  first = 0;
  least = 0;
  most = 0;
  /** The digits that the fields after it need. */
  reserved = 0;
  /** In lower case. */
  words: readonly Uint8Array[] = [];
  inner: readonly Step[] = [];
  /** For `ZONE`: the bytes that it last met, and what they named. A file has few. */
  last: { readonly bytes: DataView; readonly reading: ZoneReading | undefined } | undefined = undefined;

  constructor(action: number, part: PatternPart) {
    this.action = action;
    this.part = part;
  }
}

/** The least and the most digits of a numeric field. */
function digitsOf(part: PatternPart): readonly [least: number, most: number] | undefined {
  if (part.kind !== 'field') return undefined;
  const { letter, width } = part;
  if (letter === 'S') return [1, width];
  if (letter === 'y') return [width, width === 2 ? 2 : 19];
  if (letter === 'D') return [width, width === 1 ? 19 : 3];
  return 'MLdHhKkms'.includes(letter) && width <= 2 ? [width, width === 1 ? 19 : 2] : undefined;
}

/** The digits that fields of fixed width at the start of `parts` need, which the field before them must leave. */
function reservedDigits(parts: readonly PatternPart[]): number {
  let total = 0;
  for (const part of parts) {
    const digits = digitsOf(part);
    if (digits === undefined || digits[0] !== digits[1]) break;
    total += digits[0];
  }
  return total;
}

function wordsOf({ letter, width }: PatternField): readonly string[] | undefined {
  if (letter === 'G') return width === 4 ? ['Before Christ', 'Anno Domini'] : ['BC', 'AD'];
  if (letter === 'a') return ['AM', 'PM'];
  return 'ML'.includes(letter) ? MONTH_NAMES.map((name) => (width === 4 ? name : name.slice(0, 3))) : undefined;
}

function stepOf(part: PatternPart, following: readonly PatternPart[]): Step {
  const step = (action: number, details?: Partial<Step>): Step => Object.assign(new Step(action, part), details);
  if (part.kind === 'optional') return step(OPTIONAL, { inner: stepsOf(part.parts) });
  if (part.kind === 'text') {
    const isSymbol = /^[ -@]$/.test(part.text);
    return isSymbol ? step(BYTE, { first: part.text.charCodeAt(0) }) : step(TEXT, { words: [lowered(part.text)] });
  }
  const slot = SLOTS.indexOf(part.letter === 'L' ? 'M' : part.letter);
  const digits = digitsOf(part);
  if (digits !== undefined) {
    const [least, most] = digits;
    const reserved = part.letter === 'S' ? 0 : reservedDigits(following);
    return step(least === 2 && most === 2 && part.letter !== 'y' ? PAIR : NUMBER, { slot, least, most, reserved });
  }
  const words = wordsOf(part)?.map(lowered);
  return words ? step(WORD, { slot, words, first: words.length === MONTH_NAMES.length ? 1 : 0 }) : step(ZONE);
}

const lowered = (text: string): Uint8Array => Uint8Array.from(utf8Bytes(text), lowerByte);

const lowerByte = (byte: number): number => (((byte | CASE_BIT) - LOWER_A) >>> 0 < 26 ? byte | CASE_BIT : byte);

export type Steps = readonly Step[];

export const stepsOf = (parts: readonly PatternPart[]): Steps =>
  parts.map((part, at) => stepOf(part, parts.slice(at + 1)));

function hasWordAt(view: DataView, at: number, end: number, word: Uint8Array): boolean {
  if (at + word.length > end) return false;
  for (let index = 0; index < word.length; index++)
    if (lowerByte(view.getUint8(at + index)) !== word[index]) return false;
  return true;
}

function readText({ words, part }: Step, view: DataView, at: number, end: number): number {
  const after = at + words[0].length;
  if (hasWordAt(view, at, end, words[0])) return after;
  // Letters beyond ASCII have cases too.
  const isAlike =
    part.kind === 'text' && after <= end && decodeText(view, at, after).toLowerCase() === part.text.toLowerCase();
  return isAlike ? after : FAILED;
}

function readWord({ words, slot, first }: Step, view: DataView, at: number, end: number, fields: ReadFields): number {
  const initial = at < end ? view.getUint8(at) | CASE_BIT : 0;
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    if (word[0] === initial && hasWordAt(view, at, end, word))
      return fields.set(slot, first + index) ? at + word.length : FAILED;
  }
  return FAILED;
}

function readNumber(step: Step, view: DataView, start: number, end: number, fields: ReadFields): number {
  const { slot, least, most, reserved } = step;
  const isYear = slot === YEAR;
  const isFullYear = isYear && most > 2;
  const sign = isFullYear && start < end ? view.getUint8(start) : 0;
  const first = sign === MINUS || sign === PLUS ? start + 1 : start;

  let found = 0;
  const room = Math.min(end - first, most + reserved);
  while (found < room && (view.getUint8(first + found) - ZERO) >>> 0 <= 9) found++;
  if (found < least) return FAILED;
  const length = Math.max(least, found - reserved);
  // A year that is longer than `yyyy` needs a plus sign, and no other may have one.
  if (isFullYear && sign !== MINUS && (sign === PLUS) !== (least >= 4 && length > least)) return FAILED;

  let value = 0;
  for (let at = first; at < first + length; at++)
    value = value >= TOO_LARGE / 10 ? TOO_LARGE : value * 10 + view.getUint8(at) - ZERO;
  if (slot === FRACTION) value *= DOUBLE_POWERS_OF_TEN[9 - length];
  else if (isYear && !isFullYear) value += 2000;
  return fields.set(slot, sign === MINUS ? 0 - value : value) ? first + length : FAILED;
}

function readZone(step: Step, view: DataView, at: number, end: number, fields: ReadFields): number {
  const stop = Math.min(end, at + MAX_ZONE_BYTES);
  let { last } = step;
  if (last === undefined || !equalBytes(view, at, stop, last.bytes, 0, last.bytes.byteLength)) {
    const reading = readZoneText(step.part as PatternField, decodeText(view, at, stop));
    last = { bytes: viewOf(copyOfBytes(view, at, stop)), reading };
    step.last = last;
  }
  const { reading } = last;
  if (reading === undefined) return FAILED;
  if (reading.offset === undefined) fields.zone = reading.zone;
  return reading.offset === undefined || fields.set(OFFSET, reading.offset) ? at + reading.length : FAILED;
}

function readOptional({ inner }: Step, view: DataView, at: number, end: number, fields: ReadFields): number {
  const { known, zone } = fields;
  const after = readSteps(inner, view, at, end, fields);
  if (after !== FAILED) return after;
  fields.known = known;
  fields.zone = zone;
  return at;
}

/** Gives the offset after what it read, or `FAILED`. */
export function readSteps(steps: Steps, view: DataView, start: number, end: number, fields: ReadFields): number {
  let at = start;
  for (let index = 0; index < steps.length && at !== FAILED; index++) {
    const step = steps[index];
    const { action } = step;
    if (action === BYTE) at = at < end && view.getUint8(at) === step.first ? at + 1 : FAILED;
    else if (action === PAIR) {
      if (at + 2 > end) return FAILED;
      const tens = view.getUint8(at) - ZERO;
      const ones = view.getUint8(at + 1) - ZERO;
      at = tens >>> 0 <= 9 && ones >>> 0 <= 9 && fields.set(step.slot, 10 * tens + ones) ? at + 2 : FAILED;
    } else if (action === NUMBER) at = readNumber(step, view, at, end, fields);
    else if (action === WORD) at = readWord(step, view, at, end, fields);
    else if (action === TEXT) at = readText(step, view, at, end);
    else at = (action === ZONE ? readZone : readOptional)(step, view, at, end, fields);
  }
  return at;
}
