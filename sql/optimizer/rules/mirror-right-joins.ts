// Writes right joins as left joins, so that other rules have one case less. The planner can build either side of both.
import type { Rule } from '../rule.ts';
import { asLeftJoin } from '../tree/build-plan.ts';
import { transformUp } from '../tree/traverse.ts';

export const mirrorRightJoins: Rule = {
  name: 'MirrorRightJoins',
  required: true,
  apply: (plan) =>
    transformUp(plan, (node) => (node.kind === 'join' && node.type === 'right' ? asLeftJoin(node) : node)),
};
