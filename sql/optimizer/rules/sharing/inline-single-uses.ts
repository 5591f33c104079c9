// Puts a common table expression in its place if it is used once. Nothing is then computed more often than before.

import { renameTo } from '../../../plan/build-plan.ts';
import { transformEverywhere } from '../../../plan/walk/traverse.ts';
import type { Rule } from '../../rule.ts';
import { sharedUses } from '../../sharing/shared-uses.ts';

export const inlineSingleUses: Rule = {
  name: 'InlineCTE',
  apply(query) {
    const uses = sharedUses(query);
    if (![...uses.values()].some(({ length }) => length === 1)) return query;
    return transformEverywhere(query, (node) =>
      node.kind === 'shared' && uses.get(node.id)?.length === 1 ? renameTo(node.child, node.output) : node,
    );
  },
};
