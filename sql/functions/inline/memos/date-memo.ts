// The results of an expression for the dates that it has met. A table of years of days is small, and calendars are slow.
import type { Value } from '../../../columnar/values/value.ts';

/** Over eleven years. Dates that are a multiple of this apart take turns in one slot. */
export const MEMO_DAYS = 4096;

export class DateMemo {
  /** The date whose result is in each slot. No date is NaN. */
  readonly days = new Float64Array(MEMO_DAYS).fill(Number.NaN);
  readonly results: Value[] = new Array(MEMO_DAYS).fill(null);
}
