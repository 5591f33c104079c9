// Casts to dates, times, timestamps and intervals.

import type { DayTimeIntervalType, TimeType, YearMonthIntervalType } from '../../columnar/data-type.ts';
import { type Exact, multiplyExact, powerOfTen, subtractExact } from '../../columnar/values/exact.ts';
import { checkedTimestamp, dayOf, MICROS_PER_SECOND, microsOf, timeOfDay } from '../datetime/calendar.ts';
import { parseDate, parseTimestamp, parseTimestampNtz } from '../datetime/text.ts';
import { UTC, type Zone, zoneOf } from '../datetime/zone.ts';
import { parseCalendarInterval, parseDayTimeInterval, parseYearMonthInterval } from '../interval/text.ts';
import {
  clampToLong,
  divideRounding,
  divideTowardZero,
  LONG_RANGE,
  rangeOf,
  remainderOf,
  scaleOf,
  truncateToLong,
} from '../math/exact-numbers.ts';
import { microsOfTime, NANOS_PER_MICRO, parseTime, truncateTime } from '../time/clock.ts';
import { alwaysStrict, type Conversion, type Converter, malformed, nullOnError, overflowed } from './conversion.ts';
import { lastUnitSize } from './to-number.ts';

export function toDate(conversion: Conversion): Converter {
  const { from, timeZone } = conversion;
  if (from.kind === 'string') return (text: string) => parseDate(text) ?? malformed(conversion, text);
  const zone = from.kind === 'timestamp' ? zoneOf(timeZone) : UTC;
  return (micros: Exact) => dayOf(zone.toLocal(micros));
}

export function toTime(conversion: Conversion): Converter {
  const { from, timeZone } = conversion;
  const { precision } = conversion.to as TimeType;
  if (from.kind === 'time') return (nanos: number) => truncateTime(nanos, precision);
  if (from.kind === 'string') {
    return (text: string) => {
      const nanos = parseTime(text);
      return nanos === undefined ? malformed(conversion, text) : truncateTime(nanos, precision);
    };
  }
  const zone = from.kind === 'timestamp' ? zoneOf(timeZone) : UTC;
  return (micros: Exact) => truncateTime(timeOfDay(zone.toLocal(micros)) * NANOS_PER_MICRO, precision);
}

/** A time of day is taken to be today's, on the wall clock of `zone`. */
function todayAt(zone: Zone): (nanos: number) => Exact {
  const today = dayOf(zone.toLocal(Date.now() * 1000));
  return (nanos) => microsOf(today, microsOfTime(nanos));
}

export function toTimestampNtz(conversion: Conversion): Converter {
  const { from, timeZone } = conversion;
  if (from.kind === 'string') return (text: string) => parseTimestampNtz(text) ?? malformed(conversion, text);
  if (from.kind === 'date') return (days: number) => checkedTimestamp(microsOf(days));
  const zone = zoneOf(timeZone);
  if (from.kind === 'time') return todayAt(zone);
  return (micros: Exact) => checkedTimestamp(zone.toLocal(micros));
}

export function toTimestamp(conversion: Conversion): Converter {
  const { from, mode } = conversion;
  const zone = zoneOf(conversion.timeZone);
  switch (from.kind) {
    case 'string':
      return (text: string) => parseTimestamp(text, zone) ?? malformed(conversion, text);
    case 'date':
      return (days: number) => checkedTimestamp(zone.toInstant(microsOf(days)));
    case 'time': {
      const localOf = todayAt(zone);
      return (nanos: number) => zone.toInstant(localOf(nanos));
    }
    case 'timestampNtz':
      return (local: Exact) => checkedTimestamp(zone.toInstant(local));
    case 'boolean':
      return Number;
    case 'float':
    case 'double':
      return (seconds: number) => {
        if (!Number.isFinite(seconds)) return malformed(conversion, seconds);
        const micros = seconds * MICROS_PER_SECOND;
        return mode === 'legacy' || Math.abs(micros) <= 2 ** 63
          ? truncateToLong(micros)
          : overflowed(conversion, seconds);
      };
    case 'decimal':
      return (seconds: Exact) =>
        LONG_RANGE.wrap(divideTowardZero(multiplyExact(seconds, MICROS_PER_SECOND), powerOfTen(from.scale)));
    default:
      return (seconds: Exact) => clampToLong(multiplyExact(seconds, MICROS_PER_SECOND));
  }
}

export function toAnsiInterval(conversion: Conversion): Converter {
  const { from, mode } = conversion;
  const to = conversion.to as YearMonthIntervalType | DayTimeIntervalType;
  const unit = lastUnitSize(to);
  const truncate = (value: Exact): Exact =>
    to.end === 'second' ? value : subtractExact(value, remainderOf(value, unit));

  if (from.kind === to.kind) return truncate;
  if (from.kind === 'string') {
    const parse = (text: string) =>
      to.kind === 'yearMonthInterval' ? parseYearMonthInterval(text, to) : parseDayTimeInterval(text, to);
    return mode === 'try' ? nullOnError(parse) : parse;
  }
  const one = powerOfTen(scaleOf(from));
  const { fits } = rangeOf(to);
  return (count: Exact) => {
    const value = divideRounding(multiplyExact(count, unit), one, 'halfUp');
    return fits(value) ? truncate(value) : overflowed(alwaysStrict(conversion), count);
  };
}

/** Bad text gives NULL in every mode. */
export const toCalendarInterval = (): Converter => nullOnError(parseCalendarInterval);
