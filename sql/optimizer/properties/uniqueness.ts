// Proves bounds on the rows of a plan from its shape. Statistics play no part, since answers rest on these.
import { conjuncts } from '../../plan/build-expression.ts';
import type { NamedExpr } from '../../plan/expression.ts';
import type { Join, LogicalPlan } from '../../plan/logical-plan.ts';
import { memoize } from '../../plan/memoize.ts';
import { isEquality, readsAny } from './expression-reads.ts';
import { outputIds } from './plan-traits.ts';

export const maxRows: (plan: LogicalPlan) => number = memoize((plan: LogicalPlan): number => {
  switch (plan.kind) {
    case 'values':
      return plan.rows.length;
    case 'limit':
      return Math.min(plan.count, maxRows(plan.child));
    case 'aggregate':
      return plan.keys.length === 0 ? 1 : maxRows(plan.child);
    case 'union':
      return plan.children.reduce((sum, child) => sum + maxRows(child), 0);
    case 'project':
    case 'filter':
    case 'sort':
    case 'window':
    case 'groupLimit':
    case 'repartition':
    case 'shared':
      return maxRows(plan.child);
    default:
      return Infinity;
  }
});

export function hasExactlyOneRow(plan: LogicalPlan): boolean {
  if (plan.kind === 'project' || plan.kind === 'shared') return hasExactlyOneRow(plan.child);
  return (plan.kind === 'values' && plan.rows.length === 1) || (plan.kind === 'aggregate' && plan.keys.length === 0);
}

function sourceIds(columns: readonly NamedExpr[], ids: ReadonlySet<number>): Set<number> {
  const sources = new Set<number>();
  for (const { attribute, expr } of columns)
    if (ids.has(attribute.id) && expr.kind === 'attribute') sources.add(expr.id);
  return sources;
}

/** Whether no two rows agree on all of the columns `ids`. Nulls agree with each other. */
export function isUniqueOn(plan: LogicalPlan, ids: ReadonlySet<number>): boolean {
  switch (plan.kind) {
    case 'aggregate':
      return plan.keys.every(({ attribute, expr }) => ids.has(attribute.id) || expr.kind === 'literal');
    case 'range':
      return plan.output.some(({ id }) => ids.has(id));
    case 'project':
      return isUniqueOn(plan.child, sourceIds(plan.columns, ids));
    case 'limit':
      return plan.count <= 1 || isUniqueOn(plan.child, ids);
    case 'filter':
    case 'sort':
    case 'window':
    case 'groupLimit':
    case 'repartition':
      return isUniqueOn(plan.child, ids);
    case 'join':
      return plan.type !== 'full' && plan.type !== 'right' && isUniqueOn(plan.left, ids) && keepsLeftRowsSingle(plan);
    default:
      return maxRows(plan) <= 1;
  }
}

const keepsLeftRowsSingle = (join: Join): boolean =>
  (join.type !== 'inner' && join.type !== 'left') || matchesAtMostOnce(join);

/** Whether a left row can meet the condition with one right row at most. */
export function matchesAtMostOnce({ right, condition }: Join): boolean {
  const rightIds = outputIds(right);
  const fixed = new Set<number>();
  for (const predicate of conjuncts(condition)) {
    if (!isEquality(predicate)) continue;
    for (const [at, side] of predicate.args.entries()) {
      if (side.kind === 'attribute' && !readsAny(predicate.args[1 - at], rightIds)) fixed.add(side.id);
    }
  }
  return isUniqueOn(right, fixed);
}
