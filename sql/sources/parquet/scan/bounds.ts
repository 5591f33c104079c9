// The least and greatest value of a column chunk, as far as they can be relied on.

import type { DataType } from '../../../columnar/data-type.ts';
import { layoutOf } from '../../../columnar/layout.ts';
import { type Exact, toExact } from '../../../columnar/values/exact.ts';
import { isUnsigned, UNIT_DIGITS } from '../metadata/annotation.ts';
import type { Chunk } from '../metadata/footer.ts';
import type { Leaf } from '../metadata/stored-schema.ts';
import type { LeafPlan } from '../read/column-plan.ts';
import { adapterOf } from '../read/values/adapters.ts';
import { FIRST_GREGORIAN_DAY, FIRST_SETTLED_MICROS } from '../read/values/julian-calendar.ts';
import { bigEndianInteger, halfFloat } from '../read/values/stored-numbers.ts';

/** Booleans are 0 and 1. Text stays bytes, since a bound may be cut in the middle of a character. */
export type Bound = Exact | Uint8Array;

/** Neither need occur among the values. Writers leave NaN out of both. */
export interface Bounds {
  readonly min: Bound;
  readonly max: Bound;
}

function storedNumber(bytes: Uint8Array, { physical, annotation }: Leaf): Exact | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const unsigned = isUnsigned(annotation);
  const ofSize = (size: number, read: () => Exact): Exact | undefined => (bytes.length === size ? read() : undefined);
  switch (physical) {
    case 'BOOLEAN':
      return ofSize(1, () => bytes[0] & 1);
    case 'INT32':
      return ofSize(4, () => (unsigned ? view.getUint32(0, true) : view.getInt32(0, true)));
    case 'INT64':
      return ofSize(8, () => toExact(unsigned ? view.getBigUint64(0, true) : view.getBigInt64(0, true)));
    case 'FLOAT':
      return ofSize(4, () => view.getFloat32(0, true));
    case 'DOUBLE':
      return ofSize(8, () => view.getFloat64(0, true));
    default:
      return annotation.kind === 'float16' ? ofSize(2, () => halfFloat(view.getUint16(0, true))) : undefined;
  }
}

function storedDecimal(bytes: Uint8Array, { physical, length }: Leaf): Exact | undefined {
  const isWhole = physical === 'BYTE_ARRAY' ? bytes.length > 0 : bytes.length === length;
  return isWhole && bytes.length <= 32 ? bigEndianInteger(bytes, 0, bytes.length) : undefined;
}

/** Stored values below this may change their order on the way to the Gregorian calendar, as around a leap day it lacks. */
function firstUnmoved({ annotation }: Leaf, type: DataType): number {
  if (type.kind === 'date' || annotation.kind === 'date') return FIRST_GREGORIAN_DAY;
  if (annotation.kind !== 'timestamp') return Number.NEGATIVE_INFINITY;
  return FIRST_SETTLED_MICROS * 10 ** (UNIT_DIGITS[annotation.unit] - UNIT_DIGITS.micros);
}

/** Reads bounds as values of the plan's type. */
export function boundsReader({ leaf, type, rebase }: LeafPlan): (chunk: Chunk) => Bounds | undefined {
  const isNumber = leaf.annotation.kind === 'decimal' || leaf.annotation.kind === 'float16';
  if (layoutOf(type) === 'bytes') {
    return ({ min, max }) => (!isNumber && min && max && Buffer.compare(min, max) <= 0 ? { min, max } : undefined);
  }

  const adapter = adapterOf(leaf, type, rebase);
  if (adapter === undefined) return () => undefined;
  const orderedFrom = rebase.mode === 'LEGACY' ? firstUnmoved(leaf, type) : Number.NEGATIVE_INFINITY;
  const read = leaf.annotation.kind === 'decimal' && leaf.physical.endsWith('ARRAY') ? storedDecimal : storedNumber;
  return (chunk) => {
    const min = chunk.min && read(chunk.min, leaf);
    const max = chunk.max && read(chunk.max, leaf);
    // The comparison also fails if either is NaN.
    if (min === undefined || max === undefined || !(min <= max)) return undefined;
    if (min < orderedFrom) return undefined;
    try {
      return adapter === null ? { min, max } : { min: adapter(min), max: adapter(max) };
    } catch {
      // The scan reports a value that does not convert, if it comes to read one.
      return undefined;
    }
  };
}
