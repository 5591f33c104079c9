// The fields that have been read from a text, and the date and the time of day on which they agree.
import { civilOf, clockMicros, daysOf, isLeapYear, isValidDate } from '../calendar.ts';
import type { Zone } from '../zone.ts';

/** Pattern letters, in the order of their slots. */
export const SLOTS = 'GyMDdaHhKkmsSX';
const [ERA, MONTH, DAY_OF_YEAR, DAY] = [0, 2, 3, 4];
const [HALF, HOUR, HOUR_OF_HALF_FROM_1, HOUR_OF_HALF, HOUR_FROM_1, MINUTE, SECOND] = [5, 6, 7, 8, 9, 10, 11];
export const YEAR = 1;
/** In nanoseconds. */
export const FRACTION = 12;
/** In seconds. */
export const OFFSET = 13;

const OTHER_HOURS = (1 << HALF) | (1 << HOUR_OF_HALF_FROM_1) | (1 << HOUR_OF_HALF) | (1 << HOUR_FROM_1);
const MAX_YEAR = 999_999;

export class ReadFields {
  /** A bit for each slot that has been set. */
  known = 0;
  zone: Zone | undefined = undefined;
  private readonly values = new Int32Array(SLOTS.length);

  /** A field that is read twice must have the same value. Gives whether it has. */
  set(slot: number, value: number): boolean {
    if (this.has(slot)) return this.values[slot] === value;
    this.known |= 1 << slot;
    this.values[slot] = value;
    return true;
  }

  has(slot: number): boolean {
    return (this.known & (1 << slot)) !== 0;
  }

  get(slot: number, otherwise: number): number {
    return this.has(slot) ? this.values[slot] : otherwise;
  }

  /** Days since 1970, or NaN. */
  date(withEra: boolean): number {
    const written = this.get(YEAR, 1970);
    if (Math.abs(written) > MAX_YEAR || (withEra && written < 1)) return Number.NaN;
    const year = this.has(YEAR) && this.get(ERA, 1) === 0 ? 1 - written : written;
    if (this.has(DAY_OF_YEAR)) return this.dateByDayOfYear(year);
    const month = this.get(MONTH, 1);
    const day = this.get(DAY, 1);
    return isValidDate(year, month, day) ? daysOf(year, month, day) : Number.NaN;
  }

  /** Microseconds since midnight, or NaN. */
  time(): number {
    const hour = (this.known & OTHER_HOURS) === 0 ? this.get(HOUR, 0) : this.agreedHour();
    const minute = this.get(MINUTE, 0);
    const second = this.get(SECOND, 0);
    const micro = (this.get(FRACTION, 0) / 1000) | 0;
    return hour <= 23 && minute <= 59 && second <= 59 ? clockMicros(hour, minute, second, micro) : Number.NaN;
  }

  private dateByDayOfYear(year: number): number {
    const dayOfYear = this.values[DAY_OF_YEAR];
    if (dayOfYear < 1 || dayOfYear > (isLeapYear(year) ? 366 : 365)) return Number.NaN;
    const days = daysOf(year, 1, dayOfYear);
    const { month, day } = civilOf(days);
    return this.get(MONTH, month) === month && this.get(DAY, day) === day ? days : Number.NaN;
  }

  private agreedHour(): number {
    const halfFrom1 = this.get(HOUR_OF_HALF_FROM_1, 12);
    const dayFrom1 = this.get(HOUR_FROM_1, 24);
    if (halfFrom1 === 0 || halfFrom1 > 12 || dayFrom1 === 0 || dayFrom1 > 24) return Number.NaN;
    const ofHalf = this.get(HOUR_OF_HALF, halfFrom1 % 12);
    const hour = this.get(HOUR, this.has(HOUR_FROM_1) ? dayFrom1 % 24 : ofHalf + 12 * this.get(HALF, 0));
    const half = hour >= 12 ? 1 : 0;
    const hasOfHalf = this.has(HOUR_OF_HALF) || this.has(HOUR_OF_HALF_FROM_1);
    return this.get(HALF, half) === half && (!hasOfHalf || ofHalf === hour % 12) ? hour : Number.NaN;
  }
}
