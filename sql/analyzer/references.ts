// Walks over resolved expressions that also enter their subqueries.
import type { Attribute, Expr } from '../plan/expression.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import { exprChildren, transformExpr } from '../plan/walk/walk-expression.ts';
import { mapPlanExprs, outputOf, planChildren, planExprs, transformPlan } from '../plan/walk/walk-plan.ts';

/** The attributes that `exprs` read, each once, with those that their subqueries take from outside. */
export function attributesRead(exprs: readonly Expr[]): Attribute[] {
  const found = new Map<number, Attribute>();
  const visit = (expr: Expr): void => {
    if (expr.kind === 'attribute') found.set(expr.id, expr);
    if (expr.kind === 'subquery') freeAttributes(expr.plan).forEach(visit);
    exprChildren(expr).forEach(visit);
    if (expr.kind === 'lambda') for (const { id } of expr.parameters) found.delete(id);
  };
  exprs.forEach(visit);
  return [...found.values()];
}

const freeByPlan = new WeakMap<LogicalPlan, readonly Attribute[]>();

/** The attributes that `plan` reads and does not define. */
export function freeAttributes(plan: LogicalPlan): readonly Attribute[] {
  let free = freeByPlan.get(plan);
  if (free === undefined) {
    const nodes = [plan];
    for (const node of nodes) if (node.kind !== 'shared') nodes.push(...planChildren(node));
    const defined = new Set(nodes.flatMap((node) => outputOf(node).map(({ id }) => id)));
    free = attributesRead(nodes.flatMap(planExprs)).filter(({ id }) => !defined.has(id));
    freeByPlan.set(plan, free);
  }
  return free;
}

export function substituteEverywhere(expr: Expr, replacements: ReadonlyMap<number, Attribute>): Expr {
  return transformExpr(expr, (node) => {
    if (node.kind === 'attribute') return replacements.get(node.id) ?? node;
    if (node.kind !== 'subquery' || !freeAttributes(node.plan).some(({ id }) => replacements.has(id))) return node;
    const inNode = (plan: LogicalPlan): LogicalPlan =>
      mapPlanExprs(plan, (inner) => substituteEverywhere(inner, replacements));
    return { ...node, plan: transformPlan(node.plan, inNode) };
  });
}

/** The plans of the subqueries in the node's own expressions. */
export function subqueryPlans(plan: LogicalPlan): LogicalPlan[] {
  const plans: LogicalPlan[] = [];
  const visit = (expr: Expr): void => {
    if (expr.kind === 'subquery') plans.push(expr.plan);
    exprChildren(expr).forEach(visit);
  };
  planExprs(plan).forEach(visit);
  return plans;
}

/** Whether a node of `plan`, or of a subquery in it, passes `test`. */
export const somePlan = (plan: LogicalPlan, test: (node: LogicalPlan) => boolean): boolean =>
  test(plan) || [...planChildren(plan), ...subqueryPlans(plan)].some((child) => somePlan(child, test));
