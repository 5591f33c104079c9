// Resolves a select list, with its GROUP BY and HAVING.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { AggregateNode, ProjectNode } from '../../plan/unresolved/plan.ts';
import type { Environment } from '../environment.ts';
import { at, misplacedOuterReference, quoted } from '../errors.ts';
import { groupingWithoutSets } from '../expressions/columns.ts';
import { contextOf, type ExprContext, SELECT } from '../expressions/context.ts';
import { ordinalOf } from '../expressions/literals.ts';
import { nullableScope } from '../nullability.ts';
import type { Column } from '../scope.ts';
import { filter, type ScopedPlan } from '../scoped-plan.ts';
import { Aggregation, type GroupBy } from './aggregation.ts';
import { resolveGroupBy } from './group-by.ts';
import { readsBeyond, resolveHaving } from './having.ts';
import { type Item, isPassedOn, passedItem, projectItems, SelectList } from './select-list.ts';
import { addTimeWindow } from './time-windows.ts';

export function resolveSelect(node: ProjectNode | AggregateNode, source: ScopedPlan, env: Environment): ScopedPlan {
  const { input, replacements } = addTimeWindow(node, source, env);
  const hasSets = node.kind === 'aggregate' && node.groupBy.some(({ kind }) => kind !== 'expression');
  const context = { ...contextOf(env, hasSets ? nullableScope(input.scope) : input.scope, SELECT), replacements };
  const list = selectListOf(node, context);
  if (node.kind === 'project') return finishSelect(list, input, context, node.pipe);
  if (node.pipe) checkPipeAggregate(list.items.slice(node.pipe.keyCount), context);
  const result = aggregate(list, resolveGroupBy(node.groupBy, list, input, context), node.having, input, context);
  return node.pipe ? { ...result, behind: undefined } : result;
}

function selectListOf({ columns, pipe }: ProjectNode | AggregateNode, context: ExprContext): SelectList {
  const list = new SelectList(context);
  const keyCount = typeof pipe === 'object' ? pipe.keyCount : 0;
  for (const [index, column] of columns.entries()) {
    if (pipe === 'EXTEND' && index > 0 && column.kind === 'star') {
      throw new SparkError('INVALID_USAGE_OF_STAR_OR_REGEX', '|> EXTEND keeps all columns, and takes no `*`.', column);
    }
    const ordinal = index < keyCount ? ordinalOf(column) : undefined;
    if (ordinal === undefined) list.add(column);
    else list.push({ ...passedItem(at(column, () => inputColumnAt(ordinal, context))), node: column });
  }
  return list;
}

/** In |> AGGREGATE, a position counts the columns of the input. */
function inputColumnAt(ordinal: number, { scope: { columns } }: ExprContext): Column {
  if (ordinal >= 1 && ordinal <= columns.length) return columns[ordinal - 1];
  throw new SparkError(
    'GROUP_BY_POS_OUT_OF_RANGE',
    `GROUP BY ${ordinal} is not among the ${columns.length} input column(s).`,
  );
}

/** Projects the list, or aggregates all rows if it holds an aggregate. `pipe` is the operator that it came from. */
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

  // A fault of the select list is the one to report, so it is looked for first.
  if (having) for (const item of list.items) at(item.node ?? {}, () => aggregation.groundItem(item.expr));
  const unchecked = having && at(having, () => resolveHaving(having, list, aggregation, context));
  aggregation.groundSteps();
  const items = list.items.map((item) => at(item.node ?? {}, () => groundItem(item, aggregation)));
  const condition = unchecked && aggregation.ground(unchecked);

  let plan = aggregation.build();
  if (condition) plan = filter(computations.compute(plan, [condition]), condition);
  aggregation.isOpen = !computations.hasWindows && !(condition && readsBeyond(condition, items));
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
