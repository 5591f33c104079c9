// Selects among all rows of a batch with SIMD. That is several times faster than a generated loop, even with a copy.

import { ALL_ROWS, BATCH_ROWS, type Batch } from '../batch.ts';
import { threshold } from '../thresholds.ts';
import type { StoredArray } from '../typed-arrays.ts';
import type { Vector } from '../vector.ts';
import { Arena, threadHeap } from './heap.ts';
import type { Address } from './kernels.ts';

/** Fewer rows do not pay for the calls. */
const MIN_ROWS = 512;
const MAX_RESIDENTS = 8;
const MAX_RESIDENT_BYTES = 32 << 20;

export const MAX_BIT_SET_BYTES = MAX_RESIDENT_BYTES / 2;

export const isDense = ({ rows, count }: Batch): boolean => rows === ALL_ROWS && count >= threshold(MIN_ROWS);

function addressOf(array: StoredArray, count: number, arena: Arena): Address {
  if (arena.heap.holds(array)) return array.byteOffset;
  return arena.store(new Uint8Array(array.buffer, array.byteOffset, count * array.BYTES_PER_ELEMENT));
}

/** Lists in `kept` the rows that `mark` marks and that are not null, and gives their number. */
function select(
  { values, nulls }: Vector,
  count: number,
  kept: Int32Array,
  mark: (width: number, values: Address, marks: Address) => void,
): number {
  const arena = new Arena();
  const { heap } = arena;
  try {
    const [marks, target] = [arena.allocate(BATCH_ROWS / 8), arena.allocate(4 * BATCH_ROWS)];
    mark((values as StoredArray).BYTES_PER_ELEMENT, addressOf(values as StoredArray, count, arena), marks);
    if (nulls !== null) heap.kernels.unmarkNulls(addressOf(nulls, count, arena), count, marks);
    const found = heap.kernels.listMarked(marks, count, target);
    if (found < count) kept.set(heap.ints.subarray(target >> 2, (target >> 2) + found));
    return found;
  } finally {
    arena.release();
  }
}

/** The rows whose integer lies from `min` to `max`. `kept` is left as it was if that is all of them. */
export function selectRange(vector: Vector, count: number, min: number, max: number, kept: Int32Array): number {
  const width = (vector.values as StoredArray).BYTES_PER_ELEMENT;
  const bound = width === 8 ? Infinity : 2 ** (8 * width - 1);
  const [least, most] = [Math.max(min, -bound), Math.min(max, bound - 1)];
  if (least > most) return 0;
  return select(vector, count, kept, (_, values, marks) =>
    threadHeap().kernels.markRange(width, values, count, least, most, marks),
  );
}

/** Copies of bit sets in the heap, oldest first. All tasks of a stage use the same set. */
const residents: { readonly address: Address; readonly bytes: number; isFreed: boolean }[] = [];
const residentOf = new WeakMap<Int32Array, (typeof residents)[number]>();

function residentAddress(bits: Int32Array): Address {
  const known = residentOf.get(bits);
  if (known !== undefined && !known.isFreed) return known.address;
  const heap = threadHeap();
  const bytes = bits.byteLength;
  while (
    residents.length >= MAX_RESIDENTS ||
    residents.reduce((sum, one) => sum + one.bytes, bytes) > MAX_RESIDENT_BYTES
  ) {
    const [oldest] = residents.splice(0, 1);
    oldest.isFreed = true;
    heap.free(oldest.address);
  }
  const resident = { address: heap.allocate(bytes), bytes, isFreed: false };
  heap.ints.set(bits, resident.address >> 2);
  residents.push(resident);
  residentOf.set(bits, resident);
  return resident.address;
}

export interface BitSet {
  /** Bit `n` stands for `min + n`. The bit `span` must exist, and be clear. They must never change. */
  readonly bits: Int32Array;
  readonly min: number;
  readonly span: number;
}

/** Like `selectRange`, for the integers in a set. One that is a multiple of 2^32 away from a member may pass too. */
export function selectMembers(vector: Vector, count: number, { bits, min, span }: BitSet, kept: Int32Array): number {
  const address = residentAddress(bits);
  return select(vector, count, kept, (width, values, marks) =>
    threadHeap().kernels.markKeys(width, values, count, span === 0 ? 0 : min, span, address, marks),
  );
}
