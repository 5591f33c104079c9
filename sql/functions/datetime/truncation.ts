// Rounds dates and timestamps down to the start of a unit or of a bucket.

import { DATE, STRING, TIMESTAMP } from '../../columnar/data-type.ts';
import { addExact, type Exact, multiplyExact, subtractExact } from '../../columnar/values/exact.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Call } from '../../plan/expression.ts';
import { castTo } from '../coercion/cast-rules.ts';
import { coerceArgument, constantArgument, typeMismatch } from '../coercion/implicit-cast.ts';
import { callOf, lastResult, rewrite, scalar } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import type { InlineForm } from '../inline/inline-form.ts';
import { literalText } from '../inline/slices.ts';
import { divideRounding } from '../math/exact-numbers.ts';
import {
  checkedDate,
  checkedTimestamp,
  civilOf,
  dayOf,
  daysOf,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  microsOf,
  secondsOf,
  weekdayOf,
  withinUnit,
} from './calendar.ts';
import { truncatedToDate, truncatedToTime } from './inline/clock.ts';
import { ofDayTime, ofMonths, shiftTimestamp, wholeMonthsBetween } from './shift.ts';
import { type Zone, zoneOf, zoneOfArgument } from './zone.ts';

const startOfMonths = (length: number) => (days: number) => {
  const { year, month } = civilOf(days);
  return daysOf(year, month - ((month - 1) % length), 1);
};

const DATE_UNITS = new Map<string, (days: number) => number>([
  ...['YEAR', 'YYYY', 'YY'].map((name) => [name, startOfMonths(12)] as const),
  ['QUARTER', startOfMonths(3)],
  ...['MONTH', 'MON', 'MM'].map((name) => [name, startOfMonths(1)] as const),
  ['WEEK', (days) => days - weekdayOf(days)],
]);

const TIME_UNITS = new Map([
  ['DAY', MICROS_PER_DAY],
  ['DD', MICROS_PER_DAY],
  ['HOUR', MICROS_PER_HOUR],
  ['MINUTE', MICROS_PER_MINUTE],
  ['SECOND', MICROS_PER_SECOND],
  ['MILLISECOND', 1000],
  ['MICROSECOND', 1],
]);

function truncator(unit: string, zone: Zone): (micros: Exact) => Exact | null {
  const [startOf, size] = [DATE_UNITS.get(unit), TIME_UNITS.get(unit)];
  if (startOf !== undefined)
    return (micros) => checkedTimestamp(zone.toInstant(microsOf(startOf(dayOf(zone.toLocal(micros))))));
  if (size === undefined) return () => null;
  return (micros) => {
    const local = zone.toLocal(micros);
    return checkedTimestamp(
      zone.toInstant(subtractExact(local, withinUnit(local, size)), zone.offsetAt(secondsOf(micros))),
    );
  };
}

const inlineTruncation: InlineForm = (call, compiler) => {
  const [unit, zone] = [literalText(call.args[0])?.toUpperCase() ?? '', zoneOf(call.context.timeZone)];
  const [startOf, size] = [DATE_UNITS.get(unit), TIME_UNITS.get(unit)];
  if (startOf !== undefined) return truncatedToDate(startOf, zone)(call, compiler);
  return size === undefined ? undefined : truncatedToTime(size, zone)(call, compiler);
};

function bucketing(call: Call): (size: Exact, micros: Exact, origin: Exact) => Exact {
  const zone = zoneOfArgument(call, 1);
  const inMonths = call.args[0].type.kind === 'yearMonthInterval';
  return (size, micros, origin) => {
    const elapsed = inMonths
      ? wholeMonthsBetween(zone.toLocal(origin), zone.toLocal(micros))
      : subtractExact(micros, origin);
    let index = divideRounding(elapsed, size, 'floor');
    if (!inMonths && size < MICROS_PER_DAY) return checkedTimestamp(addExact(origin, multiplyExact(index, size)));

    // Calendar days and months vary in length, so the estimate may be one out.
    const startOf = (bucket: Exact): Exact => {
      const offset = multiplyExact(bucket, size);
      return shiftTimestamp(origin, inMonths ? ofMonths(Number(offset)) : ofDayTime(offset), zone);
    };
    if (startOf(index) > micros) index = subtractExact(index, 1);
    else if (startOf(addExact(index, 1)) <= micros) index = addExact(index, 1);
    return startOf(index);
  };
}

const INTERVAL = ['dayTimeInterval', 'yearMonthInterval'] as const;

export const TRUNCATION: readonly ScalarFunction[] = [
  scalar({
    names: ['trunc'],
    takes: { date: DATE, unit: STRING },
    returns: DATE,
    nullable: true,
    summary: "The first day of a date's YEAR, QUARTER, MONTH or WEEK. NULL for any other unit.",
    example: ["trunc('2024-08-17', 'quarter')", '2024-07-01'],
    evaluator() {
      const unitOf = lastResult((name: string) => DATE_UNITS.get(name.toUpperCase()));
      return (days: number, unit: string) => {
        const startOf = unitOf(unit);
        return startOf === undefined ? null : checkedDate(startOf(days));
      };
    },
  }),
  scalar({
    names: ['date_trunc'],
    takes: { unit: STRING, timestamp: TIMESTAMP },
    returns: TIMESTAMP,
    nullable: true,
    summary: 'The start of the unit, from MICROSECOND to YEAR, that holds a timestamp. NULL for any other unit.',
    example: ["date_trunc('week', '2024-08-17 10:30:00')", '2024-08-12 00:00:00'],
    evaluator({ context }) {
      const truncatorOf = lastResult((unit: string) => truncator(unit.toUpperCase(), zoneOf(context.timeZone)));
      return (unit: string, micros: Exact) => truncatorOf(unit)(micros);
    },
    inline: inlineTruncation,
  }),
  rewrite({
    names: ['time_bucket'],
    parameters: ['size', 'timestamp', 'origin?'],
    summary: 'The start of the bucket that holds a timestamp, where buckets of one size count from an origin, or 1970.',
    example: ["time_bucket(INTERVAL 20 MINUTES, TIMESTAMP '2024-08-17 10:59:00')", '2024-08-17 10:40:00'],
    resolve(site) {
      const size = constantArgument(site, 0, INTERVAL) as Exact | null;
      if (size !== null && size <= 0)
        throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', 'the size of a bucket must be positive');
      const time = coerceArgument(site, 1, 'anyTimestamp');
      const origin =
        site.args.length === 3
          ? literal(constantArgument(site, 2, time.type), time.type)
          : castTo(literal(0, DATE), time.type, site.query);
      return callOf(site, 'time_bucket', [coerceArgument(site, 0, INTERVAL), time, origin], time.type);
    },
    display: ([size, time, origin], { args }) =>
      `time_bucket(${size}, ${time}, ${origin ?? `TIMESTAMP${args[1].type.kind === 'timestampNtz' ? '_NTZ' : ''} '1970-01-01 00:00:00'`})`,
    evaluator: bucketing,
  }),
];
