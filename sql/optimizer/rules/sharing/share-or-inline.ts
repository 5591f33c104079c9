// Decides for each shared subplan whether computing it once is cheaper than computing it for each use.
//
// A copy can take its use's filters, and run-time filters later. A subplan that stays shared takes the OR of its uses'
// filters, and each use keeps its own. One whose rows could differ between two runs always stays shared.

import { isHarmless } from '../../../functions/traits/expression-traits.ts';
import { allOf, anyOf, conjuncts } from '../../../plan/build-expression.ts';
import { renameTo } from '../../../plan/build-plan.ts';
import type { Expr } from '../../../plan/expression.ts';
import type { LogicalPlan } from '../../../plan/logical-plan.ts';
import { copyPlan } from '../../../plan/walk/copy-plan.ts';
import { eachTree, nodeCount, someNode, transformUp } from '../../../plan/walk/traverse.ts';
import { subqueriesOf, substitute } from '../../../plan/walk/walk-expression.ts';
import { outputOf } from '../../../plan/walk/walk-plan.ts';
import { simplifyPredicates } from '../../expressions/simplify.ts';
import { isRepeatable } from '../../properties/plan-traits.ts';
import type { Rule } from '../../rule.ts';
import { forEachShared, type Use } from '../../sharing/shared-uses.ts';
import { estimate } from '../../statistics/estimate.ts';
import { workOf } from '../../statistics/work.ts';
import { pushDownPredicates, pushFilters } from '../filters/push-down-predicates.ts';
import { propagateEmptyRelations } from '../propagate-empty-relations.ts';

/** Keeps a chain of subplans that each use the last one twice from doubling the plan at every link. */
const MAX_COPIED_NODES = 400;
const STORE_ROW = 3;
const READ_ROW = 0.5;

/** The filter on a use, in the terms of the shared subplan. A subquery stays out, since it may read that very subplan. */
function filtersOf({ node, parent }: Use): Expr[] {
  if (parent?.kind !== 'filter') return [];
  const sources = outputOf(node.child);
  const columns = new Map(node.output.map(({ id }, at) => [id, sources[at]]));
  return conjuncts(parent.condition)
    .filter((predicate) => isHarmless(predicate) && subqueriesOf(predicate).length === 0)
    .map((predicate) => substitute(predicate, columns));
}

function decide(query: LogicalPlan, uses: readonly Use[]): LogicalPlan {
  const { id, child } = uses[0].node;
  const filtered = (predicates: readonly Expr[]): LogicalPlan =>
    predicates.length === 0
      ? child
      : propagateEmptyRelations.apply(pushFilters(child, simplifyPredicates(predicates)), {});
  const filters = uses.map(filtersOf);
  const common = filters.some(({ length }) => length === 0) ? child : filtered([anyOf(filters.map(allOf))]);

  const costOfSharing = (): number => workOf(common) + estimate(common).rows * (STORE_ROW + READ_ROW * uses.length);
  const costOfCopies = (): number => filters.reduce((sum, predicates) => sum + workOf(filtered(predicates)), 0);
  const inlines =
    uses.length === 1 ||
    (isRepeatable(child) && nodeCount(child) * uses.length <= MAX_COPIED_NODES && costOfCopies() <= costOfSharing());
  if (!inlines && common === child) return query;

  const isUse = (node: LogicalPlan): boolean => node.kind === 'shared' && node.id === id;
  const replace = (node: LogicalPlan): LogicalPlan => {
    if (node.kind !== 'shared' || node.id !== id) return node;
    return inlines ? renameTo(copyPlan(child), node.output) : { ...node, child: common };
  };
  return eachTree(query, (tree) => (someNode(tree, isUse) ? pushFilters(transformUp(tree, replace), []) : tree));
}

export const shareOrInline: Rule = {
  name: 'ShareOrInline',
  needs: pushDownPredicates,
  apply: (query) => forEachShared(query, decide),
};
