// Reads dates and timestamps from the bytes `view[start .. end]`, where they are spelt as ISO 8601 usually is.
//
// Each reader gives what CAST gives, or NaN. That says only that the text is unusual: the general parser then decides.
import {
  clockMicros,
  daysOf,
  isValidDate,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  NARROW_MICROS,
} from '../../datetime/calendar.ts';
import { MAX_OFFSET, type Zone } from '../../datetime/zone.ts';
import { DOUBLE_POWERS_OF_TEN } from './read-numbers.ts';

const [SPACE, PLUS, MINUS, POINT, ZERO, COLON, UPPER_T, UPPER_Z] = [0x20, 0x2b, 0x2d, 0x2e, 0x30, 0x3a, 0x54, 0x5a];
const DATE_LENGTH = 'yyyy-MM-dd'.length;
const MINUTES_END = 'yyyy-MM-dd HH:mm'.length;
const SECONDS_END = 'yyyy-MM-dd HH:mm:ss'.length;

/** Larger than any field may be, even as the last half of a year. */
const NOT_DIGITS = 10_000;

export function readPair(view: DataView, at: number): number {
  const tens = view.getUint8(at) - ZERO;
  const ones = view.getUint8(at + 1) - ZERO;
  return tens >>> 0 > 9 || ones >>> 0 > 9 ? NOT_DIGITS : 10 * tens + ones;
}

/** `2024-03-09`, as days since 1970. A space or a `T` may follow, and then anything. */
export function readDate(view: DataView, start: number, end: number): number {
  if (end - start < DATE_LENGTH || view.getUint8(start + 4) !== MINUS || view.getUint8(start + 7) !== MINUS)
    return Number.NaN;
  const next = end - start === DATE_LENGTH ? SPACE : view.getUint8(start + DATE_LENGTH);
  const year = 100 * readPair(view, start) + readPair(view, start + 2);
  const month = readPair(view, start + 5);
  const day = readPair(view, start + 8);
  const isDate = (next === SPACE || next === UPPER_T) && year < NOT_DIGITS && isValidDate(year, month, day);
  return isDate ? daysOf(year, month, day) : Number.NaN;
}

/** The seconds of `Z`, `+01`, `+0130` or `+01:30`. */
export function readOffset(view: DataView, start: number, end: number): number {
  const length = end - start;
  const sign = view.getUint8(start);
  if (length === 1) return sign === UPPER_Z ? 0 : Number.NaN;
  const isOffset = length === 3 || length === 5 || (length === 6 && view.getUint8(start + 3) === COLON);
  if (!isOffset || (sign !== PLUS && sign !== MINUS)) return Number.NaN;
  const minutes = length === 3 ? 0 : readPair(view, end - 2);
  const seconds = 3600 * readPair(view, start + 1) + 60 * minutes;
  if (minutes > 59 || seconds > MAX_OFFSET) return Number.NaN;
  return sign === MINUS ? 0 - seconds : seconds;
}

/**
 * A date, alone or with `08:05`, `08:05:00` or `08:05:00.25`, as microseconds since 1970. An offset may follow the
 * seconds. `zone` serves text that has none. It is `null` for a TIMESTAMP_NTZ, which ignores the offset.
 */
export function readTimestamp(view: DataView, start: number, end: number, zone: Zone | null): number {
  const length = end - start;
  let local = readDate(view, start, end) * MICROS_PER_DAY;
  if (!(Math.abs(local) <= NARROW_MICROS)) return Number.NaN;

  let at = start + Math.min(length, SECONDS_END);
  if (length > DATE_LENGTH) {
    const hasSeconds = length >= SECONDS_END && view.getUint8(start + MINUTES_END) === COLON;
    if (!(hasSeconds || length === MINUTES_END) || view.getUint8(start + 13) !== COLON) return Number.NaN;
    const hour = readPair(view, start + 11);
    const minute = readPair(view, start + 14);
    const second = hasSeconds ? readPair(view, start + 17) : 0;
    if (hour > 23 || minute > 59 || second > 59) return Number.NaN;
    local += clockMicros(hour, minute, second);
  }
  if (at < end && view.getUint8(at) === POINT) {
    let fraction = 0;
    let missing = 6;
    for (at++; at < end && (view.getUint8(at) - ZERO) >>> 0 <= 9; at++) {
      if (missing === 0) continue;
      fraction = 10 * fraction + view.getUint8(at) - ZERO;
      missing--;
    }
    local += fraction * DOUBLE_POWERS_OF_TEN[missing];
  }
  if (at === end) return zone === null ? local : (zone.toInstant(local) as number);
  const offset = readOffset(view, at, end);
  return zone === null && !Number.isNaN(offset) ? local : local - offset * MICROS_PER_SECOND;
}
