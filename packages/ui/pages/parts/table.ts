// A table that is sorted and paged through the page's address, so that it needs no script and any view can be linked.
import { formatBytes, formatCount, formatDuration, formatMoment } from '../../units.ts';
import { type Content, html, type Markup } from './html.ts';
import { nothing } from './widgets.ts';

const PAGE_ROWS = 100;

export interface Column<Row> {
  readonly title: string;
  /** What the column is sorted by and, without `show`, what it shows. */
  value(row: Row): string | number;
  show?(row: Row): Content;
  readonly style?: 'number' | 'wide';
  /** Left out if every value is 0 or empty. */
  readonly optional?: boolean;
}

export interface TableOptions {
  /** Tells the tables of a page apart in its address. */
  readonly id: string;
  readonly query: URLSearchParams;
  readonly ifEmpty: string;
}

const measured =
  (format: (amount: number) => string, optional: boolean) =>
  <Row>(title: string, value: (row: Row) => number): Column<Row> => ({
    title,
    value,
    show: (row) => (optional && value(row) === 0 ? '' : format(value(row))),
    style: 'number',
    optional,
  });

export const countColumn = measured(formatCount, false);
export const optionalCountColumn = measured(formatCount, true);
export const bytesColumn = measured(formatBytes, true);
export const durationColumn = measured(formatDuration, false);

export function momentColumn<Row>(title: string, value: (row: Row) => number): Column<Row> {
  return { title, value, show: (row) => formatMoment(value(row)) };
}

function withParameters(query: URLSearchParams, changes: Readonly<Record<string, string>>): string {
  const changed = new URLSearchParams(query);
  for (const [name, value] of Object.entries(changes)) changed.set(name, value);
  return `?${changed}`;
}

function sorted<Row>(rows: readonly Row[], column: Column<Row>, isDescending: boolean): Row[] {
  const sign = isDescending ? -1 : 1;
  return rows
    .map((row) => ({ row, key: column.value(row) }))
    .sort((a, b) => sign * (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ row }) => row);
}

function headerCell<Row>({ title, style }: Column<Row>, order: string | null, { id, query }: TableOptions): Markup {
  const direction = order === title ? 'ascending' : order === `-${title}` ? 'descending' : 'none';
  // The largest figures are the ones that people look for.
  const descends = direction === 'none' ? style === 'number' : direction === 'ascending';
  const link = withParameters(query, { [`${id}.sort`]: descends ? `-${title}` : title, [`${id}.page`]: '1' });
  return html`<th class="${style}" aria-sort="${direction}"><a href="${link}#${id}">${title}</a></th>`;
}

function pager(page: number, rowCount: number, { id, query }: TableOptions): Content {
  if (rowCount <= PAGE_ROWS) return undefined;
  const step = (to: number, text: string): Markup =>
    html`<a href="${withParameters(query, { [`${id}.page`]: `${to}` })}#${id}">${text}</a>`;
  const last = Math.min(rowCount, page * PAGE_ROWS);
  return html`<p class="pager">
    ${formatCount((page - 1) * PAGE_ROWS + 1)}–${formatCount(last)} of ${formatCount(rowCount)}
    ${page > 1 && step(page - 1, 'Previous')} ${last < rowCount && step(page + 1, 'Next')}
  </p>`;
}

export function table<Row>(rows: readonly Row[], allColumns: readonly Column<Row>[], options: TableOptions): Markup {
  const { id, query, ifEmpty } = options;
  if (rows.length === 0) return nothing(ifEmpty);

  const columns = allColumns.filter((column) => !column.optional || rows.some((row) => column.value(row)));
  const order = query.get(`${id}.sort`);
  const key = columns.find(({ title }) => order === title || order === `-${title}`);
  const ordered = key === undefined ? rows : sorted(rows, key, order !== key.title);
  const wanted = Number.parseInt(query.get(`${id}.page`) ?? '', 10) || 1;
  const page = Math.max(1, Math.min(wanted, Math.ceil(rows.length / PAGE_ROWS)));

  const cells = (row: Row): Markup[] =>
    columns.map(({ style, show, value }) => html`<td class="${style}">${(show ?? value)(row)}</td>`);
  return html`<div class="scroll" id="${id}"><table>
    <thead><tr>${columns.map((column) => headerCell(column, order, options))}</tr></thead>
    <tbody>${ordered.slice((page - 1) * PAGE_ROWS, page * PAGE_ROWS).map((row) => html`<tr>${cells(row)}</tr>`)}</tbody>
  </table></div>${pager(page, rows.length, options)}`;
}
