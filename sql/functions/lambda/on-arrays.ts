// Higher-order functions on arrays.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, BOOLEAN } from '../../columnar/data-type.ts';
import { comparatorOf, requireOrderable } from '../../columnar/values/ordering.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Expr } from '../../plan/expression.ts';
import { sqlTypeName } from '../coercion/cast-rules.ts';
import { sameShape } from '../coercion/common-type.ts';
import { typeMismatch } from '../coercion/implicit-cast.ts';
import { admittingNulls, argumentOf, elementType, type Items } from '../collection/operands.ts';
import { callOf, rewrite } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { bindLambda, type Callback, elementOf, giving, INDEX, VARIABLE, withDefaultLambda } from './binding.ts';
import * as inline from './inline.ts';

/** `exists` looks for a true, and `forall` for a false. Without one, a NULL leaves the answer open. */
const quantifier = (
  described: Pick<ScalarFunction, 'names' | 'summary' | 'example'>,
  decisive: boolean,
): ScalarFunction =>
  rewrite({
    ...described,
    traits: { items: 'dropped' },
    inline: inline.quantifier(decisive),
    parameters: ['array', 'predicate'],
    accepts: ['lambdas'],
    returns: BOOLEAN,
    resolve(site) {
      const array = argumentOf(site, 0, 'array');
      return callOf(
        site,
        described.names[0],
        [array, giving(site, 1, bindLambda(site, 1, [elementOf(array)]))],
        BOOLEAN,
      );
    },
    evaluator: () => (items: Items, test: Callback) => {
      let isOpen = false;
      for (const item of items) {
        const result = test(item);
        if (result === decisive) return decisive;
        isOpen ||= result === null;
      }
      return isOpen ? null : !decisive;
    },
  });

function resolveAggregate(site: CallSite): Expr {
  const [array, start] = [argumentOf(site, 0, 'array'), site.args[1]];
  // A step may put a NULL anywhere in the state, whatever the first one was like.
  const state = { type: admittingNulls(start.type), nullable: true };
  const merge = bindLambda(site, 2, [state, elementOf(array)]);
  if (!sameShape(state.type, merge.type)) {
    const types = `the start is ${sqlTypeName(start.type)}, but the lambda gives ${sqlTypeName(merge.type)}`;
    throw typeMismatch(site, 'UNEXPECTED_INPUT_TYPE', `${types}. Cast the start to the type of the result`);
  }
  const finish = site.args.length > 3 ? [bindLambda(site, 3, [state])] : [];
  return callOf(site, 'aggregate', [array, start, merge, ...finish], (finish[0] ?? state).type, true);
}

function resolveSort(site: CallSite): Expr {
  const array = argumentOf(site, 0, 'array');
  if (site.args.length === 1) {
    requireOrderable(elementType(array), site.name);
    return callOf(site, 'array_sort', [array], array.type);
  }
  const comparator = bindLambda(site, 1, [elementOf(array), elementOf(array)]);
  if (comparator.type.kind !== 'int') {
    throw typeMismatch(
      site,
      'UNEXPECTED_RETURN_TYPE',
      `the comparator must give an INT, not ${sqlTypeName(comparator.type)}`,
    );
  }
  return callOf(site, 'array_sort', [array, comparator], array.type, array.nullable);
}

function checkedOrder(order: Value): number {
  if (order !== null) return order as number;
  throw new SparkError(
    'COMPARATOR_RETURNS_NULL',
    'The comparator of `array_sort` gave NULL. It must give a number for every two elements, NULLs included.',
  );
}

const X = VARIABLE;
const DEFAULT_COMPARATOR =
  `(IF(((${X} IS NULL) AND (${X} IS NULL)), 0, (IF((${X} IS NULL), 1, (IF((${X} IS NULL), -1, ` +
  `(IF((${X} < ${X}), -1, (IF((${X} > ${X}), 1, 0))))))))))`;

export const ON_ARRAYS: readonly ScalarFunction[] = [
  rewrite({
    names: ['transform'],
    traits: { items: 'dropped' },
    inline: inline.transform,
    parameters: ['array', 'function'],
    accepts: ['lambdas'],
    summary: 'The result of a lambda for each element. A second parameter gets the index, from 0.',
    example: ['transform(array(5, 5), (x, i) -> x * i)', '[0,5]'],
    resolve(site) {
      const array = argumentOf(site, 0, 'array');
      const lambda = bindLambda(site, 1, [elementOf(array), INDEX], 1);
      return callOf(site, 'transform', [array, lambda], arrayOf(lambda.type, lambda.nullable), array.nullable);
    },
    evaluator: () => (items: Items, change: Callback) => items.map((item, at) => change(item, at)),
  }),
  rewrite({
    names: ['filter'],
    traits: { items: 'passed' },
    inline: inline.filter,
    parameters: ['array', 'predicate'],
    accepts: ['lambdas'],
    summary: 'The elements for which a lambda is true. A second parameter gets the index, from 0.',
    example: ['filter(array(3, 8, 9), x -> x > 5)', '[8,9]'],
    resolve(site) {
      const array = argumentOf(site, 0, 'array');
      const lambda = giving(site, 1, bindLambda(site, 1, [elementOf(array), INDEX], 1));
      return callOf(site, 'filter', [array, lambda], array.type, array.nullable);
    },
    evaluator: () => (items: Items, test: Callback) => items.filter((item, at) => test(item, at) === true),
  }),
  quantifier(
    {
      names: ['exists'],
      summary: 'Whether a lambda is true for some element.',
      example: ['exists(array(3, 8), x -> x > 5)', 'true'],
    },
    true,
  ),
  quantifier(
    {
      names: ['forall'],
      summary: 'Whether a lambda is true for every element.',
      example: ['forall(array(3, 8), x -> x > 5)', 'false'],
    },
    false,
  ),
  rewrite({
    names: ['aggregate', 'reduce'],
    inline: inline.fold,
    parameters: ['array', 'start', 'merge', 'finish?'],
    accepts: ['lambdas'],
    summary: 'Folds the elements into a state, from `start` on, and gives the last state or what `finish` makes of it.',
    example: ['aggregate(array(3, 8), 1, (product, x) -> product * x)', '24'],
    arguments: 'nullable',
    resolve: resolveAggregate,
    display: withDefaultLambda(4, VARIABLE, 1),
    evaluator: () => (items: Items | null, start: Value, merge: Callback, finish?: Callback) => {
      if (items === null) return null;
      const state = items.reduce<Value>((sofar, item) => merge(sofar, item), start);
      return finish === undefined ? state : finish(state);
    },
  }),
  rewrite({
    names: ['zip_with'],
    parameters: ['left', 'right', 'function'],
    accepts: ['lambdas'],
    summary: 'The result of a lambda for the elements of two arrays at each index. The shorter is padded with NULLs.',
    example: ['zip_with(array(3, 8), array(2), (x, y) -> x * y)', '[6,null]'],
    resolve(site) {
      const arrays = [argumentOf(site, 0, 'array'), argumentOf(site, 1, 'array')];
      const lambda = bindLambda(
        site,
        2,
        arrays.map((array) => ({ type: elementType(array), nullable: true })),
      );
      const nullable = arrays.some((array) => array.nullable);
      return callOf(site, 'zip_with', [...arrays, lambda], arrayOf(lambda.type, lambda.nullable), nullable);
    },
    evaluator: () => (left: Items, right: Items, combine: Callback) =>
      Array.from({ length: Math.max(left.length, right.length) }, (_, at) =>
        combine(left[at] ?? null, right[at] ?? null),
      ),
  }),
  rewrite({
    names: ['array_sort'],
    parameters: ['array', 'comparator?'],
    accepts: ['lambdas'],
    summary:
      'An array in ascending order with NULLs last, or in the order of a lambda that gives a negative, zero or positive INT.',
    example: ['array_sort(array(3, 9, 8), (x, y) -> y - x)', '[9,8,3]'],
    resolve: resolveSort,
    display: withDefaultLambda(2, DEFAULT_COMPARATOR, 2),
    evaluator(call) {
      if (call.args.length > 1)
        return (items: Items, compare: Callback) => items.toSorted((a, b) => checkedOrder(compare(a, b)));
      const compare = comparatorOf(elementType(call));
      return (items: Items) => items.toSorted((a, b) => (a === null || b === null ? compare(b, a) : compare(a, b)));
    },
  }),
];
