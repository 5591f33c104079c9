// Finds each row's place among the bounds of a range partitioning.

import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { type CellComparator, cellComparator } from '../../columnar/keys/compare-cells.ts';
import { vectorOf } from '../../columnar/rows.ts';
import { allocate, ascending } from '../../columnar/typed-arrays.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Vector } from '../../columnar/vector.ts';
import { countBelow, orderPrefixes } from '../sort/order-prefixes.ts';
import type { OrderKey } from '../sort/row-order.ts';

/** One sort key of the bounds. */
interface BoundsKey {
  readonly key: OrderKey;
  readonly vector: Vector;
  readonly compare: CellComparator;
  /** By bound, the run of bounds that agree with it on this key and on all before. */
  readonly tiesStart: Int32Array;
  readonly tiesEnd: Int32Array;
}

function boundsKeys(
  types: readonly DataType[],
  keys: readonly OrderKey[],
  bounds: readonly (readonly Value[])[],
): BoundsKey[] {
  const beginsRun = new Uint8Array(bounds.length + 1).fill(1, bounds.length);
  return keys.map((key, at) => {
    const type = types[key.ordinal];
    const vector = vectorOf(
      type,
      bounds.map((bound) => bound[at]),
    );
    const compare = cellComparator(type, key);
    const tiesEnd = new Int32Array(bounds.length);
    for (let bound = bounds.length - 1; bound >= 0; bound--) {
      if (beginsRun[bound + 1] === 0 && compare(vector, bound, vector, bound + 1) !== 0) beginsRun[bound + 1] = 1;
      tiesEnd[bound] = beginsRun[bound + 1] === 1 ? bound + 1 : tiesEnd[bound + 1];
    }
    const tiesStart = new Int32Array(bounds.length);
    for (let bound = 1; bound < bounds.length; bound++)
      tiesStart[bound] = beginsRun[bound] === 1 ? bound : tiesStart[bound - 1];
    return { key, vector, compare, tiesStart, tiesEnd };
  });
}

/** The first of the bounds `from .. to` that the row does not pass, or `to`. Each key is compared until it ties. */
function placeAmong(
  keys: readonly BoundsKey[],
  vectors: readonly Vector[],
  row: number,
  from: number,
  to: number,
): number {
  let low = from;
  let high = to;
  let at = 0;
  while (low < high && at < keys.length) {
    const { vector, compare, tiesStart, tiesEnd } = keys[at];
    const middle = (low + high) >>> 1;
    const order = compare(vectors[at], row, vector, middle);
    if (order > 0) low = tiesEnd[middle];
    else if (order < 0) high = tiesStart[middle];
    else {
      low = tiesStart[middle];
      high = tiesEnd[middle];
      at++;
    }
  }
  return low;
}

/** Gives the partition of each selected row, by its place in the selection. */
export function rangeRouter(
  types: readonly DataType[],
  orderKeys: readonly OrderKey[],
  bounds: readonly (readonly Value[])[],
): (batch: Batch) => Int32Array {
  const keys = boundsKeys(types, orderKeys, bounds);
  const [{ key, vector }] = keys;
  const boundPrefixes = new Float64Array(2 ** (32 - Math.clz32(bounds.length)) - 1).fill(Infinity);
  orderPrefixes(vector, key, ascending(bounds.length), bounds.length, boundPrefixes);
  const prefixEnds = ascending(bounds.length).map(
    (bound) => boundPrefixes.lastIndexOf(boundPrefixes[bound], bounds.length - 1) + 1,
  );
  const prefixes = allocate(Float64Array, BATCH_ROWS);
  const targets = allocate(Int32Array, BATCH_ROWS);
  return (batch) => {
    const vectors = orderKeys.map(({ ordinal }) => batch.vector(ordinal));
    orderPrefixes(vectors[0], key, batch.rows, batch.count, prefixes);
    for (let at = 0; at < batch.count; at++) {
      const below = countBelow(boundPrefixes, prefixes[at]);
      const ties = below < bounds.length && boundPrefixes[below] === prefixes[at];
      targets[at] = ties ? placeAmong(keys, vectors, batch.rows[at], below, prefixEnds[below]) : below;
    }
    return targets;
  };
}
