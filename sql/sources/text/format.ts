// Plain text: one string column, with a row for each line or for each file.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { linesOfBlock } from '../../../packages/storage/read/lines.ts';
import { splitFile, wholeFile } from '../../../packages/storage/read/splits.ts';
import { MAX_RECORD_BYTES } from '../../../packages/storage/settings.ts';
import { BATCH_ROWS, Batch } from '../../columnar/batch.ts';
import { type Field, STRING, structOf, typeName } from '../../columnar/data-type.ts';
import { vectorOf } from '../../columnar/rows.ts';
import { lineSeparatorText } from '../../functions/csv/csv-options.ts';
import { bytesOf, type Slice } from '../../functions/inline/operand.ts';
import type { FileFormat } from '../file-format.ts';
import { encodingOption } from '../records/charsets.ts';
import { detectEncoding } from '../records/content.ts';
import { blocksOfLines, framedBlocks, separatorFramer } from '../records/line-records.ts';
import { createLineWriter, type LineFileParams, planLineFile } from '../records/line-writer.ts';
import { ProblemLog } from '../records/problem-log.ts';
import { textStatistics } from '../records/text-statistics.ts';

interface TextParams {
  readonly charset: string | undefined;
  readonly maxRecordBytes: number;
  /** Unset for ordinary lines. A file that has no separator is one row. */
  readonly framing: { readonly separator?: string } | undefined;
  readonly columnCount: number;
}

const TYPICAL_LINE_BYTES = 80;

function requireOneString(schema: readonly Field[]): void {
  if (schema.length === 1 && schema[0].type.kind === 'string') return;
  throw new SparkError(
    'UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE',
    `A text file holds one string column, not ${typeName(structOf(schema))}. Use CSV or JSON, or make the row one string.`,
  );
}

export const format: FileFormat<TextParams, undefined, LineFileParams> = {
  options: { supported: ['wholetext', 'lineSep', 'encoding', 'charset', 'compression'] },
  readsEmptyFiles: true,

  async open({ files, options, settings, schema = [{ name: 'value', type: STRING, nullable: true }] }) {
    if (schema.length > 0) requireOneString(schema);
    const separator = options.parsed('lineSep', lineSeparatorText);
    const framing = options.flag('wholetext') ? {} : separator === undefined ? undefined : { separator };
    const params = { charset: encodingOption(options), maxRecordBytes: MAX_RECORD_BYTES.get(settings), framing };
    return {
      schema,
      statistics: textStatistics(files, TYPICAL_LINE_BYTES),
      planScan: async (request) => ({
        params: { ...params, columnCount: request.output.length },
        splits: request.files.flatMap((file) => (framing ? wholeFile(file) : splitFile(file, request.splitBytes))),
      }),
    };
  },

  async *read({ charset, maxRecordBytes, framing, columnCount }, split, input, task) {
    const encoding = await detectEncoding(input, charset);
    const reading = { input, encoding, maxRecordBytes, problems: new ProblemLog(input, encoding.charset, task) };
    const blocks = framing ? framedBlocks(reading, separatorFramer(framing.separator)) : blocksOfLines(reading, split);
    for await (const { bytes, records } of blocks) {
      const texts = records?.map(({ start, end }) => bytes.toString('utf8', start, end)) ?? linesOfBlock(bytes);
      for (let from = 0; from < texts.length; from += BATCH_ROWS) {
        const lines = texts.slice(from, from + BATCH_ROWS);
        yield Batch.of(
          new Array(columnCount).fill(() => vectorOf(STRING, lines)),
          lines.length,
        );
      }
    }
  },

  planWrite(schema, options) {
    requireOneString(schema);
    const { extension, file } = planLineFile('.txt', [STRING], options);
    return { extension, params: file };
  },

  createWriter: (params, output) =>
    createLineWriter(params, output, (line, [text]) =>
      line.orNull(text, '', () => line.append(`${line.out}.append(${line.length}, ${bytesOf(text.slice as Slice)})`)),
    ),
};
