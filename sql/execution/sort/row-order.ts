// Comparing single rows of vectors, where a whole sort is not called for.

import { perArrayKind } from '../../columnar/compile.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { compareBytes } from '../../columnar/strings/byte-strings.ts';
import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import type { Table } from '../../columnar/table.ts';
import { allocate, type NumberArray } from '../../columnar/typed-arrays.ts';
import { comparatorOf, compareDoubles } from '../../columnar/values/ordering.ts';
import { layoutOf, type Vector } from '../../columnar/vector.ts';

export interface OrderKey {
  readonly ordinal: number;
  readonly ascending: boolean;
  readonly nullsFirst: boolean;
}

export type CellComparator = (a: Vector, aRow: number, b: Vector, bRow: number) => number;

const compareNumbers: CellComparator = (a, aRow, b, bRow) => {
  const x = a.values[aRow] as number;
  const y = b.values[bRow] as number;
  return x < y ? -1 : x > y ? 1 : 0;
};

const compareStrings: CellComparator = (a, aRow, b, bRow) => {
  const left = a.dictionary as Dictionary;
  const right = b.dictionary as Dictionary;
  const x = (a.values as Int32Array)[aRow];
  const y = (b.values as Int32Array)[bRow];
  if (x === y && left === right) return 0;
  return compareBytes(left.view, left.starts[x], left.ends[x], right.view, right.starts[y], right.ends[y]);
};

function presentComparator(type: DataType): CellComparator {
  const layout = layoutOf(type);
  if (layout === 'bytes') return compareStrings;
  if (layout === 'float64')
    return (a, aRow, b, bRow) => compareDoubles(a.values[aRow] as number, b.values[bRow] as number);
  if (layout !== 'object') return compareNumbers;
  const compare = comparatorOf(type);
  return (a, aRow, b, bRow) => compare(a.values[aRow], b.values[bRow]);
}

export function cellComparator(type: DataType, { ascending, nullsFirst }: Omit<OrderKey, 'ordinal'>): CellComparator {
  const compare = presentComparator(type);
  return (a, aRow, b, bRow) => {
    const aNull = a.nulls === null ? 0 : a.nulls[aRow];
    const bNull = b.nulls === null ? 0 : b.nulls[bRow];
    if ((aNull | bNull) !== 0) return nullsFirst ? bNull - aNull : aNull - bNull;
    return ascending ? compare(a, aRow, b, bRow) : compare(b, bRow, a, aRow);
  };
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
    const { values, nulls } = vector;
    const layout = layoutOf(types[key.ordinal]);
    if (nulls === null && !Array.isArray(values) && layout !== 'bytes' && layout !== 'float64') {
      markChanges(values)(values, order, marks, mark);
      continue;
    }
    const compare = cellComparator(types[key.ordinal], key);
    for (let at = 1; at < order.length; at++) {
      if (marks[at] === SAME_PEERS && compare(vector, order[at - 1], vector, order[at]) !== 0) marks[at] = mark;
    }
  }
  return marks;
}
