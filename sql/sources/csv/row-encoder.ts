// Writes the rows of batches as CSV records. `csvCellWriters` defines each cell: this only gets the same bytes sooner.
import { type DataType, isNested, isNumeric, STRING } from '../../columnar/data-type.ts';
import { decodeText, equalBytes } from '../../columnar/strings/byte-strings.ts';
import { viewOf } from '../../columnar/typed-arrays.ts';
import { areNumbersPlain, csvCellWriters, escapeMarkOf, marksThatNeedQuotes } from '../../functions/csv/csv-line.ts';
import type { CsvOptions } from '../../functions/csv/csv-options.ts';
import { bytesOf } from '../../functions/inline/operand.ts';
import type { TextBuffer } from '../../functions/inline/text-buffer.ts';
import { copyMarking } from '../../functions/records/line-code.ts';
import type { LineSpelling } from '../records/line-writer.ts';

const [SPACE, COMMA, POINT] = [0x20, 0x2c, 0x2e];

/** What a byte means for its cell. One that is unclear leaves the cell to the general writer. */
const [NEEDS_QUOTES, UNCLEAR, UNCLEAR_AT_START] = [1, 2, 4];

function marksOf(options: CsvOptions, columnCount: number): Uint8Array {
  const marks = new Uint8Array(256).fill(UNCLEAR, 0, SPACE);
  const mark = (characters: string, meaning: number, beyondAscii: number): void => {
    for (const byte of Buffer.from(characters)) marks[byte] |= byte < 0x80 ? meaning : beyondAscii;
  };
  mark(`\r\n${marksThatNeedQuotes(options, columnCount)}`, NEEDS_QUOTES, UNCLEAR);
  mark(` \ufeff${options.quote}${options.comment}`, UNCLEAR_AT_START, UNCLEAR_AT_START);
  return marks;
}

/** Puts the cell for a text after the first `length` bytes, and gives the new length. */
type CellAppender = (out: TextBuffer, length: number, source: DataView, start: number, end: number) => number;

function cellAppender(options: CsvOptions, columnCount: number): CellAppender {
  const asItIs = { ...options, trimsLeading: false, trimsTrailing: false, escapesFormulas: false };
  const [cellOf] = csvCellWriters(new Array(columnCount).fill(STRING), asItIs);
  const marks = marksOf(options, columnCount);
  const [nullText, nullLength] = [viewOf(Buffer.from(options.nullValue)), Buffer.byteLength(options.nullValue)];
  const quoting = Buffer.from(options.quote + escapeMarkOf(options));
  const [quote, escapeMark] = quoting;
  const canQuote = options.quote.length === 1 && quoting.length === 2;
  const always = options.quotesAll ? NEEDS_QUOTES : 0;

  const quoted: CellAppender = (out, length, source, start, end) => {
    const view = out.withRoom(length + 2 * (end - start) + 2);
    let to = length;
    view.setUint8(to++, quote);
    for (let at = start; at < end; at++) {
      const byte = source.getUint8(at);
      if (byte === quote || byte === escapeMark) view.setUint8(to++, escapeMark);
      view.setUint8(to++, byte);
    }
    view.setUint8(to, quote);
    return to + 1;
  };

  return (out, length, source, start, end) => {
    const found = copyMarking(source, start, end, out.withRoom(length + end - start), length, marks) | always;
    const isOrdinary =
      start < end && (end - start !== nullLength || !equalBytes(source, start, end, nullText, 0, nullLength));
    if (isOrdinary && (found & (NEEDS_QUOTES | UNCLEAR)) === 0) {
      if ((marks[source.getUint8(start)] & UNCLEAR_AT_START) === 0 && source.getUint8(end - 1) !== SPACE)
        return length + end - start;
    } else if (isOrdinary && canQuote && (found & NEEDS_QUOTES) !== 0) return quoted(out, length, source, start, end);
    return out.appendText(length, cellOf(decodeText(source, start, end)));
  };
}

function putDecimalComma(view: DataView, start: number, end: number): void {
  for (let at = start; at < end; at++) if (view.getUint8(at) === POINT) view.setUint8(at, COMMA);
}

export const csvSpelling =
  (types: readonly DataType[], options: CsvOptions): LineSpelling =>
  (line, cells) => {
    const { code, out, length } = line;
    const general = csvCellWriters(types, options);
    const appendCell = code.constant('cell', cellAppender(options, types.length));
    const changesStrings = options.escapesFormulas || options.trimsLeading || options.trimsTrailing;

    for (const [column, type] of types.entries()) {
      const cell = cells[column];
      if (column > 0) line.text(options.separator ?? ',');
      line.orNull(cell, general[column](null), () => {
        const hasComma = isNumeric(type) && options.decimalMark === ',';
        if (isNumeric(type) && areNumbersPlain(options, types.length)) {
          const start = code.define('start', length);
          line.scalar(type, cell);
          if (hasComma) code.line(`${code.constant('comma', putDecimalComma)}(${line.view}, ${start}, ${length});`);
        } else if (hasComma || isNested(type) || type.kind === 'binary' || (type.kind === 'string' && changesStrings)) {
          const text = line.sliceOfText(cell, () => general[column]);
          line.append(`${out}.append(${length}, ${bytesOf(text)})`);
        } else line.append(`${appendCell}(${out}, ${length}, ${bytesOf(line.sliceOf(type, cell, options))})`);
      });
    }
  };
