// Works out the columns of a table of CSV files, on the driver.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { readFailure } from '../../../packages/storage/file-errors.ts';
import { withFile } from '../../../packages/storage/file-systems.ts';
import { type Field, STRING } from '../../columnar/data-type.ts';
import type { RelationStatistics } from '../../plan/relation.ts';
import { CASE_SENSITIVE } from '../../plan/settings.ts';
import { sessionNameKey } from '../column-names.ts';
import type { OpenRequest } from '../file-format.ts';
import { isTolerated } from '../scan/scan-operator.ts';
import { warnOnce } from '../source-options.ts';
import type { FileSpelling } from './columns/file-spellings.ts';
import { inferColumns } from './columns/infer-columns.ts';
import { type CsvTable, endsInSpareCell, hasSomeOf } from './file-plan.ts';
import { columnNames } from './layout/detect-header.ts';
import { type CsvFileOptions, detectLayout, type FileLayout, mayBeUntidy } from './layout/file-layout.ts';
import { usualWidth } from './layout/sample.ts';
import { sampleStatistics } from './sample-statistics.ts';

export interface CsvDescription {
  readonly table: CsvTable;
  readonly columns: readonly Field[];
  /** By path, for the files whose types were inferred. */
  readonly spellings: ReadonlyMap<string, FileSpelling>;
  readonly statistics: RelationStatistics;
}

interface ModelFile {
  readonly path: string;
  readonly layout: FileLayout;
}

/** Zero if the file has no record. */
function widthOf({ header, sample, origin }: FileLayout, { options }: CsvFileOptions): number {
  const { records } = sample;
  const keepsBlankRows = !mayBeUntidy(origin, options);
  const first = records.find(
    ({ cells, filled }) =>
      filled > 0 || origin === 'standard' || (keepsBlankRows && (cells.length > 1 || cells[0] === '')),
  );
  return header?.length ?? Math.max(first?.cells.length ?? 0, usualWidth(records));
}

/** The first file that has a record. */
async function findModel(
  file: CsvFileOptions,
  { files, settings, tolerance }: OpenRequest,
): Promise<ModelFile | undefined> {
  for (const status of files) {
    try {
      const layout = await withFile(status, settings, (input) => detectLayout(input, file));
      if (widthOf(layout, file) > 0) return { path: status.path, layout };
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
  const isByName =
    isEnforced === undefined &&
    hasSomeOf(
      layout.header,
      fields.map(({ name }) => name),
      key,
    );
  if (misplaced < 0 || isEnforced || isByName) return;
  const problem = `Column ${misplaced + 1} of ${path} is \`${layout.header[misplaced] ?? ''}\`, but in the schema it is \`${fields[misplaced].name}\`.`;
  if (isEnforced === false)
    throw new SparkError('INCOMPATIBLE_CSV_HEADERS', `${problem} Put the schema in the order of the header.`);
  warnOnce(`${problem} A schema applies by position, so put it in the order of the header.`);
}

function namedFields({ layout }: ModelFile, file: CsvFileOptions, request: OpenRequest): Field[] {
  const cells = layout.header ?? new Array<null>(widthOf(layout, file)).fill(null);
  return columnNames(cells, sessionNameKey(request.settings)).map((name) => ({ name, type: STRING, nullable: true }));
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
    // Each file of Kindling's own says whether it has a header. Of the others, the first speaks for all.
    options:
      model?.layout.origin === 'standard'
        ? file.options
        : { ...file.options, header: file.options.header ?? header !== null },
    columnCount,
    model: byName ? { path: model.path, header } : undefined,
    caseSensitive: CASE_SENSITIVE.get(request.settings),
    firstPath: model?.path,
  };
}

/** `given` is the user's schema, without the column of corrupt records. */
export async function describeTable(
  file: CsvFileOptions,
  given: readonly Field[] | undefined,
  request: OpenRequest,
): Promise<CsvDescription> {
  const { files, options } = request;
  const model = await findModel(file, request);
  const fields = given ?? (model && namedFields(model, file, request));
  if (fields === undefined)
    throw new SparkError('UNABLE_TO_INFER_SCHEMA', `${files[0].path} has no records. Give a schema.`);
  if (model !== undefined && given !== undefined) checkHeader(model, given, request);
  for (const notice of model?.layout.notices ?? []) warnOnce(`${model?.path} ${notice}`);

  const table = tableOf(file, model, fields.length, request);
  let [columns, spellings] = [fields, new Map<string, FileSpelling>()];
  if (model !== undefined && given === undefined && (options.flag('inferSchema') ?? request.isBarePath)) {
    const inferred = await inferColumns(table, fields, request);
    // A separator at the end of every line makes no column.
    const isSpare =
      inferred.isLastEmpty &&
      model.layout.header !== null &&
      endsInSpareCell(model.layout, fields.length, file.options);
    [columns, spellings] = [inferred.columns.slice(0, isSpare ? -1 : undefined), inferred.spellings];
  }
  const sample = model?.layout.sample ?? { records: [], isWhole: true };
  return {
    table: { ...table, columnCount: columns.length },
    columns,
    spellings,
    statistics: sampleStatistics(files, sample, columns.length),
  };
}
