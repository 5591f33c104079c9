// Intervals made from their fields.
import { CALENDAR_INTERVAL, DAY_TIME_INTERVAL, decimalOf, INT, YEAR_MONTH_INTERVAL } from '../../columnar/data-type.ts';
import { addExact, type Exact, multiplyExact } from '../../columnar/values/exact.ts';
import { literal } from '../../plan/build-expression.ts';
import { nullOnError } from '../cast/conversion.ts';
import { MICROS_PER_MINUTE } from '../datetime/calendar.ts';
import { scalar, unlessAnsi } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { INT_RANGE, LONG_RANGE } from '../math/exact-numbers.ts';
import { calendarInterval, checkedInterval } from './arithmetic.ts';

const SECONDS = decimalOf(18, 6);
const ZERO = literal(0, INT);
const ZEROS = {
  years: ZERO,
  months: ZERO,
  weeks: ZERO,
  days: ZERO,
  hours: ZERO,
  mins: ZERO,
  secs: literal(0, SECONDS),
};

const MONTH_FIELDS = { 'years?': INT, 'months?': INT };
const TIME_FIELDS = { 'days?': INT, 'hours?': INT, 'mins?': INT, 'secs?': SECONDS };
const ALL_FIELDS = { ...MONTH_FIELDS, 'weeks?': INT, ...TIME_FIELDS };

const timeMicros = (hours: number, minutes: number, micros: Exact): Exact =>
  addExact(multiplyExact(hours * 60 + minutes, MICROS_PER_MINUTE), micros);

const makeInterval = (
  years: number,
  months: number,
  weeks: number,
  days: number,
  hours: number,
  minutes: number,
  micros: Exact,
) => calendarInterval(years * 12 + months, weeks * 7 + days, timeMicros(hours, minutes, micros));

export const INTERVAL_CONSTRUCTION: readonly ScalarFunction[] = [
  scalar({
    names: ['make_interval'],
    takes: ALL_FIELDS,
    defaults: ZEROS,
    returns: CALENDAR_INTERVAL,
    nullable: unlessAnsi,
    summary: 'An interval of months, days and time together.',
    example: ['make_interval(0, 14, 1)', '1 years 2 months 7 days'],
    evaluator: ({ context }) => (context.ansi ? makeInterval : nullOnError(makeInterval)),
  }),
  scalar({
    names: ['try_make_interval'],
    takes: ALL_FIELDS,
    defaults: ZEROS,
    returns: CALENDAR_INTERVAL,
    nullable: true,
    summary: 'Like `make_interval`, but gives NULL on overflow.',
    example: ['try_make_interval(2000000000)', 'NULL'],
    evaluate: nullOnError(makeInterval),
  }),
  scalar({
    names: ['make_ym_interval'],
    takes: MONTH_FIELDS,
    defaults: ZEROS,
    returns: YEAR_MONTH_INTERVAL,
    summary: 'A year-month interval.',
    example: ['make_ym_interval(1, 14)', '2-2'],
    evaluate: (years: number, months: number) => checkedInterval(years * 12 + months, INT_RANGE),
  }),
  scalar({
    names: ['make_dt_interval'],
    takes: TIME_FIELDS,
    defaults: ZEROS,
    returns: DAY_TIME_INTERVAL,
    summary: 'A day-time interval.',
    example: ['make_dt_interval(0, 36, 0, 1.5)', '1 12:00:01.500000000'],
    evaluate: (days: number, hours: number, minutes: number, micros: Exact) =>
      checkedInterval(timeMicros(days * 24 + hours, minutes, micros), LONG_RANGE),
  }),
];
