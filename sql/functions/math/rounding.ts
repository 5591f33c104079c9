// Rounding to a number of digits, and into buckets.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, DOUBLE, INT, isFloating, isIntegral, LONG } from '../../columnar/data-type.ts';
import {
  addExact,
  type Exact,
  fitsPrecision,
  MAX_LONG,
  multiplyExact,
  powerOfTen,
} from '../../columnar/values/exact.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { decimalOfDouble } from '../cast/number-text.ts';
import { castTo } from '../coercion/cast-rules.ts';
import { boundedDecimal } from '../coercion/common-type.ts';
import { coerceArgument, constantArgument, unexpectedType } from '../coercion/implicit-cast.ts';
import { callOf, rewrite, scalar } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { overflow } from '../operator/number-arithmetic.ts';
import {
  decimalToDouble,
  divideRounding,
  type Rounding,
  rangeOf,
  roundedUnlessClose,
  scaleOf,
  truncateToLong,
} from './exact-numbers.ts';
import { rounded } from './inline/rounding.ts';

/** No number has digits further from its point than this. */
const MAX_PLACES = 400;

function roundedType(type: DataType, places: number): DataType {
  if (type.kind !== 'decimal') return type;
  // Rounding may carry into one more digit.
  const whole = type.precision - type.scale + 1;
  if (places < 0) return boundedDecimal(Math.max(whole, 1 - places), 0);
  const scale = Math.min(type.scale, places);
  return boundedDecimal(whole + scale, scale);
}

function roundedCall(site: CallSite, fn: string, value: Expr, places: number): Expr {
  const type = roundedType(value.type, places);
  const options = { places: Math.max(-MAX_PLACES, Math.min(MAX_PLACES, places)) };
  return callOf(site, fn, [value], type, value.nullable || type.kind === 'decimal', options);
}

function rounder(call: Call, rounding: Rounding): (value: never) => Exact | null {
  const { type, args } = call;
  const places = call.options?.places as number;
  if (isFloating(type)) {
    const narrow = type.kind === 'float' ? Math.fround : Number;
    return (value: number) => {
      const quick = roundedUnlessClose(value, places);
      if (quick !== undefined) return narrow(decimalToDouble(quick, places));
      if (!Number.isFinite(value)) return value;
      // What is rounded is the decimal that the value prints as, so 2.675 goes up though its double is below that.
      const { unscaled, scale } = decimalOfDouble(value);
      if (scale <= places) return value + 0;
      return narrow(decimalToDouble(divideRounding(unscaled, powerOfTen(scale - places), rounding), places));
    };
  }
  const scale = scaleOf(args[0].type);
  const [dropped, restored] = [powerOfTen(Math.max(scale - places, 0)), powerOfTen(Math.max(-places, 0))];
  const { fits, wrap } = rangeOf(type);
  return (value: Exact) => {
    const result = multiplyExact(divideRounding(value, dropped, rounding), restored);
    if (type.kind === 'decimal') return fitsPrecision(result, type.precision) ? result : overflow(call, value);
    return fits(result) ? result : (overflow(call, value) ?? wrap(result));
  };
}

const toNearest = (name: string, rounding: Rounding, halves: string, result: string): ScalarFunction =>
  rewrite({
    names: [name],
    parameters: ['expr', 'places?'],
    defaults: { places: literal(0, INT) },
    summary: `Rounds to a number of decimal places, which may be negative. Halves go ${halves}.`,
    example: [`${name}(1.25, 1)`, result],
    resolve(site) {
      const value = coerceArgument(site, 0, 'numeric');
      const places = constantArgument(site, 1, INT) as number | null;
      return places === null ? literal(null, roundedType(value.type, 0)) : roundedCall(site, name, value, places);
    },
    evaluator: (call) => rounder(call, rounding),
    inline: rounded(rounding),
  });

function constantPlaces(site: CallSite): number {
  const places = site.args[1].type.kind === 'int' ? site.constant(site.args[1]) : undefined;
  if (typeof places === 'number') return places;
  throw new SparkError('NON_FOLDABLE_ARGUMENT', `The number of places of \`${site.name}\` must be a constant INT.`);
}

const inOneDirection = (names: readonly string[], rounding: 'ceiling' | 'floor', result: string): ScalarFunction =>
  rewrite({
    names,
    parameters: ['expr', 'places?'],
    summary: `Rounds ${rounding === 'floor' ? 'down' : 'up'}, to a whole number or to a number of decimal places.`,
    example: [`${names[0]}(-2.5)`, result],
    resolve(site) {
      if (site.args.length === 2)
        return roundedCall(site, names[0], coerceArgument(site, 0, 'decimal'), constantPlaces(site));
      if (isIntegral(site.args[0].type)) return castTo(site.args[0], LONG, site.query);
      const value = coerceArgument(site, 0, [DOUBLE, 'decimal']);
      if (value.type.kind !== 'decimal') return callOf(site, names[0], [value], LONG);
      return value.type.scale === 0 ? value : roundedCall(site, names[0], value, 0);
    },
    display: (args, { name }) =>
      `${args.length === 1 && name === names[0] ? name.toUpperCase() : name}(${args.join(', ')})`,
    evaluator(call) {
      if (call.type.kind === 'decimal') return rounder(call, rounding);
      const round = rounding === 'floor' ? Math.floor : Math.ceil;
      return (value: number) =>
        (Math.abs(value) > 2 ** 63 ? overflow(call, value) : null) ?? truncateToLong(round(value));
    },
    inline: rounded(rounding),
  });

function bucketOf(value: number, from: number, to: number, count: Exact): Exact | null {
  if (count <= 0 || count === MAX_LONG || Number.isNaN(value)) return null;
  if (from === to || !Number.isFinite(from) || !Number.isFinite(to)) return null;
  if (from < to ? value < from : value > from) return 0;
  if (from < to ? value >= to : value <= to) return addExact(count, 1);
  return addExact(truncateToLong((Number(count) * (value - from)) / (to - from)), 1);
}

const MEASURE = [DOUBLE, 'yearMonthInterval', 'dayTimeInterval'] as const;

export const ROUNDING: readonly ScalarFunction[] = [
  toNearest('round', 'halfUp', 'away from zero', '1.3'),
  toNearest('bround', 'halfEven', 'to the even digit', '1.2'),
  inOneDirection(['ceil', 'ceiling'], 'ceiling', '-2'),
  inOneDirection(['floor'], 'floor', '-3'),
  scalar({
    names: ['width_bucket'],
    takes: { value: MEASURE, min: MEASURE, max: MEASURE, buckets: LONG },
    returns(args, site) {
      const odd = [1, 2].find((at) => args[at].type.kind !== args[0].type.kind);
      if (odd !== undefined) throw unexpectedType(site, odd, args[0].type);
      return LONG;
    },
    nullable: true,
    summary: 'Which of a number of equal buckets from `min` to `max` a value falls in. 0 is before the first.',
    example: ['width_bucket(35, 0, 100, 10)', '4'],
    evaluate: (value: Exact, from: Exact, to: Exact, count: Exact) =>
      bucketOf(Number(value), Number(from), Number(to), count),
  }),
];
