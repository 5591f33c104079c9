// Writes a text file with a line for each row.
import { isUtf8 } from 'node:buffer';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { CODEC_EXTENSIONS, type Codec, codecNamed, compressing } from '../../../packages/storage/compression.ts';
import type { OutputFile } from '../../../packages/storage/file-system.ts';
import type { DataType } from '../../columnar/data-type.ts';
import type { Vector } from '../../columnar/vector.ts';
import { lineSeparatorText } from '../../functions/csv/csv-options.ts';
import { CodeWriter } from '../../functions/inline/code-writer.ts';
import type { Operand } from '../../functions/inline/operand.ts';
import { StoredColumn } from '../../functions/inline/stored-operand.ts';
import { TextBuffer } from '../../functions/inline/text-buffer.ts';
import { LineCode, standaloneFunction } from '../../functions/records/line-code.ts';
import type { Options } from '../../functions/records/options.ts';
import type { FormatWriter } from '../file-format.ts';
import { encodingOption, isUtf8Name, loadCharsets } from './charsets.ts';

export interface LineFileParams {
  readonly types: readonly DataType[];
  readonly codec: Codec | null;
  readonly charset: string | undefined;
  readonly lineSeparator: string;
}

/** Writes the code that adds a row's line, without its end. */
export type LineSpelling = (line: LineCode, cells: readonly Operand[]) => void;

/** The lines that have not been written yet. */
interface Pending {
  readonly out: TextBuffer;
  length: number;
}

/** Adds the lines of `rows[from .. count]` until there are enough to write. Gives the place of the next row. */
type LineEncoder = (
  pending: Pending,
  vectors: readonly Vector[],
  rows: Int32Array,
  from: number,
  count: number,
) => number;

const FLUSH_BYTES = 256 * 1024;

export function planLineFile(
  extension: string,
  types: readonly DataType[],
  options: Options,
): { extension: string; file: LineFileParams } {
  const codec = codecNamed(options.text('compression', 'codec'));
  const lineSeparator = options.parsed('lineSep', lineSeparatorText) ?? '\n';
  return {
    extension: extension + (codec === null ? '' : CODEC_EXTENSIONS[codec]),
    file: { types, codec, charset: encodingOption(options), lineSeparator },
  };
}

/** A string may hold any bytes, which a reader would take for another encoding or refuse. */
function requireText(bytes: Uint8Array): Uint8Array {
  if (isUtf8(bytes)) return bytes;
  throw new SparkError(
    'MALFORMED_CHARACTER_CODING',
    'A string is not UTF-8, so a text file cannot hold it. Repair it with make_valid_utf8, or write Parquet.',
  );
}

/** Generates the loop. Throws if a pattern is bad. */
export function lineEncoder({ types, lineSeparator }: LineFileParams, spell: LineSpelling): LineEncoder {
  const code = new CodeWriter();
  const columns = types.map((type, ordinal) => new StoredColumn(code, type, `vectors[${ordinal}]`));
  const line = new LineCode(code, code.hoist('out', 'pending.out'), 'pending.length');
  code.loop(`for (; at < count && ${line.length} < ${FLUSH_BYTES}; at++)`, () => {
    const row = code.define('row', 'rows[at]');
    spell(
      line,
      columns.map((column) => column.at(row)),
    );
    line.text(lineSeparator);
  });
  code.line(`pending.length = ${line.length};`);
  code.line('return at;');
  return standaloneFunction('encodeLines', 'pending, vectors, rows, at, count', code);
}

/** Refuses a character that the encoding lacks, which would become a question mark. */
async function encoderOf(charset: string | undefined): Promise<(utf8: Uint8Array) => Uint8Array> {
  if (charset === undefined || isUtf8Name(charset)) return (utf8) => utf8;
  const iconv = await loadCharsets(charset);
  const encoder = iconv.getEncoder(charset);
  const survives = (text: string): boolean => iconv.decode(iconv.encode(text, charset), charset) === text;
  return (utf8) => {
    const text = Buffer.from(utf8).toString();
    const lost =
      /^utf/i.test(charset) || survives(text) ? undefined : [...text].find((character) => !survives(character));
    if (lost === undefined) return encoder.write(text);
    throw new SparkError(
      'MALFORMED_CHARACTER_CODING',
      `The encoding ${charset} has no '${lost}'. Write UTF-8 instead.`,
    );
  };
}

export async function createLineWriter(
  params: LineFileParams,
  file: OutputFile,
  spell: LineSpelling,
  header?: string,
): Promise<FormatWriter> {
  const { types, codec, charset, lineSeparator } = params;
  const [output, encode] = await Promise.all([compressing(file, codec), encoderOf(charset)]);
  const [encodeLines, out] = [lineEncoder(params, spell), new TextBuffer()];
  const pending = { out, length: header === undefined ? 0 : out.appendText(0, header + lineSeparator) };
  const flush = async (): Promise<void> => {
    const { length } = pending;
    pending.length = 0;
    if (length > 0) await output.write(encode(requireText(new Uint8Array(out.view.buffer, 0, length))));
  };

  return {
    async write(batch) {
      const vectors = types.map((_, ordinal) => batch.vector(ordinal));
      for (let at = 0; at < batch.count; ) {
        at = encodeLines(pending, vectors, batch.rows, at, batch.count);
        if (pending.length >= FLUSH_BYTES) await flush();
      }
    },
    async close() {
      await flush();
      await output.close();
    },
  };
}
