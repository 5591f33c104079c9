// CSV, and its kin with other separators.
import { MAX_RECORD_BYTES } from '../../../packages/storage/settings.ts';
import { cellParser, requireCsvType } from '../../functions/csv/cell-parser.ts';
import { csvHeaderLine, isStandard } from '../../functions/csv/csv-line.ts';
import { CSV_OPTION_NAMES, type CsvOptions, csvOptions } from '../../functions/csv/csv-options.ts';
import { CASE_SENSITIVE } from '../../plan/settings.ts';
import { FileCache } from '../file-cache.ts';
import type { FileFormat } from '../file-format.ts';
import { encodingOption } from '../records/charsets.ts';
import { createLineWriter, type LineFileParams, lineEncoder, planLineFile } from '../records/line-writer.ts';
import { corruptOrdinal } from '../records/problem-log.ts';
import { recordDefaults } from '../records/record-defaults.ts';
import { declaredSpellings, type FileSpelling } from './columns/file-spellings.ts';
import { runSurvey, type SurveyTask } from './columns/survey-files.ts';
import { CORRUPT_RECORD, type CsvScanParams, readCsv } from './csv-reader.ts';
import { type CsvDescription, describeTable } from './describe-table.ts';
import { csvSplits } from './file-plan.ts';
import type { CsvFileOptions } from './layout/file-layout.ts';
import { standardTag } from './layout/file-origin.ts';
import { csvSpelling } from './row-encoder.ts';

interface CsvWriteParams {
  readonly file: LineFileParams;
  readonly options: CsvOptions;
  readonly header: string | undefined;
}

const DEFAULT_MAX_COLUMNS = 20_480;

const described = new FileCache<CsvDescription>(64);

export const format: FileFormat<CsvScanParams, FileSpelling, CsvWriteParams> = {
  options: {
    supported: [
      ...CSV_OPTION_NAMES,
      'detect',
      'inferSchema',
      'enforceSchema',
      'skipRows',
      'maxColumns',
      'codec',
      'extension',
    ],
    unsupported: {
      unescapedQuoteHandling: 'STOP_AT_DELIMITER',
      maxCharsPerColumn: '-1',
      charToEscapeQuoteEscaping: null,
      singleVariantColumn: null,
    },
  },

  async open(request) {
    const { files, options, settings, schema, isBarePath, tolerance } = request;
    const parsed = csvOptions(options, recordDefaults(settings));
    const corrupt = corruptOrdinal(schema ?? [], parsed.corruptColumn);
    const given = schema?.filter((_, ordinal) => ordinal !== corrupt);
    const file: CsvFileOptions = {
      options: { ...parsed, header: parsed.header ?? (isBarePath ? undefined : false) },
      charset: encodingOption(options),
      names: given?.map(({ name }) => name),
      skipRows: options.integer('skipRows'),
      maxColumns: options.integer('maxColumns', 1) ?? DEFAULT_MAX_COLUMNS,
      maxRecordBytes: MAX_RECORD_BYTES.get(settings),
    };
    for (const field of given ?? []) {
      requireCsvType(field);
      // A bad pattern should fail here, not in a task.
      cellParser(field.type, parsed);
    }

    const variant = JSON.stringify([
      file,
      given,
      options.identity,
      isBarePath,
      tolerance,
      CASE_SENSITIVE.get(settings),
    ]);
    const { table, columns, spellings, statistics } = await described.get(files, variant, () =>
      describeTable(file, given, request),
    );
    const columnOf = (ordinal: number): number =>
      corrupt < 0 || ordinal < corrupt ? ordinal : ordinal === corrupt ? CORRUPT_RECORD : ordinal - 1;
    const fields = schema ?? columns.map(({ name, type }) => ({ name, type, nullable: true }));
    return {
      schema: fields,
      statistics: { ...statistics, columns: fields.map((_, ordinal) => statistics.columns[columnOf(ordinal)]) },
      async planScan(scan) {
        const output = scan.ordinals.map(columnOf);
        const unseen = scan.files.filter(({ path }) => !spellings.has(path));
        const declared = await declaredSpellings(table, columns, output, { ...request, files: unseen });
        const splits = csvSplits(scan.files, table, scan.splitBytes).map((split) => {
          const detail = spellings.get(split.file.path) ?? declared.get(split.file.path);
          return detail?.repeatsHeader || detail?.styles.some(Boolean) ? { ...split, detail } : split;
        });
        return { params: { table, columns, output }, splits };
      },
    };
  },

  survey: (task, split, input) => runSurvey(task as SurveyTask, split, input),

  read: readCsv,

  planWrite(schema, given, settings) {
    for (const field of schema) requireCsvType(field);
    const parsed = csvOptions(given, recordDefaults(settings));
    const options = { ...parsed, escape: parsed.escape || parsed.quote };
    const [names, types] = [schema.map((field) => field.name), schema.map((field) => field.type)];
    const suffix = given.parsed('extension', {
      expected: 'letters, such as tsv',
      parse: (text) => /^[a-z]+$/i.exec(text)?.[0],
    });
    const { extension, file } = planLineFile(`.${suffix ?? 'csv'}`, types, given);
    // A bad pattern should fail here, not in a task.
    lineEncoder(file, csvSpelling(types, options));
    const header = options.header ? csvHeaderLine(names, options) : undefined;
    return {
      extension,
      tag: isStandard(options) ? standardTag(header !== undefined) : undefined,
      params: { file, options, header },
    };
  },

  createWriter: ({ file, options, header }, output) =>
    createLineWriter(file, output, csvSpelling(file.types, options), header),
};
