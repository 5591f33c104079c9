// Makes vectors of Arrow's buffers, and borrows those that have our layout. Every offset and code is checked first.
import {
  type Vector as ArrowVector,
  type Data,
  type Date_,
  DateUnit,
  type Float,
  type Int,
  type Interval,
  IntervalUnit,
  Precision,
  type RecordBatch,
  type Time,
  type Timestamp,
  TimeUnit,
  Type,
  util,
} from 'apache-arrow';
import { ColumnBuilder } from '../../columnar/build/column-builder.ts';
import { pickRows } from '../../columnar/build/gather.ts';
import { nullVectors } from '../../columnar/build/null-vectors.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { identityCodes } from '../../columnar/identity-codes.ts';
import { fieldTypesOf, itemTypeOf, layoutOf } from '../../columnar/layout.ts';
import { packedDictionary, StringHeap } from '../../columnar/strings/string-heap.ts';
import { viewOf } from '../../columnar/typed-arrays.ts';
import { Lists, Structs, Vector } from '../../columnar/vector.ts';
import { MILLIS_PER_DAY } from '../../functions/datetime/calendar.ts';
import { isWithinDay } from '../../functions/time/clock.ts';
import { decimalVector, int64Vector, microsVector, NANOS_PER_UNIT, wordsOf } from './exact-columns.ts';

type Nulls = Uint8Array | null;

const VIEW_BYTES = 16;
const MAX_INLINE_VIEW = 12;
const MAX_OFFSET = 2 ** 31 - 1;

const damaged = (): Error => new Error('its buffers are smaller than its columns need.');

function unpackBits(bitmap: Uint8Array, offset: number, length: number, flip: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let row = 0, bit = offset; row < length; row++, bit++) bytes[row] = ((bitmap[bit >> 3] >> (bit & 7)) & 1) ^ flip;
  return bytes;
}

function computed<A extends Int32Array | Float64Array>(target: A, nulls: Nulls, valueAt: (row: number) => number): A {
  for (let row = 0; row < target.length; row++) if (nulls === null || nulls[row] === 0) target[row] = valueAt(row);
  return target;
}

/** The offsets counted from the first, and the range of `size` bytes or items that they span. */
function offsetsOf({ valueOffsets, length }: Data, size: number): { offsets: Int32Array; from: number; to: number } {
  const offsets = new Int32Array(length + 1);
  const [from, to] = length === 0 ? [0, 0] : [Number(valueOffsets[0]), Number(valueOffsets[length])];
  if (!(from >= 0 && to <= size)) throw damaged();
  if (to - from > MAX_OFFSET) throw new Error('a column of one record batch has more than 2 GB, or 2 billion items.');
  for (let row = 1, last = from; row <= length; row++) {
    const next = Number(valueOffsets[row]);
    if (next < last) throw damaged();
    offsets[row] = next - from;
    last = next;
  }
  return { offsets, from, to };
}

function evenOffsets({ length, stride }: Data): { offsets: Int32Array; from: number; to: number } {
  const offsets = computed(new Int32Array(length + 1), null, (row) => row * stride);
  return { offsets, from: 0, to: length * stride };
}

function packedBytes(data: Data, nulls: Nulls): Vector {
  const bytes: Uint8Array = data.values ?? new Uint8Array(0);
  const { offsets, from, to } =
    data.typeId === Type.FixedSizeBinary ? evenOffsets(data) : offsetsOf(data, bytes.length);
  return new Vector(identityCodes(data.length), nulls, packedDictionary(bytes.subarray(from, to), offsets, false));
}

function viewedBytes({ values, variadicBuffers, length }: Data, nulls: Nulls): Vector {
  const views = viewOf(values);
  const buffers = variadicBuffers.map(viewOf);
  const heap = new StringHeap();
  const codes = computed(new Int32Array(length), nulls, (row) => {
    const at = VIEW_BYTES * row;
    const size = views.getUint32(at, true);
    if (size <= MAX_INLINE_VIEW) return heap.add(views, at + 4, at + 4 + size);
    const buffer = buffers[views.getUint32(at + 8, true)];
    const start = views.getUint32(at + 12, true);
    if (buffer === undefined || start + size > buffer.byteLength) throw damaged();
    return heap.add(buffer, start, start + size);
  });
  return new Vector(codes, nulls, heap.dictionary());
}

function timeVector({ type, values, length }: Data, nulls: Nulls): Vector {
  const unit = NANOS_PER_UNIT[(type as Time).unit];
  const times = computed(new Float64Array(length), nulls, (row) => {
    const nanos = Number(values[row]) * unit;
    if (isWithinDay(nanos)) return nanos;
    throw new Error(`it holds a time of ${nanos} nanoseconds after midnight, which is not within a day.`);
  });
  return new Vector(times, nulls);
}

function intervalVector({ type, values, length }: Data, nulls: Nulls): Vector {
  const { unit } = type as Interval;
  const words = wordsOf(values);
  if (unit === IntervalUnit.YEAR_MONTH) return new Vector(words, nulls);
  const ints = (valueAt: (row: number) => number): Vector =>
    new Vector(computed(new Int32Array(length), nulls, valueAt));
  const fields =
    unit === IntervalUnit.DAY_TIME
      ? [
          ints(() => 0),
          ints((row) => words[2 * row]),
          new Vector(computed(new Float64Array(length), nulls, (row) => 1000 * words[2 * row + 1])),
        ]
      : [
          ints((row) => words[4 * row]),
          ints((row) => words[4 * row + 1]),
          microsVector(words.subarray(2), 4, length, TimeUnit.NANOSECOND, nulls),
        ];
  return new Vector(identityCodes(length), nulls, new Structs(fields));
}

/** A dictionary may come in several parts, and is shared by many batches. */
const decodedDictionaries = new WeakMap<ArrowVector, Vector>();

function dictionaryVector({ dictionary, values, length }: Data, type: DataType, nulls: Nulls): Vector {
  if (dictionary === undefined) throw damaged();
  let entries = decodedDictionaries.get(dictionary);
  if (entries === undefined) {
    const builder = new ColumnBuilder(type);
    for (const part of dictionary.data)
      builder.append(vectorOfData(part, type), identityCodes(part.length), part.length);
    entries = builder.vector();
    decodedDictionaries.set(dictionary, entries);
  }
  const index = computed(new Int32Array(length).fill(-1), nulls, (row) => {
    const code = Number(values[row]);
    if (!(code >= 0 && code < dictionary.length)) throw damaged();
    return code;
  });
  return pickRows(entries, index);
}

function listVector(data: Data, type: DataType, nulls: Nulls): Vector {
  const [child] = data.children;
  if (data.typeId === Type.FixedSizeList && child.length < data.stride * data.length) throw damaged();
  const { offsets, from, to } = data.typeId === Type.FixedSizeList ? evenOffsets(data) : offsetsOf(data, child.length);
  const items = vectorOfData(to - from === child.length ? child : child.slice(from, to - from), itemTypeOf(type));
  if (type.kind === 'map' && (items.nulls ?? items.structs.field(0).nulls)?.subarray(0, to - from).includes(1)) {
    throw new Error('it has a map with a null key.');
  }
  return new Vector(identityCodes(data.length), nulls, new Lists(offsets, offsets.subarray(1), items));
}

function structVector({ children, length }: Data, type: DataType, nulls: Nulls): Vector {
  if (children.some((child) => child.length < length)) throw damaged();
  const fields = fieldTypesOf(type).map((field, at) => {
    const child = children[at];
    return vectorOfData(child.length === length ? child : child.slice(0, length), field, nulls);
  });
  return new Vector(identityCodes(length), nulls, new Structs(fields));
}

function numberVector({ values, length }: Data, type: DataType, nulls: Nulls): Vector {
  const kind = layoutOf(type) === 'int32' ? Int32Array : Float64Array;
  return new Vector(values instanceof kind ? values : new kind(values.subarray(0, length)), nulls);
}

function presentVector(data: Data, type: DataType, nulls: Nulls): Vector {
  const { values, offset, length } = data;
  switch (data.typeId) {
    case Type.Bool:
      return new Vector(unpackBits(values, offset, length, 0), nulls);
    case Type.Int:
      return (data.type as Int).bitWidth === 64 ? int64Vector(data, nulls) : numberVector(data, type, nulls);
    case Type.Float:
      if ((data.type as Float).precision !== Precision.HALF) return numberVector(data, type, nulls);
      return new Vector(
        computed(new Float64Array(length), nulls, (row) => util.uint16ToFloat64(values[row])),
        nulls,
      );
    case Type.Decimal:
      return decimalVector(data, nulls);
    case Type.Date:
      if ((data.type as Date_).unit === DateUnit.DAY) return numberVector(data, type, nulls);
      return new Vector(
        computed(new Int32Array(length), nulls, (row) => Math.floor(Number(values[row]) / MILLIS_PER_DAY)),
        nulls,
      );
    case Type.Time:
      return timeVector(data, nulls);
    case Type.Timestamp:
    case Type.Duration:
      return microsVector(wordsOf(values), 2, length, (data.type as Timestamp).unit, nulls);
    case Type.Interval:
      return intervalVector(data, nulls);
    case Type.Utf8View:
    case Type.BinaryView:
      return viewedBytes(data, nulls);
    case Type.Dictionary:
      return dictionaryVector(data, type, nulls);
    case Type.Struct:
      return structVector(data, type, nulls);
    default:
      return layoutOf(type) === 'bytes' ? packedBytes(data, nulls) : listVector(data, type, nulls);
  }
}

/** `type` must be what `sqlFieldOf` gives for the data. The rows that `hidden` marks lie in a null struct. */
function vectorOfData(data: Data, type: DataType, hidden: Nulls = null): Vector {
  const { typeId, values, valueOffsets, nullBitmap, offset, length, stride } = data;
  // A column that is null throughout may come without values.
  if (typeId === Type.Null || data.nullCount === length) return nullVectors(type)(length);
  const hasNulls = data.nullCount > 0;
  const needed = typeId === Type.Bool ? (offset + length) / 8 : stride * length;
  const isShort = valueOffsets ? valueOffsets.length <= length : values && values.length < needed;
  if (isShort || (hasNulls && 8 * nullBitmap.length < offset + length)) throw damaged();

  if (!hasNulls) return presentVector(data, type, hidden);
  const nulls = unpackBits(nullBitmap, offset, length, 1);
  if (hidden !== null) for (let row = 0; row < length; row++) nulls[row] |= hidden[row];
  return presentVector(data, type, nulls);
}

/** A column that the record batch lacks is null. */
export function columnOf({ data, numRows }: RecordBatch, ordinal: number, type: DataType): Vector {
  const column: Data | undefined = data.children[ordinal];
  if (column === undefined) return nullVectors(type)(numRows);
  if (column.length < numRows) throw damaged();
  return vectorOfData(column, type);
}
