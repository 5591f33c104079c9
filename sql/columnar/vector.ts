// A column of values in typed arrays. `layout.ts` says what they hold for each type.
import { Dictionary } from './strings/dictionary.ts';
import type { NumberArray } from './typed-arrays.ts';
import { type Limbs, NO_LIMBS } from './values/limbs.ts';

/** Entry `code` is the rows `starts[code] .. ends[code]` of `items`. Only the entries of selected rows may be read. */
export class Lists {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** Of any length. It is valid at the rows that those entries take in. */
  readonly items: Vector;

  constructor(starts: Int32Array, ends: Int32Array, items: Vector) {
    this.starts = starts;
    this.ends = ends;
    this.items = items;
  }
}

/** Entry `code` is the row `code` of each field. The fields of a null struct may not be read. */
export class Structs {
  private readonly fields: (Vector | (() => Vector))[];

  /** A field that is given as a function is made when it is first read. */
  constructor(fields: readonly (Vector | (() => Vector))[]) {
    this.fields = [...fields];
  }

  get fieldCount(): number {
    return this.fields.length;
  }

  field(ordinal: number): Vector {
    const field = this.fields[ordinal];
    if (typeof field !== 'function') return field;
    const vector = field();
    this.fields[ordinal] = vector;
    return vector;
  }
}

export type Objects = readonly unknown[];

export type Entries = Dictionary | Lists | Structs | Objects;

/** A vector knows neither its type nor its length: the plan has the one and the batch the other. */
export class Vector {
  /** What stands at a null row is arbitrary, here and in the limbs, and must not be read as a code. */
  readonly values: NumberArray;
  /** One byte a row, 1 for null. Absent when no row is null, which selects faster code. */
  readonly nulls: Uint8Array | null;
  readonly entries: Entries | null;
  /** The entries again, if they are strings. */
  readonly dictionary: Dictionary | null;
  /** Whoever reads the `values` of an `exact` type must ask `isWide` first. */
  readonly limbs: Limbs;

  constructor(
    values: NumberArray,
    nulls: Uint8Array | null = null,
    entries: Entries | null = null,
    limbs: Limbs = NO_LIMBS,
  ) {
    this.values = values;
    this.nulls = nulls;
    this.entries = entries;
    this.dictionary = entries instanceof Dictionary ? entries : null;
    this.limbs = limbs;
  }

  get isWide(): boolean {
    return this.limbs.length > 0;
  }

  get lists(): Lists {
    return this.entries as Lists;
  }

  get structs(): Structs {
    return this.entries as Structs;
  }

  isNull(row: number): boolean {
    return this.nulls !== null && this.nulls[row] !== 0;
  }

  withNulls(nulls: Uint8Array | null): Vector {
    return new Vector(this.values, nulls, this.entries, this.limbs);
  }

  slice(from: number, to: number): Vector {
    const { values, nulls, entries, limbs } = this;
    const sliced = limbs.map((limb) => limb.subarray(from, to));
    return new Vector(values.subarray(from, to), nulls?.subarray(from, to) ?? null, entries, sliced);
  }
}
