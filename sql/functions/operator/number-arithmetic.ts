// Evaluates + - * / % and their kin on numbers, with the three ways of meeting an overflow.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DecimalType, isFloating } from '../../columnar/data-type.ts';
import {
  addExact,
  divideHalfUp,
  type Exact,
  fitsPrecision,
  multiplyExact,
  negateExact,
  powerOfTen,
  rescale,
  subtractExact,
} from '../../columnar/values/exact.ts';
import type { Call } from '../../plan/expression.ts';
import type { CastMode } from '../cast/conversion.ts';
import { literalName } from '../cast/to-text.ts';
import { sqlTypeName } from '../coercion/cast-rules.ts';
import { divideTowardZero, rangeOf, remainderOf, scaleOf } from '../math/exact-numbers.ts';

type Operation<T> = (a: T, b: T) => T;

const modeOf = ({ options, context }: Call): CastMode => (options?.try ? 'try' : context.ansi ? 'ansi' : 'legacy');

const TRY_FORMS: Readonly<Record<string, string | undefined>> = {
  '+': 'try_add',
  '-': 'try_subtract',
  '*': 'try_multiply',
  '/': 'try_divide',
  '%': 'try_mod',
};

const remedy = ({ fn }: Call): string => (TRY_FORMS[fn] ? ` To get NULL instead, use ${TRY_FORMS[fn]}.` : '');

/** Throws in ANSI mode. Otherwise the result is NULL. */
export function overflow(call: Call, ...values: Exact[]): null {
  if (modeOf(call) !== 'ansi') return null;
  const shown = values.map((value, at) => literalName({ value, type: call.args[at].type }));
  const operation = shown.length === 2 ? shown.join(` ${call.fn} `) : `${call.fn}(${shown})`;
  const isSmall = values.length === 2 && rangeOf(call.type).bits < 32;
  const errorClass =
    call.type.kind === 'decimal'
      ? 'NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION'
      : `${isSmall ? 'BINARY_' : ''}ARITHMETIC_OVERFLOW`;
  throw new SparkError(errorClass, `${operation} does not fit in ${sqlTypeName(call.type)}.${remedy(call)}`);
}

function byZero(call: Call): null {
  if (modeOf(call) !== 'ansi') return null;
  const errorClass = call.fn === '%' || call.fn === 'pmod' ? 'REMAINDER_BY_ZERO' : 'DIVIDE_BY_ZERO';
  throw new SparkError(errorClass, `The divisor of \`${call.fn}\` is zero.${remedy(call)}`);
}

function positiveRemainder(a: Exact, b: Exact): Exact {
  const remainder = remainderOf(a, b);
  return remainder < 0 ? remainderOf(addExact(remainder, b), b) : remainder;
}

const ON_INTEGERS: Readonly<Record<string, Operation<Exact>>> = {
  '+': addExact,
  '-': subtractExact,
  '*': multiplyExact,
  '%': remainderOf,
  div: divideTowardZero,
  pmod: positiveRemainder,
};

const ON_DOUBLES: Readonly<Record<string, Operation<number>>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  pmod: (a, b) => (a % b < 0 ? ((a % b) + b) % b : a % b),
};

export const divides = (fn: string): boolean => fn !== '+' && fn !== '-' && fn !== '*';

/** The exact result, rounded to the scale of the call's type. */
function exactOperation({ fn, args, type }: Call): Operation<Exact> {
  const [left, right, result] = [scaleOf(args[0].type), scaleOf(args[1].type), scaleOf(type)];
  if (fn === '*') return (a, b) => rescale(multiplyExact(a, b), left + right, result);
  if (fn === '/') {
    const shift = result + right - left;
    const [up, down] = [powerOfTen(Math.max(shift, 0)), powerOfTen(Math.max(-shift, 0))];
    return (a, b) => divideHalfUp(multiplyExact(a, up), multiplyExact(b, down));
  }
  const [operate, common] = [ON_INTEGERS[fn], Math.max(left, right)];
  if (common === 0) return operate;
  const scale = fn === 'div' ? 0 : common;
  return (a, b) => rescale(operate(rescale(a, left, common), rescale(b, right, common)), scale, result);
}

function checkedOperation(call: Call): (a: Exact, b: Exact) => Exact | null {
  if (isFloating(call.type)) {
    const operate = ON_DOUBLES[call.fn] as Operation<Exact>;
    return call.type.kind === 'double' ? operate : (a, b) => Math.fround(operate(a, b) as number);
  }
  const operate = exactOperation(call);
  const { precision } = call.type as DecimalType;
  const { fits, wrap } = rangeOf(call.type);
  if (call.type.kind === 'decimal') {
    return (a, b) => {
      const result = operate(a, b);
      return fitsPrecision(result, precision) ? result : overflow(call, a, b);
    };
  }
  if (modeOf(call) === 'legacy') return (a, b) => wrap(operate(a, b));
  return (a, b) => {
    const result = operate(a, b);
    return fits(result) ? result : overflow(call, a, b);
  };
}

export function binaryEvaluator(call: Call): (a: Exact, b: Exact) => Exact | null {
  const operate = checkedOperation(call);
  return divides(call.fn) ? (a, b) => (b === 0 ? byZero(call) : operate(a, b)) : operate;
}

/** Negates a number. Only the smallest value of an integral type overflows. */
export function negation(call: Call): (value: Exact) => Exact {
  if (isFloating(call.type)) return (value) => -value;
  if (call.type.kind === 'decimal') return negateExact;
  const { fits } = rangeOf(call.type);
  return (value) => {
    const result = negateExact(value);
    return fits(result) ? result : (overflow(call, value) ?? value);
  };
}
