// Prints a query's result on standard output, a partition at a time where the format allows.
import type { DataFrame } from '../../sql/api/dataframe/dataframe.ts';

export const OUTPUT_FORMATS = ['table', 'tsv', 'csv', 'json', 'jsonl'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** A table is laid out in memory, and is for reading. The other formats print every row. */
const TABLE_ROWS = 1000;

/** An empty string is quoted, which tells it from NULL. */
const csvCell = (cell: string | null): string =>
  cell === null ? '' : /^$|[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;

async function* jsonLines(frame: DataFrame): AsyncGenerator<string[]> {
  const objects = frame.selectExpr("to_json(struct(*), map('ignoreNullFields', 'false'))");
  for await (const rows of objects.streamCells()) yield rows.map(([json]) => json ?? 'null');
}

async function* pieces(frame: DataFrame, names: readonly string[], format: OutputFormat): AsyncGenerator<string> {
  const lines = (texts: readonly string[]): string => texts.map((text) => `${text}\n`).join('');
  switch (format) {
    case 'table':
      // A plan or a definition is one cell of many lines.
      if (names.length === 1 && ['plan', 'createtab_stmt'].includes(names[0])) yield lines(await frame.collectText());
      else yield await frame.showString(TABLE_ROWS, { truncate: false });
      return;
    case 'tsv':
      for await (const rows of frame.streamCells())
        yield lines(rows.map((cells) => cells.map((cell) => cell ?? 'NULL').join('\t')));
      return;
    case 'csv':
      yield lines([names.map(csvCell).join(',')]);
      for await (const rows of frame.streamCells()) yield lines(rows.map((cells) => cells.map(csvCell).join(',')));
      return;
    case 'jsonl':
      for await (const objects of jsonLines(frame)) yield lines(objects);
      return;
    case 'json': {
      let count = 0;
      for await (const objects of jsonLines(frame))
        yield objects.map((object) => `${count++ === 0 ? '[' : ','}\n${object}`).join('');
      yield count === 0 ? '[]\n' : '\n]\n';
    }
  }
}

/** Gives false if the reader has gone, as when the output is piped to `head`. */
function write(text: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) =>
      error && error.code !== 'EPIPE' ? reject(error) : resolve(!error),
    );
  });
}

/** Prints nothing for a command that has no result. Gives whether the output is still open. */
export async function printResult(frame: DataFrame, format: OutputFormat): Promise<boolean> {
  const names = await frame.columns();
  if (names.length === 0) return true;
  for await (const piece of pieces(frame, names, format)) if (!(await write(piece))) return false;
  return true;
}
