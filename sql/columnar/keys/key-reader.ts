// Turns the bytes of a key back into its value. Of equal values it gives one: 0 for -0, and a map in its keys' order.
import type { VectorWriter } from '../build/vector-writer.ts';
import type { DataType } from '../data-type.ts';
import { fieldTypesOf, fits64Bits, itemTypeOf, layoutOf } from '../layout.ts';
import { highLimbOfWords, lowLimbOfWords } from '../values/limbs.ts';
import { END, NULL, SIGN } from './key-bytes.ts';

/** Sets the writer's row to the key that starts at `at`, and gives where the key ends. */
export type KeyReader = (view: DataView, at: number, writer: VectorWriter, row: number) => number;

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

const readDouble: KeyReader = (view, at, writer, row) => {
  const negative = ~view.getInt32(at) >> 31;
  halves[1] = view.getInt32(at) ^ (negative | SIGN);
  halves[0] = view.getInt32(at + 4) ^ negative;
  writer.values[row] = Number.isNaN(double[0]) ? Number.NaN : double[0];
  return at + 8;
};

const lowLimbAt = (view: DataView, at: number): number =>
  lowLimbOfWords(view.getInt32(at) ^ SIGN, view.getInt32(at + 4));

const readInt64: KeyReader = (view, at, writer, row) => {
  const low = lowLimbAt(view, at);
  writer.setLimbs(row, low, highLimbOfWords(view.getInt32(at) ^ SIGN, low), 0);
  return at + 8;
};

const readLimbs: KeyReader = (view, at, writer, row) => {
  writer.setLimbs(row, lowLimbAt(view, at + 16), lowLimbAt(view, at + 8), lowLimbAt(view, at));
  return at + 24;
};

const readString: KeyReader = (view, start, writer, row) => {
  let end = start;
  while (view.getUint8(end) !== 0) end++;
  if (view.getUint8(end + 1) === 0) {
    writer.setSlice(row, view, start, end);
    return end + 2;
  }
  const bytes: number[] = [];
  for (end = start; view.getUint16(end) !== 0; end += view.getUint8(end) === 0 ? 2 : 1) bytes.push(view.getUint8(end));
  writer.set(row, Uint8Array.from(bytes));
  return end + 2;
};

function childReader(type: DataType): KeyReader {
  const read = keyReaderOf(type);
  return (view, at, writer, row) => {
    if (view.getUint8(at) !== NULL) return read(view, at + 1, writer, row);
    writer.setNull(row);
    return at + 1;
  };
}

export function keyReaderOf(type: DataType): KeyReader {
  switch (layoutOf(type)) {
    case 'int32':
      return (view, at, writer, row) => {
        writer.values[row] = view.getInt32(at) ^ SIGN;
        return at + 4;
      };
    case 'float64':
      return readDouble;
    case 'exact':
      return fits64Bits(type) ? readInt64 : readLimbs;
    case 'bytes':
      return readString;
    case 'list': {
      const readItem = childReader(itemTypeOf(type));
      return (view, start, writer, row) => {
        let at = start;
        while (view.getUint8(at) !== END) at = readItem(view, at, writer.items, writer.addItem());
        writer.endList(row);
        return at + 1;
      };
    }
    case 'struct': {
      const fields = fieldTypesOf(type).map(childReader);
      return (view, start, writer, row) =>
        fields.reduce((at, read, field) => read(view, at, writer.fields[field], row), start);
    }
    default:
      return (view, at, writer, row) => {
        writer.values[row] = view.getUint8(at);
        return at + 1;
      };
  }
}
