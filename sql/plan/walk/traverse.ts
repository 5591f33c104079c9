// Walks that take a query for several trees: the main one, its subqueries, and its shared subplans.

import type { Expr } from '../expression.ts';
import type { LogicalPlan } from '../logical-plan.ts';
import { subqueriesOf, transformExpr } from './walk-expression.ts';
import { mapPlanChildren, mapPlanExprs, planChildren, planExprs } from './walk-plan.ts';

export type Rewrite = (plan: LogicalPlan) => LogicalPlan;

/** The children that belong to the same tree. */
export const inputsOf = (plan: LogicalPlan): readonly LogicalPlan[] =>
  plan.kind === 'shared' ? [] : planChildren(plan);

export const mapInputs = (plan: LogicalPlan, change: Rewrite): LogicalPlan =>
  plan.kind === 'shared' ? plan : mapPlanChildren(plan, change);

/** Rewrites one tree, children first. */
export function transformUp(plan: LogicalPlan, rewrite: Rewrite): LogicalPlan {
  const visit: Rewrite = (node) => rewrite(mapInputs(node, visit));
  return visit(plan);
}

/** Rewrites one tree, parents first. */
export function transformDown(plan: LogicalPlan, rewrite: Rewrite): LogicalPlan {
  const visit: Rewrite = (node) => mapInputs(rewrite(node), visit);
  return visit(plan);
}

export const someNode = (plan: LogicalPlan, test: (node: LogicalPlan) => boolean): boolean =>
  test(plan) || inputsOf(plan).some((input) => someNode(input, test));

export const nodeCount = (plan: LogicalPlan): number =>
  inputsOf(plan).reduce((sum, input) => sum + nodeCount(input), 1);

/** Rewrites every tree once, inner ones first. Uses of one shared subplan or one subquery stay alike. */
export function eachTree(query: LogicalPlan, rewrite: Rewrite): LogicalPlan {
  const done = new Map<LogicalPlan | number, LogicalPlan>();

  const tree = (key: LogicalPlan | number, root: LogicalPlan): LogicalPlan => {
    if (!done.has(key)) done.set(key, rewrite(transformUp(root, enterNested)));
    return done.get(key) as LogicalPlan;
  };

  const enterSubquery = (expr: Expr): Expr => {
    if (expr.kind !== 'subquery') return expr;
    const plan = tree(expr.plan, expr.plan);
    return plan === expr.plan ? expr : { ...expr, plan };
  };

  const enterNested: Rewrite = (node) =>
    node.kind === 'shared'
      ? mapPlanChildren(node, (child) => tree(node.id, child))
      : mapPlanExprs(node, (expr) => (subqueriesOf(expr).length > 0 ? transformExpr(expr, enterSubquery) : expr));

  return tree(query, query);
}

export const transformEverywhere = (query: LogicalPlan, rewrite: Rewrite): LogicalPlan =>
  eachTree(query, (tree) => transformUp(tree, rewrite));

/** Visits the nodes of every tree once, each after all that it reads. The root of a tree has no parent. */
export function visitEverywhere(query: LogicalPlan, visit: (node: LogicalPlan, parent?: LogicalPlan) => void): void {
  const entered = new Set<LogicalPlan | number>();

  const enter = (key: LogicalPlan | number, root: LogicalPlan): void => {
    if (entered.has(key)) return;
    entered.add(key);
    walk(root);
  };

  const walk = (node: LogicalPlan, parent?: LogicalPlan): void => {
    if (node.kind === 'shared') enter(node.id, node.child);
    for (const input of inputsOf(node)) walk(input, node);
    for (const expr of planExprs(node)) for (const { plan } of subqueriesOf(expr)) enter(plan, plan);
    visit(node, parent);
  };

  walk(query);
}
