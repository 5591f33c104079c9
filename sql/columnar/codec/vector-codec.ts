// A column as sections of bytes: the one form in which shuffles, spills, results and caches hold vectors.
//
//   vector:   a `Header`; the nulls, if any; the values, unless they are 0, 1, 2, …; each limb; and then
//   strings:  offsets, and the bytes
//   lists:    offsets, and a vector of the items
//   structs:  a vector for each field
//   objects:  their bytes, as V8 serializes them or, for users' states, as a captured value
import { deserialize, serialize } from 'node:v8';
import { capture, reviveNow } from '../../../packages/closure/closure.ts';
import type { DataType } from '../data-type.ts';
import { identityCodes } from '../identity-codes.ts';
import { fieldTypesOf, fits64Bits, itemTypeOf, layoutOf } from '../layout.ts';
import { packedDictionary } from '../strings/string-heap.ts';
import { NO_BYTES, type NumberArray, type StoredArray } from '../typed-arrays.ts';
import { type Entries, Lists, Structs, Vector } from '../vector.ts';
import type { SectionReader, SectionWriter } from './sections.ts';

/** The kinds of array that values are stored in. The first is none. */
const KINDS = [undefined, Uint8Array, Int8Array, Int16Array, Int32Array, Float64Array] as const;

type Header = readonly [
  hasNulls: number,
  kind: number,
  limbCount: number,
  entryCount: number,
  byteCount: number,
  /** The size of the bytes once they are decompressed, if they are compressed. */
  expandedCount: number,
];

const HEADER_LENGTH = 6;

/** How a column that is kept for long may be made smaller, at some cost. */
export interface Packing {
  /** The same strings with fewer entries. */
  deduplicate(strings: Vector, rowCount: number): Vector;
  /** Gives nothing where it does not pay. */
  compress(bytes: Uint8Array): Uint8Array | undefined;
}

export type Expand = (compressed: Uint8Array, size: number) => Uint8Array;

function isIdentity(codes: NumberArray, count: number): boolean {
  for (let row = 0; row < count; row++) if (codes[row] !== row) return false;
  return true;
}

/** The scheduler tells by checksum whether a recomputed map task wrote the same rows. */
function zeroNullRows({ values, nulls, limbs, entries }: Vector, rowCount: number): void {
  if (nulls === null || entries !== null) return;
  for (const array of [values, ...limbs]) for (let row = 0; row < rowCount; row++) if (nulls[row] !== 0) array[row] = 0;
}

function narrowedLimb(limb: Float64Array): Int16Array {
  const narrowed = new Int16Array(limb.length);
  for (let row = 0; row < limb.length; row++) narrowed[row] = limb[row];
  return narrowed;
}

function widenedLimb(narrowed: Int16Array): Float64Array {
  const limb = new Float64Array(narrowed.length);
  for (let row = 0; row < limb.length; row++) limb[row] = narrowed[row];
  return limb;
}

function presentCount(nulls: Uint8Array | null, rowCount: number): number {
  let count = rowCount;
  if (nulls !== null) for (let row = 0; row < rowCount; row++) count -= nulls[row];
  return count;
}

const objectBytes = (objects: unknown, type: DataType): Uint8Array =>
  'isUserState' in type ? capture(objects, { label: "an aggregate's state" }).bytes : serialize(objects);

/**
 * The vector must come from a `ColumnBuilder`, and may be changed. `narrow` gives its values in fewer bytes, for a reader
 * that takes any `StoredArray`.
 */
export function writeVector(
  out: SectionWriter,
  built: Vector,
  type: DataType,
  rowCount: number,
  packing?: Packing,
  narrow?: (vector: Vector) => StoredArray,
): void {
  const layout = layoutOf(type);
  const vector = layout === 'bytes' && packing ? packing.deduplicate(built, rowCount) : built;
  const { values, nulls, entries, dictionary, limbs, lists, structs } = vector;
  zeroNullRows(vector, rowCount);

  const isPlain = entries !== null && (dictionary?.size ?? rowCount) === rowCount && isIdentity(values, rowCount);
  const stored = isPlain ? undefined : (narrow?.(vector) ?? values);
  const bytes = layout === 'opaque' ? objectBytes(entries, type) : (dictionary?.bytes ?? NO_BYTES);
  const compressed = packing?.compress(bytes);
  const entryCount = layout === 'struct' ? presentCount(nulls, rowCount) : (dictionary?.size ?? rowCount);
  const header: Header = [
    Number(nulls !== null),
    KINDS.indexOf(stored?.constructor as undefined),
    limbs.length,
    entryCount,
    (compressed ?? bytes).length,
    compressed === undefined ? 0 : bytes.length,
  ];
  out.put(Int32Array.from(header));
  if (nulls !== null) out.put(nulls);
  if (stored !== undefined) out.put(stored);
  for (const limb of limbs) out.put(fits64Bits(type) ? narrowedLimb(limb) : limb);
  out.put(compressed ?? bytes);

  if (dictionary !== null) out.put(dictionary.starts);
  else if (layout === 'list') {
    out.put(lists.starts);
    writeVector(out, lists.items, itemTypeOf(type), lists.starts[rowCount], packing);
  } else if (layout === 'struct') {
    for (const [at, field] of fieldTypesOf(type).entries())
      writeVector(out, structs.field(at), field, entryCount, packing);
  }
}

/** Gives views of the sections. `expand` is needed if the vector was written with a packing. */
export function readVector(sections: SectionReader, type: DataType, rowCount: number, expand?: Expand): Vector {
  const [hasNulls, kindAt, limbCount, entryCount, byteCount, expandedCount] = sections.next(Int32Array, HEADER_LENGTH);
  const kind = KINDS[kindAt];
  const nulls = hasNulls ? sections.next(Uint8Array, rowCount) : null;
  const values = kind ? sections.next<StoredArray>(kind, rowCount) : identityCodes(rowCount);
  const limbs: Float64Array[] = [];
  while (limbs.length < limbCount) {
    limbs.push(
      fits64Bits(type) ? widenedLimb(sections.next(Int16Array, rowCount)) : sections.next(Float64Array, rowCount),
    );
  }
  const stored = sections.next(Uint8Array, byteCount);
  const bytes = expandedCount === 0 ? stored : (expand as Expand)(stored, expandedCount);

  const readEntries = (): Entries | null => {
    switch (layoutOf(type)) {
      case 'bytes': {
        const repeats = kind !== undefined && (expand !== undefined || 2 * entryCount <= rowCount);
        return packedDictionary(bytes, sections.next(Int32Array, entryCount + 1), repeats);
      }
      case 'list': {
        const offsets = sections.next(Int32Array, rowCount + 1);
        return new Lists(
          offsets,
          offsets.subarray(1),
          readVector(sections, itemTypeOf(type), offsets[rowCount], expand),
        );
      }
      case 'struct':
        return new Structs(fieldTypesOf(type).map((field) => readVector(sections, field, entryCount, expand)));
      case 'opaque':
        return 'isUserState' in type ? reviveNow({ bytes: bytes.slice(), shared: [] }) : deserialize(bytes.slice());
      default:
        return null;
    }
  };
  return new Vector(values as NumberArray, nulls, readEntries(), limbs);
}
