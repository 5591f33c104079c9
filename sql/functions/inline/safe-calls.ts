// The expressions that may be evaluated on any row.
import type { Expr } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';
import { someExpr } from '../../plan/walk/walk-expression.ts';

const SAFE_FUNCTIONS = new Set([
  ...['and', 'or', 'not', 'isnull', 'isnotnull', '=', '<=>', '<', '<=', '>', '>=', 'in'],
  ...['startswith', 'endswith', 'contains', 'substring', 'coalesce'],
]);

/** Whether it can neither fail nor have an effect, so that it may run early, on rows that others would drop. */
export const isSafeToHoist = memoize(
  (expr: Expr): boolean =>
    !someExpr(expr, (node) => {
      if (node.kind !== 'call') return false;
      return node.fn === 'like' ? node.args[1].kind !== 'literal' : !SAFE_FUNCTIONS.has(node.fn);
    }),
);
