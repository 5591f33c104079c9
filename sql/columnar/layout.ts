// How the values of each type are laid out in a vector.
import { type DataType, INT, LONG, type MapType, type StructType, structOf } from './data-type.ts';

/**
 * What `Vector.values` holds. It depends on the type alone, never on where the data came from.
 *
 * - `boolean`: Uint8Array of 0 and 1.
 * - `int32`: Int32Array.
 * - `float64`: Float64Array.
 * - `exact`: Float64Array of integers. If any may lie past 2^53 the vector is wide, and these are the low limbs.
 * - `bytes`, `list`, `struct`, `opaque`: Int32Array of codes into `Vector.entries`, which are a `Dictionary`, `Lists`,
 *   `Structs` or `Objects`. So picking rows of any type moves only numbers.
 */
export type Layout = 'boolean' | 'int32' | 'float64' | 'exact' | 'bytes' | 'list' | 'struct' | 'opaque';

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
  array: 'list',
  map: 'list',
  struct: 'struct',
  calendarInterval: 'struct',
};

/** Carries the states of accumulators between the steps of an aggregate. No query has a value of this type. */
export const OPAQUE = { kind: 'null', isOpaque: true } as DataType;

/** The states of users' aggregates, which may hold a Decimal, a Date with microseconds or a class of their own. */
export const USER_STATE = { kind: 'null', isOpaque: true, isUserState: true } as DataType;

export const layoutOf = (type: DataType): Layout => ('isOpaque' in type ? 'opaque' : LAYOUTS[type.kind]);

/** Whether a vector of the type has other vectors in it. */
export const hasChildren = (type: DataType): boolean => layoutOf(type) === 'list' || layoutOf(type) === 'struct';

/** Whether every value of an `exact` type fits 64 bits. */
export const fits64Bits = (type: DataType): boolean => type.kind !== 'decimal' || type.precision <= 18;

export const entryTypeOf = ({ key, value, valueContainsNull }: MapType): StructType =>
  structOf([
    { name: 'key', type: key, nullable: false },
    { name: 'value', type: value, nullable: valueContainsNull },
  ]);

/** For the `list` layout. A map is a list of structs. */
export const itemTypeOf = (type: DataType): DataType =>
  type.kind === 'array' ? type.element : entryTypeOf(type as MapType);

const MONTHS_DAYS_MICROS = [INT, INT, LONG];

/** For the `struct` layout. */
export const fieldTypesOf = (type: DataType): readonly DataType[] =>
  type.kind === 'struct' ? type.fields.map((field) => field.type) : MONTHS_DAYS_MICROS;
