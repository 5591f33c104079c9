// Takes a literal back through a cast that keeps order and loses nothing.

import type { DataType } from '../../columnar/data-type.ts';
import { type Exact, fitsPrecision, powerOfTen, toExact } from '../../columnar/values/exact.ts';
import { isWidening } from '../../functions/cast/cast-traits.ts';
import { evaluateConstant } from '../../functions/interpret.ts';
import { scaleOf } from '../../functions/math/exact-numbers.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Call, Literal } from '../../plan/expression.ts';

export interface NarrowedLiteral {
  /** The greatest value of the narrow type that is not above the literal. */
  readonly floor: Literal;
  /** Whether the two are equal. */
  readonly exact: boolean;
}

const INTEGRAL_BITS: Partial<Record<DataType['kind'], number>> = { byte: 8, short: 16, int: 32, long: 64 };

function within(type: DataType, floor: bigint, exact: boolean): NarrowedLiteral | undefined {
  const fits =
    type.kind === 'decimal'
      ? fitsPrecision(toExact(floor), type.precision)
      : BigInt.asIntN(INTEGRAL_BITS[type.kind] as number, floor) === floor;
  return fits ? { floor: literal(toExact(floor), type), exact } : undefined;
}

function narrowExact({ value, type }: Literal, narrow: DataType): NarrowedLiteral | undefined {
  const unscaled = BigInt(value as Exact);
  const divisor = BigInt(powerOfTen(scaleOf(type) - scaleOf(narrow)));
  const remainder = unscaled % divisor;
  return within(narrow, unscaled / divisor - (remainder < 0n ? 1n : 0n), remainder === 0n);
}

function narrowDouble(value: number, narrow: DataType): NarrowedLiteral | undefined {
  if (!Number.isFinite(value)) return undefined;
  if (narrow.kind !== 'float') return within(narrow, BigInt(Math.floor(value)), Number.isInteger(value));
  return Math.fround(value) === value ? { floor: literal(value, narrow), exact: true } : undefined;
}

function narrowTimestamp(bound: Literal, cast: Call): NarrowedLiteral | undefined {
  const { type } = cast.args[0];
  try {
    const floor = literal(evaluateConstant({ ...cast, args: [bound], type }), type);
    return { floor, exact: evaluateConstant({ ...cast, args: [floor] }) === bound.value };
  } catch {
    return undefined;
  }
}

/** `bound` is not NULL, and has the type of `cast`. Gives `undefined` if it lies outside the narrow type's range. */
export function narrowLiteral(bound: Literal, cast: Call): NarrowedLiteral | undefined {
  const [narrow, wide] = [cast.args[0].type, cast.type];
  if (narrow.kind === 'date') {
    return wide.kind === 'timestamp' || wide.kind === 'timestampNtz' ? narrowTimestamp(bound, cast) : undefined;
  }
  if (!isWidening(narrow, wide)) return undefined;
  return wide.kind === 'double' ? narrowDouble(bound.value as number, narrow) : narrowExact(bound, narrow);
}
