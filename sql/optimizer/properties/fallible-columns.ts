// The computed columns that can raise an error. A column is computed when it is first read, so reading one can too.

import { isHarmless } from '../../functions/traits/expression-traits.ts';
import type { Expr } from '../../plan/expression.ts';
import type { Extend, LogicalPlan, Project } from '../../plan/logical-plan.ts';
import { memoize } from '../../plan/memoize.ts';
import { isDeterministic } from '../../plan/walk/walk-expression.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import { readsAny, referencesOf } from './expression-reads.ts';

export const belowFilters = (plan: LogicalPlan): LogicalPlan =>
  plan.kind === 'filter' ? belowFilters(plan.child) : plan;

/** By id, the definitions that can raise an error, by themselves or through a column before them. */
export function fallibleDefinitions({ columns }: Extend | Project): Map<number, Expr> {
  const definitions = new Map<number, Expr>();
  for (const { attribute, expr } of columns) {
    const canFail = !isHarmless(expr) || referencesOf(expr).some(({ id }) => definitions.has(id));
    if (canFail && isDeterministic(expr)) definitions.set(attribute.id, expr);
  }
  return definitions;
}

const NONE: ReadonlySet<number> = new Set();

/** The ids of the fallible columns that a reader of the plan may be the first to compute. */
export const pendingColumns: (plan: LogicalPlan) => ReadonlySet<number> = memoize((plan: LogicalPlan) => {
  switch (plan.kind) {
    case 'project':
    case 'extend': {
      const pending = new Set(pendingColumns(plan.child));
      for (const { attribute, expr } of plan.columns) {
        if (isDeterministic(expr) && (!isHarmless(expr) || readsAny(expr, pending))) pending.add(attribute.id);
      }
      return pending;
    }
    case 'union': {
      const isPending = (at: number): boolean =>
        plan.children.some((child) => pendingColumns(child).has(outputOf(child)[at].id));
      return new Set(plan.output.flatMap(({ id }, at) => (isPending(at) ? [id] : [])));
    }
    case 'join':
      return new Set([...pendingColumns(plan.left), ...pendingColumns(plan.right)]);
    case 'filter':
    case 'limit':
    case 'sample':
    case 'generate':
      return pendingColumns(plan.child);
    default:
      return NONE;
  }
});

/** Whether a rule may evaluate `expr` on all rows of `plan`, which computes the columns that it reads too. */
export const isHarmlessOver = (expr: Expr, plan: LogicalPlan): boolean =>
  isHarmless(expr) && !readsAny(expr, pendingColumns(plan));
