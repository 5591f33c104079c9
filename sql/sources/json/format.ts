// JSON: an object a line, or values that span lines.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { splitFile, wholeFile } from '../../../packages/storage/read/splits.ts';
import { MAX_RECORD_BYTES } from '../../../packages/storage/settings.ts';
import { type Field, type StructType, structOf } from '../../columnar/data-type.ts';
import { lineSeparatorText } from '../../functions/csv/csv-options.ts';
import { JSON_OPTION_NAMES, type JsonOptions, jsonOptions } from '../../functions/json/json-options.ts';
import { JsonDecoder } from '../../functions/json/read/json-decoder.ts';
import { JsonCode } from '../../functions/json/write/to-json.ts';
import { FileCache } from '../file-cache.ts';
import type { FileFormat, FormatScanRequest } from '../file-format.ts';
import { encodingOption } from '../records/charsets.ts';
import {
  createLineWriter,
  type LineFileParams,
  type LineSpelling,
  lineEncoder,
  planLineFile,
} from '../records/line-writer.ts';
import { corruptOrdinal } from '../records/problem-log.ts';
import { recordDefaults } from '../records/record-defaults.ts';
import { textStatistics } from '../records/text-statistics.ts';
import { type JsonScanParams, readJson } from './json-reader.ts';
import type { JsonFileOptions } from './json-records.ts';
import { type InferredJson, inferJsonSchema, surveyJson } from './json-schema.ts';

interface JsonWriteParams {
  readonly file: LineFileParams;
  readonly row: StructType;
  readonly options: JsonOptions;
}

const TYPICAL_FIELD_BYTES = 24;

const inferred = new FileCache<InferredJson>(64);

/** Where it matters whether a record is malformed, every column is parsed: the answer must not depend on the query. */
function scanParams(
  file: JsonFileOptions,
  schema: readonly Field[],
  { ordinals, output }: FormatScanRequest,
): JsonScanParams {
  const { mode, corruptColumn } = file.options;
  const wanted = ordinals.map((ordinal) => schema[ordinal]);
  const corrupt = corruptOrdinal(wanted, corruptColumn);
  const fields =
    mode === 'PERMISSIVE' && corrupt < 0
      ? wanted.map((field, at) => ({ ...field, type: output[at].type }))
      : [...wanted, ...schema.filter((field) => !wanted.includes(field))];
  return { ...file, fields, outputCount: wanted.length, corruptOrdinal: corrupt };
}

const jsonSpelling =
  ({ fields }: StructType, options: JsonOptions): LineSpelling =>
  (line, cells) =>
    new JsonCode(line, options, 'file').object(fields, (ordinal) => cells[ordinal]);

export const format: FileFormat<JsonScanParams, undefined, JsonWriteParams> = {
  options: {
    supported: JSON_OPTION_NAMES,
    unsupported: { singleVariantColumn: null, useUnsafeRow: 'false', sortKeys: 'false' },
  },

  async open(request) {
    const { files, options, settings, tolerance } = request;
    const file: JsonFileOptions = {
      options: { ...jsonOptions(options, recordDefaults(settings)), isInferred: request.schema === undefined },
      charset: encodingOption(options),
      multiLine: options.flag('multiLine'),
      lineSeparator: options.parsed('lineSep', lineSeparatorText),
      maxRecordBytes: MAX_RECORD_BYTES.get(settings),
    };
    const { schema, bytesPerRow } = request.schema
      ? { schema: request.schema, bytesPerRow: TYPICAL_FIELD_BYTES * request.schema.length }
      : await inferred.get(files, JSON.stringify([file, options.identity, tolerance]), () =>
          inferJsonSchema(file, request),
        );
    // Bad patterns and types should fail here, not in a task.
    new JsonDecoder(structOf(schema), file.options, 'file');
    const hasCorruptColumn = corruptOrdinal(schema, file.options.corruptColumn) >= 0;

    return {
      schema,
      statistics: textStatistics(files, bytesPerRow),
      prunesNestedFields: file.options.mode === 'PERMISSIVE' && !hasCorruptColumn,
      planScan: async (scan) => ({
        params: scanParams(file, schema, scan),
        splits: scan.files.flatMap((status) =>
          file.multiLine ? wholeFile(status) : splitFile(status, scan.splitBytes),
        ),
      }),
    };
  },

  survey: (file, split, input) =>
    surveyJson(file as JsonFileOptions, split, input).catch((error) => {
      if (error.errorClass !== 'TOO_MANY_COLUMNS') throw error;
      throw new SparkError(error.errorClass, `In ${input.path}: ${error.message.replace(/^\S+ /, '')}`);
    }),

  read: readJson,

  planWrite(schema, given, settings) {
    const [row, options] = [structOf(schema), jsonOptions(given, recordDefaults(settings))];
    const types = schema.map((field) => field.type);
    const { extension, file } = planLineFile('.json', types, given);
    // A bad pattern should fail here, not in a task.
    lineEncoder(file, jsonSpelling(row, options));
    return { extension, params: { file, row, options } };
  },

  createWriter: ({ file, row, options }, output) => createLineWriter(file, output, jsonSpelling(row, options)),
};
