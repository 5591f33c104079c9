// One SQL value in JavaScript, inside the engine. Values are never changed once made.
//
// | type                                          | value                                             |
// | boolean                                       | boolean                                           |
// | tinyint, smallint, int                        | number, never -0                                  |
// | float, double                                 | number; a float is rounded with Math.fround       |
// | bigint                                        | Exact                                             |
// | decimal(p,s)                                  | Exact, unscaled: 1.50 as decimal(3,2) is 150      |
// | date                                          | number of days since 1970-01-01                   |
// | time(p)                                       | number of nanoseconds since midnight, to p digits |
// | timestamp, timestamp_ntz, day-time interval   | Exact microseconds                                |
// | year-month interval                           | number of months                                  |
// | string, binary                                | string, Uint8Array                                |
// | array, struct                                 | Value[]; a struct's are in the order of its fields |
// | map, interval                                 | MapValue, CalendarInterval                        |
import type { Exact } from './exact.ts';

export interface MapValue {
  readonly keys: readonly Value[];
  readonly values: readonly Value[];
}

export interface CalendarInterval {
  readonly months: number;
  readonly days: number;
  readonly micros: Exact;
}

export type Value =
  null | boolean | number | bigint | string | Uint8Array | readonly Value[] | MapValue | CalendarInterval;
