// Puts the cheap and selective conjuncts of a filter first, since each runs only on the rows that the last one kept.
//
// One that can fail, or is nondeterministic, never moves ahead of another: any of those might be its guard.
import { costOf, isHarmless } from '../../../functions/traits/expression-traits.ts';
import { conjuncts } from '../../../plan/build-expression.ts';
import { filterOf } from '../../../plan/build-plan.ts';
import type { Expr } from '../../../plan/expression.ts';
import type { Filter, LogicalPlan } from '../../../plan/logical-plan.ts';
import { transformUp } from '../../../plan/walk/traverse.ts';
import { isDeterministic } from '../../../plan/walk/walk-expression.ts';
import { referencesOf } from '../../properties/expression-reads.ts';
import { pendingColumns } from '../../properties/fallible-columns.ts';
import type { Rule } from '../../rule.ts';
import { estimate } from '../../statistics/estimate.ts';
import { filterGuess } from '../../statistics/selectivity.ts';
import { groupBy } from '../../tree/partition.ts';

/** Reading a column costs about as much as comparing it, for each this many bytes of a value. */
const BYTES_A_COMPARISON = 4;

/** Conjuncts on the same one column stay together, so that a range is judged, and its column read, as one. */
function byColumn(predicates: readonly Expr[]): Expr[][] {
  const groups = groupBy(predicates, (predicate) => {
    const references = referencesOf(predicate);
    return references.length === 1 && isHarmless(predicate) ? references[0].id : predicate;
  });
  return [...groups.values()];
}

function order(filter: Filter): LogicalPlan {
  const predicates = conjuncts(filter.condition);
  if (predicates.length < 2 || !isDeterministic(filter.condition)) return filter;
  const pending = pendingColumns(filter.child);
  if (referencesOf(filter.condition).some(({ id }) => pending.has(id))) return filter;
  const { rows, columns } = estimate(filter.child);

  let highest = 0;
  const ranked = byColumn(predicates).map((group) => {
    const bytes = referencesOf(group[0]).reduce((sum, { id }) => sum + (columns.get(id)?.width ?? 0), 0);
    const cost = group.reduce((sum, predicate) => sum + costOf(predicate), 1 + bytes / BYTES_A_COMPARISON);
    const dropped = 1 - filterGuess(group, (id) => columns.get(id), rows).fraction;
    const costPerDroppedRow = cost / Math.max(dropped, 1e-6);
    highest = Math.max(highest, costPerDroppedRow);
    return { group, rank: isHarmless(group[0]) ? costPerDroppedRow : highest };
  });
  ranked.sort((a, b) => a.rank - b.rank);
  return filterOf(
    filter.child,
    ranked.flatMap(({ group }) => group),
  );
}

export const orderConjuncts: Rule = {
  name: 'OrderConjuncts',
  apply: (plan) => transformUp(plan, (node) => (node.kind === 'filter' ? order(node) : node)),
};
