// A JavaScript value as a literal.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, decimalOf, INT, MAX_PRECISION } from '../../columnar/data-type.ts';
import { daysOfDate, isUtcMidnight } from '../../functions/user/dates.ts';
import { Decimal } from '../../functions/user/decimal.ts';
import { fromUser } from '../../functions/user/from-user.ts';
import type { LiteralNode } from '../../plan/unresolved/expression.ts';
import { familyOf, inferType, wholeDigits } from '../rows/infer-type.ts';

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

/** JavaScript has rounded such a number, and as a DOUBLE it would equal hundreds of BIGINT values. */
const isUnsafe = (value: unknown): value is number =>
  typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER && Math.abs(value) <= 2 ** 64;

/** A number such as 1e18 is a scale or a bound, where one with many digits is an id that has lost its last ones. */
const isRound = (value: number): boolean => Number(value.toPrecision(6)) === value;

const unsafeNumber = (value: number): SparkError =>
  new SparkError(
    'INVALID_ARGUMENT',
    `The number ${value} is past 2^53, so JavaScript may have rounded it. Give a bigint, such as 9007199254740993n, ` +
      `or for a DOUBLE F.expr('${value.toExponential()}').`,
  );

function refuseUnsafe(value: unknown): void {
  if (isUnsafe(value) && !isRound(value)) throw unsafeNumber(value);
  const family = familyOf(value);
  if (family === 'array' || family === 'map') for (const member of value as Iterable<unknown>) refuseUnsafe(member);
  if (family === 'struct') refuseUnsafe(Object.values(value as object));
}

/** For a value that is to be matched, where even a round number may have been an id. */
export function requireExact<T>(value: T): T {
  if (isUnsafe(value)) throw unsafeNumber(value);
  return value;
}

/** A bound such as 1e18 is compared exactly. */
export const asBound = (value: unknown): unknown => (isUnsafe(value) && isRound(value) ? BigInt(String(value)) : value);

export function literalOf(value: unknown): LiteralNode {
  const type = literalType(value);
  refuseUnsafe(value);
  return {
    kind: 'literal',
    type,
    value: fromUser(type, { place: 'a literal', timeZone: 'UTC' })(value),
    constant: true,
    ...(type.kind === 'timestamp' && isUtcMidnight(value as Date) && { day: daysOfDate(value as Date) }),
  };
}
