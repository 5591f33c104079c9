// Rewrites an expression into a cheaper one with the same value, in the forms that other rules and scans recognise.

import { sameType } from '../../columnar/data-type.ts';
import { definitionOf } from '../../functions/built-ins.ts';
import type { ScalarFunction } from '../../functions/definition.ts';
import { evaluateConstant, evaluateIfCheap, isFoldable } from '../../functions/interpret.ts';
import { isReusable, scalarTraits } from '../../functions/traits/expression-traits.ts';
import { conjuncts, disjuncts, equal, FALSE, isCall, isNotNull, literal } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { isDeterministic, mapExprChildren, mapSame } from '../../plan/walk/walk-expression.ts';
import { COMPARISONS, withoutRepeats } from '../properties/expression-reads.ts';
import { isStrict } from '../properties/null-rejection.ts';
import { simplifyComparison, simplifyIn } from './comparisons.ts';
import { simplifyCase, simplifyCoalesce } from './conditionals.ts';
import { conjunction, disjunction, negation } from './connectives.ts';

const isNullLiteral = (expr: Expr): boolean => expr.kind === 'literal' && expr.value === null;

/** A longer one stays a call, which a generator can stream. */
const MAX_SERIES_TO_FOLD = 1 << 20;

function isLongSeries(call: Call): boolean {
  const series = (definitionOf(call.fn) as ScalarFunction).series?.(call);
  if (series === undefined || call.args.some(isNullLiteral)) return false;
  return series(...(call.args.map((arg) => evaluateConstant(arg)) as never[])).length > MAX_SERIES_TO_FOLD;
}

/** A call that fails stays, so that its error is raised only if a row reaches it. So does a slow one. */
function fold(call: Call): Expr | undefined {
  if (!call.args.every(({ kind }) => kind === 'literal' || kind === 'lambda')) return undefined;
  if (!isFoldable(call) || !isReusable(call)) return undefined;
  try {
    return isLongSeries(call) ? undefined : literal(evaluateIfCheap(call), call.type);
  } catch {
    return undefined;
  }
}

function simplifyCall(call: Call): Expr {
  const { fn, args, type } = call;
  const [first] = args;
  if (args.some(isNullLiteral) && isStrict(call) && isDeterministic(call)) return literal(null, type);
  if (COMPARISONS.has(fn)) return simplifyComparison(call);

  switch (fn) {
    case 'not':
      return negation(first);
    case 'isnull':
    case 'isnotnull':
      return first.kind === 'attribute' && !first.nullable ? literal(fn === 'isnotnull', type) : call;
    case 'in':
      return simplifyIn(call);
    case 'case':
      return simplifyCase(call);
    case 'coalesce':
      return simplifyCoalesce(call);
    case 'cast':
      return sameType(first.type, type) ? first : call;
    case 'getfield':
      return isCall(first, 'struct') && isDeterministic(first) ? first.args[call.options?.ordinal as number] : call;
    default:
      return scalarTraits(call).simplify?.(call) ?? call;
  }
}

function simplifyOnce(expr: Expr): Expr {
  // A chain of AND or OR is taken whole, which keeps a long one linear and shallow.
  if (isCall(expr, 'and')) return conjunction(conjuncts(expr).map(simplify));
  if (isCall(expr, 'or')) return disjunction(disjuncts(expr).map(simplify));
  const node = mapExprChildren(expr, simplify);
  return node.kind === 'call' ? (fold(node) ?? simplifyCall(node)) : node;
}

const simplest = new WeakSet<Expr>();

export function simplify(expr: Expr): Expr {
  if (expr.kind === 'attribute' || expr.kind === 'literal' || simplest.has(expr)) return expr;
  const result = simplifyOnce(expr);
  simplest.add(result);
  return result;
}

/** Where only truth matters, NULL is as good as false. */
function simplifyConjunct(predicate: Expr): Expr {
  if (isNullLiteral(predicate)) return FALSE;
  if (predicate.kind !== 'call') return predicate;
  const [left, right] = predicate.args;
  if (predicate.fn === '<=>' && !(left.nullable && right.nullable)) return simplify(equal(left, right));
  const isReflexive =
    predicate.fn === '=' && left.kind === 'attribute' && right.kind === 'attribute' && left.id === right.id;
  return isReflexive ? simplify(isNotNull(left)) : predicate;
}

/** Conjuncts that keep the same rows as `predicates` do: none if they keep all, and FALSE alone if they keep none. */
export function simplifyPredicates(predicates: readonly Expr[]): readonly Expr[] {
  const parts = mapSame(
    predicates.flatMap((predicate) => conjuncts(simplify(predicate))),
    simplifyConjunct,
  );
  if (parts.some((part) => part.kind === 'literal' && part.value === false)) return [FALSE];
  return withoutRepeats(parts.filter((part) => part.kind !== 'literal'));
}
