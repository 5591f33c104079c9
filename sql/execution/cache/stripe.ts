// The form of cached rows. A stripe is like a block, but holds many batches, and is compact where that is cheap to undo.
// Stripes never outlive their application.
//
//   column:  a `ColumnHeader` as doubles; nulls, if any; the values, in `width` bytes each;
//            for strings, offsets; the variable part
import { BATCH_ROWS } from '../../columnar/batch.ts';

export const STRIPE_ROWS = 4 * BATCH_ROWS;

/** Integers and dictionary codes are stored in the narrowest of these that holds them all. */
export const STORED_ARRAYS = { 1: Int8Array, 2: Int16Array, 4: Int32Array, 8: Float64Array } as const;

export type StoredWidth = keyof typeof STORED_ARRAYS;

export type ColumnHeader = readonly [
  hasNulls: number,
  /** Zero if the values are serialized objects, or if row `i` has the string with code `i`. */
  width: StoredWidth | 0,
  /** Of the integers that are not null. Other columns have the whole number line. */
  min: number,
  max: number,
  dictionarySize: number,
  variableBytes: number,
  /** The size of the variable part once it is decompressed, if it is compressed. */
  expandedBytes: number,
];

export const HEADER_LENGTH = 7;
