// Intervals to and from text.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import {
  type DataType,
  type DayTimeIntervalType,
  type DayTimeUnit,
  typeName,
  type YearMonthIntervalType,
} from '../../columnar/data-type.ts';
import { addExact, type Exact, fitsLong, multiplyExact, negateExact } from '../../columnar/values/exact.ts';
import type { CalendarInterval, Value } from '../../columnar/values/value.ts';
import { exactOfDigits, trimControls } from '../cast/number-text.ts';
import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from '../datetime/calendar.ts';
import { fractionText, twoDigits } from '../datetime/text.ts';
import { divideTowardZero, INT_RANGE, remainderOf } from '../math/exact-numbers.ts';

export const UNIT_MICROS: Readonly<Record<DayTimeUnit, number>> = {
  day: MICROS_PER_DAY,
  hour: MICROS_PER_HOUR,
  minute: MICROS_PER_MINUTE,
  second: MICROS_PER_SECOND,
};

const DAY_TIME_UNITS = Object.keys(UNIT_MICROS) as DayTimeUnit[];

const unitsOf = ({ start, end }: DayTimeIntervalType): DayTimeUnit[] =>
  DAY_TIME_UNITS.slice(DAY_TIME_UNITS.indexOf(start), DAY_TIME_UNITS.indexOf(end) + 1);

const separatorBefore = (unit: DayTimeUnit): string => (unit === 'hour' ? ' ' : ':');

/** `DAY TO SECOND` and the like. */
const qualifier = (type: DataType): string => typeName(type).slice('interval '.length).toUpperCase();

/** What stands between the quotes of a literal: `1-2`. */
function yearMonthText(months: number, { start, end }: YearMonthIntervalType): string {
  if (start === 'month') return String(months);
  const years = `${months < 0 ? '-' : ''}${Math.trunc(Math.abs(months) / 12)}`;
  return end === 'year' ? years : `${years}-${Math.abs(months) % 12}`;
}

/** What stands between the quotes of a literal: `1 02:03:04.5`. */
function dayTimeText(micros: Exact, type: DayTimeIntervalType): string {
  let rest = micros < 0 ? negateExact(micros) : micros;
  let text = micros < 0 ? '-' : '';
  for (const unit of unitsOf(type)) {
    const count = divideTowardZero(rest, UNIT_MICROS[unit]) as number;
    rest = remainderOf(rest, UNIT_MICROS[unit]);
    text += `${unit === type.start ? '' : separatorBefore(unit)}${unit === 'day' ? count : twoDigits(count)}`;
  }
  return type.end === 'second' ? text + fractionText(rest as number) : text;
}

function calendarIntervalText({ months, days, micros }: CalendarInterval): string {
  const withinMinute = remainderOf(micros, MICROS_PER_MINUTE) as number;
  const parts = [
    [Math.trunc(months / 12), 'years'],
    [months % 12, 'months'],
    [days, 'days'],
    [divideTowardZero(micros, MICROS_PER_HOUR), 'hours'],
    [divideTowardZero(remainderOf(micros, MICROS_PER_HOUR), MICROS_PER_MINUTE), 'minutes'],
    [withinMinute / MICROS_PER_SECOND, 'seconds'],
  ].filter(([count]) => count !== 0);
  return parts.map((part) => part.join(' ')).join(' ') || '0 seconds';
}

/** As CAST gives it: `INTERVAL '1-2' YEAR TO MONTH`. */
export function intervalText(value: Value, type: DataType): string {
  if (type.kind === 'yearMonthInterval') return `INTERVAL '${yearMonthText(value as number, type)}' ${qualifier(type)}`;
  if (type.kind === 'dayTimeInterval') return `INTERVAL '${dayTimeText(value as Exact, type)}' ${qualifier(type)}`;
  return calendarIntervalText(value as CalendarInterval);
}

const badInterval = (subclass: string, text: string, problem: string): SparkError =>
  new SparkError(`INVALID_INTERVAL_FORMAT.${subclass}`, `Cannot read '${text}' as an interval: ${problem}.`);

const LITERAL_FORM = /^INTERVAL\s+([+-]?)'([^']*)'\s+(\w+(?:\s+TO\s+\w+)?)$/i;

/** The sign and the fields of `text`, which is the body of a literal of `type`, or the whole literal. */
function readFields(text: string, type: DataType, form: string, sample: string): { sign: number; fields: string[] } {
  const trimmed = trimControls(text);
  const [, outerSign, body = trimmed, units] = LITERAL_FORM.exec(trimmed) ?? [];
  const match = new RegExp(`^([+-]?)${form}$`).exec(body);
  if (match === null || (units !== undefined && units.toUpperCase().replace(/\s+/g, ' ') !== qualifier(type))) {
    const subclass =
      type.kind === 'dayTimeInterval' ? 'UNMATCHED_FORMAT_STRING_WITH_NOTICE' : 'UNMATCHED_FORMAT_STRING';
    throw badInterval(subclass, text, `${qualifier(type)} is written like '${sample}'`);
  }
  return { sign: (outerSign === '-') === (match[1] === '-') ? 1 : -1, fields: match.slice(2) };
}

export function parseYearMonthInterval(text: string, type: YearMonthIntervalType): number {
  const hasBoth = type.start !== type.end;
  const form = hasBoth ? String.raw`(\d+)-(\d+)` : String.raw`(\d+)`;
  const { sign, fields } = readFields(text, type, form, yearMonthText(14, type));
  const [first, months = 0] = fields.map(Number);
  if (months > 11) throw badInterval('INTERVAL_PARSING', text, 'the month must be from 0 to 11');
  const total = sign * (first * (type.start === 'year' ? 12 : 1) + months) + 0;
  if (!INT_RANGE.fits(total)) throw badInterval('INTERVAL_PARSING', text, 'it is too large');
  return total;
}

const fractionMicros = (digits = ''): number => Number(digits.slice(0, 6).padEnd(6, '0'));

export function parseDayTimeInterval(text: string, type: DayTimeIntervalType): Exact {
  const units = unitsOf(type);
  const form =
    units
      .map((unit, at) => (at === 0 ? String.raw`(\d{1,13})` : String.raw`${separatorBefore(unit)}(\d\d?)`))
      .join('') + (type.end === 'second' ? String.raw`(?:\.(\d{1,9}))?` : '');
  const { sign, fields } = readFields(text, type, form, dayTimeText(93_784_000_000, type));
  let micros: Exact = fractionMicros(fields[units.length]);
  for (const [at, unit] of units.entries()) {
    const [count, limit] = [Number(fields[at]), unit === 'hour' ? 23 : 59];
    if (at > 0 && count > limit) throw badInterval('INTERVAL_PARSING', text, `the ${unit} must be from 0 to ${limit}`);
    micros = addExact(micros, multiplyExact(count, UNIT_MICROS[unit]));
  }
  const total = multiplyExact(micros, sign);
  if (!fitsLong(total)) throw badInterval('INTERVAL_PARSING', text, 'it is too large');
  return total;
}

const WORD_UNITS = new Map<string, readonly [part: keyof CalendarInterval, size: number]>([
  ['year', ['months', 12]],
  ['month', ['months', 1]],
  ['week', ['days', 7]],
  ['day', ['days', 1]],
  ['hour', ['micros', MICROS_PER_HOUR]],
  ['minute', ['micros', MICROS_PER_MINUTE]],
  ['second', ['micros', MICROS_PER_SECOND]],
  ['millisecond', ['micros', 1000]],
  ['microsecond', ['micros', 1]],
]);

/** Reads counts and units: `1 year -2 days 3.5 seconds`. */
export function parseCalendarInterval(text: string): CalendarInterval {
  const body = trimControls(text)
    .toLowerCase()
    .replace(/^interval\s+/, '');
  const totals: Record<keyof CalendarInterval, Exact> = { months: 0, days: 0, micros: 0 };
  const term = /([+-]?)\s*(?=\.?\d)(\d*)(?:\.(\d{0,9}))?\s+([a-z]+?)s?(?:\s+|$)/y;
  do {
    const match = term.exec(body);
    if (match === null) throw badInterval('INVALID_VALUE', text, "write counts and units, as in '1 day 2 hours'");
    const [, sign, whole, fraction, word] = match;
    const unit = WORD_UNITS.get(word);
    if (unit === undefined) throw badInterval('INVALID_UNIT', text, `'${word}' is not a unit`);
    if (fraction && word !== 'second') throw badInterval('INVALID_FRACTION', text, 'only seconds may have a fraction');
    const amount = addExact(multiplyExact(exactOfDigits(whole), unit[1]), fractionMicros(fraction));
    totals[unit[0]] = addExact(totals[unit[0]], sign === '-' ? negateExact(amount) : amount);
  } while (term.lastIndex < body.length);
  if (!INT_RANGE.fits(totals.months) || !INT_RANGE.fits(totals.days) || !fitsLong(totals.micros)) {
    throw badInterval('ARITHMETIC_EXCEPTION', text, 'it is too large');
  }
  return totals as CalendarInterval;
}
