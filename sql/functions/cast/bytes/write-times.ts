// Writes dates and timestamps as CAST does, as bytes from `view[at]` on. Each gives the offset after what it wrote.
import type { Exact } from '../../../columnar/values/exact.ts';
import { civilOf, dayOf, MICROS_PER_SECOND, timeOfDay } from '../../datetime/calendar.ts';
import type { Zone } from '../../datetime/zone.ts';
import { writeDigits, writeNatural, writePair } from './write-numbers.ts';

const [SPACE, PLUS, MINUS, POINT, ZERO, COLON] = [0x20, 0x2b, 0x2d, 0x2e, 0x30, 0x3a];

function writeField(view: DataView, at: number, separator: number, value: number): number {
  view.setUint8(at, separator);
  return writePair(view, at + 1, value);
}

/** With at least `width` digits. From a width of four, a year that has more gets a plus sign. */
export function writeYear(view: DataView, at: number, year: number, width: number): number {
  if (width === 4 && year >= 0 && year <= 9999) return writeDigits(view, at, year, 4);
  const hasSign = year < 0 || (width >= 4 && year >= 10 ** width);
  if (hasSign) view.setUint8(at, year < 0 ? MINUS : PLUS);
  return writeNatural(view, hasSign ? at + 1 : at, Math.abs(year), width);
}

export function writeDate(view: DataView, at: number, days: number): number {
  const { year, month, day } = civilOf(days);
  return writeField(view, writeField(view, writeYear(view, at, year, 4), MINUS, month), MINUS, day);
}

/** `separator` is the byte between the two. */
export function writeDateAndClock(
  view: DataView,
  at: number,
  days: number,
  separator: number,
  seconds: number,
): number {
  let end = writeDate(view, at, days);
  end = writeField(view, end, separator, (seconds / 3600) | 0);
  end = writeField(view, end, COLON, ((seconds / 60) | 0) % 60);
  return writeField(view, end, COLON, seconds % 60);
}

/** For a TIMESTAMP_NTZ, pass `UTC`. */
export function writeTimestamp(view: DataView, at: number, micros: Exact, zone: Zone): number {
  const local = zone.toLocal(micros);
  const time = timeOfDay(local);
  const seconds = (time / MICROS_PER_SECOND) | 0;
  let end = writeDateAndClock(view, at, dayOf(local), SPACE, seconds);

  const fraction = time - seconds * MICROS_PER_SECOND;
  if (fraction === 0) return end;
  view.setUint8(end, POINT);
  end = writeDigits(view, end + 1, fraction, 6);
  while (view.getUint8(end - 1) === ZERO) end--;
  return end;
}
