// Compares single rows of vectors, in Spark's order.
import type { DataType } from '../data-type.ts';
import { fieldTypesOf, layoutOf } from '../layout.ts';
import { compareBytes } from '../strings/byte-strings.ts';
import type { Dictionary } from '../strings/dictionary.ts';
import { limbAt } from '../values/limbs.ts';
import { compareDoubles } from '../values/ordering.ts';
import type { Vector } from '../vector.ts';
import { KeyBytes } from './key-bytes.ts';

export type CellComparator = (a: Vector, aRow: number, b: Vector, bRow: number) => number;

export interface Direction {
  readonly ascending: boolean;
  readonly nullsFirst: boolean;
}

/** That of the values inside an array or a struct. */
const NATURAL: Direction = { ascending: true, nullsFirst: true };

const compareIntegers: CellComparator = (a, aRow, b, bRow) => {
  for (let limb = Math.max(a.limbs.length, b.limbs.length) - 1; limb >= 0; limb--) {
    const difference = limbAt(a.limbs, limb, aRow) - limbAt(b.limbs, limb, bRow);
    if (difference !== 0) return difference < 0 ? -1 : 1;
  }
  const x = a.values[aRow];
  const y = b.values[bRow];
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

const compareLists =
  (compareItems: CellComparator): CellComparator =>
  ({ values: aCodes, lists: a }, aRow, { values: bCodes, lists: b }, bRow) => {
    const aEnd = a.ends[aCodes[aRow]];
    const bEnd = b.ends[bCodes[bRow]];
    let x = a.starts[aCodes[aRow]];
    let y = b.starts[bCodes[bRow]];
    for (; x < aEnd && y < bEnd; x++, y++) {
      const order = compareItems(a.items, x, b.items, y);
      if (order !== 0) return order;
    }
    return aEnd - x - (bEnd - y);
  };

const compareStructs =
  (fields: readonly CellComparator[]): CellComparator =>
  (a, aRow, b, bRow) => {
    for (let at = 0; at < fields.length; at++) {
      const order = fields[at](a.structs.field(at), a.values[aRow], b.structs.field(at), b.values[bRow]);
      if (order !== 0) return order;
    }
    return 0;
  };

function presentComparator(type: DataType): CellComparator {
  if (type.kind === 'array') return compareLists(cellComparator(type.element, NATURAL));
  switch (layoutOf(type)) {
    case 'bytes':
      return compareStrings;
    case 'float64':
      return (a, aRow, b, bRow) => compareDoubles(a.values[aRow], b.values[bRow]);
    case 'struct':
      return compareStructs(fieldTypesOf(type).map((field) => cellComparator(field, NATURAL)));
    // Maps have no order in SQL. This one brings equal maps together.
    case 'list': {
      const [left, right] = [new KeyBytes(type), new KeyBytes(type)];
      return (a, aRow, b, bRow) => Buffer.compare(left.ofRow(a, aRow), right.ofRow(b, bRow));
    }
    default:
      return compareIntegers;
  }
}

export function cellComparator(type: DataType, { ascending, nullsFirst }: Direction): CellComparator {
  const compare = presentComparator(type);
  return (a, aRow, b, bRow) => {
    const aNull = a.nulls === null ? 0 : a.nulls[aRow];
    const bNull = b.nulls === null ? 0 : b.nulls[bRow];
    if ((aNull | bNull) !== 0) return nullsFirst ? bNull - aNull : aNull - bNull;
    return ascending ? compare(a, aRow, b, bRow) : compare(b, bRow, a, aRow);
  };
}
