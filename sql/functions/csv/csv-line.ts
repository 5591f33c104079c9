// Writes values as one CSV record.
import { type DataType, isNumeric } from '../../columnar/data-type.ts';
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

/** Gives a cell's text, in quotes if it needs them. */
function quoter(options: CsvOptions, columnCount: number): (text: string) => string {
  const { quote, comment } = options;
  if (quote === '') return (text) => text;
  const escapeMark = (options.escape ?? '\\') || quote;
  const marks = marksThatNeedQuotes(options, columnCount);
  const needsQuotes = new RegExp(`[\\r\\n${asPattern(marks)}]|^[\\0- \\ufeff${asPattern(quote + comment)}]|[\\0- ]$`);
  const escapable = new RegExp(`[${asPattern(quote + escapeMark)}]`, 'g');
  return (text) =>
    options.quotesAll || needsQuotes.test(text)
      ? quote + text.replace(escapable, (mark) => escapeMark + mark) + quote
      : text;
}

function cellText(type: DataType, options: CsvOptions): (value: Value) => string {
  if (type.kind !== 'string' && type.kind !== 'binary')
    return temporalFormatter(type, options) ?? textOf(type, options.timeZone);
  const asText = textOf(type, options.timeZone);
  return (value) => {
    let text = asText(value);
    if (options.trimsLeading) text = text.trimStart();
    if (options.trimsTrailing) text = text.trimEnd();
    return options.escapesFormulas && FORMULA_START.test(text) ? `'${text}` : text;
  };
}

/** For each column, a function that gives a value's cell. */
export function csvCellWriters(types: readonly DataType[], options: CsvOptions): ((value: Value) => string)[] {
  const { quote, nullValue } = options;
  const quoted = quoter(options, types.length);
  const emptyText = options.emptyValue ?? quote + quote;
  // A lone null must not become a blank line, which readers skip.
  const nullText = nullValue === '' && types.length === 1 ? quote + quote : quoted(nullValue);
  const areNumbersPlain =
    !options.quotesAll && !/[\w.+-]/.test(marksThatNeedQuotes(options, 0) + quote + options.comment);

  return types.map((type) => {
    const textOfValue = cellText(type, options);
    if (areNumbersPlain && isNumeric(type)) return (value) => (value === null ? nullText : textOfValue(value));
    return (value) => {
      const text = value === null ? null : textOfValue(value);
      return text === null ? nullText : text === '' ? emptyText : quoted(text);
    };
  });
}

/** The line comes without its end. */
export function csvLineWriter(types: readonly DataType[], options: CsvOptions): (values: readonly Value[]) => string {
  const cells = csvCellWriters(types, options);
  return (values) => cells.map((cell, column) => cell(values[column])).join(options.separator ?? ',');
}
