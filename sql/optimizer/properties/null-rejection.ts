// Finds the columns whose being NULL decides an expression.

import { definitionOf } from '../../functions/built-ins.ts';
import { scalarTraits } from '../../functions/traits/expression-traits.ts';
import { conjuncts, disjuncts } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';

/** Whether a NULL argument makes the call NULL. */
export function isStrict(call: Call): boolean {
  const definition = definitionOf(call.fn);
  return definition?.kind === 'scalar' && (definition.arguments ?? 'strict') === 'strict';
}

/** The ids of the attributes of which each, when NULL, makes `expr` NULL. */
export function nullingIds(expr: Expr): number[] {
  if (expr.kind === 'attribute') return [expr.id];
  if (expr.kind !== 'call') return [];
  if (scalarTraits(expr).isNullWithFirst) return nullingIds(expr.args[0]);
  return isStrict(expr) ? expr.args.flatMap(nullingIds) : [];
}

/** The ids of the attributes of which each, when NULL, keeps `predicate` from being true. */
export function rejectedIds(predicate: Expr | undefined): number[] {
  if (predicate === undefined) return [];
  if (predicate.kind !== 'call') return nullingIds(predicate);
  switch (predicate.fn) {
    case 'and':
      return conjuncts(predicate).flatMap(rejectedIds);
    case 'or':
      return disjuncts(predicate)
        .map(rejectedIds)
        .reduce((common, ids) => common.filter((id) => ids.includes(id)));
    case 'isnotnull':
      return nullingIds(predicate.args[0]);
    case 'case':
      return caseRejectedIds(predicate.args);
    default:
      return nullingIds(predicate);
  }
}

/** CASE is true only by a branch whose condition and value are both true. */
function caseRejectedIds(args: readonly Expr[]): number[] {
  const ways: number[][] = [];
  for (let at = 0; at < args.length; at += 2) {
    const branch = args.slice(at, at + 2);
    const canBeTrue = branch.every((part) => part.kind !== 'literal' || part.value === true);
    if (canBeTrue) ways.push(branch.flatMap(rejectedIds));
  }
  return ways.length === 0 ? [] : ways.reduce((common, ids) => common.filter((id) => ids.includes(id)));
}
