// Adds to dates and timestamps, and measures the distance between them.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import {
  BOOLEAN,
  DATE,
  DAY_TIME_INTERVAL,
  type DataType,
  DOUBLE,
  INT,
  LONG,
  STRING,
  TIMESTAMP,
} from '../../columnar/data-type.ts';
import { type Exact, multiplyExact } from '../../columnar/values/exact.ts';
import type { CalendarInterval } from '../../columnar/values/value.ts';
import { literal, TRUE } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import { parseWholePart } from '../cast/number-text.ts';
import { quoted } from '../cast/to-text.ts';
import { castTo } from '../coercion/cast-rules.ts';
import { coerceArgument, coerceArguments, unexpectedType } from '../coercion/implicit-cast.ts';
import { callOf, rewrite, scalar, shownAs, typeOfFirst, unlessAnsi } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { checkedInterval } from '../interval/arithmetic.ts';
import { divideTowardZero, INT_RANGE, LONG_RANGE } from '../math/exact-numbers.ts';
import {
  addMonths,
  checkedDate,
  civilOf,
  DAY_NAMES,
  dayOf,
  daysInMonth,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  microsOf,
  SECONDS_PER_DAY,
  secondsOf,
  weekdayOf,
} from './calendar.ts';
import { elapsedUnits, shifted } from './inline/clock.ts';
import { ofDayTime, ofMonths, shiftTimestamp, wallClockDifference, wholeMonthsBetween } from './shift.ts';
import { type Zone, zoneOf, zoneOfArgument } from './zone.ts';

/** A count of days must be an INT or narrower. */
function dayCount(site: CallSite): Expr {
  const count = site.args[1];
  const { kind } = count.type;
  const text = kind === 'string' && !site.query.ansi ? site.constant(count) : undefined;
  if (typeof text === 'string') {
    const days = parseWholePart(text);
    if (days !== undefined && INT_RANGE.fits(days) && !text.includes('.')) return literal(days, INT);
    throw new SparkError(
      'SECOND_FUNCTION_ARGUMENT_NOT_INTEGER',
      `The days of \`${site.name}\` must be an integer, not ${quoted(text)}.`,
    );
  }
  const fits = kind === 'string' ? site.query.ansi : ['int', 'short', 'byte', 'null'].includes(kind);
  if (!fits) throw unexpectedType(site, 1, INT);
  return castTo(count, INT, site.query);
}

/** Each unit's size, in months or in microseconds. */
const UNITS = new Map<string, { readonly months?: number; readonly micros?: number }>([
  ['YEAR', { months: 12 }],
  ['QUARTER', { months: 3 }],
  ['MONTH', { months: 1 }],
  ['WEEK', { micros: 7 * MICROS_PER_DAY }],
  ['DAY', { micros: MICROS_PER_DAY }],
  ['DAYOFYEAR', { micros: MICROS_PER_DAY }],
  ['HOUR', { micros: MICROS_PER_HOUR }],
  ['MINUTE', { micros: MICROS_PER_MINUTE }],
  ['SECOND', { micros: MICROS_PER_SECOND }],
  ['MILLISECOND', { micros: 1000 }],
  ['MICROSECOND', { micros: 1 }],
]);

function unitOf(site: CallSite): Readonly<Record<string, number>> {
  const name = String(site.constant(site.args[0]));
  const unit = UNITS.get(name.toUpperCase());
  if (unit !== undefined) return unit;
  throw new SparkError(
    'INVALID_PARAMETER_VALUE.DATETIME_UNIT',
    `The unit of \`${site.name}\` is ${name}, but must be one of ${[...UNITS.keys()].join(', ')}.`,
  );
}

function monthsBetween(end: Exact, start: Exact, zone: Zone): number {
  const [to, from] = [end, start].map((micros) => {
    const days = dayOf(zone.toLocal(micros));
    const { year, month, day } = civilOf(days);
    const seconds = secondsOf(micros) - secondsOf(zone.toInstant(microsOf(days)));
    return { months: year * 12 + month, day, seconds, isLast: day === daysInMonth(year, month) };
  });
  if (to.day === from.day || (to.isLast && from.isLast)) return to.months - from.months;
  const seconds = (to.day - from.day) * SECONDS_PER_DAY + to.seconds - from.seconds;
  return to.months - from.months + seconds / (31 * SECONDS_PER_DAY);
}

const WEEKDAYS = new Map(
  DAY_NAMES.flatMap((name, index) =>
    [2, 3, name.length].map((length) => [name.slice(0, length).toUpperCase(), index] as const),
  ),
);

function asCalendarInterval({ kind }: DataType): (amount: never) => CalendarInterval {
  return kind === 'yearMonthInterval' ? ofMonths : kind === 'dayTimeInterval' ? ofDayTime : (amount) => amount;
}

export const DATETIME_ARITHMETIC: readonly ScalarFunction[] = [
  rewrite({
    names: ['date_add', 'dateadd'],
    parameters: ['start', 'days', 'timestamp?'],
    summary: 'The date a number of days later. With three arguments, the same as `timestampadd`.',
    example: ["date_add('2024-12-30', 3)", '2025-01-02'],
    resolve: (site) =>
      site.args.length === 3
        ? site.call('timestampadd', ...site.args)
        : callOf(site, 'date_add', [coerceArgument(site, 0, DATE), dayCount(site)], DATE),
    display: (args) => shownAs(args.length === 3 ? 'timestampadd' : 'date_add')(args),
    evaluator: () => (date: number, days: number) => checkedDate(date + days),
  }),
  rewrite({
    names: ['date_sub'],
    parameters: ['start', 'days'],
    returns: DATE,
    summary: 'The date a number of days earlier.',
    example: ["date_sub('2024-03-01', 1)", '2024-02-29'],
    resolve: (site) => callOf(site, 'date_sub', [coerceArgument(site, 0, DATE), dayCount(site)], DATE),
    evaluator: () => (date: number, days: number) => checkedDate(date - days),
  }),
  rewrite({
    names: ['datediff', 'date_diff'],
    parameters: ['end', 'start', 'timestamp?'],
    summary: 'The days from `start` to `end`. With three arguments, the same as `timestampdiff`.',
    example: ["datediff('2024-03-01', '2024-02-01')", '29'],
    resolve: (site) =>
      site.args.length === 3
        ? site.call('timestampdiff', ...site.args)
        : callOf(site, 'datediff', coerceArguments(site, [DATE]), INT),
    display: (args, { name }) => shownAs(args.length === 3 ? 'timestampdiff' : name)(args),
    evaluator: () => (end: number, start: number) => (end - start) | 0,
  }),
  scalar({
    names: ['add_months'],
    takes: { start: DATE, months: INT },
    returns: DATE,
    summary: 'The date a number of months later, or the last day of that month if it is shorter.',
    example: ["add_months('2024-01-31', 1)", '2024-02-29'],
    evaluate: (date: number, months: number) => checkedDate(addMonths(date, months)),
  }),
  scalar({
    names: ['months_between'],
    takes: { end: TIMESTAMP, start: TIMESTAMP, 'roundOff?': BOOLEAN },
    defaults: { roundOff: TRUE },
    returns: DOUBLE,
    summary: 'The months from `start` to `end`, counting a part in 31sts, and rounded to 8 places unless told not to.',
    example: ["months_between('2024-03-31', '2024-02-29')", '1.0'],
    evaluator({ context }) {
      const zone = zoneOf(context.timeZone);
      return (end: Exact, start: Exact, roundOff: boolean) => {
        const months = monthsBetween(end, start, zone);
        return roundOff ? Math.round(months * 1e8) / 1e8 + 0 : months;
      };
    },
  }),
  scalar({
    names: ['last_day'],
    takes: { date: DATE },
    returns: DATE,
    summary: "The last day of a date's month.",
    example: ["last_day('2100-02-03')", '2100-02-28'],
    evaluate(date: number) {
      const { year, month, day } = civilOf(date);
      return checkedDate(date - day + daysInMonth(year, month));
    },
  }),
  scalar({
    names: ['next_day'],
    takes: { start: DATE, weekday: STRING },
    returns: DATE,
    nullable: unlessAnsi,
    summary: 'The first date after `start` that is the named day of the week.',
    example: ["next_day('2024-12-30', 'Monday')", '2025-01-06'],
    evaluator:
      ({ context }) =>
      (date: number, name: string) => {
        const weekday = WEEKDAYS.get(name.toUpperCase());
        if (weekday !== undefined) return checkedDate(date + 1 + ((weekday - weekdayOf(date + 1) + 7) % 7));
        if (!context.ansi) return null;
        throw new SparkError(
          'ILLEGAL_DAY_OF_WEEK',
          `${quoted(name)} is not a day of the week, such as 'Mo', 'Mon' or 'Monday'.`,
        );
      },
  }),
  rewrite({
    names: ['timestampadd'],
    parameters: ['unit', 'quantity', 'timestamp'],
    summary: 'Adds a number of units, from MICROSECOND to YEAR, to a timestamp.',
    example: ["timestampadd(HOUR, 36, TIMESTAMP '2024-01-01 00:00:00')", '2024-01-02 12:00:00'],
    resolve(site) {
      const args = [coerceArgument(site, 1, LONG), coerceArgument(site, 2, 'anyTimestamp')];
      return callOf(site, 'timestampadd', args, args[1].type, undefined, unitOf(site));
    },
    evaluator(call) {
      const { months = 0, micros = 0 } = call.options as Record<string, number>;
      const zone = zoneOfArgument(call, 1);
      return (quantity: Exact, start: Exact) => {
        const elapsed = multiplyExact(quantity, micros);
        if (months === 0 && micros < MICROS_PER_DAY)
          return shiftTimestamp(start, { months, days: 0, micros: elapsed }, zone);
        return shiftTimestamp(start, months === 0 ? ofDayTime(elapsed) : ofMonths(Number(quantity) * months), zone);
      };
    },
  }),
  rewrite({
    names: ['timestampdiff', 'timediff'],
    parameters: ['unit', 'start', 'end'],
    returns: LONG,
    summary: 'The complete units, from MICROSECOND to YEAR, between two timestamps on the wall clock.',
    example: ["timestampdiff(MONTH, DATE '2024-01-31', DATE '2024-03-30')", '1'],
    resolve(site) {
      const args = [1, 2].map((index) => coerceArgument(site, index, TIMESTAMP));
      return callOf(site, 'timestampdiff', args, LONG, undefined, unitOf(site));
    },
    display: shownAs('timestampdiff'),
    evaluator({ options, context }) {
      const { months, micros } = options as Record<string, number>;
      const zone = zoneOf(context.timeZone);
      if (months === undefined) {
        return (start: Exact, end: Exact) =>
          checkedInterval(divideTowardZero(wallClockDifference(end, start, zone), micros), LONG_RANGE);
      }
      return (start: Exact, end: Exact) =>
        divideTowardZero(wholeMonthsBetween(zone.toLocal(start), zone.toLocal(end)), months);
    },
    inline(call, compiler) {
      const { months, micros } = call.options as Record<string, number>;
      return months === undefined
        ? elapsedUnits(0, 1, micros, zoneOf(call.context.timeZone))(call, compiler)
        : undefined;
    },
  }),
  scalar({
    names: ['timestamp_shift'],
    takes: { start: 'anyTimestamp', interval: 'any' },
    returns: typeOfFirst,
    evaluator(call) {
      const [zone, asInterval] = [zoneOfArgument(call, 0), asCalendarInterval(call.args[1].type)];
      return (start: Exact, amount: never) => shiftTimestamp(start, asInterval(amount), zone);
    },
    inline(call, compiler) {
      const amount = call.args[1];
      if (amount.kind !== 'literal' || amount.value === null) return undefined;
      return shifted(asCalendarInterval(amount.type)(amount.value as never), zoneOfArgument(call, 0))?.(call, compiler);
    },
  }),
  scalar({
    names: ['date_shift'],
    takes: { start: DATE, interval: 'any' },
    returns: DATE,
    evaluator({ args, context }) {
      const asInterval = asCalendarInterval(args[1].type);
      return (date: number, amount: never) => {
        const interval = asInterval(amount);
        if (interval.micros === 0) return checkedDate(addMonths(date, interval.months) + interval.days);
        if (context.ansi) {
          throw new SparkError(
            'INVALID_INTERVAL_WITH_MICROSECONDS_ADDITION',
            'An interval with a time part cannot be added to a date. Cast the date to a timestamp first.',
          );
        }
        const zone = zoneOf(context.timeZone);
        return dayOf(zone.toLocal(shiftTimestamp(zone.toInstant(microsOf(date)), interval, zone)));
      };
    },
  }),
  scalar({
    names: ['date_difference'],
    takes: { end: DATE, start: DATE },
    returns: { kind: 'dayTimeInterval', start: 'day', end: 'day' },
    evaluate: (end: number, start: number) => checkedInterval(microsOf(end - start), LONG_RANGE),
  }),
  scalar({
    names: ['timestamp_difference'],
    takes: { end: 'anyTimestamp', start: 'anyTimestamp' },
    returns: DAY_TIME_INTERVAL,
    evaluator(call) {
      const zone = zoneOfArgument(call, 0);
      return (end: Exact, start: Exact) => checkedInterval(wallClockDifference(end, start, zone), LONG_RANGE);
    },
    inline: (call, compiler) => elapsedUnits(1, 0, 1, zoneOfArgument(call, 0))(call, compiler),
  }),
];
