// For several DISTINCT aggregates, or a few grouping sets, gives each set a scan and an aggregate of its own. Each then
// has only its own keys, which are often few or sorted enough to need no hashing.
//
// One key is a different constant in each set, so no group spans two of them.

import { projectOf } from '../../../plan/build-plan.ts';
import type { Aggregate, Expand, LogicalPlan } from '../../../plan/logical-plan.ts';
import { copyPlan } from '../../../plan/walk/copy-plan.ts';
import { transformUp } from '../../../plan/walk/traverse.ts';
import { exprKey, isDeterministic } from '../../../plan/walk/walk-expression.ts';
import { outputOf, planExprs } from '../../../plan/walk/walk-plan.ts';
import type { Rule } from '../../rule.ts';
import { isWorthScanningAgain } from '../../statistics/work.ts';

const MAX_SETS = 8;

function keysTellSetsApart({ keys }: Aggregate, { projections, output }: Expand): boolean {
  return keys.some(({ expr }) => {
    const at = output.findIndex(({ id }) => expr.kind === 'attribute' && id === expr.id);
    const values = projections.map((exprs) => exprs[at]);
    const areIntegers = values.every((value) => value?.kind === 'literal' && Number.isInteger(value.value));
    return areIntegers && new Set(values.map(exprKey)).size === values.length;
  });
}

function rewrite(node: Aggregate, expand: Expand): LogicalPlan {
  const { child, projections, output } = expand;
  if (projections.length < 2 || projections.length > MAX_SETS || !keysTellSetsApart(node, expand)) return node;
  if (![...planExprs(node), ...planExprs(expand)].every(isDeterministic) || !isWorthScanningAgain(child)) return node;

  const children = projections.map((exprs) => {
    const columns = exprs.map((expr, at) => ({ attribute: output[at], expr }));
    return copyPlan({ ...node, child: projectOf(child, columns) });
  });
  return { kind: 'union', children, output: outputOf(node) };
}

export const aggregateEachSet: Rule = {
  name: 'AggregateEachSet',
  apply: (plan) =>
    transformUp(plan, (node) =>
      node.kind === 'aggregate' && node.child.kind === 'expand' ? rewrite(node, node.child) : node,
    ),
};
