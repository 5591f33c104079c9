// For ROLLUP, CUBE and GROUPING SETS, aggregates by all the keys first, and copies only those groups for each set.
//
// Rows that are equal in all the keys are together in every set, unless an expression tells equal values apart. So their
// partial results can stand for them.
import { threshold } from '../../../columnar/thresholds.ts';
import { tellsEqualsApart } from '../../../functions/traits/expression-traits.ts';
import { freshCopy, passThrough } from '../../../plan/build-expression.ts';
import type { AggregateCall } from '../../../plan/expression.ts';
import type { Aggregate, Expand, LogicalPlan } from '../../../plan/logical-plan.ts';
import { transformUp } from '../../../plan/walk/traverse.ts';
import { isDeterministic, substitute } from '../../../plan/walk/walk-expression.ts';
import { planExprs } from '../../../plan/walk/walk-plan.ts';
import { readsOnly, referencesOf } from '../../properties/expression-reads.ts';
import { commonColumns, distinctAttributes, idsOf } from '../../properties/plan-traits.ts';
import type { Rule } from '../../rule.ts';
import { distinctValues, estimate } from '../../statistics/estimate.ts';
import { canSplit, inTwoSteps, secondStep } from '../../tree/two-step-aggregation.ts';

/** Under this many copied rows, the stage that is added costs more than it saves. */
const MIN_ROWS = 50_000;

/** Unless some set has all the keys anyway, grouping by them all must merge at least this many rows into one. */
const MIN_ROWS_PER_GROUP = 4;

function moveBelow(node: Aggregate, expand: Expand): LogicalPlan {
  const common = commonColumns(expand);
  if (!node.aggregates.every(({ expr }) => canSplit(expr) && readsOnly(expr, common))) return node;
  const read = idsOf(node.keys.flatMap(({ expr }) => referencesOf(expr)));
  const forKeys = <Item>(items: readonly Item[]): Item[] => items.filter((_, at) => read.has(expand.output[at].id));
  const keyExprs = expand.projections.map(forKeys);
  const keys = distinctAttributes(keyExprs.flat().flatMap(referencesOf));
  const readers = [...keyExprs.flat(), ...node.keys.map(({ expr }) => expr)];
  if (keys.length === 0 || readers.some(tellsEqualsApart)) return node;

  const steps = inTwoSteps(node.aggregates);
  const aggregates = steps.partials.map(({ attribute, expr }) => ({
    attribute: freshCopy(attribute),
    expr: substitute(expr, common) as AggregateCall,
  }));
  const child: Aggregate = { kind: 'aggregate', child: expand.child, keys: keys.map(passThrough), aggregates };
  const isOneOfTheSets = keyExprs.some((exprs) => idsOf(exprs.flatMap(referencesOf)).size === keys.length);
  const mostGroups = keys.reduce((product, key) => product * distinctValues(key, expand.child), 1);
  if (!isOneOfTheSets && mostGroups * threshold(MIN_ROWS_PER_GROUP) > estimate(expand.child).rows) return node;

  const copies: Expand = {
    kind: 'expand',
    child,
    projections: keyExprs.map((exprs) => [...exprs, ...aggregates.map(({ attribute }) => attribute)]),
    output: [...forKeys(expand.output), ...steps.partials.map(({ attribute }) => attribute)],
  };
  return secondStep(node, copies, steps);
}

function rewrite(node: LogicalPlan): LogicalPlan {
  if (node.kind !== 'aggregate' || node.child.kind !== 'expand' || node.child.projections.length < 2) return node;
  const isSafe = [...planExprs(node), ...planExprs(node.child)].every(isDeterministic);
  return isSafe && estimate(node.child).rows >= threshold(MIN_ROWS) ? moveBelow(node, node.child) : node;
}

export const aggregateBeforeExpand: Rule = {
  name: 'AggregateBeforeExpand',
  apply: (plan) => transformUp(plan, rewrite),
};
