// Drops grouping that changes nothing: constant keys, DISTINCT over unique rows, and DISTINCT under another.
import { hasUnlikeEquals } from '../../../functions/traits/expression-traits.ts';
import { passThrough } from '../../../plan/build-expression.ts';
import { projectOf } from '../../../plan/build-plan.ts';
import type { Aggregate, LogicalPlan } from '../../../plan/logical-plan.ts';
import { mapInputs, transformUp } from '../../../plan/walk/traverse.ts';
import { isDeterministic } from '../../../plan/walk/walk-expression.ts';
import { outputOf, planExprs } from '../../../plan/walk/walk-plan.ts';
import { ignoresRepeats } from '../../properties/aggregate-traits.ts';
import { idsOf } from '../../properties/plan-traits.ts';
import { isUniqueOn } from '../../properties/uniqueness.ts';
import type { Rule } from '../../rule.ts';

/** Grouping also gives one form to values that are equal but unlike, such as 0.0 and -0.0. */
const onlyDropsRepeats = ({ keys, aggregates }: Aggregate): boolean =>
  aggregates.length === 0 && keys.length > 0 && !keys.some(({ expr }) => hasUnlikeEquals(expr.type));

/** A plan with the same set of rows, for a reader to which repeats make no difference. */
function withRepeats(plan: LogicalPlan): LogicalPlan {
  if (plan.kind === 'aggregate' && onlyDropsRepeats(plan)) {
    return projectOf(plan.child, plan.keys);
  }
  const passesRows = plan.kind === 'union' || plan.kind === 'project' || plan.kind === 'filter';
  return passesRows && planExprs(plan).every(isDeterministic) ? mapInputs(plan, withRepeats) : plan;
}

/** One key must stay, since without any an aggregate makes a row out of none. */
function withoutConstantKeys(node: Aggregate): LogicalPlan {
  const keys = node.keys.filter(({ expr }) => expr.kind !== 'literal');
  if (keys.length === 0 || keys.length === node.keys.length) return node;
  const constants = new Map(node.keys.filter((key) => !keys.includes(key)).map((key) => [key.attribute.id, key]));
  const columns = outputOf(node).map((attribute) => constants.get(attribute.id) ?? passThrough(attribute));
  return projectOf({ ...node, keys }, columns);
}

function simplifyAggregate(node: Aggregate): LogicalPlan {
  const { child, keys, aggregates } = node;
  const keyIds = idsOf(keys.map(({ expr }) => expr).filter((expr) => expr.kind === 'attribute'));
  if (onlyDropsRepeats(node) && isUniqueOn(child, keyIds)) return projectOf(child, keys);
  const isBlindToRepeats =
    aggregates.every(({ expr }) => ignoresRepeats(expr)) && planExprs(node).every(isDeterministic);
  return withoutConstantKeys(isBlindToRepeats ? { ...node, child: withRepeats(child) } : node);
}

export const simplifyAggregates: Rule = {
  name: 'RemoveRedundantAggregates',
  apply: (plan) => transformUp(plan, (node) => (node.kind === 'aggregate' ? simplifyAggregate(node) : node)),
};
