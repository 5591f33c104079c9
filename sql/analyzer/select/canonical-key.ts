// Tells whether an expression is the same as a grouping key, though written apart from it.

import { STRING } from '../../columnar/data-type.ts';
import { scalarTraits } from '../../functions/traits/expression-traits.ts';
import { coreCall, literal } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import { exprKey, identityOf, mapExprChildren } from '../../plan/walk/walk-expression.ts';
import { writtenSubqueries } from '../expressions/subqueries.ts';

const canonicalForms = new WeakMap<Expr, Expr>();

/** Like `exprKey`, but `a + 1` equals `1 + a`, and a subquery equals another of the same text. */
export const canonicalKey = (expr: Expr): string => exprKey(canonical(expr));

function canonical(expr: Expr): Expr {
  if (expr.kind === 'attribute' || expr.kind === 'literal') return expr;
  let form = canonicalForms.get(expr);
  if (form === undefined) {
    form = normalized(mapExprChildren(expr, canonical));
    canonicalForms.set(expr, form);
  }
  return form;
}

function normalized(expr: Expr): Expr {
  if (expr.kind === 'call' && scalarTraits(expr).commutes && exprKey(expr.args[0]) > exprKey(expr.args[1])) {
    return { ...expr, args: expr.args.toReversed() };
  }
  const written = expr.kind === 'subquery' ? writtenSubqueries.get(expr.plan) : undefined;
  if (expr.kind !== 'subquery' || written === undefined) return expr;
  const text = literal(syntaxKey(written.plan), STRING);
  return coreCall(`${expr.form} subquery`, [text, ...expr.args], expr.type);
}

/** Equal for pieces of an unresolved plan that are written alike. */
export const syntaxKey = (syntax: object): string => JSON.stringify(syntax, describe);

/** Leaves out places in the text, and stands a number in for whatever is not plain syntax. */
function describe(key: string, value: unknown): unknown {
  if (key === 'position') return undefined;
  if (typeof value === 'bigint' || typeof value === 'number') return `${value}`;
  if (typeof value !== 'function' && key !== 'catalog' && key !== 'relation') return value;
  return identityOf(value as object);
}
