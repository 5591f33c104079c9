// Turns INTERSECT and EXCEPT into semi and anti joins on all columns, where NULL equals NULL.
//
// With ALL, the copies of a row are numbered on both sides. The nth copy on the left then has a match exactly when the
// right has n copies or more, which leaves min(l, r) copies for INTERSECT and l - r for EXCEPT.
import { nullSafeEqual } from '../../plan/build-expression.ts';
import { distinctOf, joinOf, numberRows, selectOf } from '../../plan/build-plan.ts';
import type { LogicalPlan, SetOperation } from '../../plan/logical-plan.ts';
import { transformUp } from '../../plan/walk/traverse.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import type { Rule } from '../rule.ts';

function rewrite(node: SetOperation): LogicalPlan {
  const [left, right] = [node.left, node.right].map((side) =>
    node.all ? numberRows(side, outputOf(side), []).plan : side,
  );
  const sameRow = outputOf(left).map((column, at) => nullSafeEqual(column, outputOf(right)[at]));
  const join = joinOf(node.operation === 'intersect' ? 'semi' : 'anti', left, right, sameRow);
  return node.all ? selectOf(join, outputOf(node)) : distinctOf(join, outputOf(node));
}

export const rewriteSetOperations: Rule = {
  name: 'RewriteSetOperations',
  required: true,
  apply: (plan) => transformUp(plan, (node) => (node.kind === 'setOperation' ? rewrite(node) : node)),
};
