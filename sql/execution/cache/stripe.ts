// The form of cached rows. A stripe is like a block, but holds many batches, and is compact where that is cheap to undo.
// Stripes never outlive their application.
//
//   column:  a `ColumnSummary` as doubles, and then the vector
import { BATCH_ROWS } from '../../columnar/batch.ts';

export const STRIPE_ROWS = 4 * BATCH_ROWS;

export type ColumnSummary = readonly [
  hasNulls: number,
  /** Of the integers that are not null. Other columns, and wide ones, have the whole number line. */
  min: number,
  max: number,
];

export const SUMMARY_LENGTH = 3;
