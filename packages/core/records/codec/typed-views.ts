// Numbers the kinds of typed array. The numbers are stored, so new kinds go at the end.

interface ViewKind {
  readonly name: string;
  /** A view of the same memory, which must be aligned. */
  over(bytes: Uint8Array): ArrayBufferView;
}

interface ViewConstructor {
  readonly name: string;
  readonly BYTES_PER_ELEMENT?: number;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): ArrayBufferView;
}

const CONSTRUCTORS: readonly ViewConstructor[] = [
  Uint8Array,
  Int8Array,
  Uint8ClampedArray,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
  BigUint64Array,
  BigInt64Array,
  DataView,
];

export const VIEW_KINDS: readonly ViewKind[] = [
  { name: 'Buffer', over: ({ buffer, byteOffset, length }) => Buffer.from(buffer, byteOffset, length) },
  ...CONSTRUCTORS.map(
    (View): ViewKind => ({
      name: View.name,
      over: ({ buffer, byteOffset, length }) =>
        new View(buffer as ArrayBuffer, byteOffset, length / (View.BYTES_PER_ELEMENT ?? 1)),
    }),
  ),
];

const KINDS_BY_NAME = new Map(VIEW_KINDS.map(({ name }, kind) => [name, kind]));

/** By name, since a test runner's realm has constructors of its own. Undefined for a subclass. */
export const exactViewKindOf = (view: ArrayBufferView): number | undefined => KINDS_BY_NAME.get(view.constructor.name);

/** A subclass counts as its base. */
export const viewKindOf = (view: ArrayBufferView): number =>
  exactViewKindOf(view) ?? KINDS_BY_NAME.get((view as Uint8Array)[Symbol.toStringTag]) ?? 1;
