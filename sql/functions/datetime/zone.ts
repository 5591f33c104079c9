// Time zones: fixed offsets, and regions whose rules are read from Intl a few days at a time and remembered.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { addExact, type Exact } from '../../columnar/values/exact.ts';
import type { Call } from '../../plan/expression.ts';
import { DAYS_PER_400_YEARS, MICROS_PER_SECOND, SECONDS_PER_DAY, secondsOf } from './calendar.ts';

/** "Local" microseconds count from 1970-01-01 00:00 on the zone's wall clock. Offsets are in seconds. */
export interface Zone {
  readonly id: string;
  /** Set if the offset never changes. */
  readonly fixedOffset: number | undefined;
  offsetAt(epochSeconds: number): number;
  toLocal(micros: Exact): Exact;
  /**
   * A time that the clock skips moves forward by the length of the gap. One that it repeats is taken at its first
   * occurrence, unless `preferredOffset` names the second.
   */
  toInstant(localMicros: Exact, preferredOffset?: number): Exact;
}

const fixedZone = (id: string, offset: number): Zone => ({
  id,
  fixedOffset: offset,
  offsetAt: () => offset,
  toLocal: (micros) => addExact(micros, offset * MICROS_PER_SECOND),
  toInstant: (local) => addExact(local, 0 - offset * MICROS_PER_SECOND),
});

export const UTC = fixedZone('UTC', 0);

/** About six days. No zone changes its offset twice in that time. */
const SPAN_SECONDS = 2 ** 19;
/** Over a century. Spans that are a multiple of this apart take turns in one slot. */
const KEPT_SPANS = 1 << 13;
const CYCLE_SECONDS = DAYS_PER_400_YEARS * SECONDS_PER_DAY;

interface Span {
  readonly index: number;
  readonly before: number;
  readonly changesAt: number;
  readonly after: number;
}

function regionZone(id: string, format: Intl.DateTimeFormat): Zone {
  function lookUp(seconds: number): number {
    // Far from now the rules repeat with the calendar, so a remote time can be moved into the range of a Date.
    const near =
      Math.abs(seconds) < 3 * CYCLE_SECONDS ? seconds : (seconds % CYCLE_SECONDS) + Math.sign(seconds) * CYCLE_SECONDS;
    const text = format.format(near * 1000);
    return parseOffset(text.slice(text.indexOf('GMT') + 3).replace('−', '-')) ?? 0;
  }

  function readSpan(index: number): Span {
    let [low, high] = [index * SPAN_SECONDS, (index + 1) * SPAN_SECONDS];
    const [before, after] = [lookUp(low), lookUp(high)];
    while (before !== after && high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (lookUp(middle) === before) low = middle;
      else high = middle;
    }
    return { index, before, changesAt: high, after };
  }

  const spans = new Array<Span | undefined>(KEPT_SPANS);

  function offsetAt(seconds: number): number {
    const index = Math.floor(seconds / SPAN_SECONDS);
    let span = spans[index & (KEPT_SPANS - 1)];
    if (span === undefined || span.index !== index) {
      span = readSpan(index);
      spans[index & (KEPT_SPANS - 1)] = span;
    }
    return seconds < span.changesAt ? span.before : span.after;
  }

  return {
    id,
    fixedOffset: undefined,
    offsetAt,
    toLocal: (micros) => addExact(micros, offsetAt(secondsOf(micros)) * MICROS_PER_SECOND),
    toInstant(local, preferredOffset) {
      const seconds = secondsOf(local);
      const [before, after] = [offsetAt(seconds - SECONDS_PER_DAY), offsetAt(seconds + SECONDS_PER_DAY)];
      const takesLater =
        before !== after &&
        offsetAt(seconds - after) === after &&
        (preferredOffset === after || offsetAt(seconds - before) !== before);
      return addExact(local, 0 - (takesLater ? after : before) * MICROS_PER_SECOND);
    },
  };
}

const OFFSET = /^([+-])(?:(\d\d?)(?::(\d\d?)(?::(\d\d))?)?|(\d\d)(\d\d)(\d\d)?)$/;
export const MAX_OFFSET = 18 * 3600;

/** The seconds of `+1`, `-08:00`, `+0530` and the like. */
export function parseOffset(text: string): number | undefined {
  const match = OFFSET.exec(text);
  if (match === null) return undefined;
  const [hours, minutes, seconds] = [2, 3, 4].map((group) => Number(match[group] ?? match[group + 3] ?? 0));
  const offset = hours * 3600 + minutes * 60 + seconds;
  if (minutes > 59 || seconds > 59 || offset > MAX_OFFSET) return undefined;
  return match[1] === '-' ? 0 - offset : offset;
}

/** Java's three-letter ids that Intl reads otherwise. It knows the rest, such as PST and JST. */
const SHORT_IDS = new Map(Object.entries({ EST: '-05:00', MST: '-07:00', HST: '-10:00' }));

function makeZone(id: string): Zone | undefined {
  if (/^(Z|UT|(Etc\/)?(UTC|GMT))$/.test(id)) return fixedZone(id, 0);
  const offset = parseOffset(SHORT_IDS.get(id) ?? id.replace(/^(UTC|GMT|UT)/, ''));
  if (offset !== undefined) return fixedZone(id, offset);
  if (!/^[A-Z][\w/+-]+$/.test(id)) return undefined;
  try {
    return regionZone(
      id,
      new Intl.DateTimeFormat('en-US', { timeZone: id, timeZoneName: 'longOffset', hour: 'numeric' }),
    );
  } catch (error) {
    if ((error as Error).name === 'RangeError') return undefined;
    throw error;
  }
}

const zones = new Map<string, Zone>([['UTC', UTC]]);

export function findZone(id: string): Zone | undefined {
  let zone = zones.get(id);
  if (zone === undefined) {
    zone = makeZone(id);
    if (zone !== undefined) zones.set(id, zone);
  }
  return zone;
}

export function zoneOf(id: string): Zone {
  const zone = findZone(id);
  if (zone !== undefined) return zone;
  throw new SparkError(
    'INVALID_TIMEZONE',
    `'${id}' is not a time zone. Use a region such as 'Europe/Paris', or an offset from -18:00 to +18:00.`,
  );
}

/** The zone whose wall clock shows an argument of a call. A TIMESTAMP_NTZ is a wall-clock time already. */
export const zoneOfArgument = ({ args, context }: Call, index: number): Zone =>
  args[index].type.kind === 'timestampNtz' ? UTC : zoneOf(context.timeZone);
