// Gathers the bounds of a column chunk from its plainly encoded values.
import { Arena } from '../../../columnar/wasm/heap.ts';
import { type Address, VALUE_ORDERS } from '../../../columnar/wasm/kernels.ts';
import { plainWidth } from './plain-values.ts';
import type { ThriftFields } from './thrift-writer.ts';
import type { WrittenLeaf } from './written-schema.ts';

const MAX_BOUND_BYTES = 64;

const ORDERS = {
  BOOLEAN: VALUE_ORDERS.bytes,
  INT32: VALUE_ORDERS.integer,
  INT64: VALUE_ORDERS.integer,
  INT96: undefined,
  FLOAT: VALUE_ORDERS.floating,
  DOUBLE: VALUE_ORDERS.floating,
  BYTE_ARRAY: VALUE_ORDERS.bytes,
  FIXED_LEN_BYTE_ARRAY: VALUE_ORDERS.decimal,
};

const continuesCharacter = (byte: number): boolean => (byte & 0xc0) === 0x80;

/** A short value that is not above `bytes`, and is valid UTF-8 if they are. */
function lowerBound(bytes: Uint8Array): Uint8Array {
  let length = Math.min(bytes.length, MAX_BOUND_BYTES);
  while (length > 0 && length < bytes.length && continuesCharacter(bytes[length])) length--;
  return bytes.subarray(0, length);
}

/** Likewise one that is not below them, made by raising the last byte of a character. */
function upperBound(bytes: Uint8Array): Uint8Array | undefined {
  if (bytes.length <= MAX_BOUND_BYTES) return bytes;
  for (let at = MAX_BOUND_BYTES - 1; at >= 0; at--) {
    const canRise = bytes[at] < 0xbf && bytes[at] !== 0x7f && !continuesCharacter(bytes[at + 1]);
    if (canRise) return Uint8Array.of(...bytes.subarray(0, at), bytes[at] + 1);
  }
  return undefined;
}

/** The format asks for -0 as a least zero and +0 as a greatest. */
function withSignedZero(bytes: Uint8Array, signBit: number): Uint8Array {
  const isZero = bytes.every((byte, at) => (at === bytes.length - 1 ? byte & 0x7f : byte) === 0);
  return isZero ? Uint8Array.of(...bytes.subarray(0, -1), signBit) : bytes;
}

export class ChunkStatistics {
  nullCount = 0;
  private readonly width: number;
  /** Undefined for values without an order. A NaN spoils it too, since readers disagree on where that belongs. */
  private order: number | undefined;
  /** The least and the greatest value so far, plainly encoded. */
  private bounds: Uint8Array[] = [];

  constructor(leaf: WrittenLeaf) {
    this.width = plainWidth(leaf);
    this.order = ORDERS[leaf.physical];
  }

  include(start: Address, end: Address): void {
    if (start === end) return;
    const arena = new Arena();
    try {
      const candidates = Buffer.concat([...this.bounds, ...this.boundsOf(start, end, arena)]);
      const address = arena.store(candidates);
      this.bounds = this.boundsOf(address, address + candidates.length, arena);
    } finally {
      arena.release();
    }
  }

  toThrift(): ThriftFields {
    const nulls = { 3: BigInt(this.nullCount) };
    if (this.bounds.length === 0) return nulls;
    const [least, greatest] = this.bounds.map((bytes) => bytes.subarray(this.width === 0 ? 4 : 0));
    if (this.order === VALUE_ORDERS.floating)
      return { ...nulls, 5: withSignedZero(greatest, 0), 6: withSignedZero(least, 0x80) };
    const [min, max] = [lowerBound(least), upperBound(greatest)];
    return max ? { ...nulls, 5: max, 6: min, 7: max === greatest, 8: min.length === least.length } : nulls;
  }

  private boundsOf(start: Address, end: Address, arena: Arena): Uint8Array[] {
    const { heap } = arena;
    const found = arena.allocate(8);
    if (this.order === undefined || !heap.kernels.findBounds(start, end, this.width, this.order, found)) {
      this.order = undefined;
      return [];
    }
    return Array.from(heap.intsAt(found, 2), (value) =>
      heap.bytes.slice(value, value + (this.width || 4 + heap.view.getInt32(value, true))),
    );
  }
}
