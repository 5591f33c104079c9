// Dates, times, timestamps and intervals as CSV and JSON spell them.

import type { DataType } from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import { readDate, readTimestamp } from '../cast/bytes/read-times.ts';
import { type ScalarWriter, writtenText } from '../cast/bytes/scalar-writer.ts';
import { writeAscii, writeDigits } from '../cast/bytes/write-numbers.ts';
import { writeDateAndClock } from '../cast/bytes/write-times.ts';
import { MICROS_PER_SECOND, SECONDS_PER_DAY, secondsOf, withinUnit } from '../datetime/calendar.ts';
import {
  legacyDateFormatter,
  legacyDateParser,
  legacyFormatter,
  legacyParser,
} from '../datetime/patterns/legacy-pattern.ts';
import { readPattern } from '../datetime/patterns/pattern.ts';
import { datePatternFormatter, patternFormatter, timePatternFormatter } from '../datetime/patterns/pattern-format.ts';
import {
  datePatternParser,
  ntzPatternParser,
  PatternParser,
  patternParser,
  timePatternParser,
} from '../datetime/patterns/pattern-parse.ts';
import { PatternWriter } from '../datetime/patterns/pattern-writer.ts';
import { offsetText } from '../datetime/patterns/zone-text.ts';
import { dateText, hasTimeZone, parseDate, parseTimestamp, parseTimestampNtz } from '../datetime/text.ts';
import { UTC, zoneOf } from '../datetime/zone.ts';
import { intervalText, parseCalendarInterval, parseDayTimeInterval, parseYearMonthInterval } from '../interval/text.ts';
import { parseTime, timeText, truncateTime } from '../time/clock.ts';
import type { RecordOptions } from './record-options.ts';

const [POINT, UPPER_T] = [0x2e, 0x54];

/** Gives `undefined` for text that is not of its type. */
export type TextParser = (text: string) => Value | undefined;

const tolerant =
  (parse: (text: string) => Value): TextParser =>
  (text) => {
    try {
      return parse(text);
    } catch {
      return undefined;
    }
  };

/** Undefined if the type is not temporal. Throws if a pattern is bad. */
export function temporalParser(type: DataType, options: RecordOptions): TextParser | undefined {
  const choose = (
    pattern: string | undefined,
    parserOf: (pattern: string) => TextParser,
    iso: TextParser,
  ): TextParser => {
    if (pattern === undefined) return iso;
    const parse = parserOf(pattern);
    return options.fallsBackToIso ? (text) => parse(text) ?? iso(text) : parse;
  };
  switch (type.kind) {
    case 'date':
      return choose(options.dateFormat, options.legacyPatterns ? legacyDateParser : datePatternParser, parseDate);
    case 'time': {
      const parse = choose(options.timeFormat, timePatternParser, parseTime);
      return (text) => {
        const nanos = parse(text) as number | undefined;
        return nanos === undefined ? undefined : truncateTime(nanos, type.precision);
      };
    }
    case 'timestamp': {
      const zone = zoneOf(options.timeZone);
      return choose(
        options.timestampFormat,
        (pattern) => (options.legacyPatterns ? legacyParser(pattern, zone, 'fraction') : patternParser(pattern, zone)),
        (text) => parseTimestamp(text, zone),
      );
    }
    case 'timestampNtz':
      return choose(options.timestampNtzFormat, ntzPatternParser, (text) =>
        hasTimeZone(text) ? undefined : parseTimestampNtz(text),
      );
    case 'yearMonthInterval':
      return tolerant((text) => parseYearMonthInterval(text, type));
    case 'dayTimeInterval':
      return tolerant((text) => parseDayTimeInterval(text, type));
    case 'calendarInterval':
      return tolerant(parseCalendarInterval);
    default:
      return undefined;
  }
}

function patternOf({ kind }: DataType, options: RecordOptions): string | undefined {
  if (kind === 'date') return options.dateFormat;
  return kind === 'timestamp'
    ? options.timestampFormat
    : kind === 'timestampNtz'
      ? options.timestampNtzFormat
      : undefined;
}

/** Such a pattern is read and written only as strings. */
export const hasLegacyPattern = (type: DataType, options: RecordOptions): boolean =>
  Boolean(options.legacyPatterns) && type.kind !== 'timestampNtz' && patternOf(type, options) !== undefined;

const LONGEST_WITHOUT_SECONDS = 'yyyy-MM-dd HH:mm'.length;
const SECONDS_END = 'yyyy-MM-dd HH:mm:ss'.length;

/** Whether only digits follow the point of an ISO timestamp. */
function lacksZone(view: DataView, start: number, end: number): boolean {
  if (end - start <= LONGEST_WITHOUT_SECONDS) return true;
  for (let at = start + SECONDS_END; at < end; at++) {
    const byte = view.getUint8(at);
    if (byte !== POINT && (byte - 0x30) >>> 0 > 9) return false;
  }
  return true;
}

/** Reads dates and timestamps from bytes as `temporalParser` does. Where it gives NaN, that must decide. */
export function temporalReader(
  type: DataType,
  options: RecordOptions,
): (view: DataView, start: number, end: number) => Exact {
  const pattern = patternOf(type, options);
  const zone = type.kind === 'timestamp' ? zoneOf(options.timeZone) : null;
  if (hasLegacyPattern(type, options)) return () => Number.NaN;
  if (pattern !== undefined) {
    const parser = new PatternParser(pattern);
    return type.kind === 'date'
      ? parser.date.bind(parser)
      : (view, start, end) => parser.timestamp(view, start, end, zone);
  }
  if (type.kind === 'date') return readDate;
  return (view, start, end) =>
    zone !== null || (type.kind === 'timestampNtz' && lacksZone(view, start, end))
      ? readTimestamp(view, start, end, zone)
      : Number.NaN;
}

/** For a date or a timestamp that has a pattern. */
export function patternWriter(type: DataType, options: RecordOptions): PatternWriter | undefined {
  const pattern = patternOf(type, options);
  const zone = type.kind === 'timestamp' ? zoneOf(options.timeZone) : UTC;
  return pattern === undefined ? undefined : new PatternWriter(readPattern(pattern, false), zone);
}

/** For a timestamp. Spark's default stops at milliseconds. This one goes on to microseconds for a value that has them. */
export function isoWriter({ kind }: DataType, options: RecordOptions): ScalarWriter<Exact> | undefined {
  if (kind !== 'timestamp' && kind !== 'timestampNtz') return undefined;
  const zone = kind === 'timestamp' ? zoneOf(options.timeZone) : UTC;
  let [lastOffset, suffix] = [0, kind === 'timestamp' ? 'Z' : ''];
  return (view, at, micros) => {
    const seconds = secondsOf(micros);
    const offset = zone.offsetAt(seconds);
    if (offset !== lastOffset) [lastOffset, suffix] = [offset, offset === 0 ? 'Z' : offsetText(offset, 5)];
    const days = Math.floor((seconds + offset) / SECONDS_PER_DAY);
    const point = writeDateAndClock(view, at, days, UPPER_T, (seconds + offset - days * SECONDS_PER_DAY) | 0);
    const fraction = withinUnit(micros, MICROS_PER_SECOND) | 0;
    view.setUint8(point, POINT);
    return writeAscii(view, writeDigits(view, point + 1, fraction, 6) - (fraction % 1000 === 0 ? 3 : 0), suffix);
  };
}

function formatterOf(type: DataType, options: RecordOptions): ((value: never) => string) | undefined {
  const { dateFormat, timeFormat } = options;
  switch (type.kind) {
    case 'date':
      if (dateFormat === undefined) return dateText;
      return (options.legacyPatterns ? legacyDateFormatter : datePatternFormatter)(dateFormat);
    case 'time':
      return timeFormat === undefined ? timeText : timePatternFormatter(timeFormat);
    case 'timestamp':
    case 'timestampNtz': {
      const [pattern, iso] = [patternOf(type, options), isoWriter(type, options) as ScalarWriter<Exact>];
      if (pattern === undefined) return (micros: Exact) => writtenText(iso, micros);
      const zone = type.kind === 'timestamp' ? zoneOf(options.timeZone) : UTC;
      return hasLegacyPattern(type, options)
        ? legacyFormatter(pattern, zone, 'fraction')
        : patternFormatter(pattern, zone);
    }
    case 'yearMonthInterval':
    case 'dayTimeInterval':
    case 'calendarInterval':
      return (value: Value) => intervalText(value, type);
    default:
      return undefined;
  }
}

/** Undefined if the type is not temporal. Throws if a pattern is bad. */
export const temporalFormatter = formatterOf as (
  type: DataType,
  options: RecordOptions,
) => ((value: Value) => string) | undefined;
