// Works out the columns of a table of CSV files, on the driver.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { readFailure } from '../../../packages/storage/file-errors.ts';
import type { FileStatus } from '../../../packages/storage/file-system.ts';
import { withFile } from '../../../packages/storage/file-systems.ts';
import type { FileSplit } from '../../../packages/storage/read/splits.ts';
import { splitFile, wholeFile } from '../../../packages/storage/read/splits.ts';
import { type Field, isNumeric, STRING } from '../../columnar/data-type.ts';
import { isDateTime } from '../../functions/coercion/common-type.ts';
import { defaultStyle } from '../../functions/csv/cell-parser.ts';
import { cellProfiler, emptyProfile, Form, mergeProfiles } from '../../functions/csv/inference/cell-forms.ts';
import { readColumns } from '../../functions/csv/inference/column-types.ts';
import type { RelationStatistics } from '../../plan/relation.ts';
import { CASE_SENSITIVE } from '../../plan/settings.ts';
import { sessionNameKey } from '../column-names.ts';
import type { OpenRequest } from '../file-format.ts';
import { surveyFiles } from '../file-survey.ts';
import { sampledSplits } from '../records/record-defaults.ts';
import { isTolerated } from '../scan/scan-operator.ts';
import { splitBytesOf } from '../scan/task-packing.ts';
import { warnOnce } from '../source-options.ts';
import type { CsvColumn } from './column-decoder.ts';
import { explainColumn } from './columns/column-notices.ts';
import type { ColumnFinding } from './columns/csv-survey.ts';
import { type CsvTable, endsInSpareCell } from './file-plan.ts';
import { columnNames } from './layout/detect-header.ts';
import { type CsvFileOptions, detectLayout, type FileLayout } from './layout/file-layout.ts';
import { usualWidth } from './layout/sample.ts';
import { sampleStatistics } from './sample-statistics.ts';

export interface CsvDescription {
  readonly table: CsvTable;
  readonly columns: readonly CsvColumn[];
  readonly statistics: RelationStatistics;
}

interface ModelFile {
  readonly path: string;
  readonly layout: FileLayout;
}

const LOCAL_FORMS = Form.decimalComma | Form.commaOrGroup | Form.grouped | Form.localDate;

/** With `multiLine` set outright, files are not cut, as in Spark. */
export const csvSplits = (files: readonly FileStatus[], table: CsvTable, splitBytes: number): FileSplit[] =>
  files.flatMap((file) => (table.options.multiLine ? wholeFile(file) : splitFile(file, splitBytes)));

/** The first file that has a record. */
async function findModel(
  file: CsvFileOptions,
  { files, settings, tolerance }: OpenRequest,
): Promise<ModelFile | undefined> {
  for (const status of files) {
    try {
      const layout = await withFile(status, settings, (input) => detectLayout(input, file));
      if (layout.header !== null || usualWidth(layout.sample.records) > 0) return { path: status.path, layout };
    } catch (cause) {
      const error = readFailure(status.path, cause);
      if (!isTolerated(error.errorClass, tolerance)) throw error;
    }
  }
  return undefined;
}

/** A schema applies by position, as in Spark. That is probably a mistake if the header has its names elsewhere. */
function checkHeader({ path, layout }: ModelFile, fields: readonly Field[], request: OpenRequest): void {
  if (layout.header === null) return;
  const key = sessionNameKey(request.settings);
  const keys = layout.header.map((name) => key(name ?? ''));
  const isEnforced = request.options.flag('enforceSchema');
  const misplaced = fields.findIndex(
    ({ name }, at) => keys[at] !== key(name) && (isEnforced === false || keys.includes(key(name))),
  );
  if (misplaced < 0 || isEnforced) return;
  const problem = `Column ${misplaced + 1} of ${path} is \`${layout.header[misplaced] ?? ''}\`, but in the schema it is \`${fields[misplaced].name}\`.`;
  if (isEnforced === false)
    throw new SparkError('INCOMPATIBLE_CSV_HEADERS', `${problem} Put the schema in the order of the header.`);
  warnOnce(`${problem} A schema applies by position, so put it in the order of the header.`);
}

function namedFields({ layout }: ModelFile, request: OpenRequest): Field[] {
  const { header, sample } = layout;
  const firstWidth = sample.records.find(({ filled }) => filled > 0)?.cells.length ?? 0;
  const cells = header ?? new Array<null>(Math.max(firstWidth, usualWidth(sample.records))).fill(null);
  return columnNames(cells, sessionNameKey(request.settings)).map((name) => ({ name, type: STRING, nullable: true }));
}

/** Whether the first records spell a number or a date of the user's schema in a way that takes the whole data to settle. */
function showsLocalForms({ layout }: ModelFile, fields: readonly Field[], table: CsvTable): boolean {
  const [observe, profile] = [cellProfiler(table.options), emptyProfile()];
  for (const [column, { type }] of fields.entries()) {
    if (isNumeric(type) || isDateTime(type))
      for (const { cells } of layout.sample.records) observe(cells[column] ?? null, profile);
  }
  return (profile.forms & LOCAL_FORMS) !== 0;
}

async function survey(table: CsvTable, request: OpenRequest): Promise<ColumnFinding[]> {
  const { files, engine, settings, options } = request;
  const splits = sampledSplits(csvSplits(files, table, splitBytesOf(files, engine.parallelism, settings)), options);
  const bySplit = await surveyFiles<ColumnFinding[]>('csv', table, splits, request);
  return Array.from({ length: table.columnCount }, (_, column) =>
    bySplit.reduce<ColumnFinding>(
      (merged, { [column]: next }) => ({
        profile: mergeProfiles(merged.profile, next.profile),
        firstText: merged.firstText ?? next.firstText,
        firstDoubtful: merged.firstDoubtful ?? next.firstDoubtful,
      }),
      { profile: emptyProfile() },
    ),
  );
}

function tableOf(
  file: CsvFileOptions,
  model: ModelFile | undefined,
  columnCount: number,
  request: OpenRequest,
): CsvTable {
  const header = model?.layout.header ?? null;
  const byName = model !== undefined && header !== null && request.options.flag('enforceSchema') !== true;
  return {
    ...file,
    options: { ...file.options, header: header !== null },
    expectedWidth: model && (header?.length ?? usualWidth(model.layout.sample.records)),
    expectedSeparator: model?.layout.dialect.separator,
    columnCount,
    model: byName ? { path: model.path, header } : undefined,
    caseSensitive: CASE_SENSITIVE.get(request.settings),
    dropsBlankRows: request.schema === undefined,
  };
}

/** `given` is the user's schema, without the column of corrupt records. */
export async function describeTable(
  file: CsvFileOptions,
  given: readonly Field[] | undefined,
  request: OpenRequest,
): Promise<CsvDescription> {
  const { files, options, settings } = request;
  const model = await findModel({ ...file, expectedWidth: given?.length }, request);
  const fields = given ?? (model && namedFields(model, request));
  if (fields === undefined)
    throw new SparkError('UNABLE_TO_INFER_SCHEMA', `${files[0].path} has no records. Give a schema.`);
  if (model !== undefined && given !== undefined) checkHeader(model, given, request);
  if (model?.layout.title !== undefined) {
    const title = JSON.stringify(model.layout.title.slice(0, 60));
    warnOnce(
      `${model.path} starts with ${title}, which is taken for a title above the header. If that is wrong, set the option skipRows.`,
    );
  }

  const table = tableOf(file, model, fields.length, request);
  const detected = { ...table.options, separator: table.expectedSeparator };
  let columns = fields.map((field): CsvColumn => ({ ...field, style: defaultStyle(detected, field.type) }));
  const infersTypes = given === undefined && (options.flag('inferSchema') ?? request.isBarePath);
  if (model !== undefined && (infersTypes || (given !== undefined && showsLocalForms(model, given, table)))) {
    const findings = await survey(table, request);
    const profiles = findings.map(({ profile }) => profile);
    const readings = readColumns(
      profiles,
      detected,
      given?.map((field) => field.type),
    );
    columns = columns.map((column, at) => ({ ...column, type: readings[at].type, style: readings[at].style }));
    for (const [at, { name }] of columns.entries()) {
      if (infersTypes || readings[at].ambiguity) await explainColumn(name, readings[at], findings[at], settings);
    }
    // A separator at the end of every line makes no column.
    const isSpare =
      profiles.at(-1)?.forms === 0 && model.layout.header !== null && endsInSpareCell(model.layout, fields.length);
    if (infersTypes && isSpare) columns.pop();
  }
  const sample = model?.layout.sample ?? { records: [], isWhole: true, doublesQuotes: false };
  return {
    table: { ...table, columnCount: columns.length },
    columns,
    statistics: sampleStatistics(files, sample, columns.length),
  };
}
