// Checks and casts the arguments of functions on arrays and maps.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type ArrayType, arrayOf, type DataType, type MapType } from '../../columnar/data-type.ts';
import { requireOrderable } from '../../columnar/values/ordering.ts';
import type { Value } from '../../columnar/values/value.ts';
import { maxArrayLength } from '../../columnar/values/value-limits.ts';
import type { Expr } from '../../plan/expression.ts';
import { castTo, sqlTypeName } from '../coercion/cast-rules.ts';
import { tightestCommonType, widerTypeWithoutStrings } from '../coercion/common-type.ts';
import { typeMismatch, unexpectedType } from '../coercion/implicit-cast.ts';
import type { CallSite } from '../definition.ts';

export type Items = readonly Value[];

export const arrayType = (expr: Expr): ArrayType => expr.type as ArrayType;
export const elementType = (expr: Expr): DataType => arrayType(expr).element;
export const mapType = (expr: Expr): MapType => expr.type as MapType;

/** The same type, with NULL allowed at every place inside it. */
export function admittingNulls(type: DataType): DataType {
  if (type.kind === 'array') return arrayOf(admittingNulls(type.element));
  if (type.kind === 'map')
    return { ...type, key: admittingNulls(type.key), value: admittingNulls(type.value), valueContainsNull: true };
  if (type.kind !== 'struct') return type;
  return {
    ...type,
    fields: type.fields.map((field) => ({ ...field, type: admittingNulls(field.type), nullable: true })),
  };
}

/** An argument that must be of a kind already. An untyped NULL will not do. */
export function argumentOf(site: CallSite, index: number, kind: 'array' | 'map'): Expr {
  if (site.args[index].type.kind !== kind) throw unexpectedType(site, index, kind);
  return site.args[index];
}

export function refuseUntypedNulls(site: CallSite): void {
  if (site.args.some(({ type }) => type.kind === 'null')) {
    throw typeMismatch(site, 'NULL_TYPE', 'a bare NULL has no type. Cast it to one');
  }
}

const withElements = (site: CallSite, array: Expr, element: DataType): Expr =>
  castTo(array, arrayOf(element, arrayType(array).containsNull), site.query);

/** An array and a value, cast so that the value is of the type of the elements. */
export function arrayAndElement(site: CallSite, valueIndex: number, widening: 'lossless' | 'numeric'): [Expr, Expr] {
  const [array, value] = [argumentOf(site, 0, 'array'), site.args[valueIndex]];
  const { ansi } = site.query;
  const common =
    widening === 'lossless'
      ? tightestCommonType(elementType(array), value.type, ansi)
      : widerTypeWithoutStrings([elementType(array), value.type], ansi);
  if (common === undefined) {
    const types = `an ${sqlTypeName(array.type)} cannot hold a ${sqlTypeName(value.type)}`;
    throw typeMismatch(site, 'ARRAY_FUNCTION_DIFF_TYPES', `${types}. Cast one of them`);
  }
  return [withElements(site, array, common), castTo(value, common, site.query)];
}

/** Two arrays, cast to one type of elements that can be compared. */
export function twoArrays(site: CallSite): [Expr, Expr] {
  const [left, right] = site.args;
  const bothArrays = left.type.kind === 'array' && right.type.kind === 'array';
  const common = bothArrays ? tightestCommonType(elementType(left), elementType(right), site.query.ansi) : undefined;
  if (common === undefined) {
    const types = `${sqlTypeName(left.type)} and ${sqlTypeName(right.type)}`;
    throw typeMismatch(site, 'BINARY_ARRAY_DIFF_TYPES', `it needs two arrays of one element type, not ${types}`);
  }
  requireOrderable(common, site.name);
  return [withElements(site, left, common), withElements(site, right, common)];
}

export function checkedSize(length: number | bigint, fn: string, limit = maxArrayLength()): number {
  if (length <= limit) return Number(length);
  throw new SparkError(
    'COLLECTION_SIZE_LIMIT_EXCEEDED.FUNCTION',
    `\`${fn}\` would make an array of ${length} elements, and the limit is ${limit}. Up to 2^26, it grows with spark.executor.memory. For many rows, use range().`,
  );
}

export const indexOfZero = (fn: string): SparkError =>
  new SparkError(
    'INVALID_INDEX_OF_ZERO',
    `\`${fn}\` counts from 1 at the start and from -1 at the end, so 0 is no position.`,
  );
