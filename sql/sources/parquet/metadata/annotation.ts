// What a Parquet schema says its stored values mean, in either the current or the older way.
import type { ThriftStruct } from './thrift-reader.ts';

export type TimeUnit = 'millis' | 'micros' | 'nanos';
const TIME_UNITS: readonly TimeUnit[] = ['millis', 'micros', 'nanos'];

/** How many digits of a second's fraction each unit has. */
export const UNIT_DIGITS: Readonly<Record<TimeUnit, number>> = { millis: 3, micros: 6, nanos: 9 };

export type Annotation =
  | { readonly kind: 'none' | 'string' | 'list' | 'map' | 'date' | 'float16' | 'alwaysNull' }
  | { readonly kind: 'integer'; readonly bits: number; readonly signed: boolean }
  | { readonly kind: 'decimal'; readonly precision: number; readonly scale: number }
  | { readonly kind: 'time'; readonly unit: TimeUnit }
  | { readonly kind: 'timestamp'; readonly unit: TimeUnit; readonly isUtc: boolean }
  /** Bytes whose order is not defined, or not that of the bytes. */
  | { readonly kind: 'opaque' }
  /** Kindling has no type for it. It can still be read as the number or the bytes that are stored. */
  | { readonly kind: 'foreign'; readonly name: string };

const integer = (bits: number, signed: boolean): Annotation => ({ kind: 'integer', bits, signed });

function fromLogicalType(logical: ThriftStruct): Annotation | undefined {
  const details = logical.struct(logical.choice);
  if (details === undefined) return undefined;
  switch (logical.choice) {
    case 1: // STRING
    case 4: // ENUM
    case 12: // JSON
      return { kind: 'string' };
    case 2:
      return { kind: 'map' };
    case 3:
      return { kind: 'list' };
    case 5:
      return { kind: 'decimal', scale: details.size(1), precision: details.size(2) };
    case 6:
      return { kind: 'date' };
    case 7:
    case 8: {
      const unit = TIME_UNITS[(details.struct(2)?.choice ?? 0) - 1];
      if (unit === undefined) return { kind: 'foreign', name: 'a time in an unknown unit' };
      return logical.choice === 7
        ? { kind: 'time', unit }
        : { kind: 'timestamp', unit, isUtc: details.flag(1) ?? true };
    }
    case 10:
      return integer(details.size(1), details.flag(2) ?? true);
    case 11:
      return { kind: 'alwaysNull' };
    case 13: // BSON
    case 14: // UUID
      return { kind: 'none' };
    case 15:
      return { kind: 'float16' };
    case 17: // GEOMETRY
    case 18: // GEOGRAPHY
      return { kind: 'opaque' };
    default:
      return undefined;
  }
}

function fromConvertedType(element: ThriftStruct): Annotation | undefined {
  const converted = element.number(6) ?? -1;
  if (converted >= 11 && converted <= 14) return integer(8 << (converted - 11), false);
  if (converted >= 15 && converted <= 18) return integer(8 << (converted - 15), true);
  switch (converted) {
    case 0: // UTF8
    case 4: // ENUM
    case 19: // JSON
      return { kind: 'string' };
    case 1: // MAP
    case 2: // MAP_KEY_VALUE, which some writers put in its place
      return { kind: 'map' };
    case 3:
      return { kind: 'list' };
    case 5:
      return { kind: 'decimal', scale: element.number(7) ?? 0, precision: element.size(8) };
    case 6:
      return { kind: 'date' };
    case 7:
    case 8:
      return { kind: 'time', unit: converted === 7 ? 'millis' : 'micros' };
    case 9:
    case 10:
      return { kind: 'timestamp', unit: converted === 9 ? 'millis' : 'micros', isUtc: true };
    case 21:
      return { kind: 'foreign', name: 'INTERVAL' };
    default:
      return undefined;
  }
}

/** Of a `SchemaElement`. A logical type from a later version of the format leaves the values opaque. */
export function annotationOf(element: ThriftStruct): Annotation {
  const logical = element.struct(10);
  return (logical && fromLogicalType(logical)) ?? fromConvertedType(element) ?? { kind: logical ? 'opaque' : 'none' };
}

export const isUnsigned = (annotation: Annotation): boolean => annotation.kind === 'integer' && !annotation.signed;
