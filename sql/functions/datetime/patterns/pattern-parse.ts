// Reads dates and timestamps by a pattern, strictly: all the text must match, and the fields must agree.

import { addExact, type Exact, fitsLong } from '../../../columnar/values/exact.ts';
import { digitsAt } from '../../cast/number-text.ts';
import { NANOS_PER_MICRO } from '../../time/clock.ts';
import {
  civilOf,
  clockMicros,
  daysOf,
  isLeapYear,
  isValidDate,
  MICROS_PER_SECOND,
  MONTH_NAMES,
  microsOf,
} from '../calendar.ts';
import { findZone, parseOffset, type Zone } from '../zone.ts';
import { hasEra, type PatternField, type PatternPart, readPattern } from './pattern.ts';

/** What has been read, by pattern letter. `X` is an offset in seconds, and `S` is in nanoseconds. */
type Fields = Partial<
  Record<'G' | 'y' | 'M' | 'D' | 'd' | 'a' | 'H' | 'h' | 'K' | 'k' | 'm' | 's' | 'S' | 'X', number>
>;

interface Reading {
  fields: Fields;
  zone?: Zone;
}

/** Gives the position after what it read, or `FAILED`. */
type Reader = (text: string, at: number, reading: Reading) => number;

const FAILED = -1;

/** A field that is read twice must have the same value. */
function store({ fields }: Reading, name: keyof Fields, value: number, end: number): number {
  if ((fields[name] ?? value) !== value) return FAILED;
  fields[name] = value;
  return end;
}

function digitRun(text: string, at: number, most: number): number {
  let end = at;
  while (end - at < most && text.charCodeAt(end) >= 48 && text.charCodeAt(end) <= 57) end++;
  return end - at;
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

function numberReader({ letter, width }: PatternField, least: number, most: number, reserved: number): Reader {
  const name = (letter === 'L' ? 'M' : letter) as keyof Fields;
  const isFullYear = letter === 'y' && width !== 2;
  return (text, start, reading) => {
    const sign = isFullYear && (text[start] === '-' || text[start] === '+') ? text[start] : '';
    const at = start + sign.length;
    const found = digitRun(text, at, most + reserved);
    if (found < least) return FAILED;
    const length = Math.max(least, found - reserved);
    // A year that is longer than `yyyy` needs a plus sign, and no other may have one.
    if (isFullYear && sign !== '-' && (sign === '+') !== (width >= 4 && length > width)) return FAILED;
    let value = digitsAt(text, at, at + length);
    if (letter === 'S') value *= 10 ** (9 - length);
    else if (letter === 'y' && !isFullYear) value += 2000;
    return store(reading, name, sign === '-' ? -value : value, at + length);
  };
}

const hasWordAt = (text: string, at: number, word: string): boolean =>
  text.startsWith(word, at) || text.slice(at, at + word.length).toLowerCase() === word.toLowerCase();

function wordReader(name: keyof Fields, words: readonly string[], first: number): Reader {
  return (text, at, reading) => {
    const index = words.findIndex((word) => hasWordAt(text, at, word));
    return index < 0 ? FAILED : store(reading, name, index + first, at + words[index].length);
  };
}

/** By the width of `X`. */
const OFFSET_FORMS = [
  /Z|[+-]\d\d(?:\d\d)?/iy,
  /Z|[+-]\d{4}/iy,
  /Z|[+-]\d\d:\d\d/iy,
  /Z|[+-]\d{4}(?:\d\d)?/iy,
  /Z|[+-]\d\d:\d\d(?::\d\d)?/iy,
];
const GMT_FORM = /GMT(?:[+-]\d\d?(?::\d\d){0,2})?/iy;

function matchAt(form: RegExp, text: string, at: number): string | undefined {
  form.lastIndex = at;
  return form.exec(text)?.[0];
}

function offsetReader({ letter, width }: PatternField): Reader {
  const isGmt = letter === 'O' || (letter === 'Z' && width === 4);
  const form = isGmt ? GMT_FORM : OFFSET_FORMS[letter === 'Z' && width < 4 ? 1 : width - 1];
  const takesZ = letter === 'X' || (letter === 'Z' && width === 5);
  return (text, at, reading) => {
    const found = matchAt(form, text, at);
    if (found === undefined || (found.length === 1 && !takesZ)) return FAILED;
    const offset = parseOffset(found.replace(/^(GMT|Z)/i, '') || '+0');
    return offset === undefined ? FAILED : store(reading, 'X', offset, at + found.length);
  };
}

const ZONE_FORM = /(?:UTC|GMT|UT)?[+-]\d\d:\d\d(?::\d\d)?|[A-Z]\w*(?:\/[\w+-]+)*(?: [A-Z]\w+ Time)?/iy;

/** Names that are not ids, by a region that uses them. */
const ZONE_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^(PDT|Pacific .*)$/, 'America/Los_Angeles'],
  [/^(M[SD]T|Mountain .*)$/, 'America/Denver'],
  [/^(CDT|Central .*)$/, 'America/Chicago'],
  [/^(E[SD]T|Eastern .*)$/, 'America/New_York'],
  [/^BST$/, 'Europe/London'],
  [/^CEST$/, 'Europe/Paris'],
  [/^EEST$/, 'Europe/Athens'],
  [/^MSK$/, 'Europe/Moscow'],
  [/^KST$/, 'Asia/Seoul'],
  [/^AE[SD]T$/, 'Australia/Sydney'],
  [/^(Coordinated Universal|Greenwich Mean) Time$/, 'UTC'],
];

const readZone: Reader = (text, at, reading) => {
  const found = matchAt(ZONE_FORM, text, at);
  const zone = found && findZone(ZONE_NAMES.find(([form]) => form.test(found))?.[1] ?? found);
  if (!zone) return FAILED;
  reading.zone = zone;
  return at + found.length;
};

function partReader(part: PatternPart, following: readonly PatternPart[]): Reader {
  if (part.kind === 'text') return (text, at) => (hasWordAt(text, at, part.text) ? at + part.text.length : FAILED);
  if (part.kind === 'optional') {
    const read = sequenceReader(part.parts);
    return (text, at, reading) => {
      const attempt: Reading = { fields: { ...reading.fields }, zone: reading.zone };
      const end = read(text, at, attempt);
      if (end === FAILED) return at;
      Object.assign(reading, attempt);
      return end;
    };
  }
  const digits = digitsOf(part);
  if (digits !== undefined) return numberReader(part, ...digits, part.letter === 'S' ? 0 : reservedDigits(following));
  switch (part.letter) {
    case 'G':
      return wordReader('G', part.width === 4 ? ['Before Christ', 'Anno Domini'] : ['BC', 'AD'], 0);
    case 'M':
    case 'L':
      return wordReader('M', part.width === 4 ? MONTH_NAMES : MONTH_NAMES.map((name) => name.slice(0, 3)), 1);
    case 'a':
      return wordReader('a', ['AM', 'PM'], 0);
    case 'V':
    case 'z':
      return readZone;
    default:
      return offsetReader(part);
  }
}

function sequenceReader(parts: readonly PatternPart[]): Reader {
  const readers = parts.map((part, at) => partReader(part, parts.slice(at + 1)));
  return (text, start, reading) => {
    let at = start;
    for (let index = 0; index < readers.length && at !== FAILED; index++) at = readers[index](text, at, reading);
    return at;
  };
}

function resolveDate({ G, y, M, d, D }: Fields, withEra: boolean): number | undefined {
  if (y !== undefined && (Math.abs(y) > 999_999 || (withEra && y < 1))) return undefined;
  const year = y === undefined ? 1970 : G === 0 ? 1 - y : y;
  if (D === undefined) return isValidDate(year, M ?? 1, d ?? 1) ? daysOf(year, M ?? 1, d ?? 1) : undefined;
  if (D < 1 || D > (isLeapYear(year) ? 366 : 365)) return undefined;
  const days = daysOf(year, 1, D);
  const { month, day } = civilOf(days);
  return (M ?? month) === month && (d ?? day) === day ? days : undefined;
}

function resolveTime({ a, H, h, K, k, m = 0, s = 0, S = 0 }: Fields): number | undefined {
  if ((H ?? 0) > 23 || (K ?? 0) > 11 || h === 0 || (h ?? 1) > 12 || k === 0 || (k ?? 1) > 24) return undefined;
  const ofDay = H ?? (k === undefined ? k : k % 24);
  const ofHalf = K ?? (h === undefined ? h : h % 12);
  const hour = ofDay ?? (ofHalf ?? 0) + 12 * (a ?? 0);
  const agrees = (a ?? Number(hour >= 12)) === Number(hour >= 12) && (ofHalf ?? hour % 12) === hour % 12;
  return agrees && m <= 59 && s <= 59 ? clockMicros(hour, m, s, Math.floor(S / 1000)) : undefined;
}

interface Parsed {
  readonly days: number;
  readonly time: number;
  readonly reading: Reading;
}

function parserOf(pattern: string): (text: string) => Parsed | undefined {
  const parts = readPattern(pattern, true);
  const [read, withEra] = [sequenceReader(parts), hasEra(parts)];
  return (text) => {
    const reading: Reading = { fields: {} };
    if (read(text, 0, reading) !== text.length) return undefined;
    const [days, time] = [resolveDate(reading.fields, withEra), resolveTime(reading.fields)];
    return days === undefined || time === undefined ? undefined : { days, time, reading };
  };
}

/** `zone` serves text that names none. Throws if the pattern is bad; bad text gives `undefined`. */
export function patternParser(pattern: string, zone: Zone): (text: string) => Exact | undefined {
  const parse = parserOf(pattern);
  return (text) => {
    const parsed = parse(text);
    if (parsed === undefined) return undefined;
    const local = microsOf(parsed.days, parsed.time);
    const offset = parsed.reading.fields.X;
    const micros =
      offset === undefined
        ? (parsed.reading.zone ?? zone).toInstant(local)
        : addExact(local, 0 - offset * MICROS_PER_SECOND);
    return fitsLong(micros) ? micros : undefined;
  };
}

/** Reads the wall-clock time, whatever zone the text names. */
export function ntzPatternParser(pattern: string): (text: string) => Exact | undefined {
  const parse = parserOf(pattern);
  return (text) => {
    const parsed = parse(text);
    const local = parsed && microsOf(parsed.days, parsed.time);
    return local !== undefined && fitsLong(local) ? local : undefined;
  };
}

export function datePatternParser(pattern: string): (text: string) => number | undefined {
  const parse = parserOf(pattern);
  return (text) => parse(text)?.days;
}

/** Gives nanoseconds since midnight, whatever date or zone the text names. */
export function timePatternParser(pattern: string): (text: string) => number | undefined {
  const parse = parserOf(pattern);
  return (text) => {
    const parsed = parse(text);
    return parsed && parsed.time * NANOS_PER_MICRO + ((parsed.reading.fields.S ?? 0) % NANOS_PER_MICRO);
  };
}
