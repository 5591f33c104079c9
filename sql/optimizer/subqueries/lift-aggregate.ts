// Lifts correlation over an aggregate.
import { freshCopy, named, passThrough, TRUE } from '../../plan/build-expression.ts';
import { coalesce, extend, ifElse, joinOf, projectOf } from '../../plan/build-plan.ts';
import type { Expr, NamedExpr } from '../../plan/expression.ts';
import type { Aggregate, LogicalPlan } from '../../plan/logical-plan.ts';
import { asNullable, mapPlanExprs, outputOf, planExprs } from '../../plan/walk/walk-plan.ts';
import { valueOnNoRows } from '../properties/aggregate-traits.ts';
import { bind, byKeys, type Lifted } from './lifted-plan.ts';
import type { OuterQuery } from './outer-query.ts';

export interface LiftedAggregate extends Lifted {
  readonly plan: Aggregate;
}

/** Groups by the correlation too. An outer row without input gets no row, which is wrong if `aggregate` has no keys. */
export function groupByCorrelation(aggregate: Aggregate, child: Lifted, outer: OuterQuery): LiftedAggregate {
  const bound = bind(child, planExprs(aggregate), outer);
  const { plan, predicates, keys } = byKeys(bound, outer);
  const local = mapPlanExprs(aggregate, bound.localize) as Aggregate;
  const added = keys.filter(({ id }) => !local.keys.some(({ attribute }) => attribute.id === id));
  return { plan: { ...local, child: plan, keys: [...local.keys, ...added.map(passThrough)] }, predicates };
}

/**
 * Adds to each row of `left` the aggregates of its group. A row without a group gets their values on no rows, such as
 * a count of 0, as an aggregate without keys would have given it.
 */
export function joinGroups(left: LogicalPlan, grouped: Aggregate, predicates: readonly Expr[]): LogicalPlan {
  const found = named(TRUE, 'found');
  const aggregates = grouped.aggregates.map((column) => ({ ...column, attribute: freshCopy(column.attribute) }));
  const results = grouped.aggregates.map(({ attribute, expr }, at): NamedExpr => {
    const value = asNullable(aggregates[at].attribute);
    const fallback = valueOnNoRows(expr);
    if (fallback.kind === 'literal' && fallback.value === null) return { attribute, expr: value };
    const filled = expr.nullable ? ifElse(asNullable(found.attribute), value, fallback) : coalesce(value, fallback);
    return { attribute, expr: filled };
  });
  const join = joinOf('left', left, extend({ ...grouped, aggregates }, [found]), predicates);
  return projectOf(join, [...outputOf(left).map(passThrough), ...results]);
}
