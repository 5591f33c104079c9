// Moves a timestamp by calendar units, which follow the wall clock, and measures in them.
import { addExact, type Exact, subtractExact } from '../../columnar/values/exact.ts';
import type { CalendarInterval } from '../../columnar/values/value.ts';
import { divideTowardZero, remainderOf } from '../math/exact-numbers.ts';
import {
  addMonths,
  checkedTimestamp,
  civilOf,
  dayOf,
  MICROS_PER_DAY,
  microsOf,
  secondsOf,
  timeOfDay,
} from './calendar.ts';
import type { Zone } from './zone.ts';

/** Months and days keep the time of day across a change of the clocks. Microseconds are elapsed time. */
export function shiftTimestamp(start: Exact, { months, days, micros }: CalendarInterval, zone: Zone): Exact {
  if (months === 0 && days === 0) return checkedTimestamp(addExact(start, micros));
  const local = zone.toLocal(start);
  const day = (months === 0 ? dayOf(local) : addMonths(dayOf(local), months)) + days;
  const moved = zone.toInstant(checkedTimestamp(microsOf(day, timeOfDay(local))), zone.offsetAt(secondsOf(start)));
  return checkedTimestamp(addExact(moved, micros));
}

export const ofMonths = (months: number): CalendarInterval => ({ months, days: 0, micros: 0 });

/** Each whole 24 hours of a day-time interval is a calendar day. */
export const ofDayTime = (micros: Exact): CalendarInterval => ({
  months: 0,
  days: Number(divideTowardZero(micros, MICROS_PER_DAY)),
  micros: remainderOf(micros, MICROS_PER_DAY),
});

export const wallClockDifference = (end: Exact, start: Exact, zone: Zone): Exact =>
  subtractExact(zone.toLocal(end), zone.toLocal(start));

/** The complete months from one wall-clock time to another. */
export function wholeMonthsBetween(start: Exact, end: Exact): number {
  const [from, to] = [civilOf(dayOf(start)), civilOf(dayOf(end))];
  const months = (to.year - from.year) * 12 + to.month - from.month;
  const withinMonth = (to.day - from.day) * MICROS_PER_DAY + timeOfDay(end) - timeOfDay(start);
  return months * withinMonth < 0 ? months - Math.sign(months) : months;
}
