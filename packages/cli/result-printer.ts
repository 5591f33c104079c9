// Runs a statement and prints its result on standard output, a partition at a time where the format allows.
import type { DataFrame } from '../../sql/api/dataframe/dataframe.ts';
import type { SparkSession } from '../../sql/api/session.ts';
import { withoutLeadingComments } from '../../sql/parser/statements/setting-statements.ts';
import { SparkError } from '../diagnostics/spark-error.ts';

export const OUTPUT_FORMATS = ['table', 'vertical', 'tsv', 'csv', 'json', 'jsonl'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

export interface OutputLayout {
  readonly format: OutputFormat;
  /** `table` and `vertical` are laid out in memory, and are for reading. The other formats print every row. */
  readonly maxRows: number;
}

export interface Printed {
  /** Absent for a command that has no result. */
  readonly rows?: number;
  /** False if the reader has gone, as when the output is piped to `head`. */
  readonly isOutputOpen: boolean;
}

type Piece = readonly [text: string, rows: number];

/** These give one cell of many lines, which a table would put on one. */
const GIVES_DOCUMENT = /^\s*(explain|show\s+create)\b/i;

const lines = (texts: readonly string[]): Piece => [texts.map((text) => `${text}\n`).join(''), texts.length];

/** An empty string is quoted, which tells it from NULL. */
const csvCell = (cell: string | null): string =>
  cell === null ? '' : /^$|[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;

const csvLine = (cells: readonly (string | null)[]): string => cells.map(csvCell).join(',');

async function* jsonObjects(frame: DataFrame): AsyncGenerator<string[]> {
  const objects = frame.selectExpr("to_json(struct(*), map('ignoreNullFields', 'false'))");
  for await (const rows of objects.streamCells()) yield rows.map(([json]) => json ?? 'null');
}

async function shown(frame: DataFrame, { format, maxRows }: OutputLayout): Promise<Piece> {
  const vertical = format === 'vertical';
  const text = await frame.showString(maxRows, { truncate: false, vertical });
  // `show` escapes the line breaks in cells, so only a row, or a table's header, can start a line in these ways.
  const starts = text.split('\n').filter((line) => line.startsWith(vertical ? '-RECORD' : '|')).length;
  return [text, vertical ? starts : starts - 1];
}

async function* pieces(frame: DataFrame, names: readonly string[], layout: OutputLayout): AsyncGenerator<Piece> {
  switch (layout.format) {
    case 'table':
    case 'vertical':
      yield await shown(frame, layout);
      return;
    case 'tsv':
      for await (const rows of frame.streamCells())
        yield lines(rows.map((cells) => cells.map((cell) => cell ?? 'NULL').join('\t')));
      return;
    case 'csv':
      yield [`${csvLine(names)}\n`, 0];
      for await (const rows of frame.streamCells()) yield lines(rows.map(csvLine));
      return;
    case 'jsonl':
      for await (const objects of jsonObjects(frame)) yield lines(objects);
      return;
    case 'json': {
      let count = 0;
      for await (const objects of jsonObjects(frame))
        yield [objects.map((object) => `${count++ === 0 ? '[' : ','}\n${object}`).join(''), objects.length];
      yield [count === 0 ? '[]\n' : '\n]\n', 0];
    }
  }
}

const cannotWrite = (cause: Error): SparkError =>
  new SparkError('CANNOT_WRITE_OUTPUT', `The result could not be written: ${cause.message}`, { cause });

/** Gives whether the output is still open. */
function write(text: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) =>
      error && error.code !== 'EPIPE' ? reject(cannotWrite(error)) : resolve(!error),
    );
  });
}

/** Prints nothing for a command that has no result. */
export async function printResult(
  spark: SparkSession,
  statement: string,
  given: OutputLayout,
  signal: AbortSignal,
): Promise<Printed> {
  const isDocument =
    ['table', 'vertical'].includes(given.format) && GIVES_DOCUMENT.test(withoutLeadingComments(statement));
  const layout: OutputLayout = isDocument ? { ...given, format: 'tsv' } : given;
  const frame = await spark.sql(statement);
  const names = await frame.columns();
  if (names.length === 0) return { isOutputOpen: true };

  let rows = 0;
  for await (const [text, count] of pieces(frame, names, layout)) {
    signal.throwIfAborted();
    if (!(await write(text))) return { rows, isOutputOpen: false };
    rows += count;
    // Writes to a terminal or a file never wait, and Ctrl-C is only heard between turns of the event loop.
    await new Promise(setImmediate);
  }
  return { rows, isOutputOpen: true };
}
