// Drops from a shared subplan the columns that none of its uses reads.
import type { LogicalPlan } from '../../../plan/logical-plan.ts';
import { transformEverywhere } from '../../../plan/walk/traverse.ts';
import { outputOf, planExprs } from '../../../plan/walk/walk-plan.ts';
import { referencesOf } from '../../properties/expression-reads.ts';
import { idsOf } from '../../properties/plan-traits.ts';
import type { Rule } from '../../rule.ts';
import { forEachShared, type Use } from '../../sharing/shared-uses.ts';
import { pruneColumns, pruneTo } from './prune-columns.ts';

function pruneShared(query: LogicalPlan, uses: readonly Use[]): LogicalPlan {
  const { id, child, output } = uses[0].node;
  const isRead = output.map(() => false);
  for (const { node, parent } of uses) {
    if (parent?.kind !== 'project') return query;
    const read = idsOf(planExprs(parent).flatMap(referencesOf));
    for (const [at, column] of node.output.entries()) isRead[at] ||= read.has(column.id);
  }
  if (isRead.every(Boolean)) return query;

  const pruned = pruneTo(
    child,
    outputOf(child).filter((_, at) => isRead[at]),
  );
  return transformEverywhere(query, (node) =>
    node.kind === 'shared' && node.id === id
      ? { ...node, child: pruned, output: node.output.filter((_, at) => isRead[at]) }
      : node,
  );
}

export const pruneSharedColumns: Rule = {
  name: 'PruneSharedColumns',
  needs: pruneColumns,
  apply: (query) => forEachShared(query, pruneShared),
};
