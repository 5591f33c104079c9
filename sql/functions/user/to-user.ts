// The engine's values as the plain JavaScript values that users see in rows and in their functions.

import { KEY_ORDER, withJson, withNote } from '../../../packages/core/records/notes.ts';
import type { DataType, Field } from '../../columnar/data-type.ts';
import { validText } from '../../columnar/strings/utf8.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { CalendarInterval, MapValue, Value } from '../../columnar/values/value.ts';
import { timeText } from '../time/clock.ts';
import { dateOfDays, dateOfMicros } from './dates.ts';
import { Decimal } from './decimal.ts';

/** The value of any interval type. A day-time interval is all `microseconds`, and a year-month one all `months`. */
export interface Interval {
  months: number;
  days: number;
  microseconds: number | bigint;
}

export interface UserValueOptions {
  /** BIGINT is a `bigint` even where a `number` would be exact. */
  readonly alwaysBigInt: boolean;
}

type ToUser = (value: Value) => unknown;

/** Undefined where the value needs no change. */
function nonNullConverter(type: DataType, options: UserValueOptions): ToUser | undefined {
  switch (type.kind) {
    case 'long':
      return options.alwaysBigInt ? (value) => BigInt(value as Exact) : undefined;
    case 'decimal':
      return (value) => new Decimal(BigInt(value as Exact), type.scale);
    case 'string':
      return validText as ToUser;
    case 'binary':
      return (value) => new Uint8Array(value as Uint8Array);
    case 'date':
      return (value) => dateOfDays(value as number);
    case 'time':
      return timeText as ToUser;
    case 'timestamp':
    case 'timestampNtz':
      return (value) => dateOfMicros(value as Exact, type.kind);
    case 'yearMonthInterval':
      return (months) => ({ months, days: 0, microseconds: 0 });
    case 'dayTimeInterval':
      return (microseconds) => ({ months: 0, days: 0, microseconds });
    case 'calendarInterval':
      return (value) => {
        const { months, days, micros } = value as CalendarInterval;
        return { months, days, microseconds: micros };
      };
    case 'array': {
      const element = toUser(type.element, options);
      return (value) => (value as Value[]).map(element);
    }
    case 'map': {
      const [key, item] = [toUser(type.key, options), toUser(type.value, options)];
      return (value) => {
        const { keys, values } = value as MapValue;
        return withJson(new Map(keys.map((each, at) => [key(each), item(values[at])])));
      };
    }
    case 'struct':
      return rowMaker(type.fields, options) as ToUser;
    default:
      return undefined;
  }
}

export function toUser(type: DataType, options: UserValueOptions): ToUser {
  const convert = nonNullConverter(type, options);
  return convert === undefined ? (value) => value : (value) => (value === null ? null : convert(value));
}

/** An object cannot have a key twice, so the second `id` becomes `id_1`. */
export function distinctKeys(names: readonly string[]): string[] {
  const taken = new Set(names);
  const repeats = new Map<string, number>();
  return names.map((name) => {
    let count = repeats.get(name);
    repeats.set(name, 0);
    if (count === undefined) return name;
    do count++;
    while (taken.has(`${name}_${count}`));
    repeats.set(name, count);
    taken.add(`${name}_${count}`);
    return `${name}_${count}`;
  });
}

export function rowMaker(
  fields: readonly Field[],
  options: UserValueOptions,
): (row: readonly Value[]) => Record<string, unknown> {
  const keys = distinctKeys(fields.map((field) => field.name));
  const converters = fields.map((field) => nonNullConverter(field.type, options));
  // Copies of one template share a shape, and own every key, so that assigning to `__proto__` sets a column.
  const template: Record<string, unknown> = Object.fromEntries(keys.map((key) => [key, null]));
  const order = Object.keys(template).every((key, at) => key === keys[at]) ? undefined : keys;
  return (row) => {
    const object = { ...template };
    for (let at = 0; at < keys.length; at++) {
      const convert = converters[at];
      if (row[at] !== null) object[keys[at]] = convert === undefined ? row[at] : convert(row[at]);
    }
    return withNote(object, KEY_ORDER, order);
  };
}
