// Appends SQL values in Parquet's plain encoding. A boolean takes a byte here, and is packed with its page.
import type { Exact } from '../../../columnar/exact.ts';
import type { Value } from '../../../columnar/value.ts';
import type { Address } from '../../../columnar/wasm/kernels.ts';
import { PLAIN_WIDTHS } from '../metadata/codes.ts';
import { JULIAN_DAY_OF_EPOCH, MICROS_PER_DAY } from '../read/stored-numbers.ts';
import type { HeapBuffer } from './heap-buffer.ts';
import type { WrittenLeaf } from './written-schema.ts';

/** Up to this length, a loop copies faster than a call into the runtime. */
const SHORT_BYTES = 24;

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

export function appendBytes(buffer: HeapBuffer, source: Uint8Array, start: number, end: number): void {
  const length = end - start;
  const address = buffer.claim(4 + length);
  const { heap } = buffer;
  heap.view.setInt32(address, length, true);
  if (length <= SHORT_BYTES) {
    const { bytes } = heap;
    for (let from = start, to = address + 4; from < end; from++) bytes[to++] = source[from];
  } else if (heap.holds(source)) {
    heap.kernels.copyBytes(address + 4, source.byteOffset + start, length);
  } else {
    heap.bytes.set(source.subarray(start, end), address + 4);
  }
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
        storeInt64(heap.view, at, leaf.inMillis ? floorDivide(value as Exact, 1000)[0] : (value as Exact), true);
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
      return (value) => {
        const bytes = typeof value === 'string' ? Buffer.from(value) : (value as Uint8Array);
        appendBytes(buffer, bytes, 0, bytes.length);
      };
  }
}
