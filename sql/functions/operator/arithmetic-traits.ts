// When arithmetic on numbers can fail.
import { isFloating, isIntegral, MAX_PRECISION } from '../../columnar/data-type.ts';
import type { Call } from '../../plan/expression.ts';
import type { ScalarTraits } from '../traits/traits.ts';
import { divides } from './number-arithmetic.ts';

const mayDivideByZero = ({ fn, args: [, divisor] }: Call): boolean =>
  divisor !== undefined && divides(fn) && (divisor.kind !== 'literal' || divisor.value === 0);

/** A decimal result has all the digits that it can need, unless that is more than the most there are. */
const mayOverflow = ({ type }: Call): boolean =>
  !(isFloating(type) || (type.kind === 'decimal' && type.precision < MAX_PRECISION));

export const NUMERIC: ScalarTraits = {
  cost: 1,
  canFail: (call) => call.context.ansi && (mayOverflow(call) || mayDivideByZero(call)),
};

export const REMAINDER: ScalarTraits = {
  cost: 1,
  canFail: (call) => call.context.ansi && (mayDivideByZero(call) || (!isIntegral(call.type) && mayOverflow(call))),
  fewResults: ({ last }, { type }) =>
    last && isIntegral(type) ? { count: Math.abs(last), min: 0, max: Math.abs(last) - 1 } : undefined,
};
