// Writes right joins as left joins, so that other rules have one case less. The planner can build either side of both.

import { asLeftJoin } from '../../../plan/build-plan.ts';
import { transformUp } from '../../../plan/walk/traverse.ts';
import type { Rule } from '../../rule.ts';

export const mirrorRightJoins: Rule = {
  name: 'MirrorRightJoins',
  required: true,
  apply: (plan) =>
    transformUp(plan, (node) => (node.kind === 'join' && node.type === 'right' ? asLeftJoin(node) : node)),
};
