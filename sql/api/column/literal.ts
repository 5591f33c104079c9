// A JavaScript value as a literal.
import { type DataType, decimalOf, INT, MAX_PRECISION } from '../../columnar/data-type.ts';
import { Decimal } from '../../functions/user/decimal.ts';
import { fromUser } from '../../functions/user/from-user.ts';
import type { LiteralNode } from '../../plan/unresolved/expression.ts';
import { inferType, wholeDigits } from '../rows/infer-type.ts';

const isInt = (value: unknown): boolean => typeof value === 'number' && (value | 0) === value;

/** As narrow as the same value would be in SQL text, where a column's type leaves room for rows not yet seen. */
function literalType(value: unknown): DataType {
  if (isInt(value)) return INT;
  if (value instanceof Decimal && wholeDigits(value) + value.scale <= MAX_PRECISION) {
    return decimalOf(Math.max(wholeDigits(value) + value.scale, 1), value.scale);
  }
  const type = inferType([value], 'a literal');
  const holdsInts = Array.isArray(value) && value.every((element) => element === null || isInt(element));
  return type.kind === 'array' && type.element.kind === 'long' && holdsInts ? { ...type, element: INT } : type;
}

export function literalOf(value: unknown): LiteralNode {
  const type = literalType(value);
  return {
    kind: 'literal',
    type,
    value: fromUser(type, { place: 'a literal', timeZone: 'UTC' })(value),
    constant: true,
  };
}
