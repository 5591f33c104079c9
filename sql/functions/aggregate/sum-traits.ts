// When sums and averages can overflow, and how they split into steps of which only the last can.
import { type DataType, DOUBLE, decimalOf, isIntegral, LONG, MAX_PRECISION } from '../../columnar/data-type.ts';
import { coreCall } from '../../plan/build-expression.ts';
import type { AggregateCall, Expr } from '../../plan/expression.ts';
import type { AggregateTraits, Combine } from '../traits/traits.ts';

/** A group is taken to have fewer rows than this many digits can count, as Spark's type for a sum takes it. */
const EXTRA_DIGITS = 10;
const LONG_AS_DECIMAL = decimalOf(20, 0);

/** A type that holds any sum of `addend`, if there is one. */
function roomyType(addend: DataType): DataType | undefined {
  if (addend.kind === 'double') return DOUBLE;
  if (addend.kind === 'long') return roomyType(LONG_AS_DECIMAL);
  if (addend.kind !== 'decimal') return isIntegral(addend) ? LONG : undefined;
  const precision = addend.precision + EXTRA_DIGITS;
  return precision <= MAX_PRECISION ? decimalOf(precision, addend.scale) : undefined;
}

/** An exact sum adds unscaled integers, so its result may have any exact type of the same scale. */
function splitSum(call: AggregateCall, combine: Combine): Expr | undefined {
  const type = roomyType(call.args[0].type);
  return type && combine({ ...call, type }, 'sum', call.type);
}

/** The sum is NULL whenever the count is 0. */
function splitAverage(call: AggregateCall, combine: Combine): Expr | undefined {
  const type = roomyType(call.args[0].type);
  if (type === undefined) return undefined;
  const sum = combine({ ...call, fn: 'sum', type }, 'sum');
  const count = combine({ ...call, fn: 'count', type: LONG, nullable: false }, 'sum');
  return coreCall('/', [sum, coreCall('cast', [count], type.kind === 'decimal' ? LONG_AS_DECIMAL : DOUBLE)], call.type);
}

export const SUM_TRAITS: AggregateTraits = {
  canFail: ({ args, type }) => roomyType(args[0].type)?.kind !== type.kind,
  ignoresOrder: true,
  split: splitSum,
};

export const AVERAGE_TRAITS: AggregateTraits = { ...SUM_TRAITS, split: splitAverage };
