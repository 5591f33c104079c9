// A column of values in typed arrays.
import type { DataType } from './data-type.ts';
import type { Dictionary } from './strings/dictionary.ts';
import type { Exact } from './values/exact.ts';
import type { Value } from './values/value.ts';

/**
 * How a type is laid out in `Vector.values`. It depends on the type alone, never on where the data came from.
 *
 * - `boolean`: Uint8Array of 0 and 1.
 * - `int32`: Int32Array.
 * - `float64`: Float64Array.
 * - `exact`: Float64Array of safe integers (narrow), or a plain `Exact[]` if any value may lie beyond (wide).
 * - `bytes`: Int32Array of codes into `Vector.dictionary`.
 * - `object`: a plain `Value[]`.
 */
export type Layout = 'boolean' | 'int32' | 'float64' | 'exact' | 'bytes' | 'object';

const LAYOUTS: Readonly<Record<DataType['kind'], Layout>> = {
  null: 'boolean',
  boolean: 'boolean',
  byte: 'int32',
  short: 'int32',
  int: 'int32',
  date: 'int32',
  yearMonthInterval: 'int32',
  float: 'float64',
  double: 'float64',
  long: 'exact',
  decimal: 'exact',
  timestamp: 'exact',
  timestampNtz: 'exact',
  time: 'exact',
  dayTimeInterval: 'exact',
  string: 'bytes',
  binary: 'bytes',
  array: 'object',
  map: 'object',
  struct: 'object',
  calendarInterval: 'object',
};

export const layoutOf = (type: DataType): Layout => LAYOUTS[type.kind];

export type VectorValues = Uint8Array | Int32Array | Float64Array | Exact[] | Value[];

/** A vector knows neither its type nor its length: the plan has the one and the batch the other. */
export class Vector {
  /** What stands at a null row is arbitrary, and must not be read as a code. */
  readonly values: VectorValues;
  /** One byte a row, 1 for null. Absent when no row is null, which selects faster code. */
  readonly nulls: Uint8Array | null;
  readonly dictionary: Dictionary | null;

  constructor(values: VectorValues, nulls: Uint8Array | null = null, dictionary: Dictionary | null = null) {
    this.values = values;
    this.nulls = nulls;
    this.dictionary = dictionary;
  }
}

/** Reads one row. For the edges of the engine: hot loops read the arrays. */
export function valueAt(vector: Vector, type: DataType, row: number): Value {
  if (vector.nulls !== null && vector.nulls[row] !== 0) return null;
  const stored = vector.values[row];
  if (vector.dictionary !== null) {
    return type.kind === 'string' ? vector.dictionary.text(stored as number) : vector.dictionary.copy(stored as number);
  }
  return type.kind === 'boolean' ? stored !== 0 : stored;
}
