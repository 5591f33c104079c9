// Writes a value as bytes that are equal, and that order, as the values do in SQL. So a nested key is a binary one.
//
//   number:  big-endian, with the sign turned so that it orders unsigned; -0 as 0, and all NaNs alike
//   string:  its bytes with a 1 after each 0, and then two 0s
//   struct:  each field, as `NULL` or as `PRESENT` and its bytes
//   list:    each item in the same way, and then `END`; a map's entries are in the order of their bytes
import type { DataType } from '../data-type.ts';
import { identityCodes } from '../identity-codes.ts';
import { fieldTypesOf, fits64Bits, itemTypeOf, layoutOf } from '../layout.ts';
import { Dictionary } from '../strings/dictionary.ts';
import { NO_BYTES, NO_INTS, viewOf, withRoomUncleared } from '../typed-arrays.ts';
import { limbAt, upperWordOf } from '../values/limbs.ts';
import { Vector } from '../vector.ts';

export const [END, NULL, PRESENT] = [0, 1, 2];
export const SIGN = 1 << 31;

class Output {
  bytes = NO_BYTES;
  view = viewOf(NO_BYTES);
  length = 0;

  reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    this.bytes = withRoomUncleared(this.bytes, Math.max(256, this.length + count));
    this.view = viewOf(this.bytes);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  word(value: number): void {
    this.reserve(4);
    this.view.setInt32(this.length, value);
    this.length += 4;
  }

  int64(low: number, high: number): void {
    this.word(upperWordOf(low, high) ^ SIGN);
    this.word(low | 0);
  }
}

type Write = (out: Output, vector: Vector, row: number) => void;

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

const writeDouble: Write = (out, { values }, row) => {
  const isNumber = !Number.isNaN(values[row]);
  double[0] = values[row] + 0;
  const negative = halves[1] >> 31;
  out.word(isNumber ? halves[1] ^ (negative | SIGN) : -1);
  out.word(isNumber ? halves[0] ^ negative : -1);
};

const writeLimbs: Write = (out, { values, limbs }, row) => {
  out.int64(limbAt(limbs, 1, row), 0);
  out.int64(limbAt(limbs, 0, row), 0);
  out.int64(values[row], 0);
};

const writeString: Write = (out, { values, dictionary }, row) => {
  const { bytes: source, starts, ends } = dictionary as Dictionary;
  const end = ends[values[row]];
  let from = starts[values[row]];
  out.reserve(2 * (end - from) + 2);
  const { bytes } = out;
  let { length } = out;
  for (; from < end; from++) {
    bytes[length++] = source[from];
    if (source[from] === 0) bytes[length++] = 1;
  }
  bytes[length++] = 0;
  bytes[length++] = 0;
  out.length = length;
};

/** `bounds` are where each entry starts, and then where the last ends. */
function sortEntries({ bytes }: Output, bounds: readonly number[]): void {
  const entries = bounds.slice(1).map((end, at) => bytes.slice(bounds[at], end));
  let [at] = bounds;
  for (const entry of entries.sort(Buffer.compare)) {
    bytes.set(entry, at);
    at += entry.length;
  }
}

function listWriter(type: DataType): Write {
  const writeItem = childWriter(itemTypeOf(type));
  return (out, { values, lists: { starts, ends, items } }, row) => {
    const bounds = type.kind === 'map' ? [out.length] : undefined;
    for (let item = starts[values[row]]; item < ends[values[row]]; item++) {
      writeItem(out, items, item);
      bounds?.push(out.length);
    }
    if (bounds !== undefined && bounds.length > 2) sortEntries(out, bounds);
    out.byte(END);
  };
}

function presentWriter(type: DataType): Write {
  switch (layoutOf(type)) {
    case 'int32':
      return (out, { values }, row) => out.word(values[row] ^ SIGN);
    case 'float64':
      return writeDouble;
    case 'exact':
      return fits64Bits(type)
        ? (out, { values, limbs }, row) => out.int64(values[row], limbAt(limbs, 0, row))
        : writeLimbs;
    case 'bytes':
      return writeString;
    case 'list':
      return listWriter(type);
    case 'struct': {
      const fields = fieldTypesOf(type).map(childWriter);
      return (out, { values, structs }, row) => {
        for (let at = 0; at < fields.length; at++) fields[at](out, structs.field(at), values[row]);
      };
    }
    default:
      return (out, { values }, row) => out.byte(values[row]);
  }
}

function childWriter(type: DataType): Write {
  const write = presentWriter(type);
  return (out, vector, row) => {
    const isNull = vector.isNull(row);
    out.byte(isNull ? NULL : PRESENT);
    if (!isNull) write(out, vector, row);
  };
}

/** What it gives is valid until it is next asked. */
export class KeyBytes {
  private readonly write: Write;
  private readonly out = new Output();
  private starts = NO_INTS;
  private ends = NO_INTS;

  constructor(type: DataType) {
    this.write = presentWriter(type);
  }

  /** The key of a row that is not null. */
  ofRow(vector: Vector, row: number): Uint8Array {
    const { out } = this;
    out.length = 0;
    this.write(out, vector, row);
    return out.bytes.subarray(0, out.length);
  }

  /** A binary vector with the keys of `rows[0 .. count]`, which ascend. */
  ofRows(vector: Vector, rows: Int32Array, count: number): Vector {
    const size = count === 0 ? 0 : rows[count - 1] + 1;
    this.starts = withRoomUncleared(this.starts, size);
    this.ends = withRoomUncleared(this.ends, size);
    const { out, starts, ends, write } = this;
    out.length = 0;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      starts[row] = out.length;
      if (!vector.isNull(row)) write(out, vector, row);
      ends[row] = out.length;
    }
    return new Vector(identityCodes(size), vector.nulls, new Dictionary(out.bytes, starts, ends, size, false));
  }
}
