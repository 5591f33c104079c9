// Builds Arrow's buffers from vectors. They are copies, so the vectors may be borrowed.
import { isUtf8 } from 'node:buffer';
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
import type { Batch } from '../../columnar/batch.ts';
import { copyBytes } from '../../columnar/strings/byte-strings.ts';
import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import { viewOf } from '../../columnar/typed-arrays.ts';
import { exactAt } from '../../columnar/value-at.ts';
import { fitsLong } from '../../columnar/values/exact.ts';
import { limbAt, upperWordOf } from '../../columnar/values/limbs.ts';
import type { Vector } from '../../columnar/vector.ts';

type Buffers = ConstructorParameters<typeof Data>[4];

/** The vector's row for each of Arrow's, or -1 for a null. */
type Rows = Int32Array;

const MAX_OFFSET = 2 ** 31 - 1;
const LONG_STRING = 128;

function bitmapOf(rows: Rows, bits: Uint8Array | null): Uint8Array {
  const bitmap = new Uint8Array(8 * Math.ceil(rows.length / 64));
  for (let at = 0; at < rows.length; at++)
    if (rows[at] >= 0) bitmap[at >> 3] |= (bits === null ? 1 : bits[rows[at]]) << (at & 7);
  return bitmap;
}

function codesOf({ values }: Vector, rows: Rows): Rows {
  const from = values as Int32Array;
  const codes = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) codes[at] = rows[at] < 0 ? -1 : from[rows[at]];
  return codes;
}

function offsetsOf({ starts, ends }: { starts: Int32Array; ends: Int32Array }, codes: Rows): Int32Array {
  const offsets = new Int32Array(codes.length + 1);
  let end = 0;
  for (let at = 0; at < codes.length; at++) {
    if (codes[at] >= 0) end += ends[codes[at]] - starts[codes[at]];
    offsets[at + 1] = end;
  }
  if (end > MAX_OFFSET) throw new SparkError('UNSUPPORTED_ARROWTYPE', 'A column of one Arrow batch cannot pass 2 GB.');
  return offsets;
}

/** Arrow's strings must be UTF-8, and ours need not be. */
function validStrings(bytes: Uint8Array, offsets: Int32Array): Uint8Array {
  let splitsCharacter = false;
  for (let at = 0; offsets[at] < bytes.length; at++) splitsCharacter ||= (bytes[offsets[at]] & 0xc0) === 0x80;
  if (!splitsCharacter && isUtf8(bytes)) return bytes;
  throw new SparkError(
    'MALFORMED_CHARACTER_CODING',
    'A string is not UTF-8, so Arrow cannot hold it. Repair it with make_valid_utf8, or cast it to BINARY.',
  );
}

function bytesBuffers(dictionary: Dictionary, codes: Rows, isText: boolean): Buffers {
  const { starts, ends, view } = dictionary;
  const offsets = offsetsOf(dictionary, codes);
  const bytes = new Uint8Array(offsets[codes.length]);
  const target = viewOf(bytes);
  for (let at = 0; at < codes.length; at++) {
    const code = codes[at];
    if (code < 0) continue;
    if (ends[code] - starts[code] < LONG_STRING) copyBytes(view, starts[code], ends[code], target, offsets[at]);
    else bytes.set(dictionary.bytes.subarray(starts[code], ends[code]), offsets[at]);
  }
  return { [BufferType.OFFSET]: offsets, [BufferType.DATA]: isText ? validStrings(bytes, offsets) : bytes };
}

/** Two's complement integers of two or four words. */
function integerWords(vector: Vector, rows: Rows, stride: number): ArrayBuffer {
  const { limbs } = vector;
  const lows = vector.values as Float64Array;
  const words = new Int32Array(stride * rows.length);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (row < 0) continue;
    const high = limbAt(limbs, 0, row);
    const upper = upperWordOf(lows[row], high);
    words[stride * at] = lows[row];
    words[stride * at + 1] = upper;
    if (stride === 2) continue;
    const fits64Bits = Math.abs(high) < 1024 && limbAt(limbs, 1, row) === 0;
    const rest = fits64Bits ? undefined : BigInt(exactAt(vector, row)) >> 64n;
    words[4 * at + 2] = rest === undefined ? upper >> 31 : Number(BigInt.asIntN(32, rest));
    words[4 * at + 3] = rest === undefined ? upper >> 31 : Number(rest >> 32n);
  }
  return words.buffer;
}

function intervalWords({ structs }: Vector, codes: Rows): Int32Array {
  const words = new Int32Array(4 * codes.length);
  const longs = new BigInt64Array(words.buffer);
  for (const [at, code] of codes.entries()) {
    if (code < 0) continue;
    const micros = exactAt(structs.field(2), code);
    const nanos = 1000n * BigInt(micros);
    if (!fitsLong(nanos)) {
      throw new SparkError('ARITHMETIC_OVERFLOW', `Arrow cannot hold an interval of ${micros} microseconds.`);
    }
    words[4 * at] = structs.field(0).values[code];
    words[4 * at + 1] = structs.field(1).values[code];
    longs[2 * at + 1] = nanos;
  }
  return words;
}

function fixedWidthValues(type: DataType, vector: Vector, rows: Rows): ArrayBufferView {
  const { values } = vector;
  if (type.typeId === Type.Bool) return bitmapOf(rows, values as Uint8Array);
  if (type.typeId === Type.Decimal) return new Uint32Array(integerWords(vector, rows, 4));
  if (type.typeId === Type.Interval && (type as Interval).unit === IntervalUnit.MONTH_DAY_NANO) {
    return intervalWords(vector, codesOf(vector, rows));
  }
  if (type.ArrayType === BigInt64Array) return new BigInt64Array(integerWords(vector, rows, 2));
  const picked = values instanceof Int32Array ? new Int32Array(rows.length) : new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) if (rows[at] >= 0) picked[at] = values[rows[at]];
  return picked instanceof type.ArrayType ? picked : new type.ArrayType(picked);
}

function listParts(type: DataType, { lists }: Vector, codes: Rows): [Buffers, Data[]] {
  const offsets = offsetsOf(lists, codes);
  const items = new Int32Array(offsets[codes.length]);
  for (let at = 0, next = 0; at < codes.length; at++) {
    if (codes[at] >= 0) for (let item = lists.starts[codes[at]]; next < offsets[at + 1]; item++) items[next++] = item;
  }
  return [{ [BufferType.OFFSET]: offsets }, [dataOf(type.children[0].type, lists.items, items)]];
}

function partsOf(type: DataType, vector: Vector, rows: Rows): [Buffers, Data[]] {
  switch (type.typeId) {
    case Type.Utf8:
    case Type.Binary:
      return [bytesBuffers(vector.dictionary as Dictionary, codesOf(vector, rows), type.typeId === Type.Utf8), []];
    case Type.Struct: {
      const codes = codesOf(vector, rows);
      return [{}, type.children.map((field, at) => dataOf(field.type, vector.structs.field(at), codes))];
    }
    case Type.List:
    case Type.Map:
      return listParts(type, vector, codesOf(vector, rows));
    default:
      return [{ [BufferType.DATA]: fixedWidthValues(type, vector, rows) }, []];
  }
}

/** `type` must be one that `arrowFieldOf` makes. */
function dataOf(type: DataType, vector: Vector, wanted: Rows): Data {
  const { length } = wanted;
  if (type.typeId === Type.Null) return new Data(type, 0, length, length);
  const { nulls } = vector;
  const rows = nulls === null ? wanted : wanted.slice();
  let nullCount = 0;
  for (let at = 0; at < length; at++) {
    if (nulls !== null && rows[at] >= 0 && nulls[rows[at]] !== 0) rows[at] = -1;
    nullCount += rows[at] >>> 31;
  }
  const validity = nullCount === 0 ? new Uint8Array(0) : bitmapOf(rows, null);
  const [buffers, children] = partsOf(type, vector, rows);
  return new Data(type, 0, length, nullCount, { ...buffers, [BufferType.VALIDITY]: validity }, children);
}

/** Of the selected rows. */
export function recordBatchOf(schema: Schema, batch: Batch): RecordBatch {
  const rows = batch.rows.subarray(0, batch.count);
  const columns = schema.fields.map(({ type }, ordinal) => dataOf(type, batch.vector(ordinal), rows));
  return new RecordBatch(schema, new Data(new Struct(schema.fields), 0, rows.length, 0, {}, columns));
}
