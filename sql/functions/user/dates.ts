// Dates and timestamps as JavaScript `Date`s. A hidden note keeps what a `Date` cannot hold, for the way back.

import {
  DATE_TYPE,
  microsecondsOf,
  type Noted,
  withMicroseconds,
  withNote,
} from '../../../packages/core/records/notes.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { addExact, type Exact, multiplyExact } from '../../columnar/values/exact.ts';
import { MILLIS_PER_DAY } from '../datetime/calendar.ts';

function dateAt(millis: number): Date {
  const date = new Date(millis);
  if (!Number.isNaN(date.getTime())) return date;
  throw new SparkError('DATETIME_OVERFLOW', 'A value lies beyond the years that a Date can hold. Cast it to STRING.');
}

/** Midnight in UTC. */
export const dateOfDays = (days: number): Date => withNote(dateAt(days * MILLIS_PER_DAY), DATE_TYPE, 'date');

/** For a TIMESTAMP_NTZ, the UTC fields of the result are the wall clock. */
export function dateOfMicros(micros: Exact, type: 'timestamp' | 'timestampNtz'): Date {
  const rest = (Number(typeof micros === 'number' ? micros % 1000 : micros % 1000n) + 1000) % 1000;
  const date = dateAt(typeof micros === 'number' ? Math.floor(micros / 1000) : Number((micros - BigInt(rest)) / 1000n));
  withMicroseconds(date, rest);
  return type === 'timestamp' ? date : withNote(date, DATE_TYPE, type);
}

export const isUtcMidnight = (date: Date): boolean =>
  date.getTime() % MILLIS_PER_DAY === 0 && microsecondsOf(date) === 0;

/** A DATE that has since been given a time of day is an instant. */
export function typeOfDate(date: Date & Noted): 'date' | 'timestamp' | 'timestampNtz' {
  const noted = date[DATE_TYPE] ?? 'timestamp';
  return noted === 'date' && !isUtcMidnight(date) ? 'timestamp' : noted;
}

export const microsOfDate = (date: Date & Noted): Exact =>
  addExact(multiplyExact(date.getTime(), 1000), microsecondsOf(date));

/** The day in UTC, except that local midnight, as `new Date(2024, 0, 31)` makes it, means that local day. */
export function daysOfDate(date: Date): number {
  const local = date.getTime() - date.getTimezoneOffset() * 60_000;
  return Math.floor((local % MILLIS_PER_DAY === 0 ? local : date.getTime()) / MILLIS_PER_DAY);
}
