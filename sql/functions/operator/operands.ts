// Brings the two sides of an operator to one type, and gives the type of a decimal result.
import type { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import {
  type DataType,
  type DecimalType,
  DOUBLE,
  decimalOf,
  isIntegral,
  MAX_PRECISION,
} from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { Expr } from '../../plan/expression.ts';
import { castTo, sqlTypeName } from '../coercion/cast-rules.ts';
import { boundedDecimal, decimalFor, isInterval, widerType } from '../coercion/common-type.ts';
import { typeMismatch } from '../coercion/implicit-cast.ts';
import type { CallSite } from '../definition.ts';
import { digitCount } from '../math/exact-numbers.ts';
import { ALLOW_PRECISION_LOSS } from './settings.ts';

export function operandMismatch(site: CallSite): SparkError {
  const [left, right] = site.args.map((arg) => sqlTypeName(arg.type));
  return left === right
    ? typeMismatch(site, 'BINARY_OP_WRONG_TYPE', `it does not work on values of type ${left}`)
    : typeMismatch(site, 'BINARY_OP_DIFF_TYPES', `it cannot combine ${left} with ${right}. Cast one side`);
}

/** Beside a decimal, an integer literal counts only the digits that it has. */
export function operandType(expr: Expr, other: Expr): DataType {
  if (other.type.kind !== 'decimal' || !isIntegral(expr.type)) return expr.type;
  const countsDigits = expr.kind === 'literal' && expr.value !== null && expr.type.kind !== 'byte';
  return countsDigits ? decimalOf(digitCount(expr.value as Exact), 0) : decimalFor(expr.type);
}

/**
 * The two arguments, both of one type that `accepts` takes, except that decimals keep their own precisions. Two NULLs
 * become `nullAs`.
 */
export function arithmeticOperands(
  site: CallSite,
  accepts: (type: DataType) => boolean,
  nullAs: DataType,
): [Expr, Expr] {
  const { args, query } = site;
  let types = [operandType(args[0], args[1]), operandType(args[1], args[0])];
  if (!query.ansi && !types.some(isInterval)) types = types.map((type) => (type.kind === 'string' ? DOUBLE : type));
  if (types.some((type) => type.kind !== 'decimal')) {
    const common = types.every((type) => type.kind === 'null') ? nullAs : widerType(types[0], types[1], query.ansi);
    if (common === undefined) throw operandMismatch(site);
    types = [common, common];
  }
  if (!accepts(types[0])) throw operandMismatch(site);
  return [castTo(args[0], types[0], query), castTo(args[1], types[1], query)];
}

export type DecimalOperator = '+' | '-' | '*' | '/' | '%' | 'pmod';

/** When a result is cut to 38 digits, it keeps at least this many of its fraction. */
const MIN_KEPT_SCALE = 6;

/** The decimal nearest to the one asked for that has at most 38 digits, giving up the fraction first. */
function adjustedDecimal(precision: number, scale: number): DecimalType {
  if (precision <= MAX_PRECISION) return decimalOf(precision, scale);
  return decimalOf(MAX_PRECISION, Math.max(MAX_PRECISION - (precision - scale), Math.min(scale, MIN_KEPT_SCALE)));
}

export function decimalResult(operator: DecimalOperator, a: DecimalType, b: DecimalType, site: CallSite): DecimalType {
  const mayRound = ALLOW_PRECISION_LOSS.get(site.query.settings);
  const limit = mayRound ? adjustedDecimal : boundedDecimal;
  const [wholeA, wholeB, scale] = [a.precision - a.scale, b.precision - b.scale, Math.max(a.scale, b.scale)];
  switch (operator) {
    case '+':
    case '-':
      return limit(Math.max(wholeA, wholeB) + scale + 1, scale);
    case '*':
      return limit(a.precision + b.precision + 1, a.scale + b.scale);
    case '/': {
      const [whole, fraction] = [wholeA + b.scale, Math.max(MIN_KEPT_SCALE, a.scale + b.precision + 1)];
      if (mayRound) return adjustedDecimal(whole + fraction, fraction);
      const excess = Math.min(whole, MAX_PRECISION) + Math.min(fraction, MAX_PRECISION) - MAX_PRECISION;
      if (excess <= 0) return boundedDecimal(whole + fraction, fraction);
      return decimalOf(MAX_PRECISION, Math.min(fraction, MAX_PRECISION) - (excess >> 1) - 1);
    }
    default:
      return limit(Math.min(wholeA, wholeB) + scale, scale);
  }
}
