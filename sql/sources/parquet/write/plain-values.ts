// Appends SQL values in Parquet's plain encoding. A boolean takes a byte here, and is packed with its page.

import type { Dictionary } from '../../../columnar/strings/dictionary.ts';
import { encodeUtf8Into, utf8Length } from '../../../columnar/strings/utf8.ts';
import { exactAt } from '../../../columnar/value-at.ts';
import type { Exact } from '../../../columnar/values/exact.ts';
import type { Value } from '../../../columnar/values/value.ts';
import type { Vector } from '../../../columnar/vector.ts';
import { rangesOfRows } from '../../../columnar/wasm/entry-ranges.ts';
import { Arena } from '../../../columnar/wasm/heap.ts';
import type { Address } from '../../../columnar/wasm/kernels.ts';
import { MICROS_PER_DAY } from '../../../functions/datetime/calendar.ts';
import type { HeapBuffer } from '../heap-buffer.ts';
import { PLAIN_WIDTHS } from '../metadata/codes.ts';
import { JULIAN_DAY_OF_EPOCH } from '../read/stored-numbers.ts';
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

function storeInt64(view: DataView, at: Address, value: Exact, littleEndian: boolean): void {
  if (typeof value === 'bigint') {
    view.setBigInt64(at, value, littleEndian);
    return;
  }
  const high = Math.floor(value / 2 ** 32);
  view.setUint32(littleEndian ? at : at + 4, value - high * 2 ** 32, littleEndian);
  view.setInt32(littleEndian ? at + 4 : at, high, littleEndian);
}

/** `length` is more than eight. */
function storeBigEndian(view: DataView, at: Address, length: number, value: Exact): void {
  storeInt64(view, at + length - 8, value, false);
  for (let index = length - 9, shift = 64; index >= 0; index--, shift += 8) {
    view.setUint8(
      at + index,
      typeof value === 'bigint' ? Number((value >> BigInt(shift)) & 255n) : value < 0 ? 255 : 0,
    );
  }
}

function appendByteArray(buffer: HeapBuffer, value: string | Uint8Array): void {
  const length = typeof value === 'string' ? utf8Length(value) : value.length;
  const at = buffer.claim(4 + length);
  const { view, bytes } = buffer.heap;
  view.setInt32(at, length, true);
  if (typeof value === 'string') encodeUtf8Into(value, bytes.subarray(at + 4, at + 4 + length));
  else bytes.set(value, at + 4);
}

/** The appender takes values that are not null. */
export function plainAppender(leaf: WrittenLeaf, buffer: HeapBuffer): (value: Value) => void {
  const { heap } = buffer;
  switch (leaf.physical) {
    case 'BOOLEAN':
      return (value) => {
        const at = buffer.claim(1);
        heap.bytes[at] = Number(value);
      };
    case 'INT32':
      return (value) => buffer.pushInt32(value as number);
    case 'INT64':
      return (value) => {
        const at = buffer.claim(8);
        storeInt64(heap.view, at, leaf.inThousands ? floorDivide(value as Exact, 1000)[0] : (value as Exact), true);
      };
    case 'INT96':
      return (value) => {
        const [day, micros] = floorDivide(value as Exact, MICROS_PER_DAY);
        const at = buffer.claim(12);
        storeInt64(heap.view, at, micros * 1000, true);
        heap.view.setInt32(at + 8, Number(day) + JULIAN_DAY_OF_EPOCH, true);
      };
    case 'FLOAT':
      return (value) => {
        const at = buffer.claim(4);
        heap.view.setFloat32(at, value as number, true);
      };
    case 'DOUBLE':
      return (value) => {
        const at = buffer.claim(8);
        heap.view.setFloat64(at, value as number, true);
      };
    case 'FIXED_LEN_BYTE_ARRAY': {
      const length = plainWidth(leaf);
      return (value) => {
        const at = buffer.claim(length);
        storeBigEndian(heap.view, at, length, value as Exact);
      };
    }
    case 'BYTE_ARRAY':
      return (value) => appendByteArray(buffer, value as string | Uint8Array);
  }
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

function appendInt32s(buffer: HeapBuffer, values: Int32Array, rows: Int32Array): void {
  const target = buffer.heap.intsAt(buffer.claim(4 * rows.length), rows.length);
  for (let at = 0; at < rows.length; at++) target[at] = values[rows[at]];
}

function appendDoubles(buffer: HeapBuffer, values: Float64Array, rows: Int32Array): Address {
  const target = buffer.heap.doublesAt(buffer.claim(8 * rows.length), rows.length);
  for (let at = 0; at < rows.length; at++) target[at] = values[rows[at]];
  return target.byteOffset;
}

/** The appender takes rows that are not null. The common types have loops of their own. */
export function vectorAppender(leaf: WrittenLeaf, buffer: HeapBuffer): (vector: Vector, rows: Int32Array) => void {
  const { physical } = leaf;
  const append = plainAppender(leaf, buffer);
  return (vector, rows) => {
    const { values, dictionary, isWide } = vector;
    if (dictionary !== null) {
      appendEntries(buffer, dictionary, values as Int32Array, rows);
    } else if (values instanceof Int32Array) {
      appendInt32s(buffer, values, rows);
    } else if (physical === 'DOUBLE') {
      appendDoubles(buffer, values as Float64Array, rows);
    } else if (!isWide && physical === 'INT64' && !leaf.inThousands) {
      buffer.heap.kernels.doublesToInt64s(appendDoubles(buffer, values as Float64Array, rows), rows.length);
    } else {
      for (const row of rows) append(exactAt(vector, row));
    }
  };
}
