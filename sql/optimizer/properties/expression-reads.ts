import type { Attribute, Call, Expr } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';
import { exprKey, referencedAttributes } from '../../plan/walk/walk-expression.ts';

const NONE: readonly never[] = [];

export const COMPARISONS: ReadonlySet<string> = new Set(['=', '<=>', '<', '<=', '>', '>=']);

const referencesOfBranch = memoize((expr: Expr): readonly Attribute[] => referencedAttributes([expr]));

export const referencesOf = (expr: Expr): readonly Attribute[] =>
  expr.kind === 'attribute' ? [expr] : expr.kind === 'literal' ? NONE : referencesOfBranch(expr);

export type IdSet = Pick<ReadonlySet<number>, 'has'>;

export const readsOnly = (expr: Expr, ids: IdSet): boolean => referencesOf(expr).every(({ id }) => ids.has(id));

export const readsAny = (expr: Expr, ids: IdSet): boolean => referencesOf(expr).some(({ id }) => ids.has(id));

export const isEquality = (expr: Expr): expr is Call & { readonly fn: '=' | '<=>' } =>
  expr.kind === 'call' && (expr.fn === '=' || expr.fn === '<=>');

/** Keeps the first of expressions that must give the same value. */
export function withoutRepeats(exprs: readonly Expr[]): readonly Expr[] {
  if (exprs.length < 2) return exprs;
  const seen = new Set<string>();
  const kept = exprs.filter((expr) => seen.size < seen.add(exprKey(expr)).size);
  return kept.length === exprs.length ? exprs : kept;
}
