// Merges a union into the union above it. UNION ALL is associative, and both match columns by position.
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import { transformUp } from '../../plan/walk/traverse.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import type { Rule } from '../rule.ts';

function branchesOf(plan: LogicalPlan): readonly LogicalPlan[] {
  if (plan.kind === 'union') return plan.children;
  if (plan.kind !== 'project' || plan.child.kind !== 'union') return [plan];
  const input = outputOf(plan.child);
  const onlyRenames =
    input.length === plan.columns.length &&
    plan.columns.every(({ expr }, at) => expr.kind === 'attribute' && expr.id === input[at].id);
  return onlyRenames ? plan.child.children : [plan];
}

export const flattenUnions: Rule = {
  name: 'CombineUnions',
  apply: (plan) =>
    transformUp(plan, (node) =>
      node.kind === 'union' ? { ...node, children: node.children.flatMap(branchesOf) } : node,
    ),
};
