// Dates and timestamps to and from the text that CAST uses.
import { type Exact, fitsLong } from '../../columnar/values/exact.ts';
import { writtenText } from '../cast/bytes/scalar-writer.ts';
import { writeDate, writeTimestamp } from '../cast/bytes/write-times.ts';
import { trimControls } from '../cast/number-text.ts';
import { clockMicros, dayOf, daysOf, isValidDate, microsOf } from './calendar.ts';
import { findZone, UTC, type Zone } from './zone.ts';

export const twoDigits = (value: number): string => (value < 10 ? `0${value}` : `${value}`);

export const dateText = (days: number): string => writtenText(writeDate, days);

/** `.5` for 500,000, and nothing for 0. */
export const fractionText = (micros: number): string =>
  micros === 0 ? '' : `.${String(micros).padStart(6, '0').replace(/0+$/, '')}`;

/** For a TIMESTAMP_NTZ, pass `UTC`. */
export const timestampText = (micros: Exact, zone: Zone): string =>
  writtenText((view, at, value) => writeTimestamp(view, at, value, zone), micros);

const DATE_FORM = /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?$/s;

/** Reads `2024`, `2024-3` or `2024-03-09`. After a full date, a space or a `T` may begin anything. */
export function parseDate(text: string): number | undefined {
  const match = DATE_FORM.exec(trimControls(text));
  if (match === null) return undefined;
  const [year, month, day] = [Number(match[1]), Number(match[2] ?? 1), Number(match[3] ?? 1)];
  if (!isValidDate(year, month, day)) return undefined;
  const days = daysOf(year, month, day);
  return (days | 0) === days ? days : undefined;
}

const CLOCK = String.raw`(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?(.+)?)?)?`;
const TIMESTAMP_FORM = new RegExp(String.raw`^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T]${CLOCK})?)?)?$`);
/** The empty groups line the clock's up with those of `TIMESTAMP_FORM`. */
const TIME_FORM = new RegExp(String.raw`^()()()(?:T|(?=\d\d?:))${CLOCK}$`);

interface TimestampParts {
  /** Unset if the text is only a time of day. */
  readonly days?: number;
  readonly time: number;
  readonly zone?: Zone;
}

function readTimestamp(text: string): TimestampParts | undefined {
  const trimmed = trimControls(text);
  const match = TIMESTAMP_FORM.exec(trimmed) ?? TIME_FORM.exec(trimmed);
  if (match === null) return undefined;

  const [hour, minute, second] = [Number(match[4] ?? 0), Number(match[5] ?? 0), Number(match[6] ?? 0)];
  if (hour > 23 || minute > 59 || second > 59) return undefined;
  const time = clockMicros(hour, minute, second, match[7] ? Number(match[7].slice(0, 6).padEnd(6, '0')) : 0);

  const zone = match[8] === undefined ? undefined : findZone(match[8].trim());
  if (match[8] !== undefined && zone === undefined) return undefined;
  if (match[1] === '') return { time, zone };

  const [year, month, day] = [Number(match[1]), Number(match[2] ?? 1), Number(match[3] ?? 1)];
  return isValidDate(year, month, day) ? { days: daysOf(year, month, day), time, zone } : undefined;
}

const inRange = (micros: Exact): Exact | undefined => (fitsLong(micros) ? micros : undefined);

/** `zone` serves text that names none. A bare time of day is taken to be today's. */
export function parseTimestamp(text: string, zone: Zone): Exact | undefined {
  const parts = readTimestamp(text);
  if (parts === undefined) return undefined;
  const chosen = parts.zone ?? zone;
  return inRange(chosen.toInstant(microsOf(parts.days ?? dayOf(chosen.toLocal(Date.now() * 1000)), parts.time)));
}

/** A zone in the text is ignored. */
export function parseTimestampNtz(text: string): Exact | undefined {
  const parts = readTimestamp(text);
  return parts?.days === undefined ? undefined : inRange(microsOf(parts.days, parts.time));
}

export const hasTimeZone = (text: string): boolean => readTimestamp(text)?.zone !== undefined;

const DAYS_FROM_TODAY = new Map(Object.entries({ yesterday: -1, today: 0, tomorrow: 1 }));

/** The value of `epoch`, `now`, `today`, `yesterday` or `tomorrow`, which only constants may be. A zone after the word has no effect. */
export function parseSpecialValue(
  text: string,
  kind: 'date' | 'timestamp' | 'timestampNtz',
  now: number,
  zone: Zone,
): Exact | undefined {
  const [, written = '', zoneId] = /^([A-Za-z]+)(?:\s+(.+))?$/.exec(text.trim()) ?? [];
  const word = written.toLowerCase();
  if (zoneId !== undefined && (word === 'now' || findZone(zoneId) === undefined)) return undefined;
  if (word === 'epoch') return 0;
  const shift = DAYS_FROM_TODAY.get(word);
  if (shift === undefined && word !== 'now') return undefined;
  const days = dayOf(zone.toLocal(now)) + (shift ?? 0);
  if (kind === 'date') return days;
  if (shift === undefined) return kind === 'timestamp' ? now : zone.toLocal(now);
  return (kind === 'timestamp' ? zone : UTC).toInstant(microsOf(days));
}
