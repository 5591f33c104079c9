// Moves each hint to the join that it is meant for. A hint changes no rows, so one that finds no join is dropped.
import type { JoinHint, LogicalPlan } from '../../../plan/logical-plan.ts';
import { transformDown } from '../../../plan/walk/traverse.ts';
import type { Rule } from '../../rule.ts';

/** The hints on the way down to the next node with several inputs. An outer hint overrides an inner one. */
function hintBelow(plan: LogicalPlan): JoinHint | undefined {
  if (plan.kind === 'hint') return { ...hintBelow(plan.child), ...plan.hint };
  return 'child' in plan && plan.kind !== 'shared' ? hintBelow(plan.child) : undefined;
}

function place(node: LogicalPlan): LogicalPlan {
  if (node.kind === 'hint') return place(node.child);
  if (node.kind !== 'join') return node;
  const [left, right] = [hintBelow(node.left), hintBelow(node.right)];
  return left || right ? { ...node, leftHint: node.leftHint ?? left, rightHint: node.rightHint ?? right } : node;
}

export const placeHints: Rule = {
  name: 'EliminateResolvedHint',
  required: true,
  apply: (plan) => transformDown(plan, place),
};
