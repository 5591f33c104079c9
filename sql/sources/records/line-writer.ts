// Writes a text file with a line for each row.
import { isUtf8 } from 'node:buffer';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { CODEC_EXTENSIONS, type Codec, codecNamed, compressing } from '../../../packages/storage/compression.ts';
import type { OutputFile } from '../../../packages/storage/file-system.ts';
import type { DataType } from '../../columnar/data-type.ts';
import type { Vector } from '../../columnar/vector.ts';
import { lineSeparatorText } from '../../functions/csv/csv-options.ts';
import type { Options } from '../../functions/records/options.ts';
import type { FormatWriter } from '../file-format.ts';
import { ByteSink } from './byte-sink.ts';
import { encodingOption, isUtf8Name, loadCharsets } from './charsets.ts';

export interface LineFileParams {
  readonly types: readonly DataType[];
  readonly codec: Codec | null;
  readonly charset: string | undefined;
  readonly lineSeparator: string;
}

/** Adds a row's line, without its end. */
export type RowEncoder = (sink: ByteSink, vectors: readonly Vector[], row: number) => void;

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
  { types, codec, charset, lineSeparator }: LineFileParams,
  file: OutputFile,
  encodeRow: RowEncoder,
  header?: string,
): Promise<FormatWriter> {
  const [output, encode] = await Promise.all([compressing(file, codec), encoderOf(charset)]);
  const sink = new ByteSink();
  if (header !== undefined) sink.addText(header + lineSeparator);
  const flush = async (): Promise<void> => {
    if (sink.length > 0) await output.write(encode(requireText(sink.take())));
  };

  return {
    async write(batch) {
      const vectors = types.map((_, ordinal) => batch.vector(ordinal));
      for (let at = 0; at < batch.count; at++) {
        encodeRow(sink, vectors, batch.rows[at]);
        sink.addText(lineSeparator);
        if (sink.length >= FLUSH_BYTES) await flush();
      }
    },
    async close() {
      await flush();
      await output.close();
    },
  };
}
