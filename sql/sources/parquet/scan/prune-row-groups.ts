// Decides from a row group's statistics whether any of its rows can pass the filters.
import { isFloating } from '../../../columnar/data-type.ts';
import { compareDoubles } from '../../../columnar/values/ordering.ts';
import type { Value } from '../../../columnar/values/value.ts';
import type { Attribute, Call, Expr } from '../../../plan/expression.ts';
import type { Chunk, RowGroup } from '../metadata/footer.ts';
import type { ColumnPlan } from '../read/column-plan.ts';
import { type Bound, type Bounds, boundsReader } from './bounds.ts';

/** False only if the condition is certain to be false or null in every row. */
export type RowGroupTest = (group: RowGroup) => boolean;

/** Whether a chunk with these bounds may hold a value that passes. */
type BoundsTest = (bounds: Bounds, chunk: Chunk) => boolean;

const MAYBE: RowGroupTest = () => true;
const NEVER: RowGroupTest = () => false;

const MIRRORED: Readonly<Record<string, string>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=', '=': '=', '<=>': '=' };

const boundOf = (value: Value): Bound =>
  typeof value === 'string' ? Buffer.from(value) : typeof value === 'boolean' ? Number(value) : (value as Bound);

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

function comparisonTest(operator: string, value: Bound): BoundsTest {
  switch (operator) {
    case '<':
      return ({ min }) => compare(min, value) < 0;
    case '<=':
      return ({ min }) => compare(min, value) <= 0;
    case '>':
    case '>=':
      return (bounds, chunk) => reaches(bounds, chunk, value, operator === '>=');
    default:
      return (bounds, chunk) => compare(bounds.min, value) <= 0 && reaches(bounds, chunk, value, true);
  }
}

const prefixTest =
  (prefix: Uint8Array): BoundsTest =>
  (bounds, chunk) =>
    compare((bounds.min as Uint8Array).subarray(0, prefix.length), prefix) <= 0 && reaches(bounds, chunk, prefix, true);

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

  function literalsOf(exprs: readonly Expr[]): Bound[] | undefined {
    const values = exprs.map((expr) => (expr.kind === 'literal' ? expr.value : undefined));
    return values.includes(undefined) ? undefined : (values as Value[]).filter((value) => value !== null).map(boundOf);
  }

  function comparison({ fn, args }: Call): RowGroupTest {
    const isMirrored = args[0].kind === 'literal';
    const [column, other] = isMirrored ? args.toReversed() : args;
    const [value] = literalsOf([other]) ?? [];
    return value === undefined ? MAYBE : valueTest(column, comparisonTest(isMirrored ? MIRRORED[fn] : fn, value));
  }

  function negation(expr: Expr): RowGroupTest {
    if (expr.kind !== 'call' || expr.fn === 'getfield') return valueTest(expr, ({ min }) => min === 0);
    const [column, ...others] = expr.args;
    if (expr.fn === 'isnull') return valueTest(column, () => true);
    if (expr.fn === 'isnotnull') return nullTest(column);
    const excluded = expr.fn === '=' || expr.fn === 'in' ? literalsOf(others) : undefined;
    if (excluded === undefined) return MAYBE;
    return valueTest(
      column,
      ({ min, max }, chunk) =>
        chunk.isMaxTruncated || compare(min, max) !== 0 || excluded.every((value) => compare(min, value) !== 0),
    );
  }

  function testOf(expr: Expr): RowGroupTest {
    if (expr.kind !== 'call' || expr.fn === 'getfield') return valueTest(expr, ({ max }) => max === 1);
    const [column, ...others] = expr.args;
    switch (expr.fn) {
      case 'and':
        return allOf(expr.args);
      case 'or': {
        const tests = expr.args.map(testOf);
        return (group) => tests.some((test) => test(group));
      }
      case 'not':
        return negation(column);
      case 'isnull':
        return nullTest(column);
      case 'isnotnull':
        return valueTest(column, () => true);
      case 'in': {
        const tests = literalsOf(others)?.map((value) => comparisonTest('=', value));
        return tests ? valueTest(column, (bounds, chunk) => tests.some((test) => test(bounds, chunk))) : MAYBE;
      }
      case 'startswith': {
        const [prefix] = literalsOf(others) ?? [];
        return prefix === undefined ? MAYBE : valueTest(column, prefixTest(prefix as Uint8Array));
      }
      default:
        return Object.hasOwn(MIRRORED, expr.fn) ? comparison(expr) : MAYBE;
    }
  }

  function allOf(conditions: readonly Expr[]): RowGroupTest {
    const tests = conditions.map(testOf);
    return (group) => tests.every((test) => test(group));
  }

  return allOf(filters);
}
