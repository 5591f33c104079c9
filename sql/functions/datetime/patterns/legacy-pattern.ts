// Patterns as Spark 2 took them, for spark.sql.legacy.timeParserPolicy. Numbers have any width, names any length, and
// whatever follows the pattern's end is ignored.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { addExact, type Exact, fitsLong } from '../../../columnar/values/exact.ts';
import {
  civilOf,
  DAY_NAMES,
  dayOf,
  dayOfYear,
  daysOf,
  MICROS_PER_SECOND,
  MONTH_NAMES,
  microsOf,
  weekdayOf,
  withinUnit,
} from '../calendar.ts';
import { UTC, type Zone } from '../zone.ts';
import type { PatternField } from './pattern.ts';
import { patternFormatter } from './pattern-format.ts';
import { FRACTION, OFFSET, ReadFields, SLOTS } from './read-fields.ts';
import { readZoneText } from './zone-text.ts';

/** `S` counts milliseconds in functions, and is a fraction of a second in CSV and JSON. */
export type Subseconds = 'milliseconds' | 'fraction';

type Part = PatternField | string;

const READABLE = 'GyMLdDEaHkKhmsSzZX';
const WRITABLE = `${READABLE}YwWFu`;
const NAMES: Readonly<Record<string, readonly string[]>> = {
  M: MONTH_NAMES,
  E: DAY_NAMES,
  a: ['AM', 'PM'],
  G: ['BC', 'AD'],
};

function partsOf(pattern: string, letters: string): Part[] {
  return Array.from(pattern.matchAll(/([A-Za-z])\1*|'((?:[^']|'')*)'|./gsu), ([token, letter, quoted]) => {
    if (quoted !== undefined) return quoted === '' ? "'" : quoted.replaceAll("''", "'");
    if (letter === undefined && token !== "'") return token;
    if (letters.includes(letter)) return { kind: 'field', letter: letter === 'L' ? 'M' : letter, width: token.length };
    const problem = WRITABLE.includes(letter) ? "can be written but not read. A year is 'y'" : 'means nothing';
    throw new SparkError(
      'INVALID_DATETIME_PATTERN.ILLEGAL_CHARACTER',
      `In the date-time pattern '${pattern}', ${token} ${problem}.`,
    );
  });
}

const isNumber = (part: Part | undefined): boolean =>
  typeof part === 'object' && !'EaGzZX'.includes(part.letter) && !(part.letter === 'M' && part.width > 2);

/** Two digits name a year from 80 years ago to 20 years ahead. */
function nearYear(digits: number): number {
  const first = new Date().getUTCFullYear() - 80;
  return first + ((digits - (first % 100) + 100) % 100);
}

/** Each method reads the start of `text`, and gives how much it took, or 0. */
class FieldReader {
  readonly fields = new ReadFields();
  weekday: number | undefined;

  constructor(private readonly subseconds: Subseconds) {}

  /** Only a number that runs into the next one is held to its width. */
  number({ letter, width }: PatternField, text: string, next: Part | undefined): number {
    const digits = /^\d+/.exec(text)?.[0].slice(0, isNumber(next) ? width : undefined);
    if (digits === undefined) return 0;
    let value = Number(digits);
    if (letter === 'y' && width <= 2 && digits.length === 2) value = nearYear(value);
    if (letter === 'S')
      value = this.subseconds === 'fraction' ? Number(digits.padEnd(9, '0').slice(0, 9)) : value * 1e6;
    const slot = letter === 'S' ? FRACTION : SLOTS.indexOf(letter);
    return value < 1e9 && this.fields.set(slot, value) ? digits.length : 0;
  }

  name({ letter }: PatternField, text: string): number {
    const lowered = text.slice(0, 9).toLowerCase();
    const at = NAMES[letter].findIndex((name) => lowered.startsWith(name.slice(0, 3).toLowerCase()));
    if (at < 0) return 0;
    const name = NAMES[letter][at].toLowerCase();
    if (letter === 'E') this.weekday = at;
    else if (!this.fields.set(SLOTS.indexOf(letter), letter === 'M' ? at + 1 : at)) return 0;
    return lowered.startsWith(name) ? name.length : 3;
  }

  /** `z` and `Z` each take a name or an offset. */
  zone(field: PatternField, text: string): number {
    const named = (): ReturnType<typeof readZoneText> => readZoneText({ ...field, letter: 'z' }, text);
    const reading =
      field.letter === 'X'
        ? readZoneText({ ...field, width: Math.min(field.width, 3) }, text)
        : (readZoneText({ ...field, letter: 'Z', width: 1 }, text) ?? named());
    this.fields.zone = reading?.zone;
    if (reading?.offset !== undefined) this.fields.set(OFFSET, reading.offset);
    return reading?.length ?? 0;
  }
}

/** Bad text gives `undefined`. Throws if the pattern is bad. */
export function legacyParser(pattern: string, zone: Zone, subseconds: Subseconds): (text: string) => Exact | undefined {
  const parts = partsOf(pattern, READABLE);
  return (text) => {
    const reader = new FieldReader(subseconds);
    let rest = text;
    for (const [at, part] of parts.entries()) {
      let length: number;
      if (typeof part === 'string') length = rest.startsWith(part) ? part.length : 0;
      else {
        rest = rest.replace(/^[ \t]+/, '');
        if (isNumber(part)) length = reader.number(part, rest, parts[at + 1]);
        else length = part.letter in NAMES ? reader.name(part, rest) : reader.zone(part, rest);
      }
      if (length === 0) return undefined;
      rest = rest.slice(length);
    }

    const { fields, weekday } = reader;
    const [days, time] = [fields.date(true), fields.time()];
    if (Number.isNaN(days + time) || (weekday ?? weekdayOf(days)) !== weekdayOf(days)) return undefined;
    const micros = fields.has(OFFSET)
      ? addExact(microsOf(days, time), 0 - fields.get(OFFSET, 0) * MICROS_PER_SECOND)
      : (fields.zone ?? zone).toInstant(microsOf(days, time));
    return fitsLong(micros) ? micros : undefined;
  };
}

/** Weeks start on Sunday, and belong to the year of their Saturday. */
const saturdayOf = (days: number): number => days + 6 - ((weekdayOf(days) + 1) % 7);

/** The letters that only Spark 2 had, or that it gave another meaning. */
const COUNTS: Readonly<Record<string, (days: number) => number>> = {
  Y: (days) => civilOf(saturdayOf(days)).year,
  w: (days) => Math.ceil(dayOfYear(saturdayOf(days)) / 7),
  W: (days) => (saturdayOf(days) - saturdayOf(daysOf(civilOf(days).year, civilOf(days).month, 1))) / 7 + 1,
  F: (days) => Math.ceil(civilOf(days).day / 7),
  u: (days) => weekdayOf(days) + 1,
};

const MODERN_WIDTHS: Readonly<Record<string, number>> = { G: 1, a: 1, Z: 1, X: 3 };

function fieldWriter(field: PatternField, zone: Zone, subseconds: Subseconds): (micros: Exact) => string {
  const { letter, width } = field;
  if (!isNumber(field)) return patternFormatter(letter.repeat(Math.min(width, MODERN_WIDTHS[letter] ?? 4)), zone);
  if (letter === 'S' && subseconds === 'fraction') return patternFormatter(letter.repeat(Math.min(width, 9)), zone);

  let digits: (micros: Exact) => string;
  if (letter in COUNTS) digits = (micros) => String(COUNTS[letter](dayOf(zone.toLocal(micros))));
  else if (letter === 'S') digits = (micros) => String(Math.floor(withinUnit(micros, MICROS_PER_SECOND) / 1000));
  else digits = patternFormatter(letter, zone);
  const isShortYear = width === 2 && 'yY'.includes(letter);
  return (micros) =>
    digits(micros)
      .padStart(width, '0')
      .slice(isShortYear ? -2 : 0);
}

/** Throws if the pattern is bad. */
export function legacyFormatter(pattern: string, zone: Zone, subseconds: Subseconds): (micros: Exact) => string {
  const writers = partsOf(pattern, WRITABLE).map((part) =>
    typeof part === 'string' ? () => part : fieldWriter(part, zone, subseconds),
  );
  return (micros) => writers.map((write) => write(micros)).join('');
}

export function legacyDateParser(pattern: string): (text: string) => number | undefined {
  const parse = legacyParser(pattern, UTC, 'fraction');
  return (text) => {
    const micros = parse(text);
    return micros === undefined ? undefined : dayOf(micros);
  };
}

export function legacyDateFormatter(pattern: string): (days: number) => string {
  const format = legacyFormatter(pattern, UTC, 'fraction');
  return (days) => format(microsOf(days));
}
