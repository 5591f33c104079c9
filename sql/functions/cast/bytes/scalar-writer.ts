// Picks the function that writes a value of a type as bytes, as CAST AS STRING does.
import type { DataType } from '../../../columnar/data-type.ts';
import { decodeText } from '../../../columnar/strings/byte-strings.ts';
import type { Exact } from '../../../columnar/values/exact.ts';
import { UTC, zoneOf } from '../../datetime/zone.ts';
import {
  MAX_SCALAR_BYTES,
  writeBoolean,
  writeDecimal,
  writeDouble,
  writeFloat,
  writeInteger,
} from './write-numbers.ts';
import { writeDate, writeTimestamp } from './write-times.ts';

/** Writes at most `MAX_SCALAR_BYTES` from `view[at]` on, and gives the offset after them. The value is not null. */
export type ScalarWriter<Scalar = never> = (view: DataView, at: number, value: Scalar) => number;

/** Gives nothing for a type that is not a number, a boolean, a date or a timestamp. */
export function scalarWriterOf(type: DataType, timeZone: string): ScalarWriter | undefined {
  switch (type.kind) {
    case 'boolean':
      return writeBoolean;
    case 'byte':
    case 'short':
    case 'int':
    case 'long':
      return writeInteger;
    case 'float':
      return writeFloat;
    case 'double':
      return writeDouble;
    case 'decimal':
      return (view, at, unscaled: Exact) => writeDecimal(view, at, unscaled, type.scale);
    case 'date':
      return writeDate;
    case 'timestamp':
    case 'timestampNtz': {
      const zone = type.kind === 'timestamp' ? zoneOf(timeZone) : UTC;
      return (view, at, micros: Exact) => writeTimestamp(view, at, micros, zone);
    }
    default:
      return undefined;
  }
}

const scratch = new DataView(new ArrayBuffer(MAX_SCALAR_BYTES));

/** What a writer writes, as a string. */
export const writtenText = <Scalar>(write: ScalarWriter<Scalar>, value: Scalar): string =>
  decodeText(scratch, 0, write(scratch, 0, value));
