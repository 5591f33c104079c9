// The arithmetic operators, and their `try_` forms.

import {
  CALENDAR_INTERVAL,
  type DataType,
  type DecimalType,
  DOUBLE,
  isFloating,
  isIntegral,
  isNumeric,
  LONG,
} from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Expr } from '../../plan/expression.ts';
import { nullOnError } from '../cast/conversion.ts';
import { castTo, explicitCast } from '../coercion/cast-rules.ts';
import { isAnsiInterval, isInterval } from '../coercion/common-type.ts';
import { coerceArgument } from '../coercion/implicit-cast.ts';
import { callOf, infix, rewrite, scalar, shownAs, typeOfFirst } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { withoutOptions } from '../inline/inline-form.ts';
import { checkedInterval } from '../interval/arithmetic.ts';
import { rangeOf } from '../math/exact-numbers.ts';
import { NUMERIC, REMAINDER } from './arithmetic-traits.ts';
import { additionMeaning, subtractionMeaning } from './datetime-operators.ts';
import * as inline from './inline/arithmetic.ts';
import { binaryEvaluator, divides, negation } from './number-arithmetic.ts';
import { arithmeticOperands, type DecimalOperator, decimalResult } from './operands.ts';

function numberCall(site: CallSite, fn: DecimalOperator, [left, right]: readonly Expr[]): Expr {
  const isDecimal = left.type.kind === 'decimal';
  const type = isDecimal ? decimalResult(fn, left.type as DecimalType, right.type as DecimalType, site) : left.type;
  const mayGiveNull = divides(fn) || (isDecimal && !site.query.ansi);
  return callOf(site, fn, [left, right], type, mayGiveNull || left.nullable || right.nullable);
}

const onNumbers = (site: CallSite, fn: DecimalOperator): Expr =>
  numberCall(site, fn, arithmeticOperands(site, isNumeric, DOUBLE));

function additive(symbol: '+' | '-', summary: string, example: readonly [string, string]): ScalarFunction {
  const meaningOf = symbol === '+' ? additionMeaning : subtractionMeaning;
  return rewrite({
    names: [symbol],
    traits: { ...NUMERIC, commutes: symbol === '+' },
    inline: withoutOptions(inline.additive(symbol)),
    parameters: ['left', 'right'],
    summary,
    example,
    resolve(site) {
      const [left, right] = site.args;
      const meaning = meaningOf(left.type, right.type, site.query.ansi);
      if (meaning !== undefined) return meaning.resolve(site, left, right);
      const operands = arithmeticOperands(site, (type) => isNumeric(type) || isInterval(type), DOUBLE);
      if (isNumeric(operands[0].type)) return numberCall(site, symbol, operands);
      return site.call(symbol === '+' ? 'interval_add' : 'interval_subtract', ...operands);
    },
    display: (names, { args, query }) =>
      meaningOf(args[0].type, args[1].type, query.ansi)?.display(names[0], names[1]) ?? infix(symbol)(names),
    evaluator: binaryEvaluator,
  });
}

const scalingName = (symbol: '*' | '/', names: readonly string[], { type }: Expr): string =>
  (type.kind === 'calendarInterval'
    ? shownAs(symbol === '*' ? 'multiply_interval' : 'divide_interval')
    : infix(symbol))(names);

const SIGNED = ['numeric', 'yearMonthInterval', 'dayTimeInterval', CALENDAR_INTERVAL] as const;

/** On numbers only the operation itself may fail quietly. An error in one of its arguments is still an error. */
const tried = (name: string, fn: string, what: string, example: readonly [string, string]): ScalarFunction =>
  rewrite({
    names: [name],
    parameters: ['left', 'right'],
    summary: `Like \`${fn}\`, but gives NULL on ${what}.`,
    example,
    resolve(site) {
      const result = site.call(fn, ...site.args);
      if (result.kind !== 'call' || result.fn !== fn) return site.call('try', result);
      const args = result.args.map((arg, at) =>
        site.args[at].type.kind === 'string' ? explicitCast(site.args[at], arg.type, site.query, true) : arg,
      );
      return { ...result, args, nullable: true, context: { ...result.context, ansi: false }, options: { try: true } };
    },
  });

export const ARITHMETIC: readonly ScalarFunction[] = [
  additive('+', 'Adds numbers or intervals, or moves a date or timestamp forward.', [
    "DATE '2024-02-28' + 2",
    '2024-03-01',
  ]),
  additive('-', 'Subtracts, moves a date or timestamp back, or gives the interval between two.', ['10.5 - 3', '7.5']),
  rewrite({
    names: ['*'],
    traits: { ...NUMERIC, commutes: true },
    inline: withoutOptions(inline.multiply),
    parameters: ['left', 'right'],
    summary: 'Multiplies two numbers, or an interval and a number.',
    example: ['1.5 * 1.5', '2.25'],
    resolve(site) {
      const [left, right] = site.args;
      if (isInterval(left.type)) return site.call('interval_multiply', left, right);
      return isInterval(right.type) ? site.call('interval_multiply', right, left) : onNumbers(site, '*');
    },
    display: (names, { args }) =>
      isInterval(args[1].type) ? scalingName('*', names.toReversed(), args[1]) : scalingName('*', names, args[0]),
    evaluator: binaryEvaluator,
  }),
  rewrite({
    names: ['/'],
    traits: NUMERIC,
    inline: withoutOptions(inline.divide),
    parameters: ['dividend', 'divisor'],
    summary: 'Divides. The result is a DOUBLE, unless decimals or an interval take part.',
    example: ['7 / 2', '3.5'],
    resolve(site) {
      if (isInterval(site.args[0].type)) return site.call('interval_divide', ...site.args);
      const operands = arithmeticOperands(site, isNumeric, DOUBLE);
      if (operands[0].type.kind === 'decimal') return numberCall(site, '/', operands);
      // Text is read as the other side's type first. A number goes straight to DOUBLE.
      const sides = site.args.map((arg, at) => (arg.type.kind === 'string' ? operands[at] : arg));
      return numberCall(
        site,
        '/',
        sides.map((side) => castTo(side, DOUBLE, site.query)),
      );
    },
    display: (names, { args }) => scalingName('/', names, args[0]),
    evaluator: binaryEvaluator,
  }),
  rewrite({
    names: ['%', 'mod'],
    traits: REMAINDER,
    inline: withoutOptions(inline.remainder),
    parameters: ['dividend', 'divisor'],
    summary: 'The remainder of a division, with the sign of the dividend.',
    example: ['-7 % 3', '-1'],
    resolve: (site) => onNumbers(site, '%'),
    display: (names, { name }) => (name === 'mod' ? `mod(${names.join(', ')})` : infix('%')(names)),
    evaluator: binaryEvaluator,
  }),
  rewrite({
    names: ['pmod'],
    inline: withoutOptions(inline.positiveRemainder),
    traits: REMAINDER,
    parameters: ['dividend', 'divisor'],
    summary: 'The remainder of a division, never negative for a positive divisor.',
    example: ['pmod(-7, 3)', '2'],
    resolve: (site) => onNumbers(site, 'pmod'),
    evaluator: binaryEvaluator,
  }),
  rewrite({
    names: ['div'],
    inline: withoutOptions(inline.wholeQuotient),
    parameters: ['dividend', 'divisor'],
    returns: LONG,
    summary: 'The whole part of a quotient of integers, decimals or intervals.',
    example: ['-7 div 2', '-3'],
    resolve(site) {
      const accepts = (type: DataType) => (isNumeric(type) && !isFloating(type)) || isAnsiInterval(type);
      const operands = arithmeticOperands(site, accepts, LONG);
      const widened = operands.map((side) => (isIntegral(side.type) ? castTo(side, LONG, site.query) : side));
      return callOf(site, 'div', widened, LONG, true);
    },
    display: infix('div'),
    evaluator: binaryEvaluator,
  }),
  rewrite({
    names: ['negative'],
    inline: inline.negative,
    traits: NUMERIC,
    parameters: ['expr'],
    summary: 'A number or interval with its sign changed: `-expr`.',
    example: ['negative(4)', '-4'],
    resolve(site) {
      const value = coerceArgument(site, 0, SIGNED);
      return isInterval(value.type)
        ? site.call('interval_negative', value)
        : callOf(site, 'negative', [value], value.type);
    },
    display: ([value], { operator }) => (operator ? `(- ${value})` : `negative(${value})`),
    evaluator: negation,
  }),
  rewrite({
    names: ['positive'],
    parameters: ['expr'],
    summary: 'A number or interval as it is: `+expr`.',
    example: ['positive(-4)', '-4'],
    resolve: (site) => coerceArgument(site, 0, SIGNED),
    display: ([value]) => `(+ ${value})`,
  }),
  scalar({
    names: ['abs'],
    inline: withoutOptions(inline.absolute),
    takes: { expr: ['numeric', 'yearMonthInterval', 'dayTimeInterval'] },
    returns: typeOfFirst,
    summary: 'A number or interval without its sign.',
    example: ['abs(-2.5)', '2.5'],
    evaluator(call) {
      if (isFloating(call.type)) return Math.abs;
      const negate = isInterval(call.type)
        ? (value: Exact) => checkedInterval(-value, rangeOf(call.type))
        : negation(call);
      return (value: Exact) => (value < 0 ? negate(value) : value);
    },
  }),
  tried('try_add', '+', 'overflow', ['try_add(2147483647, 1)', 'NULL']),
  tried('try_subtract', '-', 'overflow', ['try_subtract(5, 7)', '-2']),
  tried('try_multiply', '*', 'overflow', ['try_multiply(65536, 65536)', 'NULL']),
  tried('try_divide', '/', 'overflow or a zero divisor', ['try_divide(5, 0)', 'NULL']),
  tried('try_mod', '%', 'a zero divisor', ['try_mod(5, 0)', 'NULL']),
  scalar({
    names: ['try'],
    takes: { expr: 'any' },
    returns: typeOfFirst,
    arguments: 'lazy',
    nullable: true,
    evaluate: nullOnError((attempt: () => Value) => attempt()),
  }),
];
