// Resolves a join whose right side may use the columns of its left.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import type { Expr } from '../../../plan/expression.ts';
import type { JoinType, LogicalPlan } from '../../../plan/logical-plan.ts';
import type { JoinNode } from '../../../plan/unresolved/plan.ts';
import { isDeterministic } from '../../../plan/walk/walk-expression.ts';
import { asNullable, outputOf, planExprs } from '../../../plan/walk/walk-plan.ts';
import { type Environment, resolveIn } from '../../environment.ts';
import { unsupportedSubquery } from '../../errors.ts';
import { contextOf } from '../../expressions/context.ts';
import { freeAttributes, somePlan } from '../../references.ts';
import { filter, ONE_ROW, type ScopedPlan } from '../../scoped-plan.ts';

export function resolveLateralSide(node: JoinNode, left: ScopedPlan, env: Environment): ScopedPlan {
  if (node.natural) throw new SparkError('INCOMPATIBLE_JOIN_TYPES', 'A join cannot be both LATERAL and NATURAL.');
  if (node.using) throw new SparkError('UNSUPPORTED_FEATURE.LATERAL_JOIN_USING', 'A LATERAL join takes ON, not USING.');
  if (node.type !== 'inner' && node.type !== 'cross' && node.type !== 'left') {
    throw new SparkError(
      'INVALID_LATERAL_JOIN_TYPE',
      `A LATERAL join can be inner, cross or left, but not ${node.type}.`,
    );
  }
  const context = contextOf(env, left.scope, { name: 'a lateral join' });
  return resolveIn({ ...env, outer: { context, taken: new Map(), mentions: [] } }, node.right);
}

export function lateralJoin(
  type: JoinType,
  left: LogicalPlan,
  right: LogicalPlan,
  condition: Expr | undefined,
): LogicalPlan {
  const isUnconditional = condition === undefined || (condition.kind === 'literal' && condition.value === true);
  if (right.kind === 'generate' && right.child === ONE_ROW && (type === 'inner' || isUnconditional)) {
    // A table function needs no join: it can add its rows to the left side directly.
    const generate =
      type === 'left'
        ? { ...right, child: left, outer: true, generated: right.generated.map(asNullable) }
        : { ...right, child: left };
    return isUnconditional ? generate : filter(generate, condition);
  }
  if (!hasOneRowAtMost(left) && somePlan(right, (node) => !planExprs(node).every(isDeterministic))) {
    throw unsupportedSubquery(
      'NON_DETERMINISTIC_LATERAL_SUBQUERIES',
      'A lateral subquery must be deterministic, since equal rows of the left side share its result.',
    );
  }
  if (condition && !isDeterministic(condition)) {
    throw unsupportedSubquery(
      'LATERAL_JOIN_CONDITION_NON_DETERMINISTIC',
      'The condition of a lateral join must be deterministic.',
    );
  }
  const leftIds = new Set(outputOf(left).map(({ id }) => id));
  return {
    kind: 'join',
    type,
    left,
    right,
    condition,
    lateral: freeAttributes(right).some(({ id }) => leftIds.has(id)),
  };
}

function hasOneRowAtMost(plan: LogicalPlan): boolean {
  if (plan.kind === 'values') return plan.rows.length <= 1;
  if (plan.kind === 'limit' && plan.count <= 1) return true;
  if (plan.kind === 'aggregate' && plan.keys.length === 0) return true;
  const keepsOrDrops =
    plan.kind === 'project' || plan.kind === 'filter' || plan.kind === 'sort' || plan.kind === 'shared';
  return keepsOrDrops && hasOneRowAtMost(plan.child);
}
