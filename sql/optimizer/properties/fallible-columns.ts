// The computed columns that can raise an error. A column is computed when it is first read, so reading one can too.
import type { Expr } from '../../plan/expression.ts';
import type { Extend, LogicalPlan, Project } from '../../plan/logical-plan.ts';
import { isDeterministic, isHarmless, referencesOf } from './expression-traits.ts';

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

/** The ids of the fallible columns that a filter over the plan may be the first to compute. */
export function pendingColumns(plan: LogicalPlan): ReadonlySet<number> {
  const source = belowFilters(plan);
  return new Set(source.kind === 'project' || source.kind === 'extend' ? fallibleDefinitions(source).keys() : []);
}
