// Joins a plan to one that may refer to it, as ordinary joins.
import { conjuncts, passThrough } from '../../plan/build-expression.ts';
import { conditionOf, joinOf, projectOf, selectOf } from '../../plan/build-plan.ts';
import type { Join, LogicalPlan } from '../../plan/logical-plan.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import { hasExactlyOneRow } from '../properties/uniqueness.ts';
import { lift } from './lift.ts';
import { groupByCorrelation, joinGroups } from './lift-aggregate.ts';
import { OuterQuery } from './outer-query.ts';

function liftIntoJoin(join: Join): LogicalPlan {
  const outer = new OuterQuery(join.left);
  const { plan, predicates } = lift(join.right, outer);
  const condition = conditionOf([...predicates, ...conjuncts(join.condition)]);
  return { ...join, lateral: undefined, left: outer.plan, right: plan, condition };
}

/** Each left row with each row that `right` gives for it. What works row by row simply moves above the join. */
function apply(left: LogicalPlan, right: LogicalPlan): LogicalPlan {
  const outer = new OuterQuery(left);
  if (right.kind === 'values' && right.rows.length === 1 && right.output.length === 0) return left;
  if (outer.attributesBelow(right).length === 0) return joinOf('inner', left, right, []);

  if (right.kind === 'project') {
    const columns = right.columns.filter(({ attribute }) => !outer.ids.has(attribute.id));
    return projectOf(apply(left, right.child), [...outputOf(left).map(passThrough), ...columns]);
  }
  if (right.kind === 'filter' || right.kind === 'generate') return { ...right, child: apply(left, right.child) };
  if (right.kind === 'aggregate' && right.keys.length === 0) {
    const { plan, predicates } = groupByCorrelation(right, lift(right.child, outer), outer);
    return joinGroups(outer.plan, plan, predicates);
  }
  return liftIntoJoin(joinOf('inner', left, right, []));
}

/** A join that has the rows and the columns of `join`, whose right side may refer to its left side. */
export function decorrelate(join: Join): LogicalPlan {
  const { type, left, right, condition } = join;
  const alwaysMatchesOnce =
    (type === 'left' || type === 'single') && condition === undefined && hasExactlyOneRow(right);
  const isProduct = (type === 'inner' && condition === undefined) || alwaysMatchesOnce;
  return selectOf(isProduct ? apply(left, right) : liftIntoJoin(join), outputOf(join));
}
