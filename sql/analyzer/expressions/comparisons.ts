// Fits the operands of a comparison to each other, where their types alone do not say how.
import { DATE, INT } from '../../columnar/data-type.ts';
import { evaluateConstant, isFoldable } from '../../functions/interpret.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import type { Environment } from '../environment.ts';
import { builtIn } from './built-in.ts';
import type { Resolved } from './context.ts';

type Operand = Pick<Resolved, 'expr' | 'charLength' | 'day'>;

const COMPARISONS = new Set(['=', '==', '<=>', '!=', '<>', '<', '<=', '>', '>=', 'in', 'between']);

/** In characters, if it is the same in every row. */
function lengthOf({ expr, charLength }: Operand): number | undefined {
  if (charLength !== undefined) return charLength;
  if (expr.type.kind === 'null') return 0;
  return expr.type.kind === 'string' && isFoldable(expr)
    ? [...((evaluateConstant(expr) as string | null) ?? '')].length
    : undefined;
}

/**
 * The arguments of `fn`. If it compares CHAR columns with each other or with constants, all are padded to one length.
 * If it compares a DATE with a literal that may be one, it does so whatever the session's zone.
 */
export function fittedArguments(fn: string, operands: readonly Operand[], env: Environment): Expr[] {
  const exprs = operands.map(({ expr }) => expr);
  if (!COMPARISONS.has(fn)) return exprs;
  if (exprs.some(({ type }) => type.kind === 'date'))
    return operands.map(({ expr, day }) => (day === undefined ? expr : literal(day, DATE)));
  if (operands.every(({ charLength }) => charLength === undefined)) return exprs;
  const lengths = operands.map(lengthOf);
  if (!lengths.every((length) => length !== undefined)) return exprs;
  const longest = lengths.reduce((a, b) => Math.max(a, b));
  return exprs.map((expr, at) => (lengths[at] === longest ? expr : builtIn(env, 'rpad', expr, literal(longest, INT))));
}
