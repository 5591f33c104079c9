// Finds the uses of shared subplans.
import type { LogicalPlan, Shared } from '../../plan/logical-plan.ts';
import { visitEverywhere } from '../../plan/walk/traverse.ts';

export interface Use {
  readonly node: Shared;
  readonly parent?: LogicalPlan;
}

/** By id. A subplan comes after those that it reads. Uses inside a shared subplan count once. */
export function sharedUses(query: LogicalPlan): Map<number, Use[]> {
  const uses = new Map<number, Use[]>();
  visitEverywhere(query, (node, parent) => {
    if (node.kind !== 'shared') return;
    if (!uses.has(node.id)) uses.set(node.id, []);
    uses.get(node.id)?.push({ node, parent });
  });
  return uses;
}

/** Lets `rewrite` change the query for each shared subplan, readers first, so that it sees all uses in their last form. */
export function forEachShared(
  query: LogicalPlan,
  rewrite: (query: LogicalPlan, uses: readonly Use[]) => LogicalPlan,
): LogicalPlan {
  let current = query;
  let uses = sharedUses(query);
  for (const id of [...uses.keys()].reverse()) {
    const own = uses.get(id);
    const next = own === undefined ? current : rewrite(current, own);
    if (next !== current) uses = sharedUses(next);
    current = next;
  }
  return current;
}
