// Times of day, which are nanoseconds since midnight, to and from the text that CAST uses.
import { MAX_TIME_PRECISION, TIME } from '../../columnar/data-type.ts';
import { trimControls } from '../cast/number-text.ts';
import { twoDigits } from '../datetime/text.ts';

export const NANOS_PER_MICRO = 1000;
export const NANOS_PER_MILLI = 1_000_000;
export const NANOS_PER_SECOND = 1_000_000_000;
export const NANOS_PER_MINUTE = 60 * NANOS_PER_SECOND;
export const NANOS_PER_HOUR = 60 * NANOS_PER_MINUTE;
const NANOS_PER_DAY = 24 * NANOS_PER_HOUR;

export const isWithinDay = (nanos: number): boolean => nanos >= 0 && nanos < NANOS_PER_DAY;

export const clockNanos = (hour: number, minute: number, nanos: number): number =>
  hour * NANOS_PER_HOUR + minute * NANOS_PER_MINUTE + nanos;

export const microsOfTime = (nanos: number): number => Math.floor(nanos / NANOS_PER_MICRO);

/** The nanoseconds from one value of a TIME of this precision to the next. */
export const tickOf = (precision: number): number => 10 ** (MAX_TIME_PRECISION - precision);

export const truncateTime = (nanos: number, precision: number): number => nanos - (nanos % tickOf(precision));

export function timeText(nanos: number): string {
  const seconds = Math.floor(nanos / NANOS_PER_SECOND);
  const clock = [(seconds / 3600) | 0, ((seconds / 60) | 0) % 60, seconds % 60].map(twoDigits).join(':');
  const fraction = String(nanos % NANOS_PER_SECOND).padStart(MAX_TIME_PRECISION, '0');
  return `${clock}.${fraction}`.replace(/\.?0*$/, '');
}

/** A literal finer than the default shows all its digits, since their number is what gives it its type. */
export function timeLiteralText(nanos: number, precision: number): string {
  const [clock, fraction = ''] = timeText(nanos).split('.');
  return precision > TIME.precision ? `${clock}.${fraction.padEnd(precision, '0')}` : timeText(nanos);
}

const TIME_FORM = /^(?:T|(?=\d\d?:))(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?)?)?(?:\s*([AaPp])[Mm])?$/;

/** Reads `8:05`, `T08:05:01.5` or `8:05:01 PM`. Digits past the nanosecond are dropped. */
export function parseTime(text: string): number | undefined {
  const match = TIME_FORM.exec(trimControls(text));
  if (match === null) return undefined;
  const [written, minute, second] = [Number(match[1]), Number(match[2] ?? 0), Number(match[3] ?? 0)];
  const [fraction = '', half] = [match[4], match[5]?.toUpperCase()];
  const isHour = half === undefined ? written <= 23 : written >= 1 && written <= 12;
  if (!isHour || minute > 59 || second > 59) return undefined;

  const hour = half === undefined ? written : (written % 12) + (half === 'P' ? 12 : 0);
  const nanos = Number(fraction.slice(0, MAX_TIME_PRECISION).padEnd(MAX_TIME_PRECISION, '0'));
  return clockNanos(hour, minute, second * NANOS_PER_SECOND + nanos);
}
