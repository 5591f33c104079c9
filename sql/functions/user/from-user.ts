// Users' JavaScript values as the engine's, checked against a type. Nothing is cut short or dropped silently.

import { inspect, types } from 'node:util';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, type DecimalType, type Field, typeName } from '../../columnar/data-type.ts';
import { addExact, type Exact, fitsPrecision, multiplyExact, rescale, toExact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import { parseDecimal } from '../cast/number-text.ts';
import { MICROS_PER_DAY } from '../datetime/calendar.ts';
import { parseDate, parseTimestamp, parseTimestampNtz } from '../datetime/text.ts';
import { zoneOf } from '../datetime/zone.ts';
import { parseTime, tickOf } from '../time/clock.ts';
import { daysOfDate, isUtcMidnight, microsOfDate } from './dates.ts';
import { Decimal } from './decimal.ts';
import { distinctKeys, type Interval } from './to-user.ts';

export interface Destination {
  /** For messages, such as ``column `price` ``. */
  readonly place: string;
  /** The zone of a timestamp that is given as text. */
  readonly timeZone: string;
  /** The type was guessed from a sample, so a property that it lacks is an error, and not one to leave out. */
  readonly inferred?: boolean;
}

/** Gives undefined for a value that does not fit. */
type Attempt = (value: unknown) => Value | undefined;

const BITS = { byte: 8, short: 16, int: 32, long: 64 };
const MAX_SHIFT = 400;
const MAX_DESCRIPTION = 200;

/** An object whose properties are its data, as opposed to an array, a date or another built-in. */
export const isRecord = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Object]';

export function describeValue(value: unknown): string {
  const text = inspect(value, { depth: 1, maxArrayLength: 5, maxStringLength: 60, breakLength: Infinity });
  return text.length > MAX_DESCRIPTION ? `${text.slice(0, MAX_DESCRIPTION)}…` : text;
}

const isValidDate = (value: unknown): value is Date => types.isDate(value) && !Number.isNaN(value.getTime());

function wholeNumber(value: unknown, bits: number): Exact | undefined {
  if (typeof value === 'bigint') return BigInt.asIntN(bits, value) === value ? toExact(value) : undefined;
  const limit = 2 ** (bits - 1);
  if (typeof value !== 'number' || !Number.isSafeInteger(value) || value < -limit || value >= limit) return undefined;
  return value + 0;
}

function unscaledDecimal(value: unknown, { precision, scale }: DecimalType): Exact | undefined {
  const isNumeric = value instanceof Decimal || ['number', 'bigint', 'string'].includes(typeof value);
  const parsed = isNumeric ? parseDecimal(String(value)) : undefined;
  if (parsed === undefined || Math.abs(parsed.scale) > MAX_SHIFT) return undefined;
  const unscaled = rescale(parsed.unscaled, parsed.scale, scale);
  return fitsPrecision(unscaled, precision) ? unscaled : undefined;
}

function intervalValue(value: unknown, kind: DataType['kind']): Value | undefined {
  if (!isRecord(value) || Object.keys(value).some((key) => !['months', 'days', 'microseconds'].includes(key)))
    return undefined;
  const given = value as Partial<Interval>;
  const [months, days] = [wholeNumber(given.months ?? 0, 32), wholeNumber(given.days ?? 0, 32)];
  const micros = wholeNumber(given.microseconds ?? 0, 64);
  if (months === undefined || days === undefined || micros === undefined) return undefined;
  if (kind === 'calendarInterval') return { months: Number(months), days: Number(days), micros };
  if (kind === 'yearMonthInterval') return days === 0 && micros === 0 ? months : undefined;
  return months === 0 ? wholeNumber(addExact(multiplyExact(days, MICROS_PER_DAY), micros), 64) : undefined;
}

function structAttempt(fields: readonly Field[], destination: Destination, placeOf: (name: string) => string): Attempt {
  const keys = distinctKeys(fields.map((field) => field.name));
  const known = new Set(keys);
  const converters = fields.map(({ name, type, nullable }) =>
    fromUser(type, { ...destination, place: placeOf(name) }, nullable),
  );
  // A class may keep a column in a getter, but what every object inherits, such as `constructor`, is no column.
  const isInherited = keys.map((key) => key in Object.prototype);
  return (value) => {
    if (Array.isArray(value))
      return value.length === keys.length ? converters.map((convert, at) => convert(value[at])) : undefined;
    if (!isRecord(value) || value instanceof Decimal) return undefined;
    if (destination.inferred && Object.keys(value).some((key) => !known.has(key))) return undefined;
    return keys.map((key, at) => converters[at](isInherited[at] && !Object.hasOwn(value, key) ? null : value[key]));
  };
}

function attemptOf(type: DataType, destination: Destination): Attempt {
  const part = (inner: DataType, what: string, nullable: boolean): ((value: unknown) => Value) =>
    fromUser(inner, { ...destination, place: `${what} of ${destination.place}` }, nullable);
  switch (type.kind) {
    case 'null':
      return () => undefined;
    case 'boolean':
      return (value) => (typeof value === 'boolean' ? value : undefined);
    case 'byte':
    case 'short':
    case 'int':
    case 'long':
      return (value) => wholeNumber(value, BITS[type.kind]);
    case 'float':
    case 'double':
      return (value) => {
        const number = typeof value === 'bigint' && BigInt(Number(value)) === value ? Number(value) : value;
        if (typeof number !== 'number') return undefined;
        return type.kind === 'float' ? Math.fround(number) : number;
      };
    case 'decimal':
      return (value) => unscaledDecimal(value, type);
    case 'string':
      return (value) =>
        ['string', 'number', 'bigint', 'boolean'].includes(typeof value) || value instanceof Decimal
          ? String(value)
          : undefined;
    case 'binary':
      return (value) => (types.isUint8Array(value) ? new Uint8Array(value) : undefined);
    case 'date':
      return (value) => {
        if (!isValidDate(value)) return typeof value === 'string' ? parseDate(value) : undefined;
        return destination.inferred && !isUtcMidnight(value) ? undefined : daysOfDate(value);
      };
    case 'time':
      return (value) => {
        const nanos = typeof value === 'string' ? parseTime(value) : undefined;
        return nanos !== undefined && nanos % tickOf(type.precision) === 0 ? nanos : undefined;
      };
    case 'timestamp':
    case 'timestampNtz':
      return (value) => {
        if (typeof value !== 'string') return isValidDate(value) ? microsOfDate(value) : undefined;
        return type.kind === 'timestamp'
          ? parseTimestamp(value, zoneOf(destination.timeZone))
          : parseTimestampNtz(value);
      };
    case 'yearMonthInterval':
    case 'dayTimeInterval':
    case 'calendarInterval':
      return (value) => intervalValue(value, type.kind);
    case 'array': {
      const element = part(type.element, 'an element', type.containsNull);
      return (value) =>
        Array.isArray(value) || types.isTypedArray(value) || types.isSet(value)
          ? Array.from(value as Iterable<unknown>, element)
          : undefined;
    }
    case 'map': {
      const [key, item] = [part(type.key, 'a key', false), part(type.value, 'a value', type.valueContainsNull)];
      return (value) => {
        const entries = types.isMap(value) ? [...value] : isRecord(value) ? Object.entries(value) : undefined;
        return (
          entries && { keys: entries.map((entry) => key(entry[0])), values: entries.map((entry) => item(entry[1])) }
        );
      };
    }
    case 'struct':
      return structAttempt(type.fields, destination, (name) => `field \`${name}\` of ${destination.place}`);
  }
}

function misfit(value: unknown, expected: string, { place, inferred }: Destination): SparkError {
  if (types.isPromise(value)) {
    return new SparkError(
      'FIELD_DATA_TYPE_UNACCEPTABLE',
      `Got a promise for ${place}. Await it first; a UDF cannot be async.`,
    );
  }
  const advice = inferred
    ? 'That was inferred from the first rows: give a schema.'
    : 'Convert the value, or declare another type.';
  return new SparkError(
    'FIELD_DATA_TYPE_UNACCEPTABLE',
    `${describeValue(value)} does not fit ${place}, which is ${expected}. ${advice}`,
  );
}

/** `undefined` is NULL too. */
export function fromUser(type: DataType, destination: Destination, nullable = true): (value: unknown) => Value {
  const attempt = attemptOf(type, destination);
  return (value) => {
    if (value === null || value === undefined) {
      if (nullable) return null;
      throw new SparkError('FIELD_NOT_NULLABLE', `There is no value for ${destination.place}, which cannot be null.`);
    }
    const converted = attempt(value);
    if (converted === undefined) throw misfit(value, typeName(type), destination);
    return converted;
  };
}

/** An object with a property for each column, but none under a column's name, was meant to be read by position. */
function refuseOtherNames(row: unknown, fields: readonly Field[]): void {
  if (fields.length === 0 || !isRecord(row) || Object.keys(row).length !== fields.length) return;
  if (fields.some(({ name }) => name in row)) return;
  const columns = fields.map((field) => field.name).join(', ');
  throw new SparkError(
    'FIELD_DATA_TYPE_UNACCEPTABLE',
    `${describeValue(row)} has none of the columns (${columns}). An object is read by name, and case counts. To go by position, give Object.values(row).`,
  );
}

/** Reads a row from an object by name, from an array by position, or from a bare value if there is one column. */
export function rowReader(fields: readonly Field[], options: Omit<Destination, 'place'>): (row: unknown) => Value[] {
  const destination = { ...options, place: 'a row' };
  const attempt = structAttempt(fields, destination, (name) => `column \`${name}\``);
  return (row) => {
    const isBare = fields.length === 1 && !Array.isArray(row) && (!isRecord(row) || row instanceof Decimal);
    const values = attempt(isBare ? [row] : row);
    if (values === undefined) throw misfit(row, `(${fields.map((field) => field.name).join(', ')})`, destination);
    if ((values as Value[])[0] === null) refuseOtherNames(row, fields);
    return values as Value[];
  };
}
