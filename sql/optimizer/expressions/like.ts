// Turns LIKE with a plain pattern into equality or a search for a prefix, a suffix or a part.
import { STRING } from '../../columnar/data-type.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';

const PLAIN_PATTERN = /^(%*)([^%_\\]*)(%*)$/;

export function simplifyLike(call: Call): Expr {
  const [text, pattern] = call.args;
  if (pattern.kind !== 'literal' || typeof pattern.value !== 'string' || call.options?.escape !== undefined)
    return call;
  const match = PLAIN_PATTERN.exec(pattern.value);
  if (match === null) return call;
  const [, openStart, part, openEnd] = match;
  const fn = openStart ? (openEnd ? 'contains' : 'endswith') : openEnd ? 'startswith' : '=';
  return { ...call, fn, args: [text, literal(part, STRING)], options: undefined };
}
