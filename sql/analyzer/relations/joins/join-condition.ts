// Resolves the ON condition of a join.
import type { Expr } from '../../../plan/expression.ts';
import type { ColumnNode, UnresolvedExpr } from '../../../plan/unresolved/expression.ts';
import { someExpr } from '../../../plan/walk/walk-expression.ts';
import type { Environment } from '../../environment.ts';
import { at, unsupportedSubquery } from '../../errors.ts';
import { findIn } from '../../expressions/columns.ts';
import { type Clause, contextOf, type ExprContext } from '../../expressions/context.ts';
import { asCondition, resolveExpr } from '../../expressions/resolve-expression.ts';
import { freeAttributes } from '../../references.ts';
import type { Scope } from '../../scope.ts';

const JOIN: Clause = { name: 'a join condition', subqueries: 'predicate', correlated: true };

export function resolveJoinCondition(written: UnresolvedExpr, left: Scope, right: Scope, env: Environment): Expr {
  const both = left.concat(right);
  const sides = new Map<ColumnNode, Scope>();
  const node = separateSelfEqualities(written, (first, second) => {
    const isOnBothSides = findIn(left, first, env) && findIn(right, second, env);
    if (isOnBothSides) sides.set(first, left).set(second, right);
  });
  const context: ExprContext = {
    ...contextOf(env, both, JOIN),
    find: (name) => findIn(sides.get(name) ?? both, name, env),
  };
  const condition = at(node, () =>
    asCondition(resolveExpr(node, context), context, 'JOIN_CONDITION_IS_NOT_BOOLEAN_TYPE'),
  );

  const readsBothSides = (expr: Expr): boolean => {
    const taken = new Set(expr.kind === 'subquery' ? freeAttributes(expr.plan).map(({ id }) => id) : []);
    const isRead = ({ columns, hidden }: Scope): boolean =>
      [...columns, ...hidden].some(({ attribute }) => taken.has(attribute.id));
    return taken.size > 1 && isRead(left) && isRead(right);
  };
  if (someExpr(condition, readsBothSides)) {
    throw unsupportedSubquery(
      'UNSUPPORTED_CORRELATED_EXPRESSION_IN_JOIN_CONDITION',
      'A subquery in a join condition may use the columns of one side, but not of both. Move it to WHERE.',
    );
  }
  return condition;
}

/**
 * In a self-join, `df.col('a').eq(df.col('a'))` compares the left side's column with the right side's. This gives the
 * two operands of each such equality nodes of their own, and reports them.
 */
function separateSelfEqualities(
  node: UnresolvedExpr,
  report: (first: ColumnNode, second: ColumnNode) => void,
): UnresolvedExpr {
  if (node.kind !== 'call' || node.position !== undefined) return node;
  if (node.name === 'and' || node.name === 'or') {
    return { ...node, args: node.args.map((arg) => separateSelfEqualities(arg, report)) };
  }
  const [first, second] = node.args;
  if ((node.name !== '=' && node.name !== '<=>') || first?.kind !== 'column' || second?.kind !== 'column') return node;
  if (first.planId === undefined || first.planId !== second.planId || `${first.parts}` !== `${second.parts}`)
    return node;
  const args: [ColumnNode, ColumnNode] = [{ ...first }, { ...second }];
  report(...args);
  return { ...node, args };
}
