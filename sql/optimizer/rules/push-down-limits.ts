// Moves limits towards the scans, and next to a sort, where the planner makes a top-k of the two.
//
// A limit passes a projection, which keeps rows and their order. Into a union or the kept side of an outer join it is
// copied: no input of these needs to give more rows than the limit takes in all.

import { limitOf } from '../../plan/build-plan.ts';
import type { Limit, LogicalPlan } from '../../plan/logical-plan.ts';
import { mapInputs, transformUp } from '../../plan/walk/traverse.ts';
import { isDeterministic } from '../../plan/walk/walk-expression.ts';
import { keepsAllLeftRows } from '../properties/plan-traits.ts';
import { maxRows } from '../properties/uniqueness.ts';
import type { Rule } from '../rule.ts';

/** A limit gathers its rows in one partition, so a large one is not worth copying. */
const MAX_COPIED_LIMIT = 100_000;

function push(limit: Limit): LogicalPlan {
  const { child, count, offset } = limit;
  if (offset === 0 && maxRows(child) <= count) return child;
  if (child.kind === 'project' && child.columns.every(({ expr }) => isDeterministic(expr))) {
    return { ...child, child: push({ ...limit, child: child.child }) };
  }
  if (child.kind === 'limit') {
    const left = Math.max(0, child.count - offset);
    return push({ ...child, count: Math.min(count, left), offset: child.offset + offset });
  }

  if (offset + count > MAX_COPIED_LIMIT) return limit;
  const copyOnto = (input: LogicalPlan): LogicalPlan => push(limitOf(input, offset + count));
  if (child.kind === 'union') return { ...limit, child: mapInputs(child, copyOnto) };
  if (child.kind === 'join' && keepsAllLeftRows(child) && child.type !== 'full') {
    return { ...limit, child: { ...child, left: copyOnto(child.left) } };
  }
  return limit;
}

export const pushDownLimits: Rule = {
  name: 'LimitPushDown',
  apply: (plan) => transformUp(plan, (node) => (node.kind === 'limit' ? push(node) : node)),
};
