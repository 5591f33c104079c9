// Gives each side of a join the filter that an OR across both sides implies for it.
//
// `(a1 AND b1) OR (a2 AND b2)` is true only where `a1 OR a2` is. The original stays, so the new filter changes no result.

import { allOf, anyOf, conjuncts, disjuncts, isCall } from '../../../plan/build-expression.ts';
import type { Expr } from '../../../plan/expression.ts';
import type { LogicalPlan } from '../../../plan/logical-plan.ts';
import { transformDown } from '../../../plan/walk/traverse.ts';
import { simplifyPredicates } from '../../expressions/simplify.ts';
import { readsOnly } from '../../properties/expression-reads.ts';
import { isHarmlessOver } from '../../properties/fallible-columns.ts';
import { keepsAllLeftRows, outputIds } from '../../properties/plan-traits.ts';
import type { Rule } from '../../rule.ts';
import { pushDownPredicates, pushFilters } from './push-down-predicates.ts';

/** A predicate on the columns of `side` that is true wherever `predicate` is, and that cannot fail. */
function impliedOn(predicate: Expr, side: LogicalPlan): Expr | undefined {
  if (readsOnly(predicate, outputIds(side)) && isHarmlessOver(predicate, side)) return predicate;
  const isAnd = isCall(predicate, 'and');
  if (!isAnd && !isCall(predicate, 'or')) return undefined;
  const parts = isAnd ? conjuncts(predicate) : disjuncts(predicate);
  const implied = parts.map((part) => impliedOn(part, side)).filter((part) => part !== undefined);
  if (isAnd) return implied.length === 0 ? undefined : allOf(implied);
  return implied.length === parts.length ? anyOf(implied) : undefined;
}

function narrow(side: LogicalPlan, condition: Expr | undefined): LogicalPlan {
  const implied = conjuncts(condition)
    .filter((predicate) => isCall(predicate, 'or') && !readsOnly(predicate, outputIds(side)))
    .map((predicate) => impliedOn(predicate, side))
    .filter((predicate) => predicate !== undefined);
  return implied.length === 0 ? side : pushFilters(side, simplifyPredicates(implied));
}

function derive(node: LogicalPlan): LogicalPlan {
  if (node.kind === 'filter' && node.child.kind === 'join' && node.child.type !== 'full') {
    return { ...node, child: { ...node.child, left: narrow(node.child.left, node.condition) } };
  }
  if (node.kind !== 'join' || node.type === 'full') return node;
  const left = keepsAllLeftRows(node) || node.type === 'anti' ? node.left : narrow(node.left, node.condition);
  const right = narrow(node.right, node.condition);
  return left === node.left && right === node.right ? node : { ...node, left, right };
}

export const deriveFiltersFromOr: Rule = {
  name: 'PushExtraPredicateThroughJoin',
  needs: pushDownPredicates,
  apply: (plan) => transformDown(plan, derive),
};
