// Picks rows out of a vector of any length. Strings, lists and structs stay in the source's entries.

import { BATCH_ROWS } from '../batch.ts';
import { perArrayKind, rowLoop } from '../compile.ts';
import { areIdentityCodes } from '../identity-codes.ts';
import type { Dictionary } from '../strings/dictionary.ts';
import {
  allocateUncleared,
  NO_BYTES,
  NO_INTS,
  type NumberArray,
  withRoom,
  withRoomUncleared,
} from '../typed-arrays.ts';
import { Vector } from '../vector.ts';

type Gather = (from: NumberArray, index: Int32Array, rows: Int32Array, count: number, to: NumberArray) => void;

const gatherLoop = perArrayKind<Gather>(
  (kind) => `function gather${kind}(from, index, rows, count, to) {
    ${rowLoop(8, 'const value$ = from[index[row$]];', 'to[row$] = value$;')}
  }`,
);

function gatherInto<A extends NumberArray>(to: A, from: A, index: Int32Array, rows: Int32Array, count: number): A {
  if (count > 0) gatherLoop(from)(from, index, rows, count, to);
  return to;
}

/** More strings than this do not stay in the processor's cache. */
const MIN_ENTRIES_TO_FETCH = 1 << 16;
/** Takes the values that are read only to fetch them, so that V8 keeps the reads. */
const fetched = new Int32Array(1);

/** Whoever reads the strings would wait for each in turn. This loop has many reads under way at once. */
function fetchStrings({ bytes, starts, size }: Dictionary, codes: Int32Array, rows: Int32Array, count: number): void {
  const last = bytes.length - 1;
  let seen = 0;
  for (let at = 0; at < count && last >= 0; at++)
    seen |= bytes[Math.min(starts[Math.min(codes[rows[at]], size - 1)], last)];
  fetched[0] = seen;
}

/** The memory of one gathered column of a batch, used again for each batch. */
export class Gatherer {
  private numbers: NumberArray | undefined;
  private readonly limbs: Float64Array[] = [];
  private nulls = NO_BYTES;
  private present = NO_INTS;

  /** Each selected `row` gets the source's row `index[row]`. */
  gather(source: Vector, index: Int32Array, rows: Int32Array, count: number): Vector {
    this.numbers ??= withRoomUncleared(source.values.subarray(0, 0), BATCH_ROWS);
    const values = gatherInto(this.numbers, source.values, index, rows, count);
    const limbs = source.limbs.map((limb, at) => {
      this.limbs[at] ??= allocateUncleared(Float64Array, BATCH_ROWS);
      return gatherInto(this.limbs[at], limb, index, rows, count);
    });
    const nulls = source.nulls && gatherInto(this.ownNulls(), source.nulls, index, rows, count);
    const { dictionary } = source;
    if (dictionary?.stable && dictionary.size > MIN_ENTRIES_TO_FETCH)
      fetchStrings(dictionary, values as Int32Array, rows, count);
    return new Vector(values, nulls, source.entries, limbs);
  }

  /** Like `gather`, but a negative index gives null. */
  gatherOrNull(source: Vector, index: Int32Array, rows: Int32Array, count: number): Vector {
    const nulls = this.ownNulls();
    for (let at = 0; at < count; at++) nulls[rows[at]] = index[rows[at]] >>> 31;
    return this.gatherPresent(source, index, rows, count);
  }

  /** A field of the selected structs. It is null where they are. */
  field({ values, nulls, structs }: Vector, ordinal: number, rows: Int32Array, count: number): Vector {
    const field = structs.field(ordinal);
    const codes = values as Int32Array;
    if (nulls === null) return areIdentityCodes(codes) ? field : this.gather(field, codes, rows, count);
    const ownNulls = this.ownNulls();
    for (let at = 0; at < count; at++) ownNulls[rows[at]] = nulls[rows[at]];
    return this.gatherPresent(field, codes, rows, count);
  }

  private ownNulls(): Uint8Array {
    this.nulls = withRoom(this.nulls, BATCH_ROWS);
    return this.nulls;
  }

  /** Leaves out the rows that are marked null already. */
  private gatherPresent(source: Vector, index: Int32Array, rows: Int32Array, count: number): Vector {
    this.present = withRoomUncleared(this.present, BATCH_ROWS);
    const { nulls, present } = this;
    let found = 0;
    for (let at = 0; at < count; at++) {
      present[found] = rows[at];
      found += 1 - nulls[rows[at]];
    }
    const vector = this.gather(source, index, present, found);
    return found === count ? vector : vector.withNulls(nulls);
  }
}

const pickLoop = perArrayKind<(from: NumberArray, index: Int32Array, to: NumberArray) => void>(
  (kind) => `function pickFrom${kind}(from, index, to) {
    for (let row = 0; row < index.length; row++) to[row] = from[index[row] & ~(index[row] >> 31)];
  }`,
);

function picked<A extends NumberArray>(from: A, index: Int32Array): A {
  const to = new (from.constructor as new (length: number) => A)(index.length);
  if (from.length > 0) pickLoop(from)(from, index, to);
  return to;
}

/** A new vector of any length. A negative index gives null. */
export function pickRows({ values, nulls, entries, limbs }: Vector, index: Int32Array): Vector {
  const missing = nulls === null ? new Uint8Array(index.length) : picked(nulls, index);
  for (let row = 0; row < index.length; row++) missing[row] |= index[row] >>> 31;
  const pickedLimbs = limbs.map((limb) => picked(limb, index));
  return new Vector(picked(values, index), missing.includes(1) ? missing : null, entries, pickedLimbs);
}
