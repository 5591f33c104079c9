// How each file spells the numbers and dates of columns whose types are known. No file has a say in another's spelling.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { type Field, isNumeric } from '../../../columnar/data-type.ts';
import { isDateTime } from '../../../functions/coercion/common-type.ts';
import type { CellStyle } from '../../../functions/csv/cell-parser.ts';
import type { CsvOptions } from '../../../functions/csv/csv-options.ts';
import { chooseStyles, type StyleChoice } from '../../../functions/csv/inference/column-styles.ts';
import { FileCache } from '../../file-cache.ts';
import type { OpenRequest } from '../../file-format.ts';
import type { CsvTable } from '../file-plan.ts';
import { mayBeUntidy } from '../layout/file-layout.ts';
import { originOf } from '../layout/file-origin.ts';
import { doubtMessage } from './column-notices.ts';
import type { Findings } from './csv-survey.ts';
import { filesWithLocalForms, findingsByFile } from './survey-files.ts';

/** What only a pass over a whole file can tell its readers. Plain data. */
export interface FileSpelling {
  /** For each column; null where it is standard. */
  readonly styles: readonly (CellStyle | null)[];
  readonly repeatsHeader: boolean;
}

export const stylesOf = (file: Findings, options: CsvOptions, declared?: readonly Field[]): StyleChoice[] =>
  chooseStyles(
    file.columns.map(({ profile }) => profile),
    options,
    file.separator,
    declared?.map(({ type }) => type),
  );

function isOpenToGuesses({ type }: Field, { decimalMark, dateFormat, timestampFormat }: CsvOptions): boolean {
  if (isNumeric(type)) return decimalMark === undefined;
  return isDateTime(type) && (dateFormat ?? timestampFormat) === undefined;
}

const surveyed = new FileCache<Findings[]>(64);

/** By path, for those of the request's files that are not standard. A doubt about a column that is `read` is an error. */
export async function declaredSpellings(
  table: CsvTable,
  columns: readonly Field[],
  read: readonly number[],
  request: OpenRequest,
): Promise<Map<string, FileSpelling>> {
  const { options } = table;
  const open = [...columns.keys()].filter((column) => isOpenToGuesses(columns[column], options));
  const files = request.files.filter(({ path }) => mayBeUntidy(originOf(path), options));
  const spellings = new Map<string, FileSpelling>();
  if (open.length === 0 || files.length === 0) return spellings;

  const findings = await surveyed.get(files, JSON.stringify([table, open, request.tolerance]), async () =>
    findingsByFile(table, { ...request, files: await filesWithLocalForms(table, open, { ...request, files }) }),
  );
  for (const file of findings) {
    const choices = stylesOf(file, options, columns);
    for (const [column, { doubt }] of choices.entries()) {
      if (doubt === undefined || (options.mode === 'PERMISSIVE' && !read.includes(column))) continue;
      const message = await doubtMessage(columns[column].name, doubt, file.columns[column], request.settings);
      throw new SparkError('AMBIGUOUS_CSV_VALUES', message);
    }
    spellings.set(file.path, { styles: choices.map(({ style }) => style ?? null), repeatsHeader: false });
  }
  return spellings;
}
