// Casts to the numeric types.

import {
  type DataType,
  type DecimalType,
  isFloating,
  MAX_PRECISION,
  MAX_TIME_PRECISION,
} from '../../columnar/data-type.ts';
import { type Exact, fitsPrecision, powerOfTen, rescale } from '../../columnar/values/exact.ts';
import { MICROS_PER_SECOND, secondsOf } from '../datetime/calendar.ts';
import { UNIT_MICROS } from '../interval/text.ts';
import {
  decimalToDouble,
  digitCount,
  divideTowardZero,
  fitDecimal,
  rangeOf,
  roundedUnlessClose,
  truncateToLong,
} from '../math/exact-numbers.ts';
import { NANOS_PER_SECOND } from '../time/clock.ts';
import { alwaysStrict, type Conversion, type Converter, malformed, overflowed, tooManyDigits } from './conversion.ts';
import { decimalOfDouble, parseDecimal, parseDouble, parseInteger, parseWholePart } from './number-text.ts';

/** An interval converts as a count of its last unit. This is that unit's size, in months or microseconds. */
export function lastUnitSize(type: DataType): number {
  if (type.kind === 'dayTimeInterval') return UNIT_MICROS[type.end];
  return type.kind === 'yearMonthInterval' && type.end === 'year' ? 12 : 1;
}

export function toIntegral(conversion: Conversion): Converter {
  const { from, to, mode } = conversion;
  const { fits, wrap, bits } = rangeOf(to);
  const narrow = (whole: Exact, value: Exact) =>
    fits(whole) ? whole : mode === 'legacy' ? wrap(whole) : overflowed(conversion, value);

  switch (from.kind) {
    case 'string': {
      const parse = mode === 'legacy' ? parseWholePart : parseInteger;
      return (text: string) => {
        const value = parse(text);
        return value !== undefined && fits(value) ? value : malformed(conversion, text);
      };
    }
    case 'boolean':
      return Number;
    case 'float':
    case 'double': {
      if (mode === 'legacy') {
        // The JVM goes by way of an int, at whose ends it stops.
        return bits === 64
          ? truncateToLong
          : (value: number) => wrap(Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, value)));
      }
      const limit = 2 ** (bits - 1);
      // As a double, the largest BIGINT is 2^63 itself.
      return (value: number) =>
        Math.ceil(value) >= -limit && Math.floor(value) <= limit - 1
          ? truncateToLong(value)
          : overflowed(conversion, value);
    }
    case 'decimal': {
      const one = powerOfTen(from.scale);
      return (value: Exact) => narrow(divideTowardZero(value, one), value);
    }
    case 'time':
      return (nanos: number) => {
        const seconds = Math.floor(nanos / NANOS_PER_SECOND);
        return fits(seconds) ? seconds : overflowed(conversion, nanos);
      };
    case 'timestamp':
      return (micros: Exact) => (fits(secondsOf(micros)) ? secondsOf(micros) : overflowed(conversion, micros));
    case 'yearMonthInterval':
    case 'dayTimeInterval':
      return (value: Exact) => {
        const count = divideTowardZero(value, lastUnitSize(from));
        return fits(count) ? count : overflowed(alwaysStrict(conversion), value);
      };
    default:
      return (value: Exact) => narrow(value, value);
  }
}

function toDouble(conversion: Conversion): (value: never) => number | null {
  const { from } = conversion;
  switch (from.kind) {
    case 'string':
      return (text: string) => parseDouble(text) ?? malformed(conversion, text);
    case 'decimal':
      return (value: Exact) => decimalToDouble(value, from.scale);
    case 'timestamp':
      return (micros: Exact) => Number(micros) / MICROS_PER_SECOND;
    default:
      return Number;
  }
}

export function toFloating(conversion: Conversion): Converter {
  const convert = toDouble(conversion);
  if (conversion.to.kind === 'double') return convert;
  return (value) => {
    const double = convert(value);
    return double === null ? null : Math.fround(double);
  };
}

export function toDecimal(conversion: Conversion): Converter {
  const { from } = conversion;
  const to = conversion.to as DecimalType;
  const scaled = (unscaled: Exact, scale: number, value: Exact, strictness = conversion) => {
    const result = rescale(unscaled, scale, to.scale);
    return fitsPrecision(result, to.precision) ? result : overflowed(strictness, value);
  };

  if (isFloating(from) || from.kind === 'timestamp') {
    const asDouble = toDouble(conversion);
    return (value) => {
      const double = asDouble(value) as number;
      const quick = roundedUnlessClose(double, to.scale);
      if (quick !== undefined) return scaled(quick, to.scale, value);
      return Number.isFinite(double)
        ? (fitDecimal(decimalOfDouble(double), to) ?? overflowed(conversion, value))
        : null;
    };
  }
  switch (from.kind) {
    case 'string':
      return (text: string) => {
        const number = parseDecimal(text);
        if (number === undefined) return malformed(conversion, text);
        const value = fitDecimal(number, to);
        if (value !== undefined) return value;
        return (digitCount(number.unscaled) - number.scale > MAX_PRECISION ? tooManyDigits : overflowed)(
          conversion,
          text,
        );
      };
    case 'boolean':
      return (value: boolean) => scaled(Number(value), 0, Number(value));
    case 'decimal':
      return (value: Exact) => scaled(value, from.scale, value);
    case 'time':
      return (nanos: number) => scaled(nanos, MAX_TIME_PRECISION, nanos);
    case 'yearMonthInterval':
    case 'dayTimeInterval': {
      const strict = alwaysStrict(conversion);
      if (from.end === 'second') return (micros: Exact) => scaled(micros, 6, micros, strict);
      return (value: Exact) => scaled(divideTowardZero(value, lastUnitSize(from)), 0, value, strict);
    }
    default:
      return (value: Exact) => scaled(value, 0, value);
  }
}
