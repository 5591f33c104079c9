// Writes dates and timestamps by a pattern, in English.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import type { Exact } from '../../../columnar/values/exact.ts';
import { NANOS_PER_MICRO, NANOS_PER_SECOND } from '../../time/clock.ts';
import {
  type CivilDate,
  civilOf,
  DAY_NAMES,
  dayOf,
  dayOfYear,
  MICROS_PER_SECOND,
  MONTH_NAMES,
  microsOf,
  secondsOf,
  timeOfDay,
  weekdayOf,
} from '../calendar.ts';
import { twoDigits } from '../text.ts';
import { parseOffset, UTC, type Zone } from '../zone.ts';
import { hasEra, type PatternField, type PatternPart, readPattern } from './pattern.ts';

interface Moment {
  readonly date: CivilDate;
  readonly days: number;
  readonly secondOfDay: number;
  readonly nano: number;
  readonly epochSeconds: number;
}

type Writer = (moment: Moment) => string;

const hourOf = ({ secondOfDay }: Moment): number => (secondOfDay / 3600) | 0;
const quarterOf = ({ date }: Moment): number => Math.ceil(date.month / 3);

const NUMBERS: Readonly<Record<string, (moment: Moment) => number>> = {
  Q: quarterOf,
  q: quarterOf,
  M: ({ date }) => date.month,
  L: ({ date }) => date.month,
  D: ({ days }) => dayOfYear(days),
  d: ({ date }) => date.day,
  F: ({ date }) => ((date.day - 1) % 7) + 1,
  H: hourOf,
  k: (moment) => hourOf(moment) || 24,
  K: (moment) => hourOf(moment) % 12,
  h: (moment) => hourOf(moment) % 12 || 12,
  m: ({ secondOfDay }) => ((secondOfDay / 60) | 0) % 60,
  s: ({ secondOfDay }) => secondOfDay % 60,
};

const QUARTER_NAMES = ['1st quarter', '2nd quarter', '3rd quarter', '4th quarter'];

function yearText(year: number, width: number): string {
  if (width === 2) return twoDigits(Math.abs(year) % 100);
  const digits = String(Math.abs(year));
  return (year < 0 ? '-' : width >= 4 && digits.length > width ? '+' : '') + digits.padStart(width, '0');
}

/** The five widths of `X`: +01, +0130, +01:30, +013015, +01:30:15. What is zero at the end may be left out. */
function offsetText(offset: number, width: number): string {
  const size = Math.abs(offset);
  const [hours, minutes, seconds] = [(size / 3600) | 0, ((size / 60) | 0) % 60, size % 60];
  const shown = width >= 4 && seconds !== 0 ? 3 : width === 1 && minutes === 0 ? 1 : 2;
  const fields = [hours, minutes, seconds].slice(0, shown).map(twoDigits);
  return (offset < 0 ? '-' : '+') + fields.join(width === 3 || width === 5 ? ':' : '');
}

function gmtText(offset: number, isLong: boolean): string {
  if (offset === 0) return 'GMT';
  const full = offsetText(offset, 5);
  return `GMT${isLong ? full : full.replace(/^(.)0/, '$1').replace(/:00$/, '')}`;
}

function zoneNameWriter(zone: Zone, isLong: boolean): Writer {
  if (zone.id === 'Z' || parseOffset(zone.id.replace(/^(UTC|GMT|UT)/, '')) !== undefined) return () => zone.id;
  const names = new Map<number, string>();
  // Each English locale abbreviates the zones near it, and gives the others as offsets.
  const lookUp = (epochSeconds: number): string => {
    const candidates = ['en-US', 'en-GB', 'en-AU', 'en-IN'].map((locale) => {
      const format = new Intl.DateTimeFormat(locale, { timeZone: zone.id, timeZoneName: isLong ? 'long' : 'short' });
      return format.formatToParts(epochSeconds * 1000).find(({ type }) => type === 'timeZoneName')?.value ?? zone.id;
    });
    return candidates.find((name) => !/^GMT[+-]/.test(name)) ?? candidates[0];
  };
  return ({ epochSeconds }) => {
    const offset = zone.offsetAt(epochSeconds);
    if (!names.has(offset)) names.set(offset, lookUp(Math.max(-8e12, Math.min(8e12, epochSeconds))));
    return names.get(offset) as string;
  };
}

function offsetWriter({ letter, width }: PatternField): (offset: number) => string {
  if (letter === 'O' || (letter === 'Z' && width === 4)) return (offset) => gmtText(offset, width === 4);
  if (letter === 'Z' && width < 4) return (offset) => offsetText(offset, 2);
  return (offset) => (offset === 0 && letter !== 'x' ? 'Z' : offsetText(offset, width));
}

function fieldWriter(field: PatternField, zone: Zone, withEra: boolean): Writer {
  const { letter, width } = field;
  const name = (full: string): string => (width === 4 ? full : full.slice(0, 3));
  if (width >= 3 && 'ML'.includes(letter)) return ({ date }) => name(MONTH_NAMES[date.month - 1]);
  if (width >= 3 && 'Qq'.includes(letter)) {
    return (moment) => (width === 3 ? `Q${quarterOf(moment)}` : QUARTER_NAMES[quarterOf(moment) - 1]);
  }
  switch (letter) {
    case 'G':
      return ({ date }) => (width === 4 ? ['Before Christ', 'Anno Domini'] : ['BC', 'AD'])[date.year > 0 ? 1 : 0];
    case 'y':
      return ({ date }) => yearText(withEra && date.year <= 0 ? 1 - date.year : date.year, width);
    case 'E':
      return ({ days }) => name(DAY_NAMES[weekdayOf(days)]);
    case 'a':
      return (moment) => (hourOf(moment) < 12 ? 'AM' : 'PM');
    case 'S':
      return ({ nano }) => String(nano).padStart(9, '0').slice(0, width);
    case 'V':
      return () => zone.id;
    case 'z':
      return zoneNameWriter(zone, width === 4);
    case 'O':
    case 'X':
    case 'x':
    case 'Z': {
      const write = offsetWriter(field);
      return ({ epochSeconds }) => write(zone.offsetAt(epochSeconds));
    }
    default: {
      const read = NUMBERS[letter];
      return (moment) => String(read(moment)).padStart(width, '0');
    }
  }
}

function patternWriter(parts: readonly PatternPart[], zone: Zone): Writer {
  const writersOf = (part: PatternPart): Writer[] => {
    if (part.kind === 'optional') return part.parts.flatMap(writersOf);
    return [part.kind === 'text' ? () => part.text : fieldWriter(part, zone, hasEra(parts))];
  };
  const writers = parts.flatMap(writersOf);
  return (moment) => {
    let text = '';
    for (const write of writers) text += write(moment);
    return text;
  };
}

/** For a TIMESTAMP_NTZ, pass `UTC`. Throws if the pattern is bad. */
export function patternFormatter(pattern: string, zone: Zone): (micros: Exact) => string {
  const write = patternWriter(readPattern(pattern, false), zone);
  return (micros) => {
    const local = zone.toLocal(micros);
    const [days, time] = [dayOf(local), timeOfDay(local)];
    const secondOfDay = Math.floor(time / MICROS_PER_SECOND);
    const nano = (time - secondOfDay * MICROS_PER_SECOND) * NANOS_PER_MICRO;
    return write({ date: civilOf(days), days, secondOfDay, nano, epochSeconds: secondsOf(micros) });
  };
}

export function datePatternFormatter(pattern: string): (days: number) => string {
  const format = patternFormatter(pattern, UTC);
  return (days) => format(microsOf(days));
}

const needsOnlyClock = (part: PatternPart): boolean =>
  part.kind === 'text' || (part.kind === 'field' && 'aHhKkmsS'.includes(part.letter));

/** An optional section that needs a date or a zone is left out. Anywhere else, such a letter is an error. */
export function timePatternFormatter(pattern: string): (nanos: number) => string {
  const writable = (part: PatternPart): PatternPart[] => {
    if (part.kind !== 'optional') return [part];
    const inner = part.parts.flatMap(writable);
    return inner.every(needsOnlyClock) ? inner : [];
  };
  const parts = readPattern(pattern, false).flatMap(writable);
  if (!parts.every(needsOnlyClock)) {
    throw new SparkError(
      'INVALID_PARAMETER_VALUE.PATTERN',
      `The pattern '${pattern}' needs a date or a zone, and a TIME has neither.`,
    );
  }
  const [write, date] = [patternWriter(parts, UTC), civilOf(0)];
  return (nanos) => {
    const secondOfDay = Math.floor(nanos / NANOS_PER_SECOND);
    return write({ date, days: 0, secondOfDay, nano: nanos % NANOS_PER_SECOND, epochSeconds: secondOfDay });
  };
}
