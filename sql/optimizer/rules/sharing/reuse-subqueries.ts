// Gives deterministic scalar subqueries that are alike one plan, which the planner then runs once.

import type { LogicalPlan } from '../../../plan/logical-plan.ts';
import { transformEverywhere, visitEverywhere } from '../../../plan/walk/traverse.ts';
import { subqueriesOf, transformExpr } from '../../../plan/walk/walk-expression.ts';
import { mapPlanExprs, planExprs } from '../../../plan/walk/walk-plan.ts';
import { hasOnlyDeterministicExprs } from '../../properties/plan-traits.ts';
import type { Rule } from '../../rule.ts';
import { SUBQUERY_REUSE } from '../../settings.ts';
import { Fingerprints } from '../../sharing/fingerprint.ts';

function reuse(query: LogicalPlan): LogicalPlan {
  const plans = new Set<LogicalPlan>();
  visitEverywhere(query, (node) => {
    for (const { plan } of planExprs(node).flatMap(subqueriesOf)) plans.add(plan);
  });
  if (plans.size < 2) return query;

  const fingerprints = new Fingerprints();
  const firsts = new Map<number, LogicalPlan>();
  const firstLike = (plan: LogicalPlan): LogicalPlan => {
    if (!firsts.has(fingerprints.of(plan))) firsts.set(fingerprints.of(plan), plan);
    return firsts.get(fingerprints.of(plan)) as LogicalPlan;
  };
  return transformEverywhere(query, (node) =>
    mapPlanExprs(node, (root) =>
      transformExpr(root, (expr) =>
        expr.kind === 'subquery' && hasOnlyDeterministicExprs(expr.plan)
          ? { ...expr, plan: firstLike(expr.plan) }
          : expr,
      ),
    ),
  );
}

export const reuseSubqueries: Rule = { name: 'ReuseSubqueries', enabledBy: SUBQUERY_REUSE, apply: reuse };
