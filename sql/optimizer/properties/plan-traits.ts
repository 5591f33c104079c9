// What rules need to know of a plan: its columns, what it reads from outside, and whether it can run twice.

import type { Attribute, Expr } from '../../plan/expression.ts';
import type { Expand, Join, LogicalPlan } from '../../plan/logical-plan.ts';
import { memoize } from '../../plan/memoize.ts';
import { inputsOf, someNode } from '../../plan/walk/traverse.ts';
import { isDeterministic, subqueriesOf } from '../../plan/walk/walk-expression.ts';
import { outputOf, planChildren, planExprs } from '../../plan/walk/walk-plan.ts';
import { type IdSet, isEquality, readsAny, referencesOf } from './expression-reads.ts';

export const idsOf = (attributes: readonly Attribute[]): Set<number> => new Set(attributes.map(({ id }) => id));

export const outputIds = memoize((plan: LogicalPlan): ReadonlySet<number> => idsOf(outputOf(plan)));

/** What the expression reads, in its subqueries too. */
export const deepReferencesOf = (expr: Expr): readonly Attribute[] => [
  ...referencesOf(expr),
  ...subqueriesOf(expr).flatMap(({ plan }) => freeAttributes(plan)),
];

export const distinctAttributes = (attributes: readonly Attribute[]): Attribute[] => [
  ...new Map(attributes.map((attribute) => [attribute.id, attribute])).values(),
];

/** The attributes that the plan reads from an outer query. */
export const freeAttributes: (plan: LogicalPlan) => readonly Attribute[] = memoize((plan: LogicalPlan) => {
  const inputs = inputsOf(plan);
  const isFree = ({ id }: Attribute): boolean => !inputs.some((input) => outputIds(input).has(id));
  const own = plan.kind === 'extend' ? [] : planExprs(plan).flatMap(deepReferencesOf).filter(isFree);
  const inherited =
    plan.kind === 'join' && plan.lateral
      ? [...freeAttributes(plan.left), ...freeAttributes(plan.right).filter(({ id }) => !outputIds(plan.left).has(id))]
      : inputs.flatMap(freeAttributes);
  return distinctAttributes([...own, ...inherited]);
});

/** Whether it reads the last round of a recursion that stands above it. */
export function isInsideRecursion(plan: LogicalPlan): boolean {
  const readsRound = (node: LogicalPlan, enclosing: readonly number[]): boolean => {
    if (node.kind === 'recursionRef') return !enclosing.includes(node.id);
    const within = node.kind === 'recursion' ? [...enclosing, node.id] : enclosing;
    return inputsOf(node).some((input) => readsRound(input, within));
  };
  return readsRound(plan, []);
}

/** Whether it can run by itself, as the child of `shared` must. */
export const isClosed = (plan: LogicalPlan): boolean => freeAttributes(plan).length === 0 && !isInsideRecursion(plan);

export const hasOnlyDeterministicExprs: (plan: LogicalPlan) => boolean = memoize(
  (plan: LogicalPlan) =>
    planExprs(plan).every(
      (expr) =>
        isDeterministic(expr) && subqueriesOf(expr).every((subquery) => hasOnlyDeterministicExprs(subquery.plan)),
    ) && planChildren(plan).every(hasOnlyDeterministicExprs),
);

/** Whether two runs must give the same rows. Which rows a limit or a sample keeps rests on their order. */
export const isRepeatable = (plan: LogicalPlan): boolean =>
  hasOnlyDeterministicExprs(plan) && !someNode(plan, ({ kind }) => kind === 'limit' || kind === 'sample');

/** Whether the join outputs each left row at least once. */
export const keepsAllLeftRows = ({ type }: Join): boolean =>
  type === 'left' || type === 'full' || type === 'mark' || type === 'single';

/** The sides of an equality between something of `left` and something of `right`, in that order. */
export function joinKeys(predicate: Expr, left: IdSet, right: IdSet): readonly [Expr, Expr] | undefined {
  if (!isEquality(predicate)) return undefined;
  const isOf = (expr: Expr, side: IdSet, other: IdSet): boolean => readsAny(expr, side) && !readsAny(expr, other);
  const [a, b] = predicate.args;
  if (isOf(a, left, right) && isOf(b, right, left)) return [a, b];
  return isOf(b, left, right) && isOf(a, right, left) ? [b, a] : undefined;
}

/** The output columns that are the same input column in every projection. */
export function commonColumns({ projections, output }: Expand): Map<number, Expr> {
  const common = new Map<number, Expr>();
  for (const [at, first] of (projections[0] ?? []).entries()) {
    const isFirst = (expr: Expr): boolean =>
      expr.kind === 'attribute' && first.kind === 'attribute' && expr.id === first.id;
    if (projections.every((exprs) => isFirst(exprs[at]))) common.set(output[at].id, first);
  }
  return common;
}
