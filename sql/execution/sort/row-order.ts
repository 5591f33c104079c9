// Comparing single rows of vectors, where a whole sort is not called for.

import { perArrayKind } from '../../columnar/compile.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { cellComparator, type Direction } from '../../columnar/keys/compare-cells.ts';
import { layoutOf } from '../../columnar/layout.ts';
import type { Table } from '../../columnar/table.ts';
import { allocate, type NumberArray } from '../../columnar/typed-arrays.ts';
import type { Vector } from '../../columnar/vector.ts';

export interface OrderKey extends Direction {
  readonly ordinal: number;
}

export type RowComparator = (a: readonly Vector[], aRow: number, b: readonly Vector[], bRow: number) => number;

export function rowComparator(types: readonly DataType[], keys: readonly OrderKey[]): RowComparator {
  const comparators = keys.map((key) => cellComparator(types[key.ordinal], key));
  return (a, aRow, b, bRow) => {
    for (let at = 0; at < keys.length; at++) {
      const { ordinal } = keys[at];
      const order = comparators[at](a[ordinal], aRow, b[ordinal], bRow);
      if (order !== 0) return order;
    }
    return 0;
  };
}

/** The first index in [from, to) that passes a test which stays true once it is, or `to`. */
export function firstWhere(from: number, to: number, test: (index: number) => boolean): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Where a sorted row stands to the one before it. */
export const SAME_PEERS = 0;
export const NEW_PEERS = 1;
export const NEW_PARTITION = 2;

/** An earlier mark stays. */
const markChanges = perArrayKind<(values: NumberArray, order: Int32Array, marks: Uint8Array, mark: number) => void>(
  (kind) => `function markChangesIn${kind}(values, order, marks, mark) {
    for (let at = 1; at < order.length; at++) {
      if (marks[at] === ${SAME_PEERS}) marks[at] = Math.imul(mark, +(values[order[at]] !== values[order[at - 1]]));
    }
  }`,
);

/** Marks, for the rows `order` of a table, where the partition keys change and where the order keys do. */
export function boundariesOf(
  { vectors }: Table,
  types: readonly DataType[],
  order: Int32Array,
  partitionBy: readonly OrderKey[],
  orderBy: readonly OrderKey[],
): Uint8Array {
  const marks = allocate(Uint8Array, order.length);
  marks[0] = NEW_PARTITION;
  for (const [index, key] of [...partitionBy, ...orderBy].entries()) {
    const mark = index < partitionBy.length ? NEW_PARTITION : NEW_PEERS;
    const vector = vectors[key.ordinal];
    const { values, nulls, entries, limbs } = vector;
    if (nulls === null && entries === null && layoutOf(types[key.ordinal]) !== 'float64') {
      for (const numbers of [values, ...limbs]) markChanges(numbers)(numbers, order, marks, mark);
      continue;
    }
    const compare = cellComparator(types[key.ordinal], key);
    for (let at = 1; at < order.length; at++) {
      if (marks[at] === SAME_PEERS && compare(vector, order[at - 1], vector, order[at]) !== 0) marks[at] = mark;
    }
  }
  return marks;
}
