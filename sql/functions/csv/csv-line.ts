// Writes values as one CSV record.
import { isUtf8 } from 'node:buffer';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, isNumeric, STRING } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { textOf } from '../cast/to-text.ts';
import { temporalFormatter } from '../records/temporal-text.ts';
import type { CsvOptions } from './csv-options.ts';

/** What makes a spreadsheet take a cell for a formula. */
const FORMULA_START = /^(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])/;

/** A reader would take these for the separator, were they in every record of a file of one column. */
const OTHER_SEPARATORS = ',;|\t';

const asPattern = (text: string): string =>
  text.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Besides line breaks, the characters that put a cell in quotes wherever they stand in it. */
export function marksThatNeedQuotes(options: CsvOptions, columnCount: number): string {
  const { quote, separator = ',', lineSeparator = '' } = options;
  return separator + lineSeparator + (options.escapesQuotes ? quote : '') + (columnCount === 1 ? OTHER_SEPARATORS : '');
}

function quoteTest(options: CsvOptions, columnCount: number): RegExp {
  // Bare control characters could make the start of a file look like that of a binary format.
  const marks =
    asPattern(marksThatNeedQuotes(options, columnCount)) + (isStandard(options) ? '\\0-\\b\\x0e-\\x1f' : '');
  return new RegExp(`[\\r\\n${marks}]|^[\\0- \\ufeff${asPattern(options.quote + options.comment)}]|[\\0- ]$`);
}

/** Without an `escape` it is Spark's backslash, as for `to_csv`. */
export const escapeMarkOf = (options: CsvOptions): string => (options.escape ?? '\\') || options.quote;

function bareCell(text: string, { separator = ',', lineSeparator = '\n' }: CsvOptions): string {
  const mark = [separator, lineSeparator, '\r', '\n'].find((each) => text.includes(each));
  if (mark === undefined) return text;
  throw new SparkError(
    'INVALID_OPTION_VALUE',
    `A value holds ${JSON.stringify(mark)}, which would cut it in two, since the option quote is empty. ` +
      'Give a quote or another sep, or write whole lines as text.',
  );
}

/** Gives a cell's text, in quotes if it needs them. */
function quoter(options: CsvOptions, columnCount: number): (text: string) => string {
  const { quote } = options;
  if (quote === '') return (text) => bareCell(text, options);
  const escapeMark = escapeMarkOf(options);
  const needsQuotes = quoteTest(options, columnCount);
  const escapable = new RegExp(`[${asPattern(quote + escapeMark)}]`, 'g');
  return (text) =>
    options.quotesAll || needsQuotes.test(text)
      ? quote + text.replace(escapable, (mark) => escapeMark + mark) + quote
      : text;
}

function cellText(type: DataType, options: CsvOptions): (value: Value) => string {
  const asText = temporalFormatter(type, options) ?? textOf(type, options.timeZone);
  if (isNumeric(type) && options.decimalMark === ',') return (value) => asText(value).replace('.', ',');
  if (type.kind !== 'string' && type.kind !== 'binary') return asText;
  const checksBytes = type.kind === 'binary' && isStandard(options);
  return (value) => {
    if (checksBytes && !isUtf8(value as Uint8Array)) {
      throw new SparkError(
        'MALFORMED_CHARACTER_CODING',
        'A BINARY value is not UTF-8, so CSV cannot hold it. Write its base64 or hex, or use JSON or Parquet.',
      );
    }
    let text = asText(value);
    if (options.trimsLeading) text = text.trimStart();
    if (options.trimsTrailing) text = text.trimEnd();
    return options.escapesFormulas && FORMULA_START.test(text) ? `'${text}` : text;
  };
}

/** Whether quotes are doubled, as in RFC 4180. Only then are NULL and the strings that look like it written apart. */
export const isStandard = (options: CsvOptions): boolean => options.quote !== '' && options.escape === options.quote;

/** Whether the standard spelling of NULL is bare, so that the same text in quotes can stand for a string. */
export const isNullBare = (options: CsvOptions, columnCount: number): boolean =>
  !quoteTest(options, columnCount).test(options.nullValue);

/** The cells of NULL, of the empty string, and of a string that is the text of NULL. */
function specialCells(
  options: CsvOptions,
  columnCount: number,
): { forNull: string; forEmpty: string; forLookalike: string } {
  const { quote, nullValue, emptyValue } = options;
  const quoted = quoter(options, columnCount);
  const forEmpty = emptyValue ?? quote + quote;
  // A lone NULL must not become a blank line, which most readers skip. That leaves the blank line to the rarer value.
  if (nullValue === '' && columnCount === 1) {
    const isBlank = isStandard(options) && emptyValue === undefined;
    return { forNull: quote + quote, forEmpty: isBlank ? '' : emptyValue || quote + quote, forLookalike: '' };
  }
  if (!isStandard(options) || !isNullBare(options, columnCount)) {
    return { forNull: quoted(nullValue), forEmpty, forLookalike: quoted(nullValue) };
  }
  return {
    forNull: nullValue,
    forEmpty,
    forLookalike: quoter({ ...options, quotesAll: true }, columnCount)(nullValue),
  };
}

/** Whether no number can need quotes. */
export function areNumbersPlain(options: CsvOptions, columnCount: number): boolean {
  const marks = marksThatNeedQuotes(options, columnCount) + options.quote + options.comment;
  return !options.quotesAll && !/[\w+-]/.test(marks) && !marks.includes(options.decimalMark ?? '.');
}

/** For each column, a function that gives a value's cell. */
export function csvCellWriters(types: readonly DataType[], options: CsvOptions): ((value: Value) => string)[] {
  const { nullValue } = options;
  const quoted = quoter(options, types.length);
  const { forNull, forEmpty, forLookalike } = specialCells(options, types.length);

  return types.map((type) => {
    const textOfValue = cellText(type, options);
    if (isNumeric(type) && areNumbersPlain(options, types.length))
      return (value) => (value === null ? forNull : textOfValue(value));
    return (value) => {
      if (value === null) return forNull;
      const text = textOfValue(value);
      return text === '' ? forEmpty : text === nullValue ? forLookalike : quoted(text);
    };
  });
}

/** The line comes without its end. */
export function csvLineWriter(types: readonly DataType[], options: CsvOptions): (values: readonly Value[]) => string {
  const cells = csvCellWriters(types, options);
  return (values) => cells.map((cell, column) => cell(values[column])).join(options.separator ?? ',');
}

export function csvHeaderLine(names: readonly string[], options: CsvOptions): string {
  const types = names.map(() => STRING);
  return csvLineWriter(types, { ...options, emptyValue: options.quote + options.quote })(names);
}
