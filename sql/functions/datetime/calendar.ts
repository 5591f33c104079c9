// The proleptic Gregorian calendar, and microseconds split into days and seconds.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { addExact, type Exact, fitsLong, multiplyExact, toExact } from '../../columnar/values/exact.ts';

export const MICROS_PER_SECOND = 1_000_000;
export const MICROS_PER_MINUTE = 60 * MICROS_PER_SECOND;
export const MICROS_PER_HOUR = 60 * MICROS_PER_MINUTE;
export const MICROS_PER_DAY = 24 * MICROS_PER_HOUR;
export const SECONDS_PER_DAY = 86_400;
export const MILLIS_PER_DAY = 1000 * SECONDS_PER_DAY;
export const DAYS_PER_400_YEARS = 146_097;

/** Up to this, which is the years 1688 to 2251, a timestamp stays a safe integer when it is moved by a year or two. */
export const NARROW_MICROS = 8.9e15;

/** The days from 0000-03-01 to 1970-01-01. Counting years from March puts the leap day last. */
const EPOCH_FROM_MARCH = 719_468;

export const MONTH_NAMES = [
  ...['January', 'February', 'March', 'April', 'May', 'June'],
  ...['July', 'August', 'September', 'October', 'November', 'December'],
];
export const DAY_NAMES = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export const isLeapYear = (year: number): boolean => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);

const MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

export const daysInMonth = (year: number, month: number): number =>
  month === 2 && isLeapYear(year) ? 29 : MONTH_LENGTHS[month - 1];

export const isValidDate = (year: number, month: number, day: number): boolean =>
  month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);

/** Days since 1970-01-01. */
export function daysOf(year: number, month: number, day: number): number {
  const marchYear = month <= 2 ? year - 1 : year;
  const century = Math.floor(marchYear / 100);
  const leapDays = Math.floor(marchYear * 0.25) - century + Math.floor(century * 0.25);
  const daysBeforeMonth = ((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0;
  return marchYear * 365 + leapDays + daysBeforeMonth + day - 1 - EPOCH_FROM_MARCH;
}

export function civilOf(days: number): CivilDate {
  const era = Math.floor((days + EPOCH_FROM_MARCH) / DAYS_PER_400_YEARS);
  const dayOfEra = (days + EPOCH_FROM_MARCH - era * DAYS_PER_400_YEARS) | 0;
  const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36_524) | 0) + ((dayOfEra / 146_096) | 0);
  const yearOfEra = ((dayOfEra - leapDays) / 365) | 0;
  const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
  const marchMonth = ((5 * dayOfYear + 2) / 153) | 0;
  const month = marchMonth < 10 ? marchMonth + 3 : marchMonth - 9;
  return {
    year: yearOfEra + era * 400 + (month <= 2 ? 1 : 0),
    month,
    day: dayOfYear - (((153 * marchMonth + 2) / 5) | 0) + 1,
  };
}

/** Monday is 0. */
export const weekdayOf = (days: number): number => (((days + 3) % 7) + 7) % 7;

export const dayOfYear = (days: number): number => days - daysOf(civilOf(days).year, 1, 1) + 1;

/** An ISO week belongs to the year of its Thursday. */
export const thursdayOfWeek = (days: number): number => days - weekdayOf(days) + 3;

/** A day that the target month lacks becomes that month's last. */
export function addMonths(days: number, months: number): number {
  const { year, month, day } = civilOf(days);
  const total = year * 12 + month - 1 + months;
  const newYear = Math.floor(total / 12);
  const newMonth = total - newYear * 12 + 1;
  return daysOf(newYear, newMonth, Math.min(day, daysInMonth(newYear, newMonth)));
}

/** How many whole `unit`s lie at or before `micros`. */
export function floorUnits(micros: Exact, unit: number): Exact {
  if (typeof micros === 'number') {
    const quotient = Math.floor(micros / unit);
    // The division may have rounded up to a whole number.
    return quotient * unit > micros ? quotient - 1 : quotient + 0;
  }
  const divisor = BigInt(unit);
  return toExact(micros / divisor - (micros % divisor < 0n ? 1n : 0n));
}

/** The microseconds since the last whole `unit`. */
export function withinUnit(micros: Exact, unit: number): number {
  // The remainder of doubles is a library call, many times slower than a division.
  if (typeof micros === 'number') return micros - (floorUnits(micros, unit) as number) * unit;
  return (Number(micros % BigInt(unit)) + unit) % unit;
}

export const secondsOf = (micros: Exact): number => floorUnits(micros, MICROS_PER_SECOND) as number;
export const dayOf = (micros: Exact): number => floorUnits(micros, MICROS_PER_DAY) as number;
export const timeOfDay = (micros: Exact): number => withinUnit(micros, MICROS_PER_DAY);

export const microsOf = (days: number, timeMicros = 0): Exact =>
  addExact(multiplyExact(days, MICROS_PER_DAY), timeMicros);

export const clockMicros = (hour: number, minute: number, second: number, micro = 0): number =>
  ((hour * 60 + minute) * 60 + second) * MICROS_PER_SECOND + micro;

export function checkedTimestamp(micros: Exact): Exact {
  if (!fitsLong(micros)) throw new SparkError('DATETIME_OVERFLOW', 'The result is outside the range of a timestamp.');
  return micros;
}

export function checkedDate(days: number): number {
  if ((days | 0) !== days) throw new SparkError('ARITHMETIC_OVERFLOW', 'The result is outside the range of a date.');
  return days;
}
