// Resolves a select list, with its GROUP BY and HAVING.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BOOLEAN } from '../../columnar/data-type.ts';
import { canCast, castTo } from '../../functions/coercion/cast-rules.ts';
import type { Expr } from '../../plan/expression.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { AggregateNode, ProjectNode } from '../../plan/unresolved/plan.ts';
import { exprChildren } from '../../plan/walk-expression.ts';
import type { Environment } from '../environment.ts';
import { at, misplacedOuterReference, quoted, resultOrError } from '../errors.ts';
import { findIn, groupingWithoutSets } from '../expressions/columns.ts';
import { contextOf, type ExprContext, type Finder, HAVING, SELECT } from '../expressions/context.ts';
import { pickFields } from '../expressions/fields.ts';
import { ordinalOf } from '../expressions/literals.ts';
import { asCondition, resolveExpr } from '../expressions/resolve-expression.ts';
import { nullableScope } from '../nullability.ts';
import { attributesRead } from '../references.ts';
import type { Column } from '../scope.ts';
import { filter, type ScopedPlan } from '../scoped-plan.ts';
import { Aggregation, type GroupBy, UngroupedColumn } from './aggregation.ts';
import { canonicalKey } from './canonical-key.ts';
import { resolveGroupBy } from './group-by.ts';
import { type Item, isPassedOn, passedItem, projectItems, SelectList } from './select-list.ts';
import { addTimeWindow } from './time-windows.ts';

export function resolveSelect(node: ProjectNode | AggregateNode, source: ScopedPlan, env: Environment): ScopedPlan {
  const { input, replacements } = addTimeWindow(node, source, env);
  const hasSets = node.kind === 'aggregate' && node.groupBy.some(({ kind }) => kind !== 'expression');
  const context = { ...contextOf(env, hasSets ? nullableScope(input.scope) : input.scope, SELECT), replacements };
  const list = new SelectList(context);
  const keyCount = node.kind === 'aggregate' ? (node.pipe?.keyCount ?? 0) : 0;
  for (const [index, column] of node.columns.entries()) {
    const ordinal = index < keyCount ? ordinalOf(column) : undefined;
    if (node.pipe === 'EXTEND' && index > 0 && column.kind === 'star') {
      throw new SparkError('INVALID_USAGE_OF_STAR_OR_REGEX', '|> EXTEND keeps all columns, and takes no `*`.', column);
    }
    if (ordinal === undefined) list.add(column);
    else list.push({ ...passedItem(at(column, () => inputColumnAt(ordinal, input))), node: column });
  }
  if (node.kind === 'project') return finishSelect(list, input, context, node.pipe);
  if (node.pipe) checkPipeAggregate(list.items.slice(keyCount), context);
  const result = aggregate(list, resolveGroupBy(node.groupBy, list, input, context), node.having, input, context);
  return node.pipe ? { ...result, behind: undefined } : result;
}

/** In |> AGGREGATE, a position counts the columns of the input. */
function inputColumnAt(ordinal: number, { scope: { columns } }: ScopedPlan): Column {
  if (ordinal >= 1 && ordinal <= columns.length) return columns[ordinal - 1];
  throw new SparkError(
    'GROUP_BY_POS_OUT_OF_RANGE',
    `GROUP BY ${ordinal} is not among the ${columns.length} input column(s).`,
  );
}

/** Projects the list, or aggregates all rows if it holds an aggregate. `pipe` names the pipe operator that it came from. */
export function finishSelect(list: SelectList, input: ScopedPlan, context: ExprContext, pipe?: string): ScopedPlan {
  const { computations, scope } = context;
  const [firstAggregate] = computations.aggregates;
  if (firstAggregate && pipe && pipe !== 'SELECT') {
    throw new SparkError(
      'PIPE_OPERATOR_CONTAINS_AGGREGATE_FUNCTION',
      `|> ${pipe} cannot hold the aggregate ${quoted(firstAggregate.attribute.name)}. Use |> AGGREGATE.`,
    );
  }
  if (firstAggregate) return aggregate(list, { keys: [] }, undefined, input, context);
  if (computations.usesGrouping) throw groupingWithoutSets();
  const columns = list.items.map(({ column }) => column);
  const hidden = hiddenAfter(list.items, context);
  return {
    plan: projectItems(input.plan, [...list.items, ...hidden], computations),
    scope: scope.with(
      columns,
      hidden.map(({ column }) => column),
    ),
    behind: pipe ? undefined : { scope, behind: input.behind, windowed: computations.hasWindows },
  };
}

/** The hidden columns stay within reach of a qualified name, unless the list has brought them to light. */
function hiddenAfter(items: readonly Item[], { scope }: ExprContext): Item[] {
  if (scope.hidden.length === 0) return [];
  const selected = new Set(items.map(({ column }) => column.attribute.id));
  return scope.hidden.flatMap((column) => (selected.has(column.attribute.id) ? [] : [passedItem(column)]));
}

function checkPipeAggregate(items: readonly Item[], { computations }: ExprContext): void {
  if (computations.usesGrouping) {
    throw new SparkError(
      'UNSUPPORTED_FEATURE.PIPE_OPERATOR_AGGREGATE_UNSUPPORTED_CASE',
      '|> AGGREGATE has no grouping sets, so it cannot use `grouping` or `grouping_id`. Use a SELECT.',
    );
  }
  const plain = items.find(({ expr }) => !computations.readsAggregate(expr));
  if (plain === undefined) return;
  throw new SparkError(
    'PIPE_OPERATOR_AGGREGATE_EXPRESSION_CONTAINS_NO_AGGREGATE_FUNCTION',
    `${quoted(plain.column.name)} holds no aggregate function. In |> AGGREGATE, keys go after GROUP BY.`,
  );
}

function aggregate(
  list: SelectList,
  groupBy: GroupBy,
  having: UnresolvedExpr | undefined,
  input: ScopedPlan,
  context: ExprContext,
): ScopedPlan {
  const { computations, scope, env } = context;
  const aggregation = new Aggregation(input.plan, groupBy, computations, env);
  const written = list.items.map(({ expr }) => expr);
  const outer = env.outer && computations.sources(written).find(({ id }) => env.outer?.taken.has(id));
  if (outer) throw misplacedOuterReference(outer.name, 'a select list that aggregates');

  const unchecked = having && at(having, () => resolveHaving(having, list, aggregation, context));
  aggregation.groundSteps();
  const items = list.items.map((item) => at(item.node ?? {}, () => groundItem(item, aggregation)));
  const condition = unchecked && aggregation.ground(unchecked);

  let plan = aggregation.build();
  if (condition) plan = filter(computations.compute(plan, [condition]), condition);
  aggregation.isOpen = !computations.hasWindows && !(condition && needsMore(condition, items));
  return {
    plan: projectItems(plan, items, computations),
    scope: scope.with(items.map(({ column }) => column)),
    behind: { scope, aggregation, windowed: computations.hasWindows },
  };
}

function groundItem(item: Item, aggregation: Aggregation): Item {
  const expr = aggregation.groundItem(item.expr);
  const attribute =
    isPassedOn(item) && expr.kind === 'attribute'
      ? expr
      : { ...item.column.attribute, type: expr.type, nullable: expr.nullable };
  return { ...item, expr, column: { ...item.column, attribute } };
}

/** Whether HAVING reads a key or an aggregate that the select list does not give as it is. */
function needsMore(condition: Expr, items: readonly Item[]): boolean {
  const given = new Set(items.flatMap(({ column, expr }) => [column.attribute, expr]).map(canonicalKey));
  const isMissing = (expr: Expr): boolean =>
    !given.has(canonicalKey(expr)) && (expr.kind === 'attribute' || exprChildren(expr).some(isMissing));
  return isMissing(condition);
}

/**
 * A name in HAVING is an input column where that makes sense, which is in an aggregate or as part of a key, and
 * otherwise an item of the select list.
 */
function resolveHaving(node: UnresolvedExpr, list: SelectList, aggregation: Aggregation, outside: ExprContext): Expr {
  const { env, scope } = outside;
  const output = scope.with(list.items.map(({ column }) => column));
  const ungrouped = new Set<number>();
  const find: Finder = (name, { inside }) => {
    const fromInput = resultOrError(() => findIn(scope, name, env));
    if (fromInput !== undefined && !(fromInput instanceof SparkError)) {
      const isUsable = inside !== undefined || attributesRead([fromInput.expr]).every(({ id }) => !ungrouped.has(id));
      if (isUsable) return fromInput;
    }
    const match = name.planId === undefined ? output.find(name.parts) : undefined;
    const item = list.items.find(({ column }) => column === match?.column);
    if (item && !isPassedOn(item) && inside === undefined) return list.share(item, match?.fields);
    if (item && inside !== undefined && !outside.computations.readsAggregate(item.expr)) {
      return pickFields({ expr: item.expr, text: () => item.column.name }, match?.fields ?? [], env);
    }
    if (item && isPassedOn(item) && inside === undefined && fromInput instanceof SparkError)
      return list.share(item, match?.fields);
    if (fromInput instanceof SparkError) throw fromInput;
    return undefined;
  };
  const context: ExprContext = { ...outside, clause: HAVING, scope: output, find };
  for (;;) {
    const resolved = resolveExpr(node, context);
    const { expr } = resolved;
    const condition = canCast(expr.type, BOOLEAN, env.query.ansi)
      ? castTo(expr, BOOLEAN, env.query)
      : asCondition(resolved, context);
    const failure = resultOrError(() => aggregation.ground(condition));
    if (!(failure instanceof UngroupedColumn)) return condition;
    if (ungrouped.has(failure.attribute.id)) throw failure;
    // A fault of the select list is the one to report.
    for (const item of list.items) at(item.node ?? {}, () => aggregation.groundItem(item.expr));
    ungrouped.add(failure.attribute.id);
  }
}
