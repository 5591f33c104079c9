// Reads a JSON string, number or boolean as a value of a type.

import type { VectorWriter } from '../../../columnar/build/vector-writer.ts';
import type { DataType, DecimalType } from '../../../columnar/data-type.ts';
import { decodeText } from '../../../columnar/strings/byte-strings.ts';
import { fitsLong, multiplyExact } from '../../../columnar/values/exact.ts';
import type { Value } from '../../../columnar/values/value.ts';
import { FALSE, FRACTION, NOT_FINITE, SCIENTIFIC, TEXT, TRUE, WHOLE } from '../../../columnar/wasm/json-nodes.ts';
import { readDecimal, readDouble, readInteger } from '../../cast/bytes/read-numbers.ts';
import { INTEGER, readWide } from '../../cast/bytes/wide-text.ts';
import { exactOfDigits, parseDecimal } from '../../cast/number-text.ts';
import { MICROS_PER_SECOND } from '../../datetime/calendar.ts';
import { fitDecimal, rangeOf } from '../../math/exact-numbers.ts';
import { WideNumber } from '../../math/wide-number.ts';
import { plainNumber } from '../../records/number-styles.ts';
import { type TextParser, temporalParser, temporalReader } from '../../records/temporal-text.ts';
import type { JsonOptions } from '../json-options.ts';

/** Takes the kind and the bytes of a node that is no null. Gives whether it is of the type, and has then set the row. */
export type ScalarReader = (
  writer: VectorWriter,
  row: number,
  kind: number,
  view: DataView,
  start: number,
  end: number,
) => boolean;

const NOT_FINITE_WORDS = new Map([
  ['NaN', Number.NaN],
  ...['Infinity', '+Infinity', '+INF', 'INF'].map((word) => [word, Infinity] as const),
  ...['-Infinity', '-INF'].map((word) => [word, -Infinity] as const),
]);

const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;

export const notFiniteNumber = (word: string): number | undefined => NOT_FINITE_WORDS.get(word);

function setNumber(writer: VectorWriter, row: number, value: number): true {
  writer.values[row] = value;
  return true;
}

function setValue(writer: VectorWriter, row: number, value: Value | undefined): boolean {
  if (value !== undefined) writer.set(row, value);
  return value !== undefined;
}

const register = new WideNumber();

/** For plain digits that are surely below `bound`. */
function setWide(writer: VectorWriter, row: number, number: WideNumber | null, bound: number): boolean {
  if (number === null || !number.isBelow(bound)) return false;
  const { sign, limbs } = number;
  writer.setLimbs(row, sign * limbs[0] + 0, sign * limbs[1], sign * limbs[2]);
  return true;
}

function integerReader(type: DataType): ScalarReader {
  const range = rangeOf(type);
  const bound = 2 ** (range.bits - 1);
  return (writer, row, kind, view, start, end) => {
    if (kind !== WHOLE) return false;
    const narrow = readInteger(view, start, end);
    if (narrow >= -bound && narrow < bound) return setNumber(writer, row, narrow);
    if (range.bits === 64 && setWide(writer, row, readWide(view, start, end, INTEGER, register), bound)) return true;
    const value = exactOfDigits(decodeText(view, start, end));
    return range.fits(value) && setValue(writer, row, value);
  };
}

const floatingReader =
  (isFloat: boolean, { allowNonNumericNumbers }: JsonOptions): ScalarReader =>
  (writer, row, kind, view, start, end) => {
    if (kind === NOT_FINITE || (kind === TEXT && allowNonNumericNumbers))
      return setValue(writer, row, notFiniteNumber(decodeText(view, start, end)));
    if (kind < WHOLE || kind > SCIENTIFIC) return false;
    const read = readDouble(view, start, end);
    const value = Number.isNaN(read) ? Number(decodeText(view, start, end)) : read;
    return setNumber(writer, row, isFloat ? Math.fround(value) : value);
  };

function decimalReader(type: DecimalType, options: JsonOptions): ScalarReader {
  const style = { decimalMark: options.decimalMark ?? '.', isGrouped: true };
  const bound = 10 ** type.precision;
  return (writer, row, kind, view, start, end) => {
    if (kind < WHOLE || kind > TEXT) return false;
    const plain = kind <= FRACTION ? readDecimal(view, start, end, type.scale) : Number.NaN;
    if (Math.abs(plain) < bound) return setNumber(writer, row, plain);
    if (kind <= FRACTION && setWide(writer, row, readWide(view, start, end, type.scale, register), bound)) return true;
    const text = decodeText(view, start, end);
    const number = parseDecimal(kind === TEXT ? plainNumber(text, style) : text);
    return setValue(writer, row, number && fitDecimal(number, type));
  };
}

function timeReader(type: DataType, options: JsonOptions): ScalarReader {
  const [read, parse] = [temporalReader(type, options), temporalParser(type, options) as TextParser];
  return (writer, row, kind, view, start, end) => {
    if (kind === TEXT) {
      const usual = read(view, start, end);
      return setValue(writer, row, Number.isNaN(usual) ? parse(decodeText(view, start, end)) : usual);
    }
    if (kind !== WHOLE || type.kind !== 'timestamp') return false;
    const micros = multiplyExact(exactOfDigits(decodeText(view, start, end)), MICROS_PER_SECOND);
    return fitsLong(micros) && setValue(writer, row, micros);
  };
}

/** For a type that is no string, array, map or struct. Throws if a pattern is bad. */
export function scalarReader(type: DataType, options: JsonOptions): ScalarReader {
  switch (type.kind) {
    case 'null':
      return () => false;
    case 'boolean':
      return (writer, row, kind) => (kind === TRUE || kind === FALSE) && setNumber(writer, row, +(kind === TRUE));
    case 'byte':
    case 'short':
    case 'int':
    case 'long':
      return integerReader(type);
    case 'float':
    case 'double':
      return floatingReader(type.kind === 'float', options);
    case 'decimal':
      return decimalReader(type, options);
    case 'binary':
      return (writer, row, kind, view, start, end) => {
        const text = decodeText(view, start, end);
        return kind === TEXT && BASE64.test(text) && setValue(writer, row, Buffer.from(text, 'base64'));
      };
    default:
      return timeReader(type, options);
  }
}
