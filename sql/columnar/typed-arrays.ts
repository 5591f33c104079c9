// Allocating and growing typed arrays, in a thread's own memory or in memory that threads share.

export type NumberArray = Uint8Array | Int32Array | Float64Array;

interface ArrayKind<A> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike): A;
}

export function allocate<A extends NumberArray>(kind: ArrayKind<A>, length: number, shared = false): A {
  const bytes = length * kind.BYTES_PER_ELEMENT;
  return new kind(shared ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes));
}

/** An array of the same kind with room for `length` elements and the contents of `array`, which it may be. */
export function withRoom<A extends NumberArray>(array: A, length: number, shared = false): A {
  if (length <= array.length) return array;
  const grown = allocate(array.constructor as unknown as ArrayKind<A>, Math.max(length, 2 * array.length), shared);
  grown.set(array);
  return grown;
}

export const NO_BYTES: Uint8Array = new Uint8Array(0);
export const NO_INTS: Int32Array = new Int32Array(0);
export const NO_DOUBLES: Float64Array = new Float64Array(0);

export function ascending(length: number): Int32Array {
  const rows = new Int32Array(length);
  for (let row = 0; row < length; row++) rows[row] = row;
  return rows;
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
