// Turns subqueries and lateral joins into ordinary joins. Only uncorrelated scalar subqueries remain.
//
// Each join keeps every input row exactly once, or drops just those that the filter it replaces would have dropped.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { conjuncts, isCall } from '../../plan/build-expression.ts';
import { conditionOf, filterOf, selectOf } from '../../plan/build-plan.ts';
import type { Expr, Subquery } from '../../plan/expression.ts';
import type { Filter, Join, LogicalPlan } from '../../plan/logical-plan.ts';
import { transformUp } from '../../plan/walk/traverse.ts';
import { isDeterministic, mapExprChildren, subqueriesOf, transformExpr } from '../../plan/walk/walk-expression.ts';
import { mapPlanExprs, outputOf, planExprs } from '../../plan/walk/walk-plan.ts';
import { deepReferencesOf, isClosed, outputIds } from '../properties/plan-traits.ts';
import type { Rule } from '../rule.ts';
import { decorrelate } from '../subqueries/dependent-join.ts';
import { attachSubquery, constantExists, filterBySubquery } from '../subqueries/subquery-joins.ts';
import { partition } from '../tree/partition.ts';

const needsJoin = (subquery: Subquery): boolean => subquery.form !== 'scalar' || !isClosed(subquery.plan);

const hasJoinToMake = (expr: Expr): boolean => subqueriesOf(expr).some(needsJoin);

/** Whether the operands of `expr` stand under an odd number of NOTs, given whether it does itself. */
function negatesOperands(expr: Expr, isNegated: boolean): boolean {
  if (isCall(expr, 'and') || isCall(expr, 'or')) return isNegated;
  const isFalse = (arg: Expr): boolean => arg.kind === 'literal' && arg.value === false;
  return (isCall(expr, 'not') || (isCall(expr, '=') && expr.args.some(isFalse))) && !isNegated;
}

/** The input of a node, which gains a column for each subquery that is taken out of the node's expressions. */
class Input {
  private readonly scalars = new Map<Expr, Expr>();

  constructor(public plan: LogicalPlan) {}

  take(expr: Expr, isNegated = false): Expr {
    if (!hasJoinToMake(expr)) return expr;
    const known = this.scalars.get(expr);
    if (known !== undefined) return known;

    const node = mapExprChildren(expr, (child) => this.take(child, negatesOperands(expr, isNegated)));
    if (node.kind !== 'subquery') return node;
    const { plan, value } = attachSubquery(this.plan, node, isNegated);
    this.plan = plan;
    if (node.form === 'scalar') this.scalars.set(expr, value);
    return value;
  }

  keepWhere(predicate: Expr): void {
    const isNegated = isCall(predicate, 'not');
    const test = isNegated ? predicate.args[0] : predicate;
    if (test.kind === 'subquery' && test.form !== 'scalar') {
      const subquery = { ...test, args: test.args.map((arg) => this.take(arg)) };
      this.plan = filterBySubquery(this.plan, subquery, !isNegated);
    } else {
      const condition = this.take(predicate);
      this.plan = filterOf(this.plan, [condition]);
    }
  }
}

/** Plain conjuncts go first, so that a subquery meets only the outer rows that they leave. */
function rewriteFilter({ child, condition }: Filter): LogicalPlan {
  const [later, first] = partition(conjuncts(condition), (part) => hasJoinToMake(part) || !isDeterministic(part));
  const input = new Input(filterOf(child, first));
  for (const predicate of later) input.keepWhere(predicate);
  return input.plan;
}

function rewriteLateralJoin(join: Join): LogicalPlan {
  const right = rewriteNode(filterOf(join.right, conjuncts(join.condition)));
  return decorrelate({ ...join, right, condition: undefined });
}

function rewriteJoinCondition(join: Join): LogicalPlan {
  if (join.type === 'inner') {
    const [withSubqueries, plain] = partition(conjuncts(join.condition), hasJoinToMake);
    return rewriteNode(filterOf({ ...join, condition: conditionOf(plain) }, withSubqueries));
  }

  const reads = (subquery: Expr, side: LogicalPlan): boolean =>
    deepReferencesOf(subquery).some(({ id }) => outputIds(side).has(id));
  const readsBothSides = (subquery: Subquery): boolean => reads(subquery, join.left) && reads(subquery, join.right);
  if (planExprs(join).flatMap(subqueriesOf).some(readsBothSides)) {
    if (join.type !== 'full') return rewriteLateralJoin(join);
    throw new SparkError(
      'UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.UNSUPPORTED_CORRELATED_EXPRESSION_IN_JOIN_CONDITION',
      'A subquery in the condition of a FULL JOIN can refer to one side of the join only.',
    );
  }

  const [left, right] = [new Input(join.left), new Input(join.right)];
  const take = (expr: Expr, isNegated: boolean): Expr =>
    expr.kind === 'subquery'
      ? (reads(expr, join.right) ? right : left).take(expr, isNegated)
      : mapExprChildren(expr, (child) => take(child, negatesOperands(expr, isNegated)));
  const rewritten = mapPlanExprs(join, (expr) => take(expr, false)) as Join;
  return { ...rewritten, left: left.plan, right: right.plan };
}

function replaceConstantExists(expr: Expr): Expr {
  if (!subqueriesOf(expr).some(({ form }) => form === 'exists')) return expr;
  return transformExpr(expr, (node) => (node.kind === 'subquery' ? (constantExists(node) ?? node) : node));
}

function takeSubqueries(node: LogicalPlan): LogicalPlan {
  if (node.kind === 'filter') return rewriteFilter(node);
  if (node.kind === 'join') return rewriteJoinCondition(node);
  if (!('child' in node)) return node;
  const input = new Input(node.child);
  const rewritten = mapPlanExprs(node, (expr) => input.take(expr)) as typeof node;
  return { ...rewritten, child: input.plan };
}

function rewriteNode(original: LogicalPlan): LogicalPlan {
  if (original.kind === 'join' && original.lateral) return rewriteLateralJoin(original);
  const node = mapPlanExprs(original, replaceConstantExists);
  return planExprs(node).some(hasJoinToMake) ? selectOf(takeSubqueries(node), outputOf(node)) : node;
}

export const rewriteSubqueries: Rule = {
  name: 'RewriteSubqueries',
  required: true,
  apply: (plan) => transformUp(plan, rewriteNode),
};
