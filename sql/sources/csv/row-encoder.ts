// Writes the rows of batches as CSV records.
import type { DataType } from '../../columnar/data-type.ts';
import { csvCellWriters, marksThatNeedQuotes } from '../../functions/csv/csv-line.ts';
import type { CsvOptions } from '../../functions/csv/csv-options.ts';
import { cellEncoder } from '../records/byte-sink.ts';
import type { RowEncoder } from '../records/line-writer.ts';

export function csvRowEncoder(types: readonly DataType[], options: CsvOptions): RowEncoder {
  const { separator = ',', quote, comment } = options;
  const changesStrings = options.quotesAll || options.escapesFormulas || options.trimsLeading || options.trimsTrailing;
  // A string that starts as the text of NULL does may be that text, and need quotes.
  const special = `${marksThatNeedQuotes(options, types.length)}${quote}${comment}\ufeff${options.nullValue.slice(0, 1)}`;
  const plain = changesStrings ? undefined : { special, quote: '' };
  const cells = csvCellWriters(types, options).map((textOf, column) => cellEncoder(types[column], textOf, plain));
  return (sink, vectors, row) => {
    for (let column = 0; column < cells.length; column++) {
      if (column > 0) sink.addText(separator);
      cells[column](sink, vectors[column], row);
    }
  };
}
