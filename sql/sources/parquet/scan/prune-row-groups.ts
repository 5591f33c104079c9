// Decides from a row group's statistics whether any of its rows can pass the filters.

import { isFloating } from '../../../columnar/data-type.ts';
import { utf8Bytes } from '../../../columnar/strings/utf8.ts';
import { compareDoubles } from '../../../columnar/values/ordering.ts';
import type { Value } from '../../../columnar/values/value.ts';
import { type ColumnPredicate, type ColumnTest, type Inequality, predicateOf } from '../../../plan/column-predicate.ts';
import type { Attribute, Expr } from '../../../plan/expression.ts';
import type { Chunk, RowGroup } from '../metadata/footer.ts';
import type { ColumnPlan } from '../read/column-plan.ts';
import { type Bound, type Bounds, boundsReader } from './bounds.ts';

/** False only if the condition is certain to be false or null in every row. */
export type RowGroupTest = (group: RowGroup) => boolean;

/** Whether a chunk with these bounds may hold a value that passes. */
type BoundsTest = (bounds: Bounds, chunk: Chunk) => boolean;

const MAYBE: RowGroupTest = () => true;
const NEVER: RowGroupTest = () => false;

const boundOf = (value: Value): Bound =>
  typeof value === 'string' ? utf8Bytes(value) : typeof value === 'boolean' ? Number(value) : (value as Bound);

function compare(a: Bound, b: Bound): number {
  if (typeof a === 'object') return Buffer.compare(a, b as Uint8Array);
  if (typeof a === 'number' && typeof b === 'number') return compareDoubles(a, b);
  return a < (b as bigint) ? -1 : Number(a > (b as bigint));
}

/** Whether a value may be above `value`, or equal to it if `orEqual`. A truncated maximum only bounds a prefix. */
function reaches({ max }: Bounds, chunk: Chunk, value: Bound, orEqual: boolean): boolean {
  if (chunk.isMaxTruncated && typeof max === 'object') {
    return compare(max, (value as Uint8Array).subarray(0, max.length)) >= 0;
  }
  return compare(max, value) >= (orEqual ? 0 : 1);
}

function comparisonTest(operator: Inequality | '=', value: Bound): BoundsTest {
  switch (operator) {
    case '<':
      return ({ min }) => compare(min, value) < 0;
    case '<=':
      return ({ min }) => compare(min, value) <= 0;
    case '>':
    case '>=':
      return (bounds, chunk) => reaches(bounds, chunk, value, operator === '>=');
    case '=':
      return (bounds, chunk) => compare(bounds.min, value) <= 0 && reaches(bounds, chunk, value, true);
  }
}

const prefixTest =
  (prefix: Uint8Array): BoundsTest =>
  (bounds, chunk) =>
    compare((bounds.min as Uint8Array).subarray(0, prefix.length), prefix) <= 0 && reaches(bounds, chunk, prefix, true);

function boundsTestOf(test: ColumnTest): BoundsTest {
  switch (test.kind) {
    case 'isNull':
    case 'isNotNull':
      return () => true;
    case 'in': {
      const tests = test.values.map((value) => comparisonTest('=', boundOf(value)));
      return (bounds, chunk) => tests.some((equals) => equals(bounds, chunk));
    }
    case 'notIn': {
      const excluded = test.values.map(boundOf);
      return ({ min, max }, chunk) =>
        chunk.isMaxTruncated || compare(min, max) !== 0 || excluded.every((value) => compare(min, value) !== 0);
    }
    case 'startsWith':
      return prefixTest(boundOf(test.value) as Uint8Array);
    default:
      return comparisonTest(test.kind, boundOf(test.value));
  }
}

/** `plans` are those of `attributes`, for the file whose row groups will be tested. */
export function rowGroupTest(
  filters: readonly Expr[],
  attributes: readonly Attribute[],
  plans: readonly ColumnPlan[],
): RowGroupTest {
  function planOf(expr: Expr): ColumnPlan | undefined {
    if (expr.kind === 'attribute') return plans[attributes.findIndex(({ id }) => id === expr.id)];
    if (expr.kind !== 'call' || expr.fn !== 'getfield') return undefined;
    const parent = planOf(expr.args[0]);
    if (parent?.kind === 'struct') return parent.fields[expr.options?.ordinal as number];
    return parent?.kind === 'missing' ? parent : undefined;
  }

  function nullTest(column: Expr): RowGroupTest {
    const plan = planOf(column);
    return plan?.kind === 'leaf' ? ({ chunks }) => chunks[plan.leaf.index].nullCount !== 0 : MAYBE;
  }

  /** For a condition that no null passes. */
  function valueTest(column: Expr, test: BoundsTest): RowGroupTest {
    const plan = planOf(column);
    if (plan?.kind !== 'leaf') return plan?.kind === 'missing' ? NEVER : MAYBE;
    const boundsOf = boundsReader(plan);
    const mayHoldNaN = isFloating(plan.type) && plan.leaf.physical !== 'INT32';
    return ({ chunks }) => {
      const chunk = chunks[plan.leaf.index];
      const bounds = boundsOf(chunk);
      if (bounds === undefined) return chunk.nullCount !== chunk.valueCount;
      // NaN is the greatest value, and no statistic rules it out.
      return test(bounds, chunk) || (mayHoldNaN && test({ min: Number.NaN, max: Number.NaN }, chunk));
    };
  }

  function testOf(predicate: ColumnPredicate): RowGroupTest {
    if (!('parts' in predicate)) {
      const { kind, subject } = predicate;
      return kind === 'isNull' ? nullTest(subject) : valueTest(subject, boundsTestOf(predicate));
    }
    const tests = predicate.parts.map(testOf);
    return (group) => tests[predicate.kind === 'and' ? 'every' : 'some']((test) => test(group));
  }

  return testOf({ kind: 'and', parts: filters.map(predicateOf) });
}
