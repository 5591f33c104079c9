// Reads the text of a CSV cell as a value of its column's type.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, type Field, isNested, typeName } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { parseDecimal, parseDouble, parseInteger } from '../cast/number-text.ts';
import { fitDecimal, rangeOf } from '../math/exact-numbers.ts';
import { type NumberStyle, PLAIN_NUMBERS, plainNumber } from '../records/number-styles.ts';
import { type TextParser, temporalParser } from '../records/temporal-text.ts';
import type { CsvOptions } from './csv-options.ts';
import { type DateOrder, isoOfLocalDate } from './local-dates.ts';

/** How one column spells its numbers and dates. */
export interface CellStyle extends NumberStyle {
  /** Set if the column has dates that are not in ISO's form. */
  readonly hasLocalDates?: boolean;
  readonly dateOrder?: DateOrder;
}

/** A cell is null if it has nothing in it, not even quotes. `undefined` comes back for a malformed one. */
export type CellParser = (cell: string | null) => Value | undefined;

/** Spark reads a DECIMAL with commas between its thousands. Under another separator, a comma may be a decimal one. */
export const defaultStyle = ({ decimalMark, separator = ',' }: CsvOptions, type: DataType): CellStyle =>
  decimalMark === undefined
    ? { ...PLAIN_NUMBERS, isGrouped: type.kind === 'decimal' && separator === ',' }
    : { decimalMark, isGrouped: true };

export function requireCsvType({ name, type }: Field): void {
  if (!isNested(type) && type.kind !== 'calendarInterval') return;
  throw new SparkError(
    'UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE',
    `CSV cannot hold \`${name}\`, of type ${typeName(type)}. Keep it as a string, with to_json and from_json, or use JSON or Parquet.`,
  );
}

const BOOLEANS = new Map([
  ['true', true],
  ['false', false],
]);

export const parseCsvBoolean = (text: string): boolean | undefined => BOOLEANS.get(text.toLowerCase());

function floatingParser(options: CsvOptions, style: CellStyle): (text: string) => number | undefined {
  const named = new Map([
    [options.nanValue, Number.NaN],
    [options.positiveInf, Infinity],
    [options.negativeInf, -Infinity],
  ]);
  return (text) => named.get(text) ?? parseDouble(plainNumber(text, style));
}

/** Its text has been trimmed. */
function trimmedParser(type: DataType, options: CsvOptions, style: CellStyle): TextParser {
  switch (type.kind) {
    case 'boolean':
      return parseCsvBoolean;
    case 'byte':
    case 'short':
    case 'int':
    case 'long': {
      const range = rangeOf(type);
      return (text) => {
        const value = parseInteger(plainNumber(text, style));
        return value !== undefined && range.fits(value) ? value : undefined;
      };
    }
    case 'double':
      return floatingParser(options, style);
    case 'float': {
      const parse = floatingParser(options, style);
      return (text) => {
        const value = parse(text);
        return value === undefined ? undefined : Math.fround(value);
      };
    }
    case 'decimal':
      return (text) => {
        const number = parseDecimal(plainNumber(text, style));
        return number && fitDecimal(number, type);
      };
    default: {
      const parse = temporalParser(type, options) ?? (() => null);
      return style.hasLocalDates ? (text) => parse(isoOfLocalDate(text, style.dateOrder) ?? text) : parse;
    }
  }
}

export function cellParser(type: DataType, options: CsvOptions, style = defaultStyle(options, type)): CellParser {
  const { nullValue, emptyValue = '' } = options;
  let parse: TextParser = type.kind === 'string' ? (text) => text : (text) => new TextEncoder().encode(text);
  if (type.kind !== 'string' && type.kind !== 'binary') {
    const parseTrimmed = trimmedParser(type, options, style);
    parse = (text) => {
      const trimmed = text.trim();
      return trimmed === '' || trimmed === nullValue ? null : parseTrimmed(trimmed);
    };
  }
  return (cell) => {
    const text = cell === '' ? emptyValue : cell;
    return text === null || text === nullValue ? null : parse(text);
  };
}
