// What is guessed about the values of a column or an expression.

import { type DataType, isFloating, isIntegral } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { scalarTraits } from '../../functions/traits/expression-traits.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import type { ColumnStatistics } from '../../plan/relation.ts';
import { referencesOf } from '../properties/expression-reads.ts';

export interface Table {
  readonly rows: number;
}

export interface ColumnProfile {
  /** An upper guess at the number of distinct values that are left. */
  readonly distinct: number;
  /** The same before filters on other columns thinned the rows: the set that the values are drawn from. */
  readonly domain: number;
  /** What `domain` rests on: a count of the values, the width of their range, or only the number of rows. */
  readonly basis: 'count' | 'range' | 'rows';
  /** As plain numbers: a decimal is scaled. */
  readonly min?: number;
  readonly max?: number;
  readonly nullFraction: number;
  /** Bytes a value, in memory. */
  readonly width: number;
  /** Where the column comes from. Keys of one table together have no more values than it has rows. */
  readonly table?: Table;
}

export type ProfileLookup = (id: number) => ColumnProfile | undefined;

const OFFSET_BYTES = 4;
const TYPICAL_TEXT_BYTES = 20;
const TYPICAL_COLLECTION_SIZE = 4;

export function widthOf(type: DataType): number {
  switch (type.kind) {
    case 'null':
    case 'boolean':
    case 'byte':
      return 1;
    case 'short':
    case 'int':
    case 'float':
    case 'date':
      return 4;
    case 'string':
    case 'binary':
      return OFFSET_BYTES + TYPICAL_TEXT_BYTES;
    case 'array':
      return OFFSET_BYTES + TYPICAL_COLLECTION_SIZE * widthOf(type.element);
    case 'map':
      return OFFSET_BYTES + TYPICAL_COLLECTION_SIZE * (widthOf(type.key) + widthOf(type.value));
    case 'struct':
      return type.fields.reduce((sum, field) => sum + widthOf(field.type), 0);
    default:
      return 8;
  }
}

/** A value's place on the number line, if its type has one. */
export function positionOf(value: Value | undefined, type: DataType): number | undefined {
  if (typeof value !== 'number' && typeof value !== 'bigint' && typeof value !== 'boolean') return undefined;
  const position = type.kind === 'decimal' ? Number(value) / 10 ** type.scale : Number(value);
  return Number.isFinite(position) ? position : undefined;
}

/** The gap between neighbouring values of a type, or 0 if they are continuous. */
export const stepOf = (type: DataType): number =>
  type.kind === 'decimal' ? 10 ** -type.scale : isFloating(type) ? 0 : 1;

export function unknownProfile(type: DataType, rows: number): ColumnProfile {
  const isBoolean = type.kind === 'boolean';
  const distinct = Math.max(1, isBoolean ? Math.min(2, rows) : rows);
  return { distinct, domain: distinct, basis: isBoolean ? 'count' : 'rows', nullFraction: 0, width: widthOf(type) };
}

/** Footers seldom count distinct values, but a column has no more than its range holds, nor than it has rows. */
export function profileFromStatistics(
  known: ColumnStatistics | undefined,
  type: DataType,
  table: Table,
): ColumnProfile {
  const fallback = unknownProfile(type, table.rows);
  const [min, max] = [positionOf(known?.min, type), positionOf(known?.max, type)];
  const inRange =
    min === undefined || max === undefined || stepOf(type) === 0 ? Infinity : (max - min) / stepOf(type) + 1;
  const distinct = Math.max(1, Math.min(known?.distinctCount ?? Infinity, inRange, fallback.distinct));
  return {
    distinct,
    domain: distinct,
    basis: known?.distinctCount !== undefined ? 'count' : inRange <= table.rows ? 'range' : fallback.basis,
    min,
    max,
    nullFraction: table.rows > 0 ? (known?.nullCount ?? 0) / table.rows : 0,
    width: known?.averageLength === undefined ? fallback.width : OFFSET_BYTES + known.averageLength,
    table,
  };
}

/** For a guess that is computed from others. */
export const weakestBasis = (profiles: readonly ColumnProfile[]): ColumnProfile['basis'] =>
  profiles.some(({ basis }) => basis === 'rows') ? 'rows' : 'range';

function fewValues(type: DataType, count: number, min?: number, max?: number): ColumnProfile {
  return { distinct: count, domain: count, basis: 'range', min, max, nullFraction: 0, width: widthOf(type) };
}

function profileByTraits(
  call: Call,
  last: number | undefined,
  of: (arg: Expr) => ColumnProfile,
): ColumnProfile | undefined {
  const { fewResults } = scalarTraits(call);
  if (fewResults === undefined) return undefined;
  const source = of(call.args[0]);
  const span = source.min === undefined || source.max === undefined ? undefined : source.max - source.min;
  const few = fewResults({ span, last }, call);
  if (few === undefined) return undefined;
  return few.min !== undefined || few.count < source.distinct
    ? fewValues(call.type, few.count, few.min, few.max)
    : source;
}

/** For the calls that are known to give fewer values than they take, or the same ones. */
function profileOfKnownCall(call: Call, of: (arg: Expr) => ColumnProfile): ColumnProfile | undefined {
  const { fn, args, type } = call;
  const last = args[args.length - 1];
  const constant = last?.kind === 'literal' ? positionOf(last.value, last.type) : undefined;
  switch (fn) {
    case 'cast':
    case 'coalesce': {
      const source = of(args[0]);
      const keepsRange = fn === 'coalesce' || isIntegral(args[0].type) || args[0].type.kind === 'decimal';
      const range = keepsRange ? {} : { min: undefined, max: undefined };
      return { ...source, ...range, width: widthOf(type), nullFraction: fn === 'cast' ? source.nullFraction : 0 };
    }
    case '+':
    case '-': {
      if (constant === undefined) return undefined;
      const source = of(args[0]);
      const shift = (bound?: number): number | undefined =>
        bound === undefined ? undefined : fn === '+' ? bound + constant : bound - constant;
      return { ...source, min: shift(source.min), max: shift(source.max) };
    }
    case 'case': {
      const values = args.filter((_, at) => at % 2 === 1 || at === args.length - 1).map(of);
      const count = values.reduce((sum, { distinct }) => sum + distinct, 0);
      return { ...fewValues(type, count), basis: weakestBasis(values) };
    }
    default:
      return profileByTraits(call, constant, of);
  }
}

export function profileOf(expr: Expr, lookup: ProfileLookup, rows: number): ColumnProfile {
  if (expr.kind === 'attribute') return lookup(expr.id) ?? unknownProfile(expr.type, rows);
  if (expr.kind === 'literal') {
    const position = positionOf(expr.value, expr.type);
    return { ...fewValues(expr.type, 1, position, position), nullFraction: Number(expr.value === null) };
  }
  if (expr.kind === 'subquery') return fewValues(expr.type, 1);
  const fallback = unknownProfile(expr.type, rows);
  if (expr.kind !== 'call' || expr.nondeterministic) return fallback;

  const of = (arg: Expr): ColumnProfile => profileOf(arg, lookup, rows);
  const known = profileOfKnownCall(expr, of);
  if (known !== undefined) return known;
  // A function has no more values than its inputs have combinations.
  const inputs = referencesOf(expr).map(of);
  const combinations = inputs.reduce((product, { distinct }) => product * distinct, 1);
  if (combinations >= fallback.distinct) return fallback;
  return { ...fewValues(expr.type, combinations), basis: weakestBasis(inputs) };
}
