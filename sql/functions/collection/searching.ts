// Functions that compare the elements of arrays: searches, extremes, sorting and set operations.

import { type ArrayType, arrayOf, BOOLEAN, type DataType, isFloating, LONG } from '../../columnar/data-type.ts';
import { comparatorOf, equalityKeyOf, requireOrderable } from '../../columnar/values/ordering.ts';
import type { Value } from '../../columnar/values/value.ts';
import { TRUE } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { coerceArgument, unexpectedType } from '../coercion/implicit-cast.ts';
import { callOf, rewrite, scalar } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import * as inline from './inline/access.ts';
import {
  argumentOf,
  arrayAndElement,
  arrayType,
  elementType,
  type Items,
  refuseUntypedNulls,
  twoArrays,
} from './operands.ts';

type Described = Pick<ScalarFunction, 'names' | 'summary' | 'example'>;

function searchOperands(site: CallSite, widening: 'lossless' | 'numeric'): [Expr, Expr] {
  const operands = arrayAndElement(site, 1, widening);
  requireOrderable(operands[1].type, site.name);
  return operands;
}

function finder({ args }: Call): (items: Items, wanted: Value) => number {
  const compare = comparatorOf(args[1].type);
  return (items, wanted) => items.findIndex((item) => compare(item, wanted) === 0);
}

function ofOrderedElements(args: readonly Expr[], site: CallSite): ArrayType {
  requireOrderable(elementType(args[0]), site.name);
  return arrayType(args[0]);
}

/** Keeps the first of equal elements. */
function deduplicator(type: DataType): (items: Items) => Items {
  const identityOf = equalityKeyOf(type);
  return (items) => {
    const seen = new Set<unknown>();
    const distinct = items.filter((item) => seen.size < seen.add(identityOf(item)).size);
    return isFloating(type) ? distinct.map((item) => (item === 0 ? 0 : item)) : distinct;
  };
}

function membership(type: DataType): (items: Items) => (item: Value) => boolean {
  const identityOf = equalityKeyOf(type);
  return (items) => {
    const identities = new Set(items.map(identityOf));
    return (item) => identities.has(identityOf(item));
  };
}

const extreme = (described: Described, sign: 1 | -1): ScalarFunction =>
  scalar({
    ...described,
    inline: inline.extreme(sign),
    takes: { array: 'array' },
    returns: (args, site) => ofOrderedElements(args, site).element,
    nullable: true,
    evaluator({ type }) {
      const compare = comparatorOf(type);
      const beats = (item: Value, best: Value): boolean =>
        item !== null && (best === null || sign * compare(item, best) > 0);
      return (items: Items) => items.reduce<Value>((best, item) => (beats(item, best) ? item : best), null);
    },
  });

const setOperation = (
  described: Described,
  containsNull: (left: boolean, right: boolean) => boolean,
  combine: (left: Items, right: Items, isIn: ReturnType<typeof membership>) => Items,
): ScalarFunction =>
  rewrite({
    ...described,
    parameters: ['left', 'right'],
    resolve(site) {
      const [left, right] = twoArrays(site);
      const type = arrayOf(
        elementType(left),
        containsNull(arrayType(left).containsNull, arrayType(right).containsNull),
      );
      return callOf(site, described.names[0], [left, right], type);
    },
    evaluator(call) {
      const [distinct, isIn] = [deduplicator(elementType(call)), membership(elementType(call))];
      return (left: Items, right: Items) => distinct(combine(left, right, isIn));
    },
  });

export const ARRAY_SEARCHING: readonly ScalarFunction[] = [
  rewrite({
    names: ['array_contains'],
    inline: inline.contains,
    parameters: ['array', 'value'],
    summary: 'Whether an array has a value; NULL if it does not but has a NULL.',
    example: ['array_contains(array(4, 6), 6)', 'true'],
    returns: BOOLEAN,
    resolve(site) {
      refuseUntypedNulls(site);
      const [array, value] = searchOperands(site, 'numeric');
      const nullable = array.nullable || value.nullable || arrayType(array).containsNull;
      return callOf(site, 'array_contains', [array, value], BOOLEAN, nullable);
    },
    evaluator(call) {
      const find = finder(call);
      return (items: Items, wanted: Value) => find(items, wanted) >= 0 || (items.includes(null) ? null : false);
    },
  }),
  rewrite({
    names: ['array_position'],
    inline: inline.position,
    parameters: ['array', 'element'],
    summary: 'Where a value first stands in an array, counting from 1, or 0 if it is not there.',
    example: ['array_position(array(4, 6, 6), 6)', '2'],
    returns: LONG,
    resolve(site) {
      refuseUntypedNulls(site);
      return callOf(site, 'array_position', searchOperands(site, 'lossless'), LONG);
    },
    evaluator(call) {
      const find = finder(call);
      return (items: Items, wanted: Value) => find(items, wanted) + 1;
    },
  }),
  rewrite({
    names: ['array_remove'],
    parameters: ['array', 'element'],
    summary: 'An array without the elements that equal a value.',
    example: ['array_remove(array(4, 6, 4), 4)', '[6]'],
    resolve(site) {
      const args = searchOperands(site, 'lossless');
      return callOf(site, 'array_remove', args, args[0].type);
    },
    evaluator({ args }) {
      const compare = comparatorOf(args[1].type);
      return (items: Items, unwanted: Value) => items.filter((item) => compare(item, unwanted) !== 0);
    },
  }),
  extreme(
    {
      names: ['array_max'],
      summary: 'The greatest element that is not NULL.',
      example: ['array_max(array(4, NULL, 6))', '6'],
    },
    1,
  ),
  extreme(
    {
      names: ['array_min'],
      summary: 'The least element that is not NULL.',
      example: ['array_min(array(4, NULL, 6))', '4'],
    },
    -1,
  ),
  rewrite({
    names: ['sort_array'],
    parameters: ['base', 'ascendingOrder?'],
    defaults: { ascendingOrder: TRUE },
    summary: 'An array in ascending order with NULLs first, or in the reverse of that.',
    example: ['sort_array(array(4, NULL, 6), false)', '[6,4,null]'],
    resolve(site) {
      const array = argumentOf(site, 0, 'array');
      if (site.args[1].type.kind !== 'boolean' && site.args[1].type.kind !== 'null')
        throw unexpectedType(site, 1, BOOLEAN);
      return callOf(site, 'sort_array', [array, coerceArgument(site, 1, BOOLEAN)], ofOrderedElements([array], site));
    },
    evaluator(call) {
      const compare = comparatorOf(elementType(call));
      return (items: Items, ascending: boolean) => items.toSorted(ascending ? compare : (a, b) => compare(b, a));
    },
  }),
  scalar({
    names: ['array_distinct'],
    takes: { array: 'array' },
    returns: ofOrderedElements,
    summary: 'An array with only the first of equal elements.',
    example: ['array_distinct(array(6, 4, 6))', '[6,4]'],
    evaluator: (call) => deduplicator(elementType(call)),
  }),
  setOperation(
    {
      names: ['array_union'],
      summary: 'The distinct elements of two arrays.',
      example: ['array_union(array(6, 4), array(4, 2))', '[6,4,2]'],
    },
    (left, right) => left || right,
    (left, right) => left.concat(right),
  ),
  setOperation(
    {
      names: ['array_intersect'],
      summary: 'The distinct elements that two arrays both have.',
      example: ['array_intersect(array(6, 4), array(4, 2))', '[4]'],
    },
    (left, right) => left && right,
    (left, right, isIn) => left.filter(isIn(right)),
  ),
  setOperation(
    {
      names: ['array_except'],
      summary: 'The distinct elements of the first array that the second lacks.',
      example: ['array_except(array(6, 4), array(4, 2))', '[6]'],
    },
    (left) => left,
    (left, right, isIn) => {
      const isInRight = isIn(right);
      return left.filter((item) => !isInRight(item));
    },
  ),
  rewrite({
    names: ['arrays_overlap'],
    parameters: ['left', 'right'],
    summary: 'Whether two arrays have an element in common; NULL if they do not, but a NULL in one might be it.',
    example: ['arrays_overlap(array(6, 4), array(4, 2))', 'true'],
    returns: BOOLEAN,
    resolve(site) {
      const args = twoArrays(site);
      const nullable = args.some((arg) => arg.nullable || arrayType(arg).containsNull);
      return callOf(site, 'arrays_overlap', args, BOOLEAN, nullable);
    },
    evaluator({ args }) {
      const isIn = membership(elementType(args[0]));
      return (left: Items, right: Items) => {
        if (left.length === 0 || right.length === 0) return false;
        if (left.filter((item) => item !== null).some(isIn(right))) return true;
        return left.includes(null) || right.includes(null) ? null : false;
      };
    },
  }),
];
