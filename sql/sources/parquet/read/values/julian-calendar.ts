// Moves dates and timestamps from the hybrid Julian calendar to the Gregorian, so that they read as they were written.
import { SparkError } from '../../../../../packages/diagnostics/spark-error.ts';
import { addExact, type Exact } from '../../../../columnar/values/exact.ts';
import {
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  SECONDS_PER_DAY,
  secondsOf,
} from '../../../../functions/datetime/calendar.ts';
import { type Zone, zoneOf } from '../../../../functions/datetime/zone.ts';

/** How to take dates before the Gregorian calendar began. */
export type RebaseMode = 'CORRECTED' | 'LEGACY' | 'EXCEPTION';

export type Rebase =
  { readonly mode: 'CORRECTED' | 'EXCEPTION' } | { readonly mode: 'LEGACY'; readonly writerZone: string };

export const AS_STORED: Rebase = { mode: 'CORRECTED' };

/** 1582-10-15. */
export const FIRST_GREGORIAN_DAY = -141_427;
/** 1900-01-01. Before it, the time zones of the two calendars differ as well. */
export const FIRST_SETTLED_MICROS = -2_208_988_800_000_000;
/** 0000-03-01 in the Julian calendar, and in the Gregorian. */
const JULIAN_ORIGIN = -719_470;
const GREGORIAN_ORIGIN = -719_468;

/** 2025-01-01. A fixed year, so that a file reads the same on every day. */
const RECENT_YEAR_SECONDS = 1_735_689_600;

function ambiguous(what: string): SparkError {
  return new SparkError(
    'INCONSISTENT_BEHAVIOR_CROSS_VERSION.READ_ANCIENT_DATETIME',
    `${what} could be in either of two calendars. Set the option datetimeRebaseMode, or int96RebaseMode, to CORRECTED to read such values as they are stored, or to LEGACY if Spark 2 or Hive wrote them.`,
  );
}

/** The Gregorian day that has the year, month and day of a hybrid one. */
function gregorianDay(day: number): number {
  if (day >= FIRST_GREGORIAN_DAY) return day;
  const year = Math.floor((4 * (day - JULIAN_ORIGIN) + 3) / 1461);
  return day - JULIAN_ORIGIN + GREGORIAN_ORIGIN - Math.floor(year / 100) + Math.floor(year / 400);
}

/** Java's old calendar gives all times before 1900 the zone's modern offset, without summer time. */
function standardOffset(zone: Zone): number {
  const fortnights = Array.from({ length: 26 }, (_, at) => RECENT_YEAR_SECONDS + 14 * at * SECONDS_PER_DAY);
  return Math.min(...fortnights.map((seconds) => zone.offsetAt(seconds)));
}

export function dateRebaser({ mode }: Rebase): ((day: Exact) => Exact) | null {
  if (mode === 'CORRECTED') return null;
  return (day) => {
    if (mode === 'EXCEPTION' && day < FIRST_GREGORIAN_DAY) throw ambiguous('A date before 1582-10-15');
    return gregorianDay(day as number);
  };
}

/** Keeps what the writer's wall clock showed. A time that the clock showed twice is taken at its second occurrence. */
export function timestampRebaser(rebase: Rebase): ((micros: Exact) => Exact) | null {
  if (rebase.mode === 'CORRECTED') return null;
  let oldOffset: number | undefined;
  return (micros) => {
    if (micros >= FIRST_SETTLED_MICROS) return micros;
    if (rebase.mode !== 'LEGACY') throw ambiguous('A timestamp before 1900');
    const zone = zoneOf(rebase.writerZone);
    oldOffset ??= standardOffset(zone);
    const hybrid = addExact(micros, oldOffset * MICROS_PER_SECOND);
    const day = Math.floor(secondsOf(hybrid) / SECONDS_PER_DAY);
    const local = addExact(hybrid, (gregorianDay(day) - day) * MICROS_PER_DAY);
    return zone.toInstant(local, zone.offsetAt(secondsOf(local) + SECONDS_PER_DAY));
  };
}
