// Builds Arrow's buffers from SQL values. The library's own builders take timestamps in milliseconds.
import {
  BufferType,
  Data,
  type DataType,
  type Interval,
  IntervalUnit,
  RecordBatch,
  type Schema,
  Struct,
  Type,
} from 'apache-arrow';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type Exact, fitsLong } from '../../columnar/values/exact.ts';
import type { CalendarInterval, MapValue, Value } from '../../columnar/values/value.ts';

type Buffers = ConstructorParameters<typeof Data>[4];

const MAX_OFFSET = 2 ** 31 - 1;

function bitmapOf(values: readonly Value[], isSet: (value: Value) => boolean): Uint8Array {
  const bitmap = new Uint8Array(8 * Math.ceil(values.length / 64));
  for (let at = 0; at < values.length; at++) if (isSet(values[at])) bitmap[at >> 3] |= 1 << (at & 7);
  return bitmap;
}

function offsetsOf<T>(items: readonly (T | null)[], sizeOf: (item: T) => number): Int32Array {
  const offsets = new Int32Array(items.length + 1);
  for (let at = 0, end = 0; at < items.length; at++) {
    const item = items[at];
    if (item !== null) end += sizeOf(item);
    if (end > MAX_OFFSET)
      throw new SparkError('UNSUPPORTED_ARROWTYPE', 'A column of one Arrow batch cannot pass 2 GB.');
    offsets[at + 1] = end;
  }
  return offsets;
}

function bytesBuffers(values: readonly (string | Uint8Array | null)[]): Buffers {
  const offsets = offsetsOf(values, (value) => Buffer.byteLength(value));
  const bytes = new Uint8Array(offsets[values.length]);
  const buffer = Buffer.from(bytes.buffer);
  for (const [at, value] of values.entries()) {
    if (typeof value === 'string') buffer.write(value, offsets[at]);
    else if (value !== null) bytes.set(value, offsets[at]);
  }
  return { [BufferType.OFFSET]: offsets, [BufferType.DATA]: bytes };
}

function decimalWords(values: readonly Value[]): Uint32Array {
  const halves = new BigUint64Array(2 * values.length);
  for (const [at, value] of values.entries()) {
    const unscaled = BigInt((value as Exact | null) ?? 0);
    halves[2 * at] = unscaled;
    halves[2 * at + 1] = unscaled >> 64n;
  }
  return new Uint32Array(halves.buffer);
}

function intervalWords(values: readonly (CalendarInterval | null)[]): Int32Array {
  const words = new Int32Array(4 * values.length);
  const longs = new BigInt64Array(words.buffer);
  for (const [at, interval] of values.entries()) {
    if (interval === null) continue;
    const nanos = 1000n * BigInt(interval.micros);
    if (!fitsLong(nanos)) {
      throw new SparkError('ARITHMETIC_OVERFLOW', `Arrow cannot hold an interval of ${interval.micros} microseconds.`);
    }
    words.set([interval.months, interval.days], 4 * at);
    longs[2 * at + 1] = nanos;
  }
  return words;
}

function fixedWidthValues(type: DataType, values: readonly Value[]): ArrayBufferView {
  if (type.typeId === Type.Bool) return bitmapOf(values, (value) => value === true);
  if (type.typeId === Type.Decimal) return decimalWords(values);
  if (type.typeId === Type.Interval && (type as Interval).unit === IntervalUnit.MONTH_DAY_NANO) {
    return intervalWords(values as (CalendarInterval | null)[]);
  }
  const array = new type.ArrayType(values.length);
  const isLong = array.BYTES_PER_ELEMENT === 8 && type.typeId !== Type.Float;
  for (const [at, value] of values.entries()) if (value !== null) array[at] = isLong ? BigInt(value as Exact) : value;
  return array;
}

function partsOf(type: DataType, values: readonly Value[]): [Buffers, Data[]] {
  switch (type.typeId) {
    case Type.Utf8:
    case Type.Binary:
      return [bytesBuffers(values as (string | Uint8Array | null)[]), []];
    case Type.Struct: {
      const fieldAt = (ordinal: number): Value[] =>
        values.map((row) => (row === null ? null : (row as Value[])[ordinal]));
      return [{}, type.children.map((field, ordinal) => dataOf(field.type, fieldAt(ordinal)))];
    }
    case Type.List: {
      const lists = values as (Value[] | null)[];
      const elements = lists.flatMap((list) => list ?? []);
      return [
        { [BufferType.OFFSET]: offsetsOf(lists, (list) => list.length) },
        [dataOf(type.children[0].type, elements)],
      ];
    }
    case Type.Map: {
      const maps = values as (MapValue | null)[];
      const entries = maps.flatMap((map) => map?.keys.map((key, at) => [key, map.values[at]]) ?? []);
      return [
        { [BufferType.OFFSET]: offsetsOf(maps, (map) => map.keys.length) },
        [dataOf(type.children[0].type, entries)],
      ];
    }
    default:
      return [{ [BufferType.DATA]: fixedWidthValues(type, values) }, []];
  }
}

/** `type` must be one that `arrowFieldOf` makes. */
function dataOf(type: DataType, values: readonly Value[]): Data {
  const { length } = values;
  if (type.typeId === Type.Null) return new Data(type, 0, length, length);
  const nullCount = values.reduce<number>((count, value) => count + Number(value === null), 0);
  const validity = nullCount === 0 ? new Uint8Array(0) : bitmapOf(values, (value) => value !== null);
  const [buffers, children] = partsOf(type, values);
  return new Data(type, 0, length, nullCount, { ...buffers, [BufferType.VALIDITY]: validity }, children);
}

export const recordBatchOf = (schema: Schema, rows: readonly (readonly Value[])[]): RecordBatch =>
  new RecordBatch(schema, dataOf(new Struct(schema.fields), rows) as Data<Struct>);
