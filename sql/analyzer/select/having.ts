// Resolves HAVING, whose names may mean columns of the input or items of the select list.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BOOLEAN } from '../../columnar/data-type.ts';
import { canCast, castTo } from '../../functions/coercion/cast-rules.ts';
import type { Expr } from '../../plan/expression.ts';
import type { ColumnNode, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import { exprChildren } from '../../plan/walk/walk-expression.ts';
import { resultOrError } from '../errors.ts';
import { findIn } from '../expressions/columns.ts';
import { type ExprContext, type Finder, HAVING, type Resolved } from '../expressions/context.ts';
import { pickFields } from '../expressions/fields.ts';
import { asCondition, resolveExpr } from '../expressions/resolve-expression.ts';
import { attributesRead } from '../references.ts';
import { type Aggregation, UngroupedColumn } from './aggregation.ts';
import { canonicalKey } from './canonical-key.ts';
import { type Item, isPassedOn, type SelectList } from './select-list.ts';

/**
 * A name is a column of the input where that makes sense, which is in an aggregate or as part of a key, and otherwise
 * an item of the select list. Which it is shows only once the whole is resolved, so each column that turns out to be
 * neither is ruled out, and the condition is resolved again.
 */
export function resolveHaving(
  node: UnresolvedExpr,
  list: SelectList,
  aggregation: Aggregation,
  outside: ExprContext,
): Expr {
  const ruledOut = new Set<number>();
  const find: Finder = (name, context) => {
    const column = resultOrError(() => findIn(outside.scope, name, context.env));
    const isUsable = ({ expr }: Resolved): boolean =>
      context.inside !== undefined || attributesRead([expr]).every(({ id }) => !ruledOut.has(id));
    if (!(column instanceof SparkError)) return column && isUsable(column) ? column : findItem(name, list, context);
    const item = findItem(name, list, context);
    if (item === undefined) throw column;
    return item;
  };
  const scope = outside.scope.with(list.items.map(({ column }) => column));
  const context: ExprContext = { ...outside, clause: HAVING, scope, find };
  for (;;) {
    const condition = asBoolean(resolveExpr(node, context), context);
    const failure = resultOrError(() => aggregation.ground(condition));
    if (!(failure instanceof UngroupedColumn)) return condition;
    if (ruledOut.has(failure.attribute.id)) throw failure;
    ruledOut.add(failure.attribute.id);
  }
}

function findItem(
  { parts, planId }: ColumnNode,
  list: SelectList,
  { scope, computations, inside, env }: ExprContext,
): Resolved | undefined {
  const match = planId === undefined ? scope.find(parts) : undefined;
  const item = match && list.items[scope.columns.indexOf(match.column)];
  // Windows and generators come after HAVING.
  if (!match || !item || computations.readsWindow(item.expr) || computations.isGenerated(item.expr)) return undefined;
  if (inside === undefined) return list.share(item, match.fields);
  if (isPassedOn(item) || computations.readsAggregate(item.expr)) return undefined;
  return pickFields({ expr: item.expr, text: () => item.column.name }, match.fields, env);
}

/** Unlike WHERE, HAVING takes whatever can be cast to a boolean. */
function asBoolean(resolved: Resolved, context: ExprContext): Expr {
  const { query } = context.env;
  return canCast(resolved.expr.type, BOOLEAN, query.ansi)
    ? castTo(resolved.expr, BOOLEAN, query)
    : asCondition(resolved, context);
}

/** Whether the condition reads a key or an aggregate that the select list does not give as it is. */
export function readsBeyond(condition: Expr, items: readonly Item[]): boolean {
  const given = new Set(items.flatMap(({ column, expr }) => [column.attribute, expr]).map(canonicalKey));
  const isMissing = (expr: Expr): boolean =>
    !given.has(canonicalKey(expr)) && (expr.kind === 'attribute' || exprChildren(expr).some(isMissing));
  return isMissing(condition);
}
