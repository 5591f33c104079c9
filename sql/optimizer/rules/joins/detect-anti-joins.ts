// Turns `LEFT JOIN … WHERE right.key IS NULL` into an anti join.
//
// A right column that the condition needs to be present is NULL in just the rows that found no match.
import { conjuncts, isCall } from '../../../plan/build-expression.ts';
import { filterOf, padWithNulls } from '../../../plan/build-plan.ts';
import type { Expr } from '../../../plan/expression.ts';
import type { LogicalPlan } from '../../../plan/logical-plan.ts';
import { transformUp } from '../../../plan/walk/traverse.ts';
import { outputOf } from '../../../plan/walk/walk-plan.ts';
import { rejectedIds } from '../../properties/null-rejection.ts';
import type { Rule } from '../../rule.ts';
import { partition } from '../../tree/partition.ts';

function detect(node: LogicalPlan): LogicalPlan {
  if (node.kind !== 'filter' || node.child.kind !== 'join' || node.child.type !== 'left') return node;
  const join = node.child;
  const needed = rejectedIds(join.condition);
  const presentInMatches = outputOf(join.right).filter(({ id, nullable }) => !nullable || needed.includes(id));
  const testsForNoMatch = (predicate: Expr): boolean => {
    const tested = isCall(predicate, 'isnull') ? predicate.args[0] : undefined;
    return tested?.kind === 'attribute' && presentInMatches.some(({ id }) => id === tested.id);
  };
  const [tests, others] = partition(conjuncts(node.condition), testsForNoMatch);
  return tests.length === 0 ? node : filterOf(padWithNulls({ ...join, type: 'anti' }, outputOf(join)), others);
}

export const detectAntiJoins: Rule = {
  name: 'DetectAntiJoins',
  apply: (plan) => transformUp(plan, detect),
};
