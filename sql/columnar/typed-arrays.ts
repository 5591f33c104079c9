// Allocating and growing typed arrays, in a thread's own memory or in memory that threads share.

export type NumberArray = Uint8Array | Int32Array | Float64Array;

/** Integers may be stored in fewer bytes than their layout has. */
export type StoredArray = NumberArray | Int8Array | Int16Array;

interface ArrayKind<A> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): A;
}

const SCRATCH_BYTES = 32 << 20;
const CACHE_LINE = 64;

/** One task after another carves its arrays from this. New memory would cost page faults and garbage collections. */
const scratch = { buffer: new ArrayBuffer(0), isOpen: false, used: 0, everUsed: 0 };

/**
 * Until the returned function is called, arrays that are not shared may be lent from this thread's scratch memory. None
 * may be used after that. Gives nothing if the scratch memory is open already.
 */
export function openScratch(): (() => void) | undefined {
  if (scratch.isOpen) return undefined;
  if (scratch.buffer.byteLength === 0) scratch.buffer = new ArrayBuffer(SCRATCH_BYTES);
  scratch.isOpen = true;
  return () => {
    scratch.everUsed = Math.max(scratch.everUsed, scratch.used);
    scratch.used = 0;
    scratch.isOpen = false;
  };
}

/** An array whose contents are arbitrary. */
export function allocateUncleared<A extends NumberArray>(kind: ArrayKind<A>, length: number, shared = false): A {
  const bytes = length * kind.BYTES_PER_ELEMENT;
  if (shared) return new kind(new SharedArrayBuffer(bytes));
  if (!scratch.isOpen || scratch.used + bytes > SCRATCH_BYTES) return new kind(new ArrayBuffer(bytes));
  const array = new kind(scratch.buffer, scratch.used, length);
  scratch.used += Math.ceil(bytes / CACHE_LINE) * CACHE_LINE;
  return array;
}

/** An array of zeros. */
export function allocate<A extends NumberArray>(kind: ArrayKind<A>, length: number, shared = false): A {
  const before = scratch.used;
  const array = allocateUncleared(kind, length, shared);
  if (scratch.used > before && before < scratch.everUsed) array.fill(0);
  return array;
}

const MIN_BYTES_FOR_NATIVE_COPY = 4096;

/**
 * Like `target.set(source, at)`, for arrays that do not overlap. V8 copies shared memory a word at a time, or a byte at
 * a time if the two are aligned differently. Filling a Buffer with a pattern of its own length is a plain memcpy.
 */
export function copyInto(target: NumberArray, source: NumberArray, at: number): void {
  const { byteLength } = source;
  const isAlike = source.BYTES_PER_ELEMENT === target.BYTES_PER_ELEMENT;
  if (byteLength < MIN_BYTES_FOR_NATIVE_COPY || !isAlike || at + source.length > target.length) target.set(source, at);
  else {
    const range = Buffer.from(target.buffer, target.byteOffset + at * target.BYTES_PER_ELEMENT, byteLength);
    range.fill(new Uint8Array(source.buffer, source.byteOffset, byteLength));
  }
}

const growingBy =
  (allocator: typeof allocate) =>
  <A extends NumberArray>(array: A, length: number, shared = false): A => {
    if (length <= array.length) return array;
    const grown = allocator(array.constructor as unknown as ArrayKind<A>, Math.max(length, 2 * array.length), shared);
    grown.set(array);
    return grown;
  };

/** An array of the same kind with room for `length` elements: `array` itself, or its contents and then zeros. */
export const withRoom = growingBy(allocate);

/** Like `withRoom`, but what follows the contents is arbitrary. */
export const withRoomUncleared = growingBy(allocateUncleared);

export const NO_BYTES: Uint8Array = new Uint8Array(0);
export const NO_INTS: Int32Array = new Int32Array(0);
export const NO_DOUBLES: Float64Array = new Float64Array(0);

export function ascending(length: number): Int32Array {
  const rows = allocateUncleared(Int32Array, length);
  for (let row = 0; row < length; row++) rows[row] = row;
  return rows;
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
