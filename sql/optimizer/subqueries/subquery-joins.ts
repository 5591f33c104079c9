// Computes one subquery for each row of a plan, by a join.
import { BOOLEAN } from '../../columnar/data-type.ts';
import { allOf, equal, isNotNull, named, newAttribute, TRUE } from '../../plan/build-expression.ts';
import { coalesce, joinOf, limitOf, projectOf } from '../../plan/build-plan.ts';
import type { Expr, Subquery } from '../../plan/expression.ts';
import type { Join, LogicalPlan } from '../../plan/logical-plan.ts';
import { asNullable, outputOf } from '../../plan/walk/walk-plan.ts';
import { isClosed } from '../properties/plan-traits.ts';
import { hasExactlyOneRow } from '../properties/uniqueness.ts';
import { decorrelate } from './dependent-join.ts';

export interface Attached {
  /** The input's rows and columns, and perhaps more columns. */
  readonly plan: LogicalPlan;
  /** The value of the subquery. */
  readonly value: Expr;
}

/** Drops what has no bearing on whether there is a row. */
function forExistence(plan: LogicalPlan): LogicalPlan {
  const keepsSomeRow =
    plan.kind === 'project' ||
    plan.kind === 'sort' ||
    (plan.kind === 'limit' && plan.count > 0 && plan.offset === 0) ||
    (plan.kind === 'aggregate' && plan.keys.length > 0);
  return keepsSomeRow ? forExistence(plan.child) : plan;
}

/** With `threeValued`, IN tells false from NULL, which costs more and matters only if there can be a NULL. */
function testingJoin(
  type: 'semi' | 'anti' | 'mark',
  input: LogicalPlan,
  subquery: Subquery,
  threeValued: boolean,
): Join {
  if (subquery.form === 'exists') return joinOf(type, input, forExistence(subquery.plan), []);
  const columns = outputOf(subquery.plan);
  const equalities = subquery.args.map((arg, at) => equal(arg, columns[at]));
  if (!threeValued || equalities.every(({ nullable }) => !nullable))
    return joinOf(type, input, subquery.plan, equalities);
  return { ...joinOf(type, input, subquery.plan, []), membership: allOf(equalities) };
}

/** The rows of `input` for which EXISTS or IN is `wanted`. */
export const filterBySubquery = (input: LogicalPlan, subquery: Subquery, wanted: boolean): LogicalPlan =>
  decorrelate(testingJoin(wanted ? 'semi' : 'anti', input, subquery, !wanted));

/** EXISTS without a join, where it is the same for all rows. */
export function constantExists({ form, plan }: Subquery): Expr | undefined {
  if (form !== 'exists') return undefined;
  if (hasExactlyOneRow(plan)) return TRUE;
  if (!isClosed(plan)) return undefined;
  const witness = projectOf(limitOf(forExistence(plan), 1), [named(TRUE, 'exists')]);
  return isNotNull({ kind: 'subquery', form: 'scalar', plan: witness, args: [], type: BOOLEAN, nullable: true });
}

/**
 * As in Spark, neither IN nor NOT IN is ever NULL as a value: where the answer is unknown, both are false. So under a
 * negation, IN must then be true.
 */
export function attachSubquery(input: LogicalPlan, subquery: Subquery, isNegated: boolean): Attached {
  if (subquery.form === 'scalar') {
    const value = asNullable(outputOf(subquery.plan)[0]);
    return { plan: decorrelate(joinOf('single', input, subquery.plan, [])), value };
  }
  const join = testingJoin('mark', input, subquery, isNegated);
  const mark = newAttribute(subquery.form, BOOLEAN, join.membership !== undefined);
  return { plan: decorrelate({ ...join, mark }), value: mark.nullable ? coalesce(mark, TRUE) : mark };
}
