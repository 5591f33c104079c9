// Reads SQL values straight from Arrow's buffers. The library's own getters round timestamps to milliseconds.

import {
  type Data,
  type Date_,
  DateUnit,
  type Float,
  type Int,
  type Interval,
  IntervalUnit,
  Precision,
  type Time,
  type Timestamp,
  TimeUnit,
  Type,
  util,
  type Vector,
} from 'apache-arrow';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type Exact, fitsLong, toExact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import { MILLIS_PER_DAY } from '../../functions/datetime/calendar.ts';
import { isWithinDay } from '../../functions/time/clock.ts';

export type ValueReader = (index: number) => Value;

/** By `TimeUnit`. */
const NANOS_PER_UNIT = [1_000_000_000n, 1_000_000n, 1000n, 1n];
const VIEW_BYTES = 16;
const MAX_INLINE_VIEW = 12;

const damaged = (): Error => new Error('its buffers are smaller than its columns need.');

const viewOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): DataView =>
  new DataView(buffer, byteOffset, byteLength);

function toMicros(amount: bigint, unit: TimeUnit): Exact {
  const nanos = amount * NANOS_PER_UNIT[unit];
  const micros = toExact(nanos / 1000n);
  if (nanos % 1000n === 0n && fitsLong(micros)) return micros;
  throw new SparkError(
    'UNSUPPORTED_ARROWTYPE',
    `An Arrow time of ${nanos} nanoseconds is not a 64-bit number of microseconds. Round its column, or cast it to int64.`,
  );
}

function timeReader({ type, values }: Data<Time>): ValueReader {
  const unit = Number(NANOS_PER_UNIT[type.unit]);
  return (index) => {
    const nanos = Number(values[index]) * unit;
    if (isWithinDay(nanos)) return nanos;
    throw new Error(`it holds a time of ${nanos} nanoseconds after midnight, which is not within a day.`);
  };
}

/** Gives where entry `index` starts and ends among `size` bytes or elements. */
function rangeReader({ valueOffsets }: Data, size: number): (index: number) => [start: number, end: number] {
  return (index) => {
    const [start, end] = [Number(valueOffsets[index]), Number(valueOffsets[index + 1])];
    if (!(start >= 0 && start <= end && end <= size)) throw damaged();
    return [start, end];
  };
}

/** The bytes are borrowed. */
function bytesReader(data: Data): (index: number) => Uint8Array {
  const { typeId, stride, variadicBuffers } = data;
  const values: Uint8Array = data.values;
  if (typeId === Type.FixedSizeBinary) return (index) => values.subarray(stride * index, stride * (index + 1));
  if (typeId !== Type.Utf8View && typeId !== Type.BinaryView) {
    const rangeAt = rangeReader(data, values.length);
    return (index) => values.subarray(...rangeAt(index));
  }

  const views = viewOf(values);
  return (index) => {
    const at = VIEW_BYTES * index;
    const length = views.getUint32(at, true);
    if (length <= MAX_INLINE_VIEW) return values.subarray(at + 4, at + 4 + length);
    const start = views.getUint32(at + 12, true);
    const bytes = variadicBuffers[views.getUint32(at + 8, true)]?.subarray(start, start + length);
    if (bytes?.length !== length) throw damaged();
    return bytes;
  };
}

function decimalReader({ values, stride }: Data): ValueReader {
  return (index) => {
    let value = 0n;
    for (let word = stride - 1; word >= 0; word--) value = (value << 32n) | BigInt(values[stride * index + word]);
    return toExact(BigInt.asIntN(32 * stride, value));
  };
}

function intervalReader({ type, values }: Data<Interval>): ValueReader {
  if (type.unit === IntervalUnit.YEAR_MONTH) return (index) => values[index];
  if (type.unit === IntervalUnit.DAY_TIME) {
    return (index) => ({ months: 0, days: values[2 * index], micros: 1000 * values[2 * index + 1] });
  }
  const view = viewOf(values);
  return (index) => ({
    months: values[4 * index],
    days: values[4 * index + 1],
    micros: toMicros(view.getBigInt64(16 * index + 8, true), TimeUnit.NANOSECOND),
  });
}

function readRange(read: ValueReader, start: number, end: number): Value[] {
  const values: Value[] = [];
  for (let index = start; index < end; index++) values.push(read(index));
  return values;
}

/** A dictionary may come in several parts, and is shared by many batches. */
const decodedDictionaries = new WeakMap<Vector, readonly Value[]>();

function dictionaryReader({ dictionary, values }: Data): ValueReader {
  if (dictionary === undefined) throw damaged();
  const entries =
    decodedDictionaries.get(dictionary) ??
    dictionary.data.flatMap((part) => readRange(valueReader(part), 0, part.length));
  decodedDictionaries.set(dictionary, entries);
  return (index) => {
    const entry = entries[Number(values[index])];
    if (entry === undefined) throw damaged();
    return entry;
  };
}

function nestedReader(data: Data): ValueReader {
  const { typeId, children, stride, length } = data;
  if (typeId === Type.Struct) {
    if (children.some((child) => child.length < length)) throw damaged();
    const fields = children.map(valueReader);
    return (index) => fields.map((field) => field(index));
  }

  const [child] = children;
  const element = valueReader(child);
  if (typeId === Type.FixedSizeList) {
    if (child.length < stride * length) throw damaged();
    return (index) => readRange(element, stride * index, stride * (index + 1));
  }
  const rangeAt = rangeReader(data, child.length);
  if (typeId !== Type.Map) return (index) => readRange(element, ...rangeAt(index));
  return (index) => {
    const entries = readRange(element, ...rangeAt(index)) as Value[][];
    return { keys: entries.map(([key]) => key), values: entries.map(([, value]) => value) };
  };
}

function presentReader(data: Data): ValueReader {
  const { type, values, offset } = data;
  switch (data.typeId) {
    case Type.Null:
      return () => null;
    case Type.Bool:
      return (index) => ((values[(offset + index) >> 3] >> ((offset + index) & 7)) & 1) === 1;
    case Type.Int:
      return (type as Int).bitWidth === 64 ? (index) => toExact(values[index]) : (index) => values[index];
    case Type.Float:
      return (type as Float).precision === Precision.HALF
        ? (index) => util.uint16ToFloat64(values[index])
        : (index) => values[index];
    case Type.Decimal:
      return decimalReader(data);
    case Type.Date:
      return (type as Date_).unit === DateUnit.DAY
        ? (index) => values[index]
        : (index) => Math.floor(Number(values[index]) / MILLIS_PER_DAY);
    case Type.Time:
      return timeReader(data as Data<Time>);
    case Type.Timestamp:
    case Type.Duration:
      return (index) => toMicros(values[index], (type as Timestamp).unit);
    case Type.Interval:
      return intervalReader(data as Data<Interval>);
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Utf8View: {
      const bytesAt = bytesReader(data);
      const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
      return (index) => decoder.decode(bytesAt(index));
    }
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
    case Type.FixedSizeBinary: {
      const bytesAt = bytesReader(data);
      return (index) => new Uint8Array(bytesAt(index));
    }
    case Type.Dictionary:
      return dictionaryReader(data);
    default:
      return nestedReader(data);
  }
}

/** `data` must be of a type that `sqlFieldOf` accepts. */
export function valueReader(data: Data): ValueReader {
  const { typeId, values, valueOffsets, nullBitmap, offset, length, stride } = data;
  const hasNulls = typeId !== Type.Null && data.nullCount > 0;
  const needed = typeId === Type.Bool ? (offset + length) / 8 : stride * length;
  const isShort = valueOffsets ? length > 0 && valueOffsets.length <= length : values && values.length < needed;
  // A column that is null throughout may come without values.
  if (hasNulls && data.nullCount === length) return () => null;
  if (isShort || (hasNulls && 8 * nullBitmap.length < offset + length)) throw damaged();

  const read = presentReader(data);
  if (!hasNulls) return read;
  return (index) => ((nullBitmap[(offset + index) >> 3] >> ((offset + index) & 7)) & 1 ? read(index) : null);
}
