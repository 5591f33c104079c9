// The one walk over unresolved plans and their expressions.
import type { FrameBoundNode, SortOrder, UnresolvedExpr } from './expression.ts';
import type { Grouping, UnresolvedPlan } from './plan.ts';

const NONE: readonly never[] = [];

const present = <Item>(...items: (Item | undefined)[]): Item[] => items.filter((item) => item !== undefined);

const keysOf = (order: readonly SortOrder[] = NONE): UnresolvedExpr[] => order.map(({ expr }) => expr);

const offsetOf = (bound?: FrameBoundNode): UnresolvedExpr | undefined =>
  bound && 'offset' in bound ? bound.offset : undefined;

/** It does not enter the plan of a subquery. */
export function unresolvedExprChildren(expr: UnresolvedExpr): readonly UnresolvedExpr[] {
  switch (expr.kind) {
    case 'literal':
    case 'datetimeLiteral':
    case 'column':
    case 'star':
      return NONE;
    case 'call':
      return [
        ...expr.args,
        ...(expr.namedArgs ?? NONE).map(({ value }) => value),
        ...present(expr.filter),
        ...keysOf(expr.withinGroup),
      ];
    case 'cast':
    case 'alias':
      return [expr.expr];
    case 'extract':
      return [expr.base, expr.key];
    case 'updateField':
      return present(expr.base, expr.value);
    case 'lambda':
      return [expr.body];
    case 'subquery':
      return expr.args;
    case 'over': {
      const { partitionBy, orderBy, frame } = expr.window;
      return [expr.call, ...partitionBy, ...keysOf(orderBy), ...present(offsetOf(frame?.start), offsetOf(frame?.end))];
    }
  }
}

const groupingExprs = (grouping: Grouping): readonly UnresolvedExpr[] =>
  grouping.kind === 'expression' ? [grouping.expr] : [...grouping.elements.flat(), ...(grouping.keys ?? NONE)];

/** The expressions that the node itself holds. */
export function unresolvedExprs(plan: UnresolvedPlan): readonly UnresolvedExpr[] {
  switch (plan.kind) {
    case 'tableFunction':
      return [plan.call];
    case 'inlineTable':
      return plan.rows.flat();
    case 'project':
    case 'drop':
      return plan.columns;
    case 'filter':
    case 'qualify':
    case 'join':
      return present(plan.condition);
    case 'aggregate':
      return [...plan.groupBy.flatMap(groupingExprs), ...plan.columns, ...present(plan.having)];
    case 'sort':
      return keysOf(plan.keys);
    case 'limit':
      return present(plan.count, plan.offset);
    case 'lateralView':
      return [plan.generator];
    case 'pivot':
      return [...(plan.groupBy ?? NONE), plan.column, ...plan.values, ...plan.aggregates];
    case 'unpivot':
      return [...(plan.ids ?? NONE), ...(plan.groups ?? NONE).flatMap(({ columns }) => columns)];
    case 'repartition': {
      const { distribution } = plan;
      return distribution.kind === 'hash'
        ? distribution.keys
        : distribution.kind === 'range'
          ? keysOf(distribution.keys)
          : NONE;
    }
    case 'hint':
      return plan.args;
    case 'withColumns':
      return plan.columns.map(({ expr }) => expr);
    case 'fillNulls':
      return plan.fills.map(({ value }) => value);
    case 'replaceValues':
      return plan.replacements.flat();
    case 'table':
    case 'read':
    case 'localRows':
    case 'relation':
    case 'deferred':
    case 'bound':
    case 'subqueryAlias':
    case 'with':
    case 'distinct':
    case 'setOperation':
    case 'sample':
    case 'rename':
    case 'toDF':
    case 'dropNulls':
      return NONE;
  }
}

/** Common table expressions, then inputs, then the plans of subqueries. A `deferred` node has none until it is built. */
export function unresolvedChildren(plan: UnresolvedPlan): UnresolvedPlan[] {
  const children = plan.kind === 'with' ? plan.tables.map((table) => table.plan) : [];
  if ('child' in plan) children.push(plan.child);
  if ('left' in plan) children.push(plan.left, plan.right);
  // A set, since a DataFrame's expressions may share parts; and no recursion, since they may be very deep.
  const exprs = new Set(unresolvedExprs(plan));
  for (const expr of exprs) {
    if (expr.kind === 'subquery') children.push(expr.plan);
    for (const child of unresolvedExprChildren(expr)) exprs.add(child);
  }
  return children;
}

/** Each node once, parents first. It goes below only the nodes that it `enters`. */
export function unresolvedNodes(root: UnresolvedPlan, enters: (node: UnresolvedPlan) => boolean): UnresolvedPlan[] {
  const nodes = new Set([root]);
  for (const node of nodes) if (enters(node)) for (const child of unresolvedChildren(node)) nodes.add(child);
  return [...nodes];
}
