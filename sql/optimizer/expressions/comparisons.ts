// Puts comparisons in the form `column op literal`, which file statistics and narrow vectors can serve.

import { BOOLEAN } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { scalarTraits } from '../../functions/traits/expression-traits.ts';
import { allOf, coreCall, isCall, isNull, literal } from '../../plan/build-expression.ts';
import { mirrored } from '../../plan/column-predicate.ts';
import type { Call, Expr, Literal } from '../../plan/expression.ts';
import { isDeterministic } from '../../plan/walk/walk-expression.ts';
import { withoutRepeats } from '../properties/expression-reads.ts';
import { negation } from './connectives.ts';
import { narrowLiteral } from './narrow-literal.ts';

/** The operator for a bound that was rounded down to the next value that the column can have. */
const AFTER_ROUNDING: Readonly<Record<string, string>> = { '<': '<=', '<=': '<=', '>': '>', '>=': '>' };

const compare = (fn: string, left: Expr, right: Expr): Call =>
  coreCall(fn, [left, right], BOOLEAN, fn !== '<=>' && (left.nullable || right.nullable));

function unwrapCast(fn: string, cast: Call, bound: Literal): Expr | undefined {
  const narrowed = narrowLiteral(bound, cast);
  const operator = narrowed?.exact ? fn : AFTER_ROUNDING[fn];
  return narrowed && operator ? simplifyComparison(compare(operator, cast.args[0], narrowed.floor)) : undefined;
}

/** `year(day) = 2020` is a range of days. */
function compareArgument(fn: string, call: Call, result: Value): Expr | undefined {
  const range = scalarTraits(call).argumentsGiving?.(result);
  if (range === undefined || fn === '<=>' || !isDeterministic(call)) return undefined;
  const [argument] = call.args;
  const [start, end] = range.map((bound) => literal(bound, argument.type));
  if (fn === '=') return allOf([compare('>=', argument, start), compare('<', argument, end)]);
  return compare(fn.startsWith('<') ? '<' : '>=', argument, fn === '<' || fn === '>=' ? start : end);
}

export function simplifyComparison(call: Call): Expr {
  const { fn } = call;
  const [left, right] = call.args;
  if (right.kind !== 'literal') {
    return left.kind === 'literal' ? simplifyComparison(compare(mirrored(fn), right, left)) : call;
  }
  if (right.value === null) return fn === '<=>' ? isNull(left) : call;
  if (fn === '=' && typeof right.value === 'boolean') return right.value ? left : negation(left);
  if (isCall(left, 'cast')) return unwrapCast(fn, left, right) ?? call;
  return (left.kind === 'call' && compareArgument(fn, left, right.value)) || call;
}

function unwrapCastInList(call: Call, cast: Call, items: readonly Expr[]): Call | undefined {
  const args = [cast.args[0]];
  for (const item of items) {
    const narrowed = item.kind === 'literal' && item.value !== null ? narrowLiteral(item, cast) : undefined;
    if (!narrowed?.exact) return undefined;
    args.push(narrowed.floor);
  }
  return { ...call, args };
}

export function simplifyIn(call: Call): Expr {
  const [value] = call.args;
  const items = withoutRepeats(call.args.slice(1));
  if (items.length === 1) return simplifyComparison(compare('=', value, items[0]));
  const unwrapped = isCall(value, 'cast') ? unwrapCastInList(call, value, items) : undefined;
  return unwrapped ?? (items.length + 1 === call.args.length ? call : { ...call, args: [value, ...items] });
}
