// Picks rows out of a vector of any length into a batch's vector.
import { BATCH_ROWS } from './batch.ts';
import { NO_BYTES, NO_DOUBLES, NO_INTS, withRoom } from './typed-arrays.ts';
import type { Value } from './value.ts';
import { Vector, type VectorValues } from './vector.ts';

// One loop for each kind of array keeps each of them monomorphic.
function gatherBytes(from: Uint8Array, index: Int32Array, rows: Int32Array, count: number, to: Uint8Array): void {
  for (let at = 0; at < count; at++) to[rows[at]] = from[index[rows[at]]];
}

function gatherInts(from: Int32Array, index: Int32Array, rows: Int32Array, count: number, to: Int32Array): void {
  for (let at = 0; at < count; at++) to[rows[at]] = from[index[rows[at]]];
}

function gatherDoubles(from: Float64Array, index: Int32Array, rows: Int32Array, count: number, to: Float64Array): void {
  for (let at = 0; at < count; at++) to[rows[at]] = from[index[rows[at]]];
}

/** The memory of one gathered column, used again for each batch. Strings stay in the source's dictionary. */
export class Gatherer {
  private bytes = NO_BYTES;
  private ints = NO_INTS;
  private doubles = NO_DOUBLES;
  private nulls = NO_BYTES;
  private present = NO_INTS;

  /** Each selected `row` gets the source's row `index[row]`. */
  gather(source: Vector, index: Int32Array, rows: Int32Array, count: number): Vector {
    const values = this.gatherValues(source.values, index, rows, count);
    if (source.nulls === null) return new Vector(values, null, source.dictionary);
    this.nulls = withRoom(this.nulls, BATCH_ROWS);
    gatherBytes(source.nulls, index, rows, count, this.nulls);
    return new Vector(values, this.nulls, source.dictionary);
  }

  /** Like `gather`, but a negative index gives null. */
  gatherOrNull(source: Vector, index: Int32Array, rows: Int32Array, count: number): Vector {
    this.nulls = withRoom(this.nulls, BATCH_ROWS);
    this.present = withRoom(this.present, BATCH_ROWS);
    const { nulls, present } = this;
    let found = 0;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      const missing = index[row] >>> 31;
      nulls[row] = missing;
      present[found] = row;
      found += 1 - missing;
    }
    const vector = this.gather(source, index, present, found);
    return found === count ? vector : new Vector(vector.values, nulls, vector.dictionary);
  }

  private gatherValues(from: VectorValues, index: Int32Array, rows: Int32Array, count: number): VectorValues {
    if (from instanceof Float64Array) {
      this.doubles = withRoom(this.doubles, BATCH_ROWS);
      gatherDoubles(from, index, rows, count, this.doubles);
      return this.doubles;
    }
    if (from instanceof Int32Array) {
      this.ints = withRoom(this.ints, BATCH_ROWS);
      gatherInts(from, index, rows, count, this.ints);
      return this.ints;
    }
    if (!Array.isArray(from)) {
      this.bytes = withRoom(this.bytes, BATCH_ROWS);
      gatherBytes(from, index, rows, count, this.bytes);
      return this.bytes;
    }
    const boxed = new Array<Value>(BATCH_ROWS).fill(0);
    for (let at = 0; at < count; at++) boxed[rows[at]] = from[index[rows[at]]];
    return boxed;
  }
}
