// What one side of a join has learnt about its keys, on its way down the other side.

import type { BroadcastHandle } from '../../packages/core/engine.ts';
import { BOOLEAN, isIntegral } from '../columnar/data-type.ts';
import { hasChildren } from '../columnar/layout.ts';
import type { Value } from '../columnar/values/value.ts';
import { ordinalOf } from '../execution/codegen/rearranged-columns.ts';
import type { BuildSummary } from '../execution/join/build-summary.ts';
import type { KeyRange } from '../execution/join/key-filter.ts';
import { aggregateCanFail, isHarmless } from '../functions/traits/expression-traits.ts';
import { pendingColumns } from '../optimizer/properties/fallible-columns.ts';
import { coreCall, isCall, literal } from '../plan/build-expression.ts';
import type { Attribute, Expr, NamedExpr } from '../plan/expression.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import { planExprs } from '../plan/walk/walk-plan.ts';
import { formatExpr, formatExprs } from './explain/format-expression.ts';
import type { Stream } from './stream.ts';

/**
 * A row whose `column` is null, or is not among the keys, has no effect on the result. Any of those rows may be dropped,
 * and any may be left. So an operator that looks at several rows, such as an aggregate or an anti join, may then give
 * stray rows, which the query as written never has. They go no further than the join that made the filter.
 */
export interface RuntimeFilter {
  readonly column: Attribute;
  /** The join key that it comes from, for `explain`. */
  readonly origin: Expr;
  /** A bit set of the keys, to test rows against. */
  readonly rowTest?: { readonly summary: BroadcastHandle<BuildSummary>; readonly key: number };
  /** What a scan can skip by. */
  readonly range?: KeyRange;
  readonly values?: readonly Value[];
  /** Something on the way up to that join can fail or has effects, and so must meet no stray row. */
  readonly forbidsStrays: boolean;
}

/** The column that has the same numbers as `expr`, if there is one. */
export function columnBehind(expr: Expr): Attribute | undefined {
  if (expr.kind === 'attribute') return expr;
  const widens = isCall(expr, 'cast') && expr.type.kind === 'long' && isIntegral(expr.args[0].type);
  return widens ? columnBehind(expr.args[0]) : undefined;
}

const aggregatesCanFail = (exprs: readonly Expr[]): boolean =>
  exprs.some((expr) => expr.kind === 'aggregateCall' && aggregateCanFail(expr));

/** Splits filters on the output of `plan` into those that may enter it, and those that are tested after it. */
export function admitFilters(plan: LogicalPlan, filters: readonly RuntimeFilter[] = []): SplitFilters {
  const split: SplitFilters = { pushed: [], kept: [] };
  if (filters.length === 0) return split;
  const exprs = planExprs(plan);
  const makesStrays = plan.kind === 'aggregate' || plan.kind === 'window' || plan.kind === 'groupLimit';
  const failsOnStrays = aggregatesCanFail(exprs);
  const canFail = !exprs.every(isHarmless) || (plan.kind === 'join' && plan.type === 'single');
  for (const filter of filters) {
    // The test would compute the column for rows that are yet to be dropped.
    if (pendingColumns(plan).has(filter.column.id)) continue;
    if (makesStrays && (filter.forbidsStrays || failsOnStrays)) split.kept.push(filter);
    else split.pushed.push(canFail ? { ...filter, forbidsStrays: true } : filter);
  }
  return split;
}

export interface SplitFilters {
  /** In terms of the operator's input. */
  readonly pushed: RuntimeFilter[];
  readonly kept: RuntimeFilter[];
}

/** Splits filters on an operator's output by whether `columns` takes their column straight from its input. */
export function pushThrough(filters: readonly RuntimeFilter[] = [], columns: readonly NamedExpr[]): SplitFilters {
  const split: SplitFilters = { pushed: [], kept: [] };
  for (const filter of filters) {
    const definition = columns.find(({ attribute }) => attribute.id === filter.column.id);
    const column = definition && columnBehind(definition.expr);
    if (column === undefined) split.kept.push(filter);
    else split.pushed.push({ ...filter, column });
  }
  return split;
}

/** The most that an integer column narrower than BIGINT can hold. */
const MAX_OF_KIND: Readonly<Record<string, number>> = { byte: 2 ** 7 - 1, short: 2 ** 15 - 1, int: 2 ** 31 - 1 };

/** Conditions that every wanted row meets, for a relation to skip by. */
export function scanConditions({ column, range, values }: RuntimeFilter): Expr[] {
  const max = MAX_OF_KIND[column.type.kind] ?? Infinity;
  const fits = (value: Value): boolean =>
    max === Infinity || ((value as number) <= max && (value as number) >= -max - 1);
  const compare = (fn: string, operands: readonly Value[]): Expr[] =>
    operands.length > 0 && operands.every(fits)
      ? [coreCall(fn, [column, ...operands.map((value) => literal(value, column.type))], BOOLEAN)]
      : [];
  const hasRange = range !== undefined && range.min <= range.max;
  return [
    ...(hasRange ? [...compare('>=', [range.min]), ...compare('<=', [range.max])] : []),
    ...(values !== undefined && !hasChildren(column.type) ? compare('in', values) : []),
  ];
}

export const formatRuntimeFilters = (filters: readonly RuntimeFilter[]): string =>
  filters.map(({ column, origin }) => `${formatExpr(column)} IN keys(${formatExpr(origin)})`).join(', ');

/** Adds one step for the conditions and the filters together, so that it can choose their order. */
export function addFilter(stream: Stream, conditions: readonly Expr[], filters: readonly RuntimeFilter[] = []): Stream {
  const tested = filters.filter(({ rowTest }) => rowTest !== undefined);
  if (conditions.length === 0 && tested.length === 0) return stream;
  const input = stream.output;
  const keyFilters = tested.flatMap(({ column, rowTest }) =>
    rowTest ? [{ ...rowTest, ordinal: ordinalOf(input, column) }] : [],
  );
  const detail = (): string =>
    [formatExprs(conditions, ' AND '), tested.length > 0 ? `runtime filters: ${formatRuntimeFilters(tested)}` : '']
      .filter(Boolean)
      .join(', ');
  return stream.add({ kind: 'filter', input, conditions, keyFilters }, { name: 'Filter', detail });
}
