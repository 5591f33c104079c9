// Estimates the work of running a plan, in units of one row scanned.
import { threshold } from '../../columnar/thresholds.ts';
import { costOf } from '../../functions/traits/expression-traits.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import { inputsOf } from '../../plan/walk/traverse.ts';
import { isDeterministic } from '../../plan/walk/walk-expression.ts';
import { planExprs } from '../../plan/walk/walk-plan.ts';
import { estimate } from './estimate.ts';

const GROUP_ROW = 2;
const SORT_ROW = 6;
const JOINED_ROW = 2;
/** Expressions as dear as this, in the units of `costOf`, take as long as scanning a row. */
const EXPRESSION_COST_A_ROW = 20;

const isInnerJoin = (plan: LogicalPlan): boolean => plan.kind === 'join' && plan.type === 'inner';

/** Joins are not in order yet, so a run of inner joins is judged by its result alone. */
function ownWork(plan: LogicalPlan, parent: LogicalPlan | undefined): number {
  switch (plan.kind) {
    case 'aggregate':
      return estimate(plan.child).rows * (GROUP_ROW + plan.keys.length / 2);
    case 'sort':
    case 'window':
    case 'repartition':
      return estimate(plan.child).rows * SORT_ROW;
    case 'join':
      return isInnerJoin(plan) && parent && isInnerJoin(parent) ? 0 : estimate(plan).rows * JOINED_ROW;
    case 'project':
    case 'filter':
      return (
        (estimate(plan.child).rows * planExprs(plan).reduce((sum, expr) => sum + costOf(expr), 0)) /
        EXPRESSION_COST_A_ROW
      );
    case 'union':
    case 'limit':
      return 0;
    default:
      return estimate(plan).rows;
  }
}

export const workOf = (plan: LogicalPlan, parent?: LogicalPlan): number =>
  inputsOf(plan).reduce((sum, input) => sum + workOf(input, plan), ownWork(plan, parent));

/** In the units of `costOf`. */
const MAX_COST_TO_REPEAT = 60;
/** Under this many rows, a further stage costs more than it can save. */
const MIN_ROWS_TO_SCAN_AGAIN = 100_000;

/** Whether the plan only filters and computes a little over a large columnar table, and gives the same rows each time. */
export function isWorthScanningAgain(plan: LogicalPlan): boolean {
  let [node, cost] = [plan, 0];
  for (; node.kind === 'filter' || node.kind === 'project'; node = node.child) {
    for (const expr of planExprs(node)) cost += isDeterministic(expr) ? costOf(expr) : Infinity;
  }
  const isColumnar = node.kind === 'range' || (node.kind === 'scan' && node.relation.isColumnar === true);
  if (!isColumnar || cost > MAX_COST_TO_REPEAT) return false;
  return estimate(plan).rows >= Math.max(threshold(MIN_ROWS_TO_SCAN_AGAIN), estimate(node).rows / SORT_ROW);
}
