// Spark's order of values, which also defines their equality.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, typeName } from '../data-type.ts';
import { hasStrayBytes, utf8Bytes } from '../strings/utf8.ts';
import type { CalendarInterval, MapValue, Value } from './value.ts';

/** Negative, zero or positive. Null comes first. */
export type Comparator = (a: Value, b: Value) => number;

/** NaN equals itself and is above every number; -0 equals 0. */
export function compareDoubles(a: number, b: number): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return a === b ? 0 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

/** The order of the UTF-8 bytes. JavaScript's own order differs, by putting surrogates below U+E000. */
export function compareText(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let at = 0; at < length; at++) {
    const x = a.charCodeAt(at);
    const y = b.charCodeAt(at);
    if (x === y) continue;
    if (x < 0xd800 && y < 0xd800) return x - y;
    if (hasStrayBytes(a) || hasStrayBytes(b)) return Buffer.compare(utf8Bytes(a), utf8Bytes(b));
    if (x < 0xd800 || y < 0xd800) return x - y;
    return (x < 0xe000 ? x + 0x2000 : x - 0x800) - (y < 0xe000 ? y + 0x2000 : y - 0x800);
  }
  return a.length - b.length;
}

const compareNatively = (a: Value, b: Value): number => (a === b ? 0 : (a as number) < (b as number) ? -1 : 1);

function compareLists(comparatorAt: (index: number) => Comparator): Comparator {
  return (left, right) => {
    const [a, b] = [left as readonly Value[], right as readonly Value[]];
    for (let index = 0; index < a.length && index < b.length; index++) {
      const order = comparatorAt(index)(a[index], b[index]);
      if (order !== 0) return order;
    }
    return a.length - b.length;
  };
}

function presentComparator(type: DataType): Comparator {
  switch (type.kind) {
    case 'float':
    case 'double':
      return compareDoubles as Comparator;
    case 'string':
      return compareText as Comparator;
    case 'binary':
      return Buffer.compare as Comparator;
    case 'array': {
      const element = comparatorOf(type.element);
      return compareLists(() => element);
    }
    case 'struct': {
      const fields = type.fields.map((field) => comparatorOf(field.type));
      return compareLists((index) => fields[index]);
    }
    // Maps and calendar intervals have no order in SQL. These serve equality, for grouping.
    case 'map': {
      const parts = [comparatorOf(type.key), comparatorOf(type.value)];
      const compareEntry = compareLists((index) => parts[index]);
      const compareEntries = compareLists(() => compareEntry);
      const entries = ({ keys, values }: MapValue): Value => keys.map((key, i) => [key, values[i]]).sort(compareEntry);
      return (a, b) => compareEntries(entries(a as MapValue), entries(b as MapValue));
    }
    case 'calendarInterval': {
      const compareParts = compareLists(() => compareNatively);
      const parts = ({ months, days, micros }: CalendarInterval): Value => [months, days, micros];
      return (a, b) => compareParts(parts(a as CalendarInterval), parts(b as CalendarInterval));
    }
    default:
      return compareNatively;
  }
}

export function comparatorOf(type: DataType): Comparator {
  const compare = presentComparator(type);
  return (a, b) => (a === null || b === null ? Number(b === null) - Number(a === null) : compare(a, b));
}

export function isOrderable(type: DataType): boolean {
  if (type.kind === 'array') return isOrderable(type.element);
  if (type.kind === 'struct') return type.fields.every((field) => isOrderable(field.type));
  return type.kind !== 'map' && type.kind !== 'calendarInterval';
}

export function requireOrderable(type: DataType, user: string): void {
  if (isOrderable(type)) return;
  throw new SparkError(
    'DATATYPE_MISMATCH.INVALID_ORDERING_TYPE',
    `${user} needs values that can be ordered, and ${typeName(type)} has no order.`,
  );
}

/** Maps values to keys of a JavaScript `Map` or `Set`, equal exactly when the values are equal in SQL. */
export function equalityKeyOf(type: DataType): (value: Value) => unknown {
  if (
    type.kind === 'binary' ||
    type.kind === 'calendarInterval' ||
    'element' in type ||
    'fields' in type ||
    'key' in type
  ) {
    return equalityTextOf(type);
  }
  return (value) => value;
}

/** Text that is equal exactly when the values are equal in SQL. */
export function equalityTextOf(type: DataType): (value: Value) => string {
  const present = presentEqualityText(type);
  return (value) => (value === null ? '~' : present(value));
}

function presentEqualityText(type: DataType): (value: Value) => string {
  switch (type.kind) {
    case 'string':
      return (value) => `${(value as string).length}:${value}`;
    case 'binary':
      return (value) => `x${Buffer.from(value as Uint8Array).toString('hex')}`;
    case 'array': {
      const element = equalityTextOf(type.element);
      return (value) => `[${(value as Value[]).map(element).join()}]`;
    }
    case 'struct': {
      const fields = type.fields.map((field) => equalityTextOf(field.type));
      return (value) => `(${(value as Value[]).map((item, index) => fields[index](item)).join()})`;
    }
    case 'map': {
      const [keyText, valueText] = [equalityTextOf(type.key), equalityTextOf(type.value)];
      return (value) => {
        const { keys, values } = value as MapValue;
        return `{${keys.map((key, index) => `${keyText(key)}=${valueText(values[index])}`).sort()}}`;
      };
    }
    case 'calendarInterval':
      return (value) => {
        const { months, days, micros } = value as CalendarInterval;
        return `${months}/${days}/${micros}`;
      };
    default:
      return String;
  }
}
