// Makes an outer join inner, or a full join one-sided, when something above drops all the rows that it pads with NULL.

import { asLeftJoin } from '../../../plan/build-plan.ts';
import type { NamedExpr } from '../../../plan/expression.ts';
import type { Join, LogicalPlan } from '../../../plan/logical-plan.ts';
import { mapInputs, someNode } from '../../../plan/walk/traverse.ts';
import { isDeterministic } from '../../../plan/walk/walk-expression.ts';
import { outputOf } from '../../../plan/walk/walk-plan.ts';
import { nullingIds, rejectedIds } from '../../properties/null-rejection.ts';
import { outputIds } from '../../properties/plan-traits.ts';
import { matchesAtMostOnce } from '../../properties/uniqueness.ts';
import type { Rule } from '../../rule.ts';

/** The ids of the columns in which a NULL means that the row will be dropped. */
type Rejected = readonly number[];

function throughColumns(rejected: Rejected, columns: readonly NamedExpr[]): Rejected {
  if (rejected.length === 0 || !columns.every(({ expr }) => isDeterministic(expr))) return [];
  const ids = new Set(rejected);
  return [...new Set(columns.flatMap(({ attribute, expr }) => (ids.has(attribute.id) ? nullingIds(expr) : [])))];
}

function tightenJoin(join: Join, rejected: Rejected): LogicalPlan {
  const isRejected = (side: LogicalPlan): boolean => rejected.some((id) => outputIds(side).has(id));
  let { type } = join;
  if (type === 'single' && matchesAtMostOnce(join)) type = 'left';
  if (type === 'full' && isRejected(join.left)) type = 'left';
  if (type === 'full' && isRejected(join.right)) return tighten(asLeftJoin({ ...join, type: 'right' }), rejected);
  if (type === 'left' && isRejected(join.right)) type = 'inner';

  const byCondition = type === 'full' ? [] : rejectedIds(join.condition);
  const dropsUnmatched = type === 'inner' || type === 'semi';
  const all = [...rejected, ...byCondition];
  const left = tighten(join.left, dropsUnmatched ? all : rejected);
  return { ...join, type, left, right: tighten(join.right, dropsUnmatched ? all : byCondition) };
}

function tighten(plan: LogicalPlan, rejected: Rejected): LogicalPlan {
  const below = (ids: Rejected): LogicalPlan => mapInputs(plan, (input) => tighten(input, ids));
  switch (plan.kind) {
    case 'join':
      return tightenJoin(plan, rejected);
    case 'filter':
      return below([...rejected, ...rejectedIds(plan.condition)]);
    case 'project':
      return below(throughColumns(rejected, plan.columns));
    case 'aggregate':
      return below(throughColumns(rejected, plan.keys));
    case 'union': {
      const positions = plan.output.flatMap(({ id }, at) => (rejected.includes(id) ? [at] : []));
      const idsIn = (child: LogicalPlan): Rejected => positions.map((at) => outputOf(child)[at].id);
      return mapInputs(plan, (child) => tighten(child, idsIn(child)));
    }
    case 'sort':
    case 'repartition':
      return below(rejected);
    default:
      return below([]);
  }
}

const isOuterJoin = (node: LogicalPlan): boolean =>
  node.kind === 'join' && (node.type === 'left' || node.type === 'full' || node.type === 'single');

export const eliminateOuterJoins: Rule = {
  name: 'EliminateOuterJoin',
  apply: (plan) => (someNode(plan, isOuterJoin) ? tighten(plan, []) : plan),
};
