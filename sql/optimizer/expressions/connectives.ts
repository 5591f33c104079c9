// Simplifies AND, OR and NOT over simplified operands. Each law here holds in three-valued logic.

import { BOOLEAN } from '../../columnar/data-type.ts';
import { isHarmless } from '../../functions/traits/expression-traits.ts';
import {
  allOf,
  anyOf,
  conjuncts,
  coreCall,
  disjuncts,
  FALSE,
  isCall,
  literal,
  not,
  TRUE,
} from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import { exprKey, isDeterministic } from '../../plan/walk/walk-expression.ts';
import { withoutRepeats } from '../properties/expression-reads.ts';
import { groupBy } from '../tree/partition.ts';

const is = (expr: Expr, value: boolean): boolean => expr.kind === 'literal' && expr.value === value;

export function conjunction(operands: readonly Expr[]): Expr {
  const parts = operands.flatMap(conjuncts);
  if (parts.some((part) => is(part, false))) return FALSE;
  return allOf(withoutRepeats(parts.filter((part) => !is(part, true))));
}

export function disjunction(operands: readonly Expr[]): Expr {
  const all = operands.flatMap(disjuncts);
  if (all.some((part) => is(part, true))) return TRUE;
  const parts = withoutRepeats(all.filter((part) => !is(part, false)));
  return parts.length < 2 ? anyOf(parts) : (factorOut(parts) ?? anyOf(gatherLists(parts)));
}

/**
 * `(a AND b) OR (a AND c)` is `a AND (b OR c)`, which frees a join key from an OR. A factor that can fail moves only
 * if it comes first in every branch, so that it never passes its guard.
 */
function factorOut(parts: readonly Expr[]): Expr | undefined {
  const branches = parts.map(conjuncts);
  let common = branches[0];
  for (const branch of branches) {
    const keys = branch.map(exprKey);
    common = common.filter((factor) =>
      isHarmless(factor) ? keys.includes(exprKey(factor)) : isDeterministic(factor) && keys[0] === exprKey(factor),
    );
    if (common.length === 0) return undefined;
  }
  const commonKeys = new Set(common.map(exprKey));
  const rests = branches.map((branch) => allOf(branch.filter((factor) => !commonKeys.has(exprKey(factor)))));
  return conjunction([...common, disjunction(rests)]);
}

const testsAgainstLiterals = (expr: Expr): expr is Expr & { args: readonly Expr[] } =>
  (isCall(expr, '=') || isCall(expr, 'in')) &&
  isDeterministic(expr) &&
  expr.args.every((arg, at) => at === 0 || arg.kind === 'literal');

/** `x = 1 OR x = 2` is `x IN (1, 2)`. The list takes the place of its first item. */
function gatherLists(parts: readonly Expr[]): Expr[] {
  const groups = groupBy(parts, (part) => (testsAgainstLiterals(part) ? exprKey(part.args[0]) : part));
  return [...groups.values()].map((group) => {
    const tests = group.filter(testsAgainstLiterals);
    if (tests.length < 2) return group[0];
    const items = withoutRepeats(tests.flatMap(({ args }) => args.slice(1)));
    return coreCall('in', [tests[0].args[0], ...items], BOOLEAN);
  });
}

// NaN has a place in Spark's order, so these hold for floating-point numbers too.
const OPPOSITES = new Map([
  ['<', '>='],
  ['<=', '>'],
  ['>', '<='],
  ['>=', '<'],
  ['isnull', 'isnotnull'],
  ['isnotnull', 'isnull'],
]);

export function negation(operand: Expr): Expr {
  if (operand.kind === 'literal') return literal(operand.value === null ? null : !operand.value, BOOLEAN);
  if (operand.kind !== 'call') return not(operand);
  if (operand.fn === 'not') return operand.args[0];
  if (operand.fn === 'and') return disjunction(conjuncts(operand).map(negation));
  if (operand.fn === 'or') return conjunction(disjuncts(operand).map(negation));
  const opposite = OPPOSITES.get(operand.fn);
  return opposite === undefined ? not(operand) : { ...operand, fn: opposite };
}
