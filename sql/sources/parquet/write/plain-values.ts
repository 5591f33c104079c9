// Appends rows of vectors in Parquet's plain encoding. A boolean takes a byte here, and is packed with its page.

import { perArrayKind } from '../../../columnar/compile.ts';
import type { Dictionary } from '../../../columnar/strings/dictionary.ts';
import type { NumberArray } from '../../../columnar/typed-arrays.ts';
import { exactAt } from '../../../columnar/value-at.ts';
import type { Exact } from '../../../columnar/values/exact.ts';
import type { Vector } from '../../../columnar/vector.ts';
import { rangesOfRows } from '../../../columnar/wasm/entry-ranges.ts';
import { Arena } from '../../../columnar/wasm/heap.ts';
import type { Address } from '../../../columnar/wasm/kernels.ts';
import { MICROS_PER_DAY } from '../../../functions/datetime/calendar.ts';
import type { HeapBuffer } from '../heap-buffer.ts';
import { PLAIN_WIDTHS } from '../metadata/codes.ts';
import { JULIAN_DAY_OF_EPOCH } from '../read/values/stored-numbers.ts';
import type { WrittenLeaf } from './written-schema.ts';

/** 0 for values that follow their length. */
export const plainWidth = ({ physical, length }: WrittenLeaf): number => length ?? PLAIN_WIDTHS[physical];

function floorDivide(value: Exact, divisor: number): [quotient: number | bigint, remainder: number] {
  if (typeof value === 'number') {
    const remainder = value % divisor;
    const quotient = (value - remainder) / divisor;
    return remainder < 0 ? [quotient - 1, remainder + divisor] : [quotient, remainder];
  }
  const big = BigInt(divisor);
  const remainder = ((value % big) + big) % big;
  return [(value - remainder) / big, Number(remainder)];
}

function storeInt64(view: DataView, at: Address, value: Exact): void {
  if (typeof value === 'bigint') view.setBigInt64(at, value, true);
  else {
    view.setInt32(at, value | 0, true);
    view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
  }
}

/** For the forms that no loop or kernel makes. The appender takes values that are not null. */
function exactAppender(leaf: WrittenLeaf, buffer: HeapBuffer): (value: Exact) => void {
  const { heap } = buffer;
  const width = plainWidth(leaf);
  return (value) => {
    const at = buffer.claim(width);
    if (leaf.physical === 'INT96') {
      const [day, micros] = floorDivide(value, MICROS_PER_DAY);
      storeInt64(heap.view, at, micros * 1000);
      heap.view.setInt32(at + 8, Number(day) + JULIAN_DAY_OF_EPOCH, true);
    } else storeInt64(heap.view, at, floorDivide(value, 1000)[0]);
  };
}

function appendEntries(buffer: HeapBuffer, dictionary: Dictionary, codes: Int32Array, rows: Int32Array): void {
  const arena = new Arena();
  try {
    const { base, address, count, byteLength } = rangesOfRows(dictionary, codes, null, rows, rows.length, arena);
    buffer.heap.kernels.writeByteArrays(base, address, count, buffer.claim(4 * count + byteLength));
  } finally {
    arena.release();
  }
}

type Pick = (from: NumberArray, rows: Int32Array, to: NumberArray) => void;

const pickLoop = perArrayKind<Pick>(
  (kind) => `function pickPlain${kind}(from, rows, to) {
    for (let at = 0; at < rows.length; at++) to[at] = from[rows[at]];
  }`,
);

/** The rows of `from`, as an array of the same kind. */
function pickInto({ heap }: HeapBuffer, from: NumberArray, rows: Int32Array, target: Address): void {
  const { length } = rows;
  const width = from.BYTES_PER_ELEMENT;
  const to =
    width === 1
      ? heap.bytesAt(target, length)
      : width === 4
        ? heap.intsAt(target, length)
        : heap.doublesAt(target, length);
  pickLoop(from)(from, rows, to);
}

function appendNarrowed(buffer: HeapBuffer, values: Float64Array, rows: Int32Array, isFloat: boolean): void {
  const target = buffer.claim(4 * rows.length);
  const { view } = buffer.heap;
  if (isFloat) for (let at = 0; at < rows.length; at++) view.setFloat32(target + 4 * at, values[rows[at]], true);
  else for (let at = 0; at < rows.length; at++) view.setInt32(target + 4 * at, values[rows[at]], true);
}

/** As integers of 8 bytes, or as longer ones that are big-endian. */
function appendLimbs(buffer: HeapBuffer, { values, limbs }: Vector, rows: Int32Array, width: number): void {
  const count = rows.length;
  const target = buffer.claim(width * count);
  const arena = new Arena();
  try {
    const [lows, highs = 0, tops = 0] = [values, ...limbs].map((limb) => {
      const address = arena.allocate(8 * count);
      pickInto(buffer, limb, rows, address);
      return address;
    });
    if (width === 8) buffer.heap.kernels.limbsToInt64s(lows, highs, count, target);
    else buffer.heap.kernels.limbsToBigEndian(lows, highs, tops, count, width, target);
  } finally {
    arena.release();
  }
}

/** The appender takes rows that are not null. */
export function plainAppender(leaf: WrittenLeaf, buffer: HeapBuffer): (vector: Vector, rows: Int32Array) => void {
  const { physical } = leaf;
  const width = plainWidth(leaf);
  const appendExact = exactAppender(leaf, buffer);
  return (vector, rows) => {
    const { values, dictionary } = vector;
    if (rows.length === 0) return;
    if (dictionary !== null) appendEntries(buffer, dictionary, values as Int32Array, rows);
    else if (!(values instanceof Float64Array) || physical === 'DOUBLE') {
      pickInto(buffer, values, rows, buffer.claim(width * rows.length));
    } else if (width === 4) appendNarrowed(buffer, values, rows, physical === 'FLOAT');
    else if (physical === 'INT96' || leaf.inThousands) for (const row of rows) appendExact(exactAt(vector, row));
    else appendLimbs(buffer, vector, rows, width);
  };
}
