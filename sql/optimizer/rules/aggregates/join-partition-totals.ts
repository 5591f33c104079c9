// Computes aggregates over whole window partitions by a GROUP BY, and joins them back, so that no row is moved or sorted.
//
// Each row meets exactly one group, since NULL keys are matched too. The input is scanned twice.
import { threshold } from '../../../columnar/thresholds.ts';
import { freshCopy, named, nullSafeEqual } from '../../../plan/build-expression.ts';
import { joinOf, renameTo, selectOf } from '../../../plan/build-plan.ts';
import type { AggregateCall, NamedExpr } from '../../../plan/expression.ts';
import type { Aggregate, LogicalPlan, Window, WindowColumn } from '../../../plan/logical-plan.ts';
import { copyPlan } from '../../../plan/walk/copy-plan.ts';
import { transformUp } from '../../../plan/walk/traverse.ts';
import { isDeterministic } from '../../../plan/walk/walk-expression.ts';
import { outputOf, planExprs } from '../../../plan/walk/walk-plan.ts';
import { ignoresOrder } from '../../properties/aggregate-traits.ts';
import type { Rule } from '../../rule.ts';
import { estimate, groupCount } from '../../statistics/estimate.ts';
import { isWorthScanningAgain } from '../../statistics/work.ts';

const MIN_ROWS_PER_GROUP = 8;

const isTotal = (column: WindowColumn): column is WindowColumn & NamedExpr<AggregateCall> => {
  const { expr, frame } = column;
  const isWhole = frame.start.kind === 'unbounded' && frame.end.kind === 'unbounded';
  return isWhole && expr.kind === 'aggregateCall' && !expr.distinct && ignoresOrder(expr);
};

function rewrite(node: Window): LogicalPlan {
  const { child, partitionBy, orderBy, columns } = node;
  if (orderBy.length > 0 || !columns.every(isTotal) || !planExprs(node).every(isDeterministic)) return node;
  if (!isWorthScanningAgain(child)) return node;
  if (threshold(MIN_ROWS_PER_GROUP) * groupCount(partitionBy, estimate(child)) > estimate(child).rows) return node;

  const keys = partitionBy.map((key) => named(key, 'partition'));
  const aggregates = columns.map(({ attribute, expr }) => ({ attribute: freshCopy(attribute), expr }));
  const grouped: Aggregate = { kind: 'aggregate', child, keys, aggregates };
  const totals = renameTo(
    copyPlan(grouped),
    [...keys, ...columns].map(({ attribute }) => attribute),
  );
  const samePartition = keys.map(({ attribute, expr }) => nullSafeEqual(expr, attribute));
  return selectOf(joinOf('inner', child, totals, samePartition), outputOf(node));
}

export const joinPartitionTotals: Rule = {
  name: 'JoinPartitionTotals',
  apply: (plan) => transformUp(plan, (node) => (node.kind === 'window' ? rewrite(node) : node)),
};
