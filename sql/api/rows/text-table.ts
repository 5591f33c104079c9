// Lays out cells as the table that `show` prints.

export interface TableLayout {
  /** The most characters in a cell, or 0 for no limit. As in Spark, cells are right-aligned only if there is one. */
  readonly truncate: number;
  readonly vertical: boolean;
}

const MIN_WIDTH = 3;
const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/u;
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/u;
const ESCAPES = new Map(
  Object.entries({ '\n': '\\n', '\r': '\\r', '\t': '\\t', '\f': '\\f', '\b': '\\b', '\v': '\\v' }),
);

/** Control characters would break the lines, or reach the terminal as commands. */
const printable = (text: string): string =>
  text.replace(/\p{Cc}/gu, (char) => ESCAPES.get(char) ?? `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);

/** In the columns of a terminal. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  let width = 0;
  for (const char of text) width += ZERO_WIDTH.test(char) ? 0 : WIDE.test(char) ? 2 : 1;
  return width;
}

function cut(text: string, limit: number): string {
  if (limit === 0 || text.length <= limit) return text;
  const chars = [...text.slice(0, 2 * limit + 2)];
  if (chars.length <= limit) return text;
  return limit < 4 ? chars.slice(0, limit).join('') : `${chars.slice(0, limit - 3).join('')}...`;
}

const widest = (cells: readonly string[]): number =>
  cells.reduce((most, cell) => Math.max(most, widthOf(cell)), MIN_WIDTH);
const padding = (cell: string, width: number): string => ' '.repeat(width - widthOf(cell));

function verticalLines(names: readonly string[], rows: readonly string[][]): string[] {
  if (rows.length === 0) return ['(0 rows)'];
  const [nameWidth, cellWidth] = [widest(names), widest(rows.flat())];
  return rows.flatMap((row, index) => [
    `-RECORD ${index}`.padEnd(nameWidth + cellWidth + 5, '-'),
    ...row.map((cell, at) => ` ${names[at]}${padding(names[at], nameWidth)} | ${cell}${padding(cell, cellWidth)} `),
  ]);
}

export function textTable(
  names: readonly string[],
  rows: readonly (readonly string[])[],
  { truncate, vertical }: TableLayout,
): string {
  const header = names.map(printable);
  const body = rows.map((row) => row.map((cell) => cut(printable(cell), truncate)));
  if (vertical) return verticalLines(header, body).join('\n');

  const widths = header.map((name, at) => widest([name, ...body.map((row) => row[at])]));
  const aligned = (cell: string, at: number): string =>
    truncate > 0 ? padding(cell, widths[at]) + cell : cell + padding(cell, widths[at]);
  const line = (cells: readonly string[]): string => `|${cells.map(aligned).join('|')}|`;
  const rule = `+${widths.map((width) => '-'.repeat(width)).join('+')}+`;
  return [rule, line(header), rule, ...body.map(line), rule].join('\n');
}
