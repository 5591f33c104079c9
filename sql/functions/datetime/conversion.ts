// Dates and timestamps to and from text, counts since 1970, and other time zones.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import {
  DATE,
  type DataType,
  INT,
  isFloating,
  LONG,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
} from '../../columnar/data-type.ts';
import { type Exact, multiplyExact, powerOfTen } from '../../columnar/values/exact.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { quoted } from '../cast/to-text.ts';
import { castTo, explicitCast } from '../coercion/cast-rules.ts';
import { isDateTime } from '../coercion/common-type.ts';
import { coerceArgument, unexpectedType } from '../coercion/implicit-cast.ts';
import { builtDirectly, callOf, lastResult, rewrite, scalar, shownAs } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { divideTowardZero, remainderOf, scaleOf, truncateToLong } from '../math/exact-numbers.ts';
import { checkedTimestamp, floorUnits, MICROS_PER_SECOND } from './calendar.ts';
import { fromUnits, inNamedZone, wholeUnits } from './inline/clock.ts';
import { dateFormat, parseTimestamp } from './inline/patterns.ts';
import { legacyFormatting, orLegacy } from './legacy-format.ts';
import { legacyParser } from './patterns/legacy-pattern.ts';
import { patternFormatter, timePatternFormatter } from './patterns/pattern-format.ts';
import { ntzPatternParser, patternParser } from './patterns/pattern-parse.ts';
import { defaultTimestampType, hasLegacyPatterns } from './settings.ts';
import { zoneOf, zoneOfArgument } from './zone.ts';

const DEFAULT_FORMAT = literal('yyyy-MM-dd HH:mm:ss', STRING);

/** Text is read by the format. A value that is a date or a timestamp already needs none. */
function parsed(site: CallSite, type: DataType, isTry: boolean): Expr {
  const format = coerceArgument(site, 1, STRING);
  if (isDateTime(site.args[0].type)) return castTo(site.args[0], type, site.query);
  const query = { ...site.query, ansi: site.query.ansi && !isTry };
  const isLegacy = type.kind === 'timestamp' && hasLegacyPatterns(query.settings);
  const fn = isLegacy ? 'legacy_parse_timestamp' : 'parse_timestamp';
  return callOf({ query }, fn, [coerceArgument(site, 0, STRING), format], type, true);
}

function parsing({ fn, type, context }: Call): (text: string, pattern: string) => Exact | null {
  const parserOf = lastResult((pattern: string) => {
    if (type.kind !== 'timestamp') return ntzPatternParser(pattern);
    const zone = zoneOf(context.timeZone);
    return fn === 'parse_timestamp' ? patternParser(pattern, zone) : legacyParser(pattern, zone, 'milliseconds');
  });
  return (text, pattern) => {
    const micros = parserOf(pattern)(text);
    if (micros !== undefined || !context.ansi) return micros ?? null;
    throw new SparkError(
      'CANNOT_PARSE_TIMESTAMP',
      `The text ${quoted(text)} is not a real time of the form ${quoted(pattern)}. ` +
        'To get NULL instead, use try_to_timestamp or try_to_date.',
    );
  };
}

function reading(name: string, fixedType: DataType | undefined, summary: string, example: readonly [string, string]) {
  const isTry = name.startsWith('try_');
  return rewrite({
    names: [name],
    parameters: ['str', 'format?'],
    returns: fixedType ?? TIMESTAMP,
    summary,
    example,
    resolve(site) {
      const type = fixedType ?? defaultTimestampType(site.query.settings);
      if (site.args.length === 2)
        return castTo(parsed(site, type === DATE ? TIMESTAMP : type, isTry), type, site.query);
      const value = coerceArgument(site, 0, [
        STRING,
        DATE,
        'anyTimestamp',
        ...(type === TIMESTAMP ? ['numeric' as const] : []),
      ]);
      return explicitCast(value, type, site.query, isTry);
    },
  });
}

function unixTimestamp(site: CallSite): Expr {
  if (site.args.length === 0) return site.call('unix_seconds', site.call('now'));
  const { type } = site.args[0];
  if (!isDateTime(type) && type.kind !== 'string' && type.kind !== 'null')
    throw unexpectedType(site, 0, [STRING, DATE, TIMESTAMP]);
  const withFormat = { ...site, args: [site.args[0], site.args[1] ?? DEFAULT_FORMAT] };
  return site.call('unix_seconds', parsed(withFormat, type.kind === 'timestampNtz' ? type : TIMESTAMP, false));
}

const countSince1970 = (unit: string, size: number, result: string): ScalarFunction =>
  scalar({
    names: [`unix_${unit}`],
    takes: { timestamp: 'anyTimestamp' },
    uncast: true,
    returns: LONG,
    summary: `The whole ${unit} from the start of 1970 in UTC to a timestamp.`,
    example: [`unix_${unit}(TIMESTAMP '1970-01-01 00:01:00.5Z')`, result],
    evaluate: (micros: Exact) => floorUnits(micros, size),
    inline: wholeUnits(size),
  });

const fromCount = (unit: string, size: number, result: string): ScalarFunction =>
  scalar({
    names: [`timestamp_${unit}`],
    takes: { count: 'integral' },
    returns: TIMESTAMP,
    summary: `The timestamp a number of ${unit} after the start of 1970 in UTC.`,
    example: [`unix_micros(timestamp_${unit}(5))`, result],
    evaluate: (count: Exact) => checkedTimestamp(multiplyExact(count, size)),
    inline: fromUnits(size),
  });

function fromSeconds({ args: [{ type }] }: Call): (seconds: never) => Exact | null {
  if (isFloating(type))
    return (seconds: number) => (Number.isFinite(seconds) ? truncateToLong(seconds * MICROS_PER_SECOND) : null);
  const one = powerOfTen(scaleOf(type));
  return (seconds: Exact) => {
    const scaled = multiplyExact(seconds, MICROS_PER_SECOND);
    if (remainderOf(scaled, one) === 0) return checkedTimestamp(divideTowardZero(scaled, one));
    throw new SparkError(
      'INVALID_FRACTION_OF_SECOND',
      'A timestamp holds at most six decimal places of a second. Round the value first.',
    );
  };
}

export const DATETIME_CONVERSION: readonly ScalarFunction[] = [
  builtDirectly('parse_timestamp', parsing, { inline: parseTimestamp }),
  builtDirectly('legacy_parse_timestamp', parsing),
  builtDirectly('legacy_date_format', legacyFormatting),
  reading('to_date', DATE, 'Reads a date, by a pattern or as CAST does.', [
    "to_date('9 Mar 2024', 'd MMM y')",
    '2024-03-09',
  ]),
  reading('try_to_date', DATE, 'Like `to_date`, but gives NULL for bad text.', ["try_to_date('2023-02-29')", 'NULL']),
  reading('to_timestamp', undefined, 'Reads a timestamp, by a pattern or as CAST does.', [
    "to_timestamp('3/9/24 5:30 PM', 'M/d/yy h:mm a')",
    '2024-03-09 17:30:00',
  ]),
  reading('try_to_timestamp', undefined, 'Like `to_timestamp`, but gives NULL for bad text.', [
    "try_to_timestamp('soon')",
    'NULL',
  ]),
  reading('to_timestamp_ltz', TIMESTAMP, 'Reads a timestamp with a time zone.', [
    "to_timestamp_ltz('2024', 'y')",
    '2024-01-01 00:00:00',
  ]),
  reading('to_timestamp_ntz', TIMESTAMP_NTZ, 'Reads a timestamp without a time zone.', [
    "to_timestamp_ntz('2024-03-09 08:00:00+05:00')",
    '2024-03-09 08:00:00',
  ]),
  rewrite({
    names: ['unix_timestamp'],
    parameters: ['time?', 'format?'],
    returns: LONG,
    summary: 'The seconds from the start of 1970 in UTC to a time, which by default is now.',
    example: ["unix_timestamp('1970-01-02 Z', 'yyyy-MM-dd X')", '86400'],
    resolve: unixTimestamp,
    display: ([time = 'current_timestamp()', format = DEFAULT_FORMAT.value]) => `unix_timestamp(${time}, ${format})`,
  }),
  rewrite({
    names: ['to_unix_timestamp'],
    parameters: ['time', 'format?'],
    defaults: { format: DEFAULT_FORMAT },
    returns: LONG,
    summary: 'The seconds from the start of 1970 in UTC to a time.',
    example: ["to_unix_timestamp(TIMESTAMP '1970-01-01 01:00:00Z')", '3600'],
    resolve: unixTimestamp,
  }),
  rewrite({
    names: ['from_unixtime'],
    parameters: ['seconds', 'format?'],
    defaults: { format: DEFAULT_FORMAT },
    returns: STRING,
    summary: 'Writes, by a pattern, the time a number of seconds after the start of 1970 in UTC.',
    example: ["from_unixtime(1e9, 'MMMM y')", 'September 2001'],
    resolve: (site) =>
      site.call(
        'date_format',
        site.call('timestamp_seconds', coerceArgument(site, 0, LONG)),
        coerceArgument(site, 1, STRING),
      ),
  }),
  orLegacy(
    scalar({
      names: ['date_format'],
      takes: { timestamp: [TIMESTAMP, 'time'], format: STRING },
      returns: STRING,
      summary: 'Writes a date, a timestamp or a time of day by a pattern.',
      example: ["date_format('2024-03-09', 'EEEE d MMMM y')", 'Saturday 9 March 2024'],
      evaluator(call) {
        const formatterOf = lastResult((pattern: string) =>
          call.args[0].type.kind === 'time'
            ? timePatternFormatter(pattern)
            : patternFormatter(pattern, zoneOfArgument(call, 0)),
        );
        return (value: never, pattern: string) => formatterOf(pattern)(value);
      },
      inline: dateFormat,
    }),
  ),
  countSince1970('seconds', MICROS_PER_SECOND, '60'),
  countSince1970('millis', 1000, '60500'),
  countSince1970('micros', 1, '60500000'),
  fromCount('millis', 1000, '5000'),
  fromCount('micros', 1, '5'),
  scalar({
    names: ['timestamp_seconds'],
    takes: { seconds: 'numeric' },
    uncast: true,
    returns: TIMESTAMP,
    nullable: ([{ type }]) => isFloating(type),
    summary: 'The timestamp a number of seconds, which may have a fraction, after the start of 1970 in UTC.',
    example: ['unix_micros(timestamp_seconds(1.5))', '1500000'],
    evaluator: fromSeconds,
    inline: fromUnits(MICROS_PER_SECOND),
  }),
  scalar({
    names: ['unix_date'],
    takes: { date: DATE },
    uncast: true,
    returns: INT,
    summary: 'The days from 1970-01-01 to a date.',
    example: ["unix_date(DATE '1971-01-01')", '365'],
    evaluate: (days: number) => days,
  }),
  scalar({
    names: ['date_from_unix_date'],
    takes: { days: INT },
    returns: DATE,
    summary: 'The date a number of days after 1970-01-01.',
    example: ['date_from_unix_date(-1)', '1969-12-31'],
    evaluate: (days: number) => days,
  }),
  scalar({
    names: ['from_utc_timestamp'],
    takes: { timestamp: TIMESTAMP, zone: STRING },
    returns: TIMESTAMP,
    summary: "Moves a timestamp forward by a zone's offset from UTC.",
    example: ["from_utc_timestamp('2024-07-01 12:00:00', 'Asia/Kolkata')", '2024-07-01 17:30:00'],
    evaluate: (micros: Exact, zone: string) => checkedTimestamp(zoneOf(zone).toLocal(micros)),
    inline: inNamedZone('toLocal'),
  }),
  scalar({
    names: ['to_utc_timestamp'],
    takes: { timestamp: TIMESTAMP, zone: STRING },
    returns: TIMESTAMP,
    summary: "Moves a timestamp back by a zone's offset from UTC.",
    example: ["to_utc_timestamp('2024-07-01 12:00:00', 'Europe/Paris')", '2024-07-01 10:00:00'],
    evaluate: (micros: Exact, zone: string) => checkedTimestamp(zoneOf(zone).toInstant(micros)),
    inline: inNamedZone('toInstant'),
  }),
  rewrite({
    names: ['convert_timezone'],
    parameters: ['sourceZone', 'targetZone', 'timestamp?'],
    returns: TIMESTAMP_NTZ,
    summary: "What one zone's clock shows when another's shows a time. Given one zone, the source is the session's.",
    example: ["convert_timezone('UTC', 'Asia/Tokyo', '2024-07-01 20:00:00')", '2024-07-02 05:00:00'],
    resolve(site) {
      const args = site.args.map((_, at) =>
        coerceArgument(site, at, at === site.args.length - 1 ? TIMESTAMP_NTZ : STRING),
      );
      return callOf(
        site,
        'convert_timezone',
        args.length === 3 ? args : [site.call('current_timezone'), ...args],
        TIMESTAMP_NTZ,
      );
    },
    display: (args) => shownAs('convert_timezone')(args.length === 3 ? args : ['current_timezone()', ...args]),
    evaluator: () => (source: string, target: string, local: Exact) =>
      checkedTimestamp(zoneOf(target).toLocal(zoneOf(source).toInstant(local))),
  }),
];
