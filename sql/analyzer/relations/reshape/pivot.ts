// Resolves PIVOT, which turns values into columns.

import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { isNumeric, STRING } from '../../../columnar/data-type.ts';
import { isOrderable } from '../../../columnar/values/ordering.ts';
import { definitionOf } from '../../../functions/built-ins.ts';
import { canCast, castTo, sqlTypeName } from '../../../functions/coercion/cast-rules.ts';
import { evaluateConstant, isFoldable } from '../../../functions/interpret.ts';
import { allOf, literal, named, nullSafeEqual, passThrough } from '../../../plan/build-expression.ts';
import type { AggregateCall, Attribute, Expr, Literal, NamedExpr } from '../../../plan/expression.ts';
import type { LogicalPlan } from '../../../plan/logical-plan.ts';
import type { UnresolvedExpr } from '../../../plan/unresolved/expression.ts';
import type { PivotNode } from '../../../plan/unresolved/plan.ts';
import { substitute } from '../../../plan/walk/walk-expression.ts';
import type { Environment } from '../../environment.ts';
import { at, quoted } from '../../errors.ts';
import { builtIn } from '../../expressions/built-in.ts';
import { referenceTo } from '../../expressions/columns.ts';
import { columnName, contextOf, type ExprContext, type Resolved } from '../../expressions/context.ts';
import { resolveExpr } from '../../expressions/resolve-expression.ts';
import { attributesRead } from '../../references.ts';
import { columnOf } from '../../scope.ts';
import { extend, project, type ScopedPlan } from '../../scoped-plan.ts';

interface Pivot {
  readonly input: LogicalPlan;
  readonly keys: readonly NamedExpr[];
  readonly column: Expr;
  readonly values: readonly Literal[];
  /** The aggregate expressions, and the calls that their attributes stand for. */
  readonly measures: readonly Expr[];
  readonly calls: readonly NamedExpr<AggregateCall>[];
}

/** `cells` holds the measures for the first value, then those for the second, and so on. */
interface Pivoted {
  readonly plan: LogicalPlan;
  readonly cells: readonly Expr[];
}

export function resolvePivot(node: PivotNode, { plan: input, scope }: ScopedPlan, env: Environment): ScopedPlan {
  const context = contextOf(env, scope, { name: 'PIVOT' });
  const column = resolveExpr(node.column, context);
  if (!isOrderable(column.expr.type)) {
    throw new SparkError('INCOMPARABLE_PIVOT_COLUMN', `PIVOT cannot compare the values of ${quoted(column.text())}.`);
  }
  const values = node.values.map((value) => at(value, () => resolveValue(value, column.expr, context)));
  const measures = node.aggregates.map((measure) => at(measure, () => resolveMeasure(measure, context)));
  const calls = context.computations.aggregates;

  const used = new Set(attributesRead([column.expr, ...calls.map(({ expr }) => expr)]).map(({ id }) => id));
  const groups =
    node.groupBy?.map((key) => resolveExpr(key, context)) ??
    scope.columns.filter(({ attribute }) => !used.has(attribute.id)).map((kept) => referenceTo(kept));
  const keys = groups.map((key) => named(key.expr, columnName(key)));

  const pivot = {
    input,
    keys,
    calls,
    column: column.expr,
    values: values.map(({ value }) => value),
    measures: measures.map(({ expr }) => expr),
  };
  const isPlain = pivot.measures.every(({ type }) => isNumeric(type) || type.kind === 'boolean');
  const { plan, cells } = isPlain ? inTwoSteps(pivot, env) : byFilters(pivot);
  const names = values.flatMap(({ name }) =>
    measures.length === 1 ? [name] : measures.map((measure) => `${name}_${columnName(measure)}`),
  );
  const outputs = cells.map((cell, index) => named(cell, names[index]));
  const keyColumns = keys.map(({ attribute }, index) => ({
    ...(groups[index].column ?? columnOf(attribute)),
    attribute,
  }));
  return {
    plan: project(plan, [...keys.map(({ attribute }) => passThrough(attribute)), ...outputs]),
    scope: scope.with([...keyColumns, ...outputs.map(({ attribute }) => columnOf(attribute))]),
  };
}

function resolveValue(node: UnresolvedExpr, column: Expr, context: ExprContext): { value: Literal; name: string } {
  const { query } = context.env;
  const { expr, name, text } = resolveExpr(node, context);
  if (!isFoldable(expr))
    throw new SparkError('NON_LITERAL_PIVOT_VALUES', `The pivot value ${quoted(text())} must be a constant.`);
  if (!canCast(expr.type, column.type, query.ansi)) {
    throw new SparkError(
      'PIVOT_VALUE_DATA_TYPE_MISMATCH',
      `The pivot value ${quoted(text())} is ${sqlTypeName(expr.type)}, and the column is ${sqlTypeName(column.type)}.`,
    );
  }
  return {
    value: literal(evaluateConstant(castTo(expr, column.type, query)), column.type),
    name: name ?? (evaluateConstant(castTo(expr, STRING, query)) as string | null) ?? 'null',
  };
}

function resolveMeasure(node: UnresolvedExpr, context: ExprContext): Resolved {
  const measure = resolveExpr(node, { ...context, clause: { ...context.clause, aggregates: true } });
  const loose = attributesRead([measure.expr]).find((read) => !context.computations.readsAggregate(read));
  if (loose === undefined) return measure;
  throw new SparkError('MISSING_AGGREGATION', `PIVOT needs ${quoted(loose.name)} to be inside an aggregate function.`);
}

/** Groups by the pivot column too, so that a row costs the same however many values there are. An empty cell is NULL. */
function inTwoSteps({ input, keys, column, values, measures, calls }: Pivot, env: Environment): Pivoted {
  const innerKeys = keys.map(({ expr, attribute }) => named(expr, attribute.name));
  const pivotKey = named(column, 'pivot');
  const results = measures.map((measure) => named(measure, 'measure'));
  const child = extend({ kind: 'aggregate', child: input, keys: [...innerKeys, pivotKey], aggregates: calls }, results);
  const aggregates = values.flatMap((value) =>
    results.map(({ attribute }) => {
      const only = builtIn(env, 'max', attribute) as AggregateCall;
      return named({ ...only, filter: nullSafeEqual(pivotKey.attribute, value) }, 'cell');
    }),
  );
  const outerKeys = keys.map(({ attribute }, index) => ({ attribute, expr: innerKeys[index].attribute }));
  return {
    plan: { kind: 'aggregate', child, keys: outerKeys, aggregates },
    cells: aggregates.map(({ attribute }) => attribute),
  };
}

/** An empty cell has the aggregate's value for no rows, such as an empty list. */
function byFilters({ input, keys, column, values, measures, calls }: Pivot): Pivoted {
  const aggregates: NamedExpr<AggregateCall>[] = [];
  const cells = values.flatMap((value) => {
    const filtered = new Map<number, Attribute>();
    for (const { attribute, expr } of calls) {
      const filter = allOf([nullSafeEqual(column, value), ...(expr.filter ? [expr.filter] : [])]);
      const skipsNulls =
        definitionOf(expr.fn)?.accepts?.includes('ignoreNulls') && !expr.options
          ? { options: { ignoreNulls: true } }
          : {};
      const call = named({ ...expr, ...skipsNulls, filter }, attribute.name);
      aggregates.push(call);
      filtered.set(attribute.id, call.attribute);
    }
    return measures.map((measure) => substitute(measure, filtered));
  });
  return { plan: { kind: 'aggregate', child: input, keys, aggregates }, cells };
}
