// Sums, averages and products.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import {
  DAY_TIME_INTERVAL,
  type DataType,
  DOUBLE,
  isIntegral,
  LONG,
  YEAR_MONTH_INTERVAL,
} from '../../columnar/data-type.ts';
import {
  addExact,
  divideHalfUp,
  type Exact,
  fitsLong,
  fitsPrecision,
  rescale,
  toExact,
} from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import { isNotNull, literal } from '../../plan/build-expression.ts';
import type { AggregateCall, Expr } from '../../plan/expression.ts';
import { castTo, sqlTypeName } from '../coercion/cast-rules.ts';
import { boundedDecimal, isAnsiInterval } from '../coercion/common-type.ts';
import { coerceArgument, coerceArguments } from '../coercion/implicit-cast.ts';
import type { Accumulator, AggregateFunction, CallSite } from '../definition.ts';
import { aggregate, aggregateCall, exampleOver, reducing } from './declare.ts';
import { AVERAGE_TRAITS, SUM_TRAITS } from './sum-traits.ts';

/** A timestamp counts as its seconds since 1970. */
const addend = (site: CallSite): Expr =>
  site.args[0].type.kind === 'timestamp'
    ? castTo(site.args[0], DOUBLE, site.query)
    : coerceArgument(site, 0, ['numeric', 'yearMonthInterval', 'dayTimeInterval']);

function sumOf(site: CallSite, fn: string): Expr {
  const value = addend(site);
  const { type } = value;
  if (type.kind === 'decimal') return aggregateCall(site, fn, [value], boundedDecimal(type.precision + 10, type.scale));
  if (isIntegral(type) || isAnsiInterval(type)) return aggregateCall(site, fn, [value], isIntegral(type) ? LONG : type);
  return aggregateCall(site, 'sum', [castTo(value, DOUBLE, site.query)], DOUBLE);
}

function averageOf(site: CallSite, fn: string, value: Expr): Expr {
  const { type } = value;
  if (type.kind === 'decimal')
    return aggregateCall(site, fn, [value], boundedDecimal(type.precision + 4, type.scale + 4));
  if (!isAnsiInterval(type)) return aggregateCall(site, 'avg', [castTo(value, DOUBLE, site.query)], DOUBLE);
  const result = type.kind === 'yearMonthInterval' ? YEAR_MONTH_INTERVAL : DAY_TIME_INTERVAL;
  return aggregateCall(site, fn === 'avg' ? 'interval_avg' : fn, [value], result);
}

function fits(value: Exact, type: DataType): boolean {
  if (type.kind === 'decimal') return fitsPrecision(value, type.precision);
  return type.kind === 'yearMonthInterval' ? value >= -(2 ** 31) && value < 2 ** 31 : fitsLong(value);
}

/** The result if it fits its type. If not, what the function and ANSI mode say. */
function checked(value: Exact, { fn, type, context }: AggregateCall): Value {
  if (fits(value, type)) return value;
  if (fn.startsWith('try_')) return null;
  if (!context.ansi && !isAnsiInterval(type))
    return type.kind === 'long' ? toExact(BigInt.asIntN(64, BigInt(value))) : null;
  const errorClass = isAnsiInterval(type)
    ? 'INTERVAL_ARITHMETIC_OVERFLOW.WITHOUT_SUGGESTION'
    : fn === 'avg'
      ? 'NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION'
      : 'ARITHMETIC_OVERFLOW';
  throw new SparkError(
    errorClass,
    `A sum is too large for ${sqlTypeName(type)}. \`try_sum\` and \`try_avg\` give NULL instead.`,
  );
}

const summer = (call: AggregateCall): Accumulator =>
  call.type.kind === 'double' ? reducing<number>((a, b) => a + b) : reducing(addExact, (total) => checked(total, call));

type Running = [total: Exact, count: number];

function averager(call: AggregateCall): Accumulator<Running> {
  const [{ type: input }] = call.args;
  const { type } = call;
  const plus = type.kind === 'double' ? (a: Exact, b: Exact) => (a as number) + (b as number) : addExact;
  const mean = (total: Exact, count: number): Value => {
    if (type.kind === 'double') return (total as number) / count;
    if (type.kind !== 'decimal' || input.kind !== 'decimal')
      return checked(total, call) === null ? null : divideHalfUp(total, count);
    return checked(divideHalfUp(rescale(total, input.scale, type.scale), count), call);
  };
  return {
    create: () => [0, 0],
    add(state, value: Exact | null) {
      if (value === null) return state;
      state[0] = plus(state[0], value);
      state[1]++;
      return state;
    },
    merge: (a, b) => [plus(a[0], b[0]), a[1] + b[1]],
    finish: ([total, count]) => (count === 0 ? null : mean(total, count)),
  };
}

/** The average of one of two numbers, over the rows that have both. */
function averageOfPaired(site: CallSite, index: number): Expr {
  const args = coerceArguments(site, ['numeric']);
  const value = args[index];
  return averageOf(site, 'avg', site.call('case', isNotNull(args[1 - index]), value, literal(null, value.type)));
}

export const SUMS: readonly AggregateFunction[] = [
  aggregate({
    names: ['sum'],
    fold: 'sum',
    traits: SUM_TRAITS,
    parameters: ['expr'],
    summary: 'The sum of the numbers or intervals.',
    example: exampleOver('sum(x)', '1, 2, NULL, 4', '7'),
    resolve: (site) => sumOf(site, 'sum'),
    accumulator: summer,
  }),
  aggregate({
    names: ['try_sum'],
    parameters: ['expr'],
    summary: 'The sum, or NULL if it overflows.',
    example: exampleOver('try_sum(x)', '9000000000000000000, 9000000000000000000', 'NULL'),
    resolve: (site) => sumOf(site, 'try_sum'),
    accumulator: summer,
  }),
  aggregate({
    names: ['avg', 'mean'],
    fold: 'average',
    traits: AVERAGE_TRAITS,
    parameters: ['expr'],
    summary: 'The arithmetic mean of the numbers or intervals.',
    example: exampleOver('avg(x)', '1, 2, NULL, 6', '3.0'),
    resolve: (site) => averageOf(site, 'avg', addend(site)),
    accumulator: averager,
  }),
  aggregate({
    names: ['try_avg'],
    parameters: ['expr'],
    summary: 'The arithmetic mean, or NULL if the sum overflows.',
    example: exampleOver('try_avg(x)', '2, 5', '3.5'),
    resolve: (site) => averageOf(site, 'try_avg', addend(site)),
    accumulator: averager,
  }),
  aggregate({
    names: ['interval_avg'],
    parameters: ['expr'],
    resolve: (site) => averageOf(site, 'avg', addend(site)),
    accumulator: averager,
  }),
  aggregate({
    names: ['regr_avgx'],
    parameters: ['y', 'x'],
    summary: 'The mean of `x` over the rows in which neither number is null.',
    example: exampleOver('regr_avgx(y, x)', '(1, 5), (3, 7), (9, NULL)', '2.0'),
    resolve: (site) => averageOfPaired(site, 1),
  }),
  aggregate({
    names: ['regr_avgy'],
    parameters: ['y', 'x'],
    summary: 'The mean of `y` over the rows in which neither number is null.',
    example: exampleOver('regr_avgy(y, x)', '(1, 5), (3, 7), (NULL, 9)', '6.0'),
    resolve: (site) => averageOfPaired(site, 0),
  }),
  aggregate({
    names: ['product'],
    parameters: ['expr'],
    returns: DOUBLE,
    summary: 'The product of the numbers.',
    example: exampleOver('product(x)', '2, 3, 4', '24.0'),
    resolve: (site) => aggregateCall(site, 'product', [coerceArgument(site, 0, DOUBLE)], DOUBLE),
    accumulator: () => reducing<number>((a, b) => a * b),
  }),
];
