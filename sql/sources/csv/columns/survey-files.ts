// Runs the surveys of CSV files, and gathers what their splits have shown, file by file.
import type { FileStatus, InputFile } from '../../../../packages/storage/file-system.ts';
import type { FileSplit } from '../../../../packages/storage/read/splits.ts';
import { cellProfiler, emptyProfile, mergeProfiles } from '../../../functions/csv/inference/cell-forms.ts';
import { LOCAL_FORMS } from '../../../functions/csv/inference/column-styles.ts';
import type { OpenRequest } from '../../file-format.ts';
import { surveyFiles } from '../../file-survey.ts';
import { splitBytesOf } from '../../scan/task-packing.ts';
import { type CsvTable, csvSplits, planFile } from '../file-plan.ts';
import { detectLayout } from '../layout/file-layout.ts';
import { HEAD_BYTES } from '../layout/sample.ts';
import { type Findings, surveyCsv } from './csv-survey.ts';

/** Plain data. */
export interface SurveyTask {
  readonly table: CsvTable;
  /** If set, only the first records of these columns are looked at. */
  readonly glancesAt?: readonly number[];
}

/** The file's path, if its first records spell a value in a way that takes the whole file to settle. */
async function glance(table: CsvTable, columns: readonly number[], input: InputFile): Promise<string | null> {
  const layout = await detectLayout(input, table);
  const { positions } = planFile(input.path, layout, table);
  const [observe, profile] = [cellProfiler(table.options), emptyProfile()];
  for (const { cells } of layout.sample.records) {
    for (const column of columns) {
      const text = cells[positions[column]] ?? '';
      if (!/^(-?\d*\.?\d*|\d{4}-\d\d-\d\d.*)$/.test(text)) observe(text, profile);
    }
  }
  return (profile.forms & LOCAL_FORMS) === 0 ? null : input.path;
}

export const runSurvey = ({ table, glancesAt }: SurveyTask, split: FileSplit, input: InputFile): Promise<unknown> =>
  glancesAt === undefined ? surveyCsv(table, split, input) : glance(table, glancesAt, input);

/** Those of the request's files that start with local spellings in one of the `columns`. */
export async function filesWithLocalForms(
  table: CsvTable,
  columns: readonly number[],
  request: OpenRequest,
): Promise<FileStatus[]> {
  const heads = request.files.map((file) => ({ file, start: 0, end: Math.min(file.size, HEAD_BYTES) }));
  const paths = new Set(await surveyFiles<string | null>('csv', { table, glancesAt: columns }, heads, request));
  return request.files.filter(({ path }) => paths.has(path));
}

const mergeFindings = (earlier: Findings, later: Findings): Findings => ({
  ...earlier,
  columns: earlier.columns.map(({ profile, examples }, column) => ({
    profile: mergeProfiles(profile, later.columns[column].profile),
    examples: { ...later.columns[column].examples, ...examples },
  })),
  repeatsHeader: earlier.repeatsHeader || later.repeatsHeader,
  total: later.total ?? earlier.total,
});

/** `sample` chooses among the splits. A file of which none is read has no findings. */
export async function findingsByFile(
  table: CsvTable,
  request: OpenRequest,
  sample = (splits: FileSplit[]): FileSplit[] => splits,
): Promise<Findings[]> {
  const { files, engine, settings } = request;
  const splits = sample(csvSplits(files, table, splitBytesOf(files, engine.parallelism, settings)));
  const byPath = new Map<string, Findings>();
  for (const findings of await surveyFiles<Findings>('csv', { table }, splits, request)) {
    const earlier = byPath.get(findings.path);
    byPath.set(findings.path, earlier === undefined ? findings : mergeFindings(earlier, findings));
  }
  return [...byPath.values()];
}
