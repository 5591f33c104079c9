// Fits one CSV file to its table: which of its cells holds which column. Files are matched by name, or refused.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { FileStatus, InputFile } from '../../../packages/storage/file-system.ts';
import { isNullBare } from '../../functions/csv/csv-line.ts';
import { nameKeyOf } from '../column-names.ts';
import { FileCache } from '../file-cache.ts';
import { columnNames } from './layout/detect-header.ts';
import { type CsvFileOptions, detectLayout, type FileLayout } from './layout/file-layout.ts';
import { originOf } from './layout/file-origin.ts';
import { isFilled } from './layout/sample.ts';

/** What every reader must know of the table. Plain data. */
export interface CsvTable extends CsvFileOptions {
  readonly columnCount: number;
  /** The header that every file must have, in any order. Unset if columns go by position. */
  readonly model?: { readonly path: string; readonly header: readonly (string | null)[] };
  readonly caseSensitive: boolean;
  /** Whether a row of bare separators is skipped, where it would be a row of nulls. */
  readonly dropsBlankRows: boolean;
}

/**
 * Which cells that hold the text of NULL are NULL: all, as in Spark, or only the bare ones. In a file of one column
 * it is the quoted ones, and a blank line is an empty string.
 */
export type NullSpelling = 'any' | 'bare' | 'quoted';

export interface FilePlan extends Omit<FileLayout, 'sample' | 'header'> {
  /** The number of cells in a sound record. */
  readonly width: number;
  /** Whether the last of them is only what follows a separator at the end of each line. */
  readonly hasSpareCell: boolean;
  /** For each of the table's columns, the cell that holds it. */
  readonly positions: readonly number[];
  /** Whether the file's first records showed a line break in a cell. */
  readonly hasMultiLineCells: boolean;
  readonly nulls: NullSpelling;
}

const SHOWN_NAMES = 8;

const listed = (names: readonly string[]): string =>
  names
    .slice(0, SHOWN_NAMES)
    .map((name) => `\`${name}\``)
    .join(', ') || 'nothing';

/** Whether each sampled record, and the header, has `width` cells of which the last is empty. */
export function endsInSpareCell({ header, sample }: FileLayout, width: number): boolean {
  const rows = sample.records.filter(({ filled }) => filled > 0).map(({ cells }) => cells);
  const isSpare = (cells: readonly (string | null)[]): boolean => cells.length === width && !isFilled(cells[width - 1]);
  return (
    width > 1 &&
    (rows.length > 0 ? rows.every(isSpare) && !isFilled(header?.[width - 1]) : header !== null && isSpare(header))
  );
}

function positionsOf(path: string, header: FileLayout['header'], table: CsvTable): number[] {
  const { model, columnCount } = table;
  const inOrder = Array.from({ length: columnCount }, (_, column) => column);
  if (model === undefined || header === null) return inOrder;

  const key = nameKeyOf(table.caseSensitive);
  const namesOf = (cells: readonly (string | null)[]): string[] =>
    columnNames(isFilled(cells.at(-1)) ? cells : cells.slice(0, -1), key);
  const [wanted, found] = [namesOf(model.header), namesOf(header)];
  const [wantedKeys, cellOf] = [new Set(wanted.map(key)), new Map(found.map((name, cell) => [key(name), cell]))];
  const missing = wanted.filter((name) => !cellOf.has(key(name)));
  const extra = found.filter((name) => !wantedKeys.has(key(name)));
  const positions = inOrder.map((column) =>
    column < wanted.length ? (cellOf.get(key(wanted[column])) as number) : column,
  );
  if (missing.length + extra.length === 0 && positions.every((cell) => cell < columnCount)) return positions;
  throw new SparkError(
    'INCOMPATIBLE_CSV_HEADERS',
    `The header of ${path} differs from that of ${model.path}: it lacks ${listed(missing)} and adds ${listed(extra)}. ` +
      'Read the files apart and use unionByName, or set the option enforceSchema to true to take columns by position.',
  );
}

function nullSpellingOf(path: string, { dialect }: FileLayout, { options, columnCount }: CsvTable): NullSpelling {
  if (originOf(path) !== 'standard' || !isNullBare({ ...options, separator: dialect.separator }, columnCount))
    return 'any';
  return columnCount === 1 && options.nullValue === '' ? 'quoted' : 'bare';
}

function planFile(path: string, layout: FileLayout, table: CsvTable): FilePlan {
  const { sample, header, ...rest } = layout;
  const hasSpareCell = endsInSpareCell(layout, table.columnCount + 1);
  return {
    ...rest,
    width: table.columnCount + (hasSpareCell ? 1 : 0),
    hasSpareCell,
    nulls: nullSpellingOf(path, layout, table),
    positions: positionsOf(path, header, table),
    hasMultiLineCells: sample.records.some(({ cells }) => cells.some((cell) => cell !== null && /[\r\n]/.test(cell))),
  };
}

const plans = new FileCache<FilePlan>(256);

export const filePlanOf = (file: FileStatus, input: InputFile, table: CsvTable): Promise<FilePlan> =>
  plans.get([file], JSON.stringify(table), async () => planFile(file.path, await detectLayout(input, table), table));
