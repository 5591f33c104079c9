// The fields of dates, timestamps and intervals.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BYTE, DATE, type DataType, DOUBLE, decimalOf, INT, STRING } from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { CalendarInterval } from '../../columnar/values/value.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { sqlTypeName } from '../coercion/cast-rules.ts';
import { isInterval } from '../coercion/common-type.ts';
import { constantArgument } from '../coercion/implicit-cast.ts';
import { builtDirectly, callOf, rewrite, scalar } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import type { InlineForm } from '../inline/inline-form.ts';
import { divideTowardZero, remainderOf } from '../math/exact-numbers.ts';
import { microsOfTime } from '../time/clock.ts';
import { LIGHT, type ScalarTraits } from '../traits/traits.ts';
import {
  civilOf,
  DAY_NAMES,
  dayOfYear,
  daysOf,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  MONTH_NAMES,
  thursdayOfWeek,
  weekdayOf,
  withinUnit,
} from './calendar.ts';
import { clockField as inlineClockField } from './inline/clock.ts';
import * as inline from './inline/fields.ts';
import { zoneOfArgument } from './zone.ts';

type Described = readonly [summary: string, result: string];

function dateField(
  names: readonly string[],
  read: (days: number) => number | string,
  described?: Described,
  form?: InlineForm,
  traits?: ScalarTraits,
) {
  return scalar({
    names,
    traits: { ...LIGHT, ...traits },
    inline: form,
    takes: { date: DATE },
    returns: typeof read(0) === 'number' ? INT : STRING,
    summary: described?.[0],
    example: described && [`${names[0]}('2024-12-30')`, described[1]],
    evaluate: read,
  });
}

const upTo = (max: number): ScalarTraits => ({ fewResults: () => ({ count: max, min: 1, max }) });

const MAX_YEAR = 9999;
const DAYS_A_YEAR = 365.25;
const TYPICAL_YEARS = 20;

const YEAR_TRAITS: ScalarTraits = {
  argumentsGiving: (year) =>
    typeof year === 'number' && Math.abs(year) <= MAX_YEAR ? [daysOf(year, 1, 1), daysOf(year + 1, 1, 1)] : undefined,
  fewResults: ({ span }) => ({ count: span === undefined ? TYPICAL_YEARS : span / DAYS_A_YEAR + 1 }),
};

/** The `unit`s since the last whole `cycle`, on the wall clock. */
const clockField = (unit: number, cycle: number) => (call: Call) => {
  if (call.args[0].type.kind === 'time') return (nanos: number) => Math.floor((microsOfTime(nanos) % cycle) / unit);
  const zone = zoneOfArgument(call, 0);
  return (micros: Exact) => Math.floor(withinUnit(zone.toLocal(micros), cycle) / unit);
};

const timeField = (name: string, unit: number, cycle: number, result: string): ScalarFunction =>
  scalar({
    names: [name],
    takes: { timestamp: ['anyTimestamp', 'time'] },
    returns: INT,
    summary: `The ${name} of a timestamp or a time of day.`,
    example: [`${name}('2024-12-30 17:45:09')`, result],
    evaluator: clockField(unit, cycle),
    inline: inlineClockField(unit, cycle),
  });

const SECONDS = decimalOf(8, 6);

/** The names of each field, after the function that reads it. */
const FIELD_NAMES: Readonly<Record<string, readonly string[]>> = {
  year: ['YEAR', 'Y', 'YEARS', 'YR', 'YRS'],
  year_of_week: ['YEAROFWEEK'],
  quarter: ['QUARTER', 'QTR'],
  month: ['MONTH', 'MON', 'MONS', 'MONTHS'],
  weekofyear: ['WEEK', 'W', 'WEEKS'],
  day: ['DAY', 'D', 'DAYS'],
  dayofweek: ['DAYOFWEEK', 'DOW'],
  iso_day_of_week: ['DAYOFWEEK_ISO', 'DOW_ISO'],
  dayofyear: ['DOY'],
  hour: ['HOUR', 'H', 'HOURS', 'HR', 'HRS'],
  minute: ['MINUTE', 'M', 'MIN', 'MINS', 'MINUTES'],
  exact_second: ['SECOND', 'S', 'SEC', 'SECONDS', 'SECS'],
};

interface IntervalField {
  readonly type: DataType;
  /** The unit that an ANSI interval must span to have the field. */
  readonly unit: string;
  read(interval: CalendarInterval): Exact;
}

const timePart = (micros: Exact, unit: number, cycle: number): Exact =>
  divideTowardZero(remainderOf(micros, cycle), unit);

const INTERVAL_FIELDS: Readonly<Record<string, IntervalField | undefined>> = {
  year: { type: INT, unit: 'year', read: ({ months }) => divideTowardZero(months, 12) },
  month: { type: BYTE, unit: 'month', read: ({ months }) => remainderOf(months, 12) },
  day: { type: INT, unit: 'day', read: ({ days, micros }) => days + Number(divideTowardZero(micros, MICROS_PER_DAY)) },
  hour: { type: BYTE, unit: 'hour', read: ({ micros }) => timePart(micros, MICROS_PER_HOUR, MICROS_PER_DAY) },
  minute: { type: BYTE, unit: 'minute', read: ({ micros }) => timePart(micros, MICROS_PER_MINUTE, MICROS_PER_HOUR) },
  exact_second: { type: SECONDS, unit: 'second', read: ({ micros }) => timePart(micros, 1, MICROS_PER_MINUTE) },
};

const UNITS = ['year', 'month', 'day', 'hour', 'minute', 'second'];

const spans = (type: DataType, unit: string): boolean =>
  !('start' in type) || UNITS.slice(UNITS.indexOf(type.start), UNITS.indexOf(type.end) + 1).includes(unit);

/** The function that reads each field of a TIME. */
const TIME_FIELDS: Readonly<Record<string, string | undefined>> = {
  hour: 'hour',
  minute: 'minute',
  exact_second: 'exact_second_of_time',
};

function resolveExtract(site: CallSite): Expr {
  if (site.constant(site.args[0]) === undefined) {
    throw new SparkError('NON_FOLDABLE_ARGUMENT', `The field of \`${site.name}\` must be a constant.`);
  }
  const [source, written] = [site.args[1], constantArgument(site, 0, STRING) as string | null];
  if (written === null) return literal(null, DOUBLE);
  const field = Object.keys(FIELD_NAMES).find((name) => FIELD_NAMES[name].includes(written.toUpperCase()));
  const reader = field !== undefined && source.type.kind === 'time' ? TIME_FIELDS[field] : field;
  if (reader !== undefined && !isInterval(source.type)) return site.call(reader, source);
  const part = field === undefined || !isInterval(source.type) ? undefined : INTERVAL_FIELDS[field];
  if (part !== undefined && spans(source.type, part.unit)) {
    return callOf(site, 'interval_field', [source], part.type, source.nullable, { field });
  }
  throw new SparkError(
    'INVALID_EXTRACT_FIELD',
    `A value of type ${sqlTypeName(source.type)} has no field '${written}'.`,
  );
}

export const FIELDS: readonly ScalarFunction[] = [
  dateField(['year'], (days) => civilOf(days).year, ['The year of a date.', '2024'], inline.year, YEAR_TRAITS),
  dateField(['quarter'], (days) => Math.ceil(civilOf(days).month / 3), ['The quarter of a date, from 1 to 4.', '4']),
  dateField(
    ['month'],
    (days) => civilOf(days).month,
    ['The month of a date, from 1 to 12.', '12'],
    inline.month,
    upTo(12),
  ),
  dateField(['day', 'dayofmonth'], (days) => civilOf(days).day, ['The day of the month.', '30'], inline.day, upTo(31)),
  dateField(['dayofyear'], dayOfYear, ['The day of the year, from 1.', '365']),
  dateField(['dayofweek'], (days) => weekdayOf(days + 1) + 1, ['The day of the week, from 1 for Sunday.', '2']),
  dateField(['weekday'], weekdayOf, ['The day of the week, from 0 for Monday.', '0']),
  dateField(['weekofyear'], (days) => Math.ceil(dayOfYear(thursdayOfWeek(days)) / 7), ['The ISO week of a date.', '1']),
  dateField(['dayname'], (days) => DAY_NAMES[weekdayOf(days)].slice(0, 3), ['The short name of the weekday.', 'Mon']),
  dateField(['monthname'], (days) => MONTH_NAMES[civilOf(days).month - 1].slice(0, 3), [
    'The short name of the month.',
    'Dec',
  ]),
  dateField(['year_of_week'], (days) => civilOf(thursdayOfWeek(days)).year),
  dateField(['iso_day_of_week'], (days) => weekdayOf(days) + 1),
  timeField('hour', MICROS_PER_HOUR, MICROS_PER_DAY, '17'),
  timeField('minute', MICROS_PER_MINUTE, MICROS_PER_HOUR, '45'),
  timeField('second', MICROS_PER_SECOND, MICROS_PER_MINUTE, '9'),
  scalar({
    names: ['exact_second'],
    takes: { timestamp: 'anyTimestamp' },
    returns: SECONDS,
    evaluator: clockField(1, MICROS_PER_MINUTE),
    inline: inlineClockField(1, MICROS_PER_MINUTE),
  }),
  builtDirectly('interval_field', ({ args, options }) => {
    const { read } = INTERVAL_FIELDS[String(options?.field)] as IntervalField;
    if (args[0].type.kind === 'yearMonthInterval') return (months: number) => read({ months, days: 0, micros: 0 });
    return args[0].type.kind === 'dayTimeInterval' ? (micros: Exact) => read({ months: 0, days: 0, micros }) : read;
  }),
  rewrite({
    names: ['extract', 'date_part', 'datepart'],
    parameters: ['field', 'source'],
    summary:
      'A field of a date, time, timestamp or interval: YEAR, YEAROFWEEK, QUARTER, MONTH, WEEK, DAY, DOW, DOW_ISO, DOY, ' +
      'HOUR, MINUTE or SECOND.',
    example: ["extract(SECOND FROM TIMESTAMP '2024-12-30 17:45:09.5')", '9.500000'],
    resolve: resolveExtract,
    display: (args, { name }) => `${name}(${args.join(name === 'date_part' ? ', ' : ' FROM ')})`,
  }),
];
