// Dates, times, timestamps and intervals as CSV and JSON spell them.

import type { DataType } from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import { MICROS_PER_SECOND, withinUnit } from '../datetime/calendar.ts';
import {
  legacyDateFormatter,
  legacyDateParser,
  legacyFormatter,
  legacyParser,
} from '../datetime/patterns/legacy-pattern.ts';
import { datePatternFormatter, patternFormatter, timePatternFormatter } from '../datetime/patterns/pattern-format.ts';
import {
  datePatternParser,
  ntzPatternParser,
  patternParser,
  timePatternParser,
} from '../datetime/patterns/pattern-parse.ts';
import { dateText, hasTimeZone, parseDate, parseTimestamp, parseTimestampNtz } from '../datetime/text.ts';
import { UTC, type Zone, zoneOf } from '../datetime/zone.ts';
import { intervalText, parseCalendarInterval, parseDayTimeInterval, parseYearMonthInterval } from '../interval/text.ts';
import { parseTime, timeText, truncateTime } from '../time/clock.ts';
import type { RecordOptions } from './record-options.ts';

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

/** Spark's default stops at milliseconds. This one goes on to microseconds for a value that has them. */
function isoFormatter(offset: string, zone: Zone): (micros: Exact) => string {
  const [short, long] = ['SSS', 'SSSSSS'].map((digits) =>
    patternFormatter(`yyyy-MM-dd'T'HH:mm:ss.${digits}${offset}`, zone),
  );
  return (micros) => (withinUnit(micros, MICROS_PER_SECOND / 1000) === 0 ? short : long)(micros);
}

function formatterOf(type: DataType, options: RecordOptions): ((value: never) => string) | undefined {
  const { dateFormat, timeFormat, timestampFormat, timestampNtzFormat } = options;
  switch (type.kind) {
    case 'date':
      if (dateFormat === undefined) return dateText;
      return (options.legacyPatterns ? legacyDateFormatter : datePatternFormatter)(dateFormat);
    case 'time':
      return timeFormat === undefined ? timeText : timePatternFormatter(timeFormat);
    case 'timestamp': {
      const zone = zoneOf(options.timeZone);
      if (timestampFormat === undefined) return isoFormatter('XXXXX', zone);
      if (options.legacyPatterns) return legacyFormatter(timestampFormat, zone, 'fraction');
      return patternFormatter(timestampFormat, zone);
    }
    case 'timestampNtz':
      return timestampNtzFormat === undefined ? isoFormatter('', UTC) : patternFormatter(timestampNtzFormat, UTC);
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
