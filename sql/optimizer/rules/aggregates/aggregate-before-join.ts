// Aggregates the large side of a join by its join keys first, where that leaves far fewer rows to join and to group.
//
// Rows of that side that are equal in all the columns which the join and the grouping read have the same matches and end
// in the same groups, unless an expression tells equal values apart, as a cast to text does 0.0 and -0.0. So their partial
// results can stand for them, and the aggregate above combines those. The first step also sees the rows that the join
// drops, so nothing in it may fail.
import { threshold } from '../../../columnar/thresholds.ts';
import { hasUnlikeEquals, tellsEqualsApart } from '../../../functions/traits/expression-traits.ts';
import { passThrough } from '../../../plan/build-expression.ts';
import type { Aggregate, Join, LogicalPlan } from '../../../plan/logical-plan.ts';
import { transformUp } from '../../../plan/walk/traverse.ts';
import { isDeterministic } from '../../../plan/walk/walk-expression.ts';
import { outputOf, planExprs } from '../../../plan/walk/walk-plan.ts';
import { readsOnly, referencesOf } from '../../properties/expression-reads.ts';
import { isHarmlessOver } from '../../properties/fallible-columns.ts';
import { nullingIds } from '../../properties/null-rejection.ts';
import { idsOf, outputIds } from '../../properties/plan-traits.ts';
import type { Rule } from '../../rule.ts';
import { distinctValues, estimate, groupCount } from '../../statistics/estimate.ts';
import { canSplit, inTwoSteps, secondStep } from '../../tree/two-step-aggregation.ts';

const MIN_REDUCTION = 5;
/** Less pays if the other side brings this many strings to group by, which are dear to hash and to shuffle. */
const MANY_STRINGS = 2;
const MIN_REDUCTION_FOR_STRINGS = 2;
/** Under this, the stage that is added costs more than it saves. */
const MIN_ROWS = 100_000;
/** A few groups are about as cheap to add to after the join as before it. */
const MIN_GROUPS = 5_000;

function canMoveTo(side: 'left' | 'right', { aggregates }: Aggregate, join: Join): boolean {
  const ids = outputIds(join[side]);
  // A row that an outer join pads with NULLs has no partial results, so it must add nothing.
  const isPadded = join.type === 'left' && side === 'right';
  return aggregates.every(
    ({ expr }) =>
      canSplit(expr) && readsOnly(expr, ids) && (!isPadded || expr.args.some((arg) => nullingIds(arg).length > 0)),
  );
}

function moveTo(side: 'left' | 'right', node: Aggregate, join: Join): LogicalPlan | undefined {
  const readers = [...node.keys.map(({ expr }) => expr), ...planExprs(join)];
  const read = idsOf(readers.flatMap(referencesOf));
  const keys = outputOf(join[side]).filter(({ id }) => read.has(id));
  const input = estimate(join[side]);
  // A join that drops most of the rows is better done first.
  const rows = Math.min(input.rows, estimate(join).rows);
  if (keys.length === 0 || rows < threshold(MIN_ROWS)) return undefined;
  const evaluated = [...keys, ...node.aggregates.map(({ expr }) => expr)];
  if (!evaluated.every((expr) => isHarmlessOver(expr, join[side]))) return undefined;
  if (keys.some(({ type }) => hasUnlikeEquals(type)) && readers.some(tellsEqualsApart)) return undefined;

  const strings = node.keys.filter(
    ({ expr }) => expr.type.kind === 'string' && !readsOnly(expr, outputIds(join[side])),
  );
  const mostGroups = keys.reduce((product, key) => product * distinctValues(key, join[side]), 1);
  const savesStrings = strings.length >= MANY_STRINGS && mostGroups * MIN_REDUCTION_FOR_STRINGS <= rows;
  if (!savesStrings && groupCount(keys, input) * threshold(MIN_REDUCTION) > rows) return undefined;

  const steps = inTwoSteps(node.aggregates);
  const grouped: Aggregate = {
    kind: 'aggregate',
    child: join[side],
    keys: keys.map(passThrough),
    aggregates: steps.partials,
  };
  return secondStep(node, { ...join, [side]: grouped }, steps);
}

function rewrite(node: LogicalPlan): LogicalPlan {
  if (node.kind !== 'aggregate' || node.child.kind !== 'join') return node;
  const join = node.child;
  const isPlain = (join.type === 'inner' || join.type === 'left') && !join.leftHint && !join.rightHint;
  const isWorthALook = isPlain && estimate(node).rows >= threshold(MIN_GROUPS);
  if (!isWorthALook || ![...planExprs(node), ...planExprs(join)].every(isDeterministic)) return node;
  const side = estimate(join.left).rows > estimate(join.right).rows ? 'left' : 'right';
  return (canMoveTo(side, node, join) && moveTo(side, node, join)) || node;
}

export const aggregateBeforeJoin: Rule = {
  name: 'AggregateBeforeJoin',
  apply: (plan) => transformUp(plan, rewrite),
};
