// Drops sorts whose order nothing can see: under another sort, a join, or aggregates that ignore order.

import type { LogicalPlan } from '../../plan/logical-plan.ts';
import { mapInputs } from '../../plan/walk/traverse.ts';
import { isDeterministic } from '../../plan/walk/walk-expression.ts';
import { planExprs } from '../../plan/walk/walk-plan.ts';
import { ignoresOrder } from '../properties/aggregate-traits.ts';
import { maxRows } from '../properties/uniqueness.ts';
import type { Rule } from '../rule.ts';

function seesInputOrder(plan: LogicalPlan, isOrderSeen: boolean): boolean {
  switch (plan.kind) {
    case 'project':
    case 'filter':
    case 'union':
      return isOrderSeen || !planExprs(plan).every(isDeterministic);
    case 'sort':
      return !plan.global;
    case 'join':
      return false;
    case 'aggregate':
      return !plan.aggregates.every(({ expr }) => ignoresOrder(expr));
    default:
      return true;
  }
}

function eliminate(plan: LogicalPlan, isOrderSeen: boolean): LogicalPlan {
  let node = plan;
  if (node.kind === 'sort') {
    const keys = node.keys.filter(({ expr }) => expr.kind !== 'literal');
    if (!isOrderSeen || keys.length === 0 || maxRows(node.child) <= 1) return eliminate(node.child, isOrderSeen);
    if (keys.length < node.keys.length) node = { ...node, keys };
  }
  const isSeenBelow = seesInputOrder(node, isOrderSeen);
  return mapInputs(node, (input) => eliminate(input, isSeenBelow));
}

export const eliminateSorts: Rule = {
  name: 'EliminateSorts',
  apply: (plan) => eliminate(plan, true),
};
