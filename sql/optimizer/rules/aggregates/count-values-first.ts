// Computes an aggregate such as `mode` from the count of each value, which a first level finds by grouping. That level
// runs in parallel and spills, where one group's own tally would have to fit in memory.
//
// It is safe because such a function depends on nothing but how often each value comes. Other aggregates ride along if
// they can be done in two steps.
import { LONG } from '../../../columnar/data-type.ts';
import { aggregateTraits } from '../../../functions/traits/expression-traits.ts';
import { named } from '../../../plan/build-expression.ts';
import { aggregateCall } from '../../../plan/build-plan.ts';
import type { AggregateCall } from '../../../plan/expression.ts';
import type { Aggregate, LogicalPlan } from '../../../plan/logical-plan.ts';
import { transformUp } from '../../../plan/walk/traverse.ts';
import { exprKey, isDeterministic } from '../../../plan/walk/walk-expression.ts';
import type { Rule } from '../../rule.ts';
import { partition } from '../../tree/partition.ts';
import { canSplit, inTwoSteps, secondLevel, withFreshId } from '../../tree/two-step-aggregation.ts';

const canUseCounts = (call: AggregateCall): boolean =>
  aggregateTraits(call).ofCounts !== undefined && call.filter === undefined && isDeterministic(call.args[0]);

function rewrite(node: Aggregate): LogicalPlan {
  const [counting, plain] = partition(node.aggregates, ({ expr }) => canUseCounts(expr));
  const hasOneArgument = new Set(counting.map(({ expr }) => exprKey(expr.args[0]))).size === 1;
  if (!hasOneArgument || !plain.every(({ expr }) => canSplit(expr))) return node;

  const value = named(counting[0].expr.args[0], 'value');
  const count = named(aggregateCall('count', value.expr, LONG), 'count');
  const steps = inTwoSteps(plain);
  const first = { ...node, keys: [...node.keys.map(withFreshId), value], aggregates: [count, ...steps.partials] };
  const outer = counting.map(({ attribute, expr }) => ({
    attribute,
    expr: { ...expr, fn: aggregateTraits(expr).ofCounts as string, args: [value.attribute, count.attribute] },
  }));
  return secondLevel(node, first, outer, steps);
}

export const countValuesFirst: Rule = {
  name: 'CountValuesFirst',
  apply: (plan) => transformUp(plan, (node) => (node.kind === 'aggregate' ? rewrite(node) : node)),
};
