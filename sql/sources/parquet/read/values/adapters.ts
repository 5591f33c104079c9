// Which SQL types a stored column can be read as, and what each of its values needs on the way.

import type { DataType, DecimalType, TimeType } from '../../../../columnar/data-type.ts';
import {
  type Exact,
  fitsLong,
  fitsPrecision,
  multiplyExact,
  rescale,
  toExact,
} from '../../../../columnar/values/exact.ts';
import { MICROS_PER_DAY } from '../../../../functions/datetime/calendar.ts';
import { isWithinDay, tickOf, truncateTime } from '../../../../functions/time/clock.ts';
import { isUnsigned, type TimeUnit, UNIT_DIGITS } from '../../metadata/annotation.ts';
import type { Leaf } from '../../metadata/stored-schema.ts';
import { AS_STORED, dateRebaser, type Rebase, timestampRebaser } from './julian-calendar.ts';

/** Turns a stored integer into a value of the wanted type. Julian dates aside, it keeps their order. */
export type Adapter = (stored: Exact) => Exact;

/** `null` if the stored values serve as they are, and `undefined` if they cannot be read as the type at all. */
type Adaptation = Adapter | null | undefined;

const inSequence = (first: Adapter | null, second: Adapter | null): Adapter | null =>
  first && second ? (stored) => second(first(stored)) : (first ?? second);

function checked(fits: (value: Exact) => boolean): Adapter {
  return (value) => {
    if (fits(value)) return value;
    throw new Error('it holds a value that is too large for the type it is read as.');
  };
}

/** A floating type holds only some of the large integers. */
function exactlyAs(kind: 'float' | 'double'): Adapter {
  const round = kind === 'float' ? (value: Exact): number => Math.fround(Number(value)) : Number;
  return (value) => {
    const rounded = round(value);
    if (rounded === value || BigInt(rounded) === value) return rounded;
    throw new Error(
      `it holds ${value}, which a ${kind.toUpperCase()} cannot hold exactly. Read this file apart, and cast the column.`,
    );
  };
}

export const finerThanMicros = (): Error =>
  new Error(
    'it has timestamps finer than a microsecond. Set spark.sql.legacy.parquet.nanosAsLong to true to read them as BIGINT.',
  );

function nanosToMicros(nanos: Exact): Exact {
  if (BigInt(nanos) % 1000n === 0n) return toExact(BigInt(nanos) / 1000n);
  throw finerThanMicros();
}

function timestampAdapter(unit: TimeUnit, rebase: Rebase): Adapter | null {
  const fromMillis = inSequence((millis) => multiplyExact(millis, 1000), checked(fitsLong));
  const toMicros = unit === 'micros' ? null : unit === 'millis' ? fromMillis : nanosToMicros;
  return inSequence(toMicros, timestampRebaser(rebase));
}

function timeAdapter(unit: TimeUnit, { precision }: TimeType): Adapter {
  const tick = tickOf(UNIT_DIGITS[unit]);
  return (count) => {
    const nanos = Number(count) * tick;
    if (isWithinDay(nanos)) return truncateTime(nanos, precision);
    throw new Error(
      `it holds a time of ${count} ${unit} after midnight, which is not within a day. Read it as BIGINT.`,
    );
  };
}

function decimalAdapter(precision: number, scale: number, type: DecimalType): Adaptation {
  if (type.scale < scale) return undefined;
  const alwaysFits = type.precision - type.scale >= precision - scale;
  return inSequence(
    type.scale === scale ? null : (unscaled) => rescale(unscaled, scale, type.scale),
    alwaysFits ? null : checked((unscaled) => fitsPrecision(unscaled, type.precision)),
  );
}

const INTEGER_BITS: Partial<Record<DataType['kind'], number>> = {
  byte: 8,
  short: 16,
  int: 32,
  yearMonthInterval: 32,
  long: 64,
  dayTimeInterval: 64,
};

function integerAdapter({ physical, annotation }: Leaf, type: DataType): Adaptation {
  const declaredBits = annotation.kind === 'integer' ? annotation.bits : physical === 'INT32' ? 32 : 64;
  const bits = declaredBits + Number(isUnsigned(annotation));
  if (type.kind === 'decimal') return decimalAdapter(Math.ceil((bits - 1) * Math.log10(2)), 0, type);
  if (type.kind === 'double' && physical === 'INT32') return null;
  if (type.kind === 'double' || type.kind === 'float') {
    return annotation.kind === 'none' || annotation.kind === 'integer' ? exactlyAs(type.kind) : undefined;
  }

  const wantedBits = INTEGER_BITS[type.kind];
  if (wantedBits === undefined || (physical === 'INT64' && wantedBits < 64)) return undefined;
  const limit = 2 ** (wantedBits - 1);
  return bits <= wantedBits ? null : checked((value) => value >= -limit && value < limit);
}

export function adapterOf(leaf: Leaf, type: DataType, rebase: Rebase): Adaptation {
  const { physical, annotation } = leaf;
  const asStored = (allowed: boolean): Adaptation => (allowed ? null : undefined);
  const isTimestamp = type.kind === 'timestamp' || type.kind === 'timestampNtz';
  const isFloating = type.kind === 'float' || type.kind === 'double';

  switch (physical) {
    case 'BOOLEAN':
      return asStored(type.kind === 'boolean');
    case 'FLOAT':
      return asStored(isFloating);
    case 'DOUBLE':
      return asStored(type.kind === 'double');
    case 'INT96':
      return isTimestamp ? timestampAdapter('micros', rebase) : undefined;
    case 'BYTE_ARRAY':
    case 'FIXED_LEN_BYTE_ARRAY':
      if (annotation.kind === 'decimal' && type.kind === 'decimal') {
        return decimalAdapter(annotation.precision, annotation.scale, type);
      }
      if (annotation.kind === 'float16' && isFloating) return asStored(leaf.length === 2);
      return asStored(type.kind === 'binary' || (type.kind === 'string' && annotation.kind !== 'decimal'));
    case 'INT32':
    case 'INT64':
      if (annotation.kind === 'decimal') {
        return type.kind === 'decimal' ? decimalAdapter(annotation.precision, annotation.scale, type) : undefined;
      }
      if (annotation.kind === 'timestamp' && isTimestamp) {
        return timestampAdapter(annotation.unit, annotation.isUtc ? rebase : AS_STORED);
      }
      if (annotation.kind === 'time' && type.kind === 'time') return timeAdapter(annotation.unit, type);
      if (type.kind === 'date' && physical === 'INT32') return dateRebaser(rebase);
      if (annotation.kind === 'date' && type.kind === 'timestampNtz') {
        return inSequence(dateRebaser(rebase), (day) => multiplyExact(day, MICROS_PER_DAY));
      }
      return integerAdapter(leaf, type);
  }
}
