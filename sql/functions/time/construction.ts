// Times of day made from fields, from text and from counts since midnight, and those counts again.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import {
  type DataType,
  decimalOf,
  INT,
  isFloating,
  LONG,
  MAX_TIME_PRECISION,
  STRING,
  TIME,
  timeOf,
} from '../../columnar/data-type.ts';
import { type Exact, multiplyExact, powerOfTen } from '../../columnar/values/exact.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import { nullOnError } from '../cast/conversion.ts';
import { quoted } from '../cast/to-text.ts';
import { constantArgument, typeMismatch } from '../coercion/implicit-cast.ts';
import { MICROS_PER_SECOND, timeOfDay } from '../datetime/calendar.ts';
import { checkField } from '../datetime/construction.ts';
import { timePatternParser } from '../datetime/patterns/pattern-parse.ts';
import { zoneOf } from '../datetime/zone.ts';
import { lastResult, rewrite, scalar, shownAs } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { divideTowardZero, scaleOf } from '../math/exact-numbers.ts';
import {
  clockNanos,
  isWithinDay,
  NANOS_PER_MICRO,
  NANOS_PER_MILLI,
  NANOS_PER_SECOND,
  parseTime,
  truncateTime,
} from './clock.ts';

function makeTime(hour: number, minute: number, micros: Exact): number {
  checkField('hour', hour, 0, 23);
  checkField('minute', minute, 0, 59);
  checkField('second', Math.floor(Number(micros) / MICROS_PER_SECOND), 0, 59);
  return clockNanos(hour, minute, Number(micros) * NANOS_PER_MICRO);
}

function textReader(): (text: string, pattern?: string) => number {
  const parserOf = lastResult(timePatternParser);
  return (text, pattern) => {
    const nanos = (pattern === undefined ? parseTime : parserOf(pattern))(text);
    if (nanos !== undefined) return truncateTime(nanos, TIME.precision);
    throw new SparkError(
      'CANNOT_PARSE_TIME',
      `${quoted(text)} is not a time of the form '${pattern ?? 'HH:mm:ss.SSSSSS'}'. ` +
        'To get NULL for such text, use try_to_time.',
    );
  };
}

function checkedTime(nanos: number): number {
  if (isWithinDay(nanos)) return truncateTime(Math.abs(nanos), TIME.precision);
  throw new SparkError(
    'DATETIME_FIELD_OUT_OF_BOUNDS.WITHOUT_SUGGESTION',
    `A TIME is from 0 to under 86400 seconds after midnight, and this one would be ${nanos / NANOS_PER_SECOND}.`,
  );
}

function countReader(type: DataType, unit: number): (count: Exact) => number {
  if (isFloating(type)) return (count) => checkedTime(Math.round(Number(count) * unit));
  const one = powerOfTen(scaleOf(type));
  return (count) => checkedTime(Number(divideTowardZero(multiplyExact(count, unit), one)));
}

const fromCount = (suffix: string, units: string, unit: number, result: string): ScalarFunction =>
  scalar({
    names: [`time_from_${suffix}`],
    takes: { [suffix]: unit === NANOS_PER_SECOND ? 'numeric' : 'integral' },
    returns: TIME,
    summary: `The time of day a number of ${units} after midnight.`,
    example: [`time_from_${suffix}(4500)`, result],
    evaluator: ({ args }) => countReader(args[0].type, unit),
  });

const toCount = (suffix: string, units: string, unit: number, result: string): ScalarFunction =>
  scalar({
    names: [`time_to_${suffix}`],
    takes: { time: 'time' },
    returns: LONG,
    summary: `The whole ${units} from midnight to a time of day.`,
    example: [`time_to_${suffix}(TIME '00:01:15.25')`, result],
    evaluate: (nanos: number) => Math.floor(nanos / unit),
  });

function currentTime(site: CallSite): Expr {
  const precision = constantArgument(site, 0, INT) as number | null;
  if (precision === null) throw typeMismatch(site, 'UNEXPECTED_NULL', 'the precision cannot be NULL');
  if (precision < 0 || precision > MAX_TIME_PRECISION) {
    const problem = `the precision is ${precision}, but must be from 0 to ${MAX_TIME_PRECISION}`;
    throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', problem);
  }
  const micros = timeOfDay(zoneOf(site.query.timeZone).toLocal(site.query.now));
  return literal(truncateTime(micros * NANOS_PER_MICRO, precision), timeOf(precision));
}

export const TIME_CONSTRUCTION: readonly ScalarFunction[] = [
  rewrite({
    names: ['current_time', 'localtime'],
    parameters: ['precision?'],
    defaults: { precision: literal(TIME.precision, INT) },
    returns: TIME,
    summary: "The time of day at which the query began, on the session's wall clock.",
    example: ['current_time(0) = CAST(now() AS TIME(0))', 'true'],
    resolve: currentTime,
    display: shownAs('current_time'),
  }),
  scalar({
    names: ['make_time'],
    takes: { hour: INT, minute: INT, second: decimalOf(16, 6) },
    returns: TIME,
    summary: 'A time of day from its fields.',
    example: ['make_time(8, 5, 1.5)', '08:05:01.5'],
    evaluate: makeTime,
  }),
  scalar({
    names: ['to_time'],
    takes: { str: STRING, 'format?': STRING },
    returns: TIME,
    summary: 'Reads a time of day, by a pattern if there is one.',
    example: ["to_time('8.05 PM', 'h.mm a')", '20:05:00'],
    evaluator: textReader,
  }),
  scalar({
    names: ['try_to_time'],
    takes: { str: STRING, 'format?': STRING },
    returns: TIME,
    nullable: true,
    summary: 'Like `to_time`, but gives NULL for text that it cannot read.',
    example: ["try_to_time('25:00')", 'NULL'],
    evaluator: () => nullOnError(textReader()),
    display: (args) => `try_to_time(${shownAs('to_time')(args)})`,
  }),
  fromCount('seconds', 'seconds', NANOS_PER_SECOND, '01:15:00'),
  fromCount('millis', 'milliseconds', NANOS_PER_MILLI, '00:00:04.5'),
  fromCount('micros', 'microseconds', NANOS_PER_MICRO, '00:00:00.0045'),
  scalar({
    names: ['time_to_seconds'],
    takes: { time: 'time' },
    returns: decimalOf(14, 6),
    summary: 'The seconds from midnight to a time of day.',
    example: ["time_to_seconds(TIME '00:01:15.2500005')", '75.250001'],
    evaluate: (nanos: number) => Math.round(nanos / NANOS_PER_MICRO),
  }),
  toCount('millis', 'milliseconds', NANOS_PER_MILLI, '75250'),
  toCount('micros', 'microseconds', NANOS_PER_MICRO, '75250000'),
];
