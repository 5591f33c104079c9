// Picks rows out of a vector of any length into a batch's vector.
import { BATCH_ROWS } from '../batch.ts';
import { perArrayKind, rowLoop } from '../compile.ts';
import { NO_BYTES, NO_INTS, type NumberArray, withRoom, withRoomUncleared } from '../typed-arrays.ts';
import type { Value } from '../values/value.ts';
import { Vector, type VectorValues } from '../vector.ts';

type Gather = (from: VectorValues, index: Int32Array, rows: Int32Array, count: number, to: VectorValues) => void;

const gatherLoop = perArrayKind<Gather>(
  (kind) => `function gather${kind}(from, index, rows, count, to) {
    ${rowLoop(8, 'const value$ = from[index[row$]];', 'to[row$] = value$;')}
  }`,
);

/** The memory of one gathered column, used again for each batch. Strings stay in the source's dictionary. */
export class Gatherer {
  private numbers: NumberArray | undefined;
  private nulls = NO_BYTES;
  private present = NO_INTS;

  /** Each selected `row` gets the source's row `index[row]`. */
  gather(source: Vector, index: Int32Array, rows: Int32Array, count: number): Vector {
    const values = this.gatherValues(source.values, index, rows, count);
    if (source.nulls === null) return new Vector(values, null, source.dictionary);
    this.nulls = withRoom(this.nulls, BATCH_ROWS);
    gatherLoop(source.nulls)(source.nulls, index, rows, count, this.nulls);
    return new Vector(values, this.nulls, source.dictionary);
  }

  /** Like `gather`, but a negative index gives null. */
  gatherOrNull(source: Vector, index: Int32Array, rows: Int32Array, count: number): Vector {
    this.nulls = withRoom(this.nulls, BATCH_ROWS);
    this.present = withRoomUncleared(this.present, BATCH_ROWS);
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
    const to = Array.isArray(from) ? new Array<Value>(BATCH_ROWS).fill(0) : this.numbersLike(from);
    gatherLoop(from)(from, index, rows, count, to);
    return to;
  }

  private numbersLike(source: NumberArray): NumberArray {
    this.numbers ??= withRoomUncleared(source.subarray(0, 0), BATCH_ROWS);
    return this.numbers;
  }
}

const pickLoop = perArrayKind<(from: VectorValues, index: Int32Array, to: VectorValues) => void>(
  (kind) => `function pickFrom${kind}(from, index, to) {
    for (let row = 0; row < index.length; row++) to[row] = from[index[row] & ~(index[row] >> 31)];
  }`,
);

/** A new vector of any length, from one that is no shorter. A negative index gives null. */
export function pickRows({ values, nulls, dictionary }: Vector, index: Int32Array): Vector {
  const picked = values.slice(0, index.length);
  pickLoop(values)(values, index, picked);
  const missing = new Uint8Array(index.length);
  if (nulls !== null) pickLoop(nulls)(nulls, index, missing);
  for (let row = 0; row < index.length; row++) missing[row] |= index[row] >>> 31;
  return new Vector(picked, missing.includes(1) ? missing : null, dictionary);
}
