// Picks, once for each pair of types, the function that converts a value.

import {
  type ArrayType,
  type DataType,
  isNumeric,
  type MapType,
  type StructType,
  sameType,
} from '../../columnar/data-type.ts';
import { utf8Bytes } from '../../columnar/strings/utf8.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { MapValue, Value } from '../../columnar/values/value.ts';
import type { CallContext } from '../../plan/expression.ts';
import { rangeOf } from '../math/exact-numbers.ts';
import { type Conversion, type Converter, malformed, nullOnError } from './conversion.ts';
import { parseBoolean } from './number-text.ts';
import { toDecimal, toFloating, toIntegral } from './to-number.ts';
import { toAnsiInterval, toCalendarInterval, toDate, toTime, toTimestamp, toTimestampNtz } from './to-temporal.ts';
import { textOf } from './to-text.ts';

type Convert = (value: Value) => Value;

/** The cast must be an allowed one, and the value must not be null. With `isTry`, a failure gives NULL. */
export function converterOf(from: DataType, to: DataType, { ansi, timeZone }: CallContext, isTry = false): Convert {
  return choose({ from, to, timeZone, mode: isTry ? 'try' : ansi ? 'ansi' : 'legacy' }) as Convert;
}

/** A date or a local time may lie outside the range of timestamps. */
const nullIfTried = ({ mode }: Conversion, convert: Converter): Converter =>
  mode === 'try' ? nullOnError(convert) : convert;

function choose(conversion: Conversion): Converter {
  const { from, to } = conversion;
  if (from.kind === 'null' || sameType(from, to)) return (value) => value;
  if (from.kind === 'date' && (isNumeric(to) || to.kind === 'boolean')) return () => null;
  switch (to.kind) {
    case 'null':
      return () => null;
    case 'string':
      return textOf(from, conversion.timeZone, conversion.mode !== 'legacy');
    case 'boolean':
      if (from.kind === 'string') return (text: string) => parseBoolean(text) ?? malformed(conversion, text);
      return (value: Exact) => value !== 0;
    case 'binary':
      return from.kind === 'string' ? utf8Bytes : bigEndianBytes(rangeOf(from).bits / 8);
    case 'byte':
    case 'short':
    case 'int':
    case 'long':
      return toIntegral(conversion);
    case 'float':
    case 'double':
      return toFloating(conversion);
    case 'decimal':
      return toDecimal(conversion);
    case 'date':
      return toDate(conversion);
    case 'time':
      return toTime(conversion);
    case 'timestamp':
      return nullIfTried(conversion, toTimestamp(conversion));
    case 'timestampNtz':
      return nullIfTried(conversion, toTimestampNtz(conversion));
    case 'yearMonthInterval':
    case 'dayTimeInterval':
      return toAnsiInterval(conversion);
    case 'calendarInterval':
      return toCalendarInterval();
    default:
      return toNested(conversion, to);
  }
}

const bigEndianBytes = (count: number) => (value: Exact) => {
  const bytes = Buffer.alloc(8);
  bytes.writeBigInt64BE(BigInt(value));
  return bytes.subarray(8 - count);
};

function toNested(conversion: Conversion, to: ArrayType | MapType | StructType): Converter {
  const part = (source: DataType, target: DataType): Convert => {
    const convert = choose({ ...conversion, from: source, to: target }) as Convert;
    return (value) => (value === null ? null : convert(value));
  };
  if (to.kind === 'array') {
    const element = part((conversion.from as ArrayType).element, to.element);
    return (items: Value[]) => items.map(element);
  }
  if (to.kind === 'struct') {
    const fields = (conversion.from as StructType).fields.map((field, at) => part(field.type, to.fields[at].type));
    return (values: Value[]) => values.map((value, at) => fields[at](value));
  }
  const from = conversion.from as MapType;
  const [key, value] = [part(from.key, to.key), part(from.value, to.value)];
  return (map: MapValue) => {
    const keys = map.keys.map(key);
    return keys.includes(null) ? null : { keys, values: map.values.map(value) };
  };
}
