// Fits one CSV file to its table: which of its cells holds which column. Files are matched by name, or refused.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { FileStatus, InputFile } from '../../../packages/storage/file-system.ts';
import { type FileSplit, splitFile, wholeFile } from '../../../packages/storage/read/splits.ts';
import { isNullBare } from '../../functions/csv/csv-line.ts';
import type { CsvOptions } from '../../functions/csv/csv-options.ts';
import { type NameKey, nameKeyOf } from '../column-names.ts';
import { FileCache } from '../file-cache.ts';
import type { CellBlock } from './cell-block.ts';
import { columnNames } from './layout/detect-header.ts';
import { type CsvFileOptions, detectLayout, type FileLayout, mayBeUntidy } from './layout/file-layout.ts';
import { isFilled } from './layout/sample.ts';

/** What every reader must know of the table. Plain data. */
export interface CsvTable extends CsvFileOptions {
  readonly columnCount: number;
  /** The header that every file must have, in any order. Unset if columns go by position. */
  readonly model?: { readonly path: string; readonly header: readonly (string | null)[] };
  /** The first file that has a record. The driver has given its notices. */
  readonly firstPath?: string;
  readonly caseSensitive: boolean;
}

/**
 * Which cells that hold the text of NULL are NULL: all, as in Spark, or only the bare ones. In a file of one column
 * it is the quoted ones, and a blank line is an empty string.
 */
export type NullSpelling = 'any' | 'bare' | 'quoted';

export interface FilePlan extends Omit<FileLayout, 'sample'> {
  /** The number of cells in a sound record. */
  readonly width: number;
  /** Whether the last of them is only what follows a separator at the end of each line. */
  readonly hasSpareCell: boolean;
  /** For each of the table's columns, the cell that holds it. */
  readonly positions: readonly number[];
  /** Whether the file's first records showed a line break in a cell. */
  readonly hasMultiLineCells: boolean;
  readonly nulls: NullSpelling;
  /** `blankRows` are blank lines and rows of bare separators, with which spreadsheets pad a table. */
  readonly skips: 'nothing' | 'blankLines' | 'blankRows';
}

const SHOWN_NAMES = 8;

const listed = (names: readonly string[]): string =>
  names
    .slice(0, SHOWN_NAMES)
    .map((name) => `\`${name}\``)
    .join(', ') || 'nothing';

/** Whether each sampled record, and the header, has `width` cells of which the last is empty. */
export function endsInSpareCell({ header, sample, origin }: FileLayout, width: number, options: CsvOptions): boolean {
  if (!options.detects || origin === 'standard') return false;
  const rows = sample.records.filter(({ filled }) => filled > 0).map(({ cells }) => cells);
  const isSpare = (cells: readonly (string | null)[]): boolean => cells.length === width && !isFilled(cells[width - 1]);
  return (
    width > 1 &&
    (rows.length > 0 ? rows.every(isSpare) && !isFilled(header?.[width - 1]) : header !== null && isSpare(header))
  );
}

const namesOf = (header: readonly (string | null)[], key: NameKey): string[] =>
  columnNames(isFilled(header.at(-1)) ? header : header.slice(0, -1), key);

/** Whether a header has only some of the schema's own names. Then the schema applies by name, and not by position. */
export function hasSomeOf(header: readonly (string | null)[], schema: readonly string[], key: NameKey): boolean {
  const keys = new Set(schema.map(key));
  return header.length < schema.length && header.every((name) => keys.has(key(name ?? '')));
}

/** The name that each column has in the headers: the first file's at its position, or beyond those the schema's. */
function wantedNames(
  modelNames: readonly string[],
  schema: readonly string[] | undefined,
  key: NameKey,
): readonly string[] {
  if (schema === undefined) return modelNames;
  if (hasSomeOf(modelNames, schema, key)) return schema;
  const taken = new Set(modelNames.map(key));
  return schema.map((name, column) => modelNames[column] ?? (taken.has(key(name)) ? '' : name));
}

function positionsOf(path: string, header: FileLayout['header'], table: CsvTable): number[] {
  const { model, columnCount, names: schema } = table;
  const inOrder = Array.from({ length: columnCount }, (_, column) => column);
  if (model === undefined || header === null) return inOrder;

  const key = nameKeyOf(table.caseSensitive);
  const [modelNames, found] = [namesOf(model.header, key), namesOf(header, key)];
  const wanted = wantedNames(modelNames, schema, key);
  const [wantedKeys, cellOf] = [new Set(wanted.map(key)), new Map(found.map((name, cell) => [key(name), cell]))];
  const missing = wanted.filter((name) => !cellOf.has(key(name)));
  const extra = found.filter((name) => !wantedKeys.has(key(name)));
  // Under a schema a file may lack columns or add some. If it does both, they were probably renamed.
  if (schema === undefined ? missing.length + extra.length === 0 : missing.length === 0 || extra.length === 0) {
    // A column that the file lacks gets one of the empty cells with which its short records are padded.
    let padding = found.length;
    return inOrder.map((column) => cellOf.get(key(wanted[column] ?? '')) ?? padding++);
  }
  const extendsModel = modelNames.every((name, column) => cellOf.get(key(name)) === column);
  if (schema !== undefined && extendsModel) return inOrder;
  throw new SparkError(
    'INCOMPATIBLE_CSV_HEADERS',
    `The header of ${path} differs from that of ${model.path}: it lacks ${listed(missing)} and adds ${listed(extra)}. ` +
      'Read the files apart and use unionByName, or set the option enforceSchema to true to take columns by position.',
  );
}

function nullSpellingOf(
  { origin, dialect, header, sample }: FileLayout,
  { options, columnCount }: CsvTable,
): NullSpelling {
  const width = (header ?? sample.records[0]?.cells)?.length ?? columnCount;
  const written = { ...options, separator: dialect.separator, escape: options.quote };
  if (origin !== 'standard' || !isNullBare(written, width)) return 'any';
  if (width > 1 || options.nullValue !== '') return 'bare';
  return columnCount === 1 ? 'quoted' : 'any';
}

export function planFile(path: string, layout: FileLayout, table: CsvTable): FilePlan {
  const { sample, ...rest } = layout;
  const { origin, header } = layout;
  const positions = positionsOf(path, header, table);
  const hasFarColumns = positions.some((cell) => cell >= table.columnCount);
  const hasSpareCell = !hasFarColumns && endsInSpareCell(layout, table.columnCount + 1, table.options);
  const mayBePadded = table.names === undefined && mayBeUntidy(origin, table.options);
  return {
    ...rest,
    width: hasFarColumns
      ? Math.max(header?.length ?? 0, ...positions.map((cell) => cell + 1))
      : table.columnCount + (hasSpareCell ? 1 : 0),
    hasSpareCell,
    nulls: nullSpellingOf(layout, table),
    skips: origin === 'standard' ? 'nothing' : mayBePadded ? 'blankRows' : 'blankLines',
    positions,
    hasMultiLineCells: sample.records.some(({ cells }) => cells.some((cell) => cell !== null && /[\r\n]/.test(cell))),
  };
}

/** Whether a row is the file's header over again, as where files were joined end to end. */
export const repeatsHeader = (block: CellBlock, row: number, { header }: FilePlan): boolean =>
  header
    ?.slice(0, block.width)
    .every((name, cell) => (block.cellText(row, cell)?.trim() ?? '') === (name?.trim() ?? '')) ?? false;

const plans = new FileCache<FilePlan>(256);

export const filePlanOf = (file: FileStatus, input: InputFile, table: CsvTable): Promise<FilePlan> =>
  plans.get([file], JSON.stringify(table), async () => planFile(file.path, await detectLayout(input, table), table));

/** With `multiLine` set outright, files are not cut, as in Spark. */
export const csvSplits = (files: readonly FileStatus[], table: CsvTable, splitBytes: number): FileSplit[] =>
  files.flatMap((file) => (table.options.multiLine ? wholeFile(file) : splitFile(file, splitBytes)));
