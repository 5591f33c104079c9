// Writes a text file with a line for each row.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { CODEC_EXTENSIONS, type Codec, codecNamed, compressing } from '../../../packages/storage/compression.ts';
import type { OutputFile } from '../../../packages/storage/file-system.ts';
import type { DataType } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/value.ts';
import { valueAt } from '../../columnar/vector.ts';
import { lineSeparatorText } from '../../functions/csv/csv-options.ts';
import type { Options } from '../../functions/records/options.ts';
import type { FormatWriter } from '../file-format.ts';
import { encodingOption, isUtf8Name, loadCharsets } from './content.ts';

export interface LineFileParams {
  readonly types: readonly DataType[];
  readonly codec: Codec | null;
  readonly charset: string | undefined;
  readonly lineSeparator: string;
}

/** In UTF-16 units. */
const FLUSH_LENGTH = 256 * 1024;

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

/** Refuses a character that the encoding lacks, which would become a question mark. */
async function encoderOf(charset: string | undefined): Promise<(text: string) => Uint8Array> {
  if (charset === undefined || isUtf8Name(charset)) return (text) => Buffer.from(text);
  const iconv = await loadCharsets(charset);
  const encoder = iconv.getEncoder(charset);
  const survives = (text: string): boolean => iconv.decode(iconv.encode(text, charset), charset) === text;
  return (text) => {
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
  lineOf: (values: readonly Value[]) => string,
  header?: string,
): Promise<FormatWriter> {
  const [output, encode] = await Promise.all([compressing(file, codec), encoderOf(charset)]);
  let held = header === undefined ? '' : header + lineSeparator;
  const flush = async (): Promise<void> => {
    if (held !== '') await output.write(encode(held));
    held = '';
  };
  const values: Value[] = types.map(() => null);

  return {
    async write(batch) {
      const vectors = types.map((_, ordinal) => batch.vector(ordinal));
      for (let at = 0; at < batch.count; at++) {
        for (let ordinal = 0; ordinal < types.length; ordinal++) {
          values[ordinal] = valueAt(vectors[ordinal], types[ordinal], batch.rows[at]);
        }
        held += lineOf(values) + lineSeparator;
        if (held.length >= FLUSH_LENGTH) await flush();
      }
    },
    async close() {
      await flush();
      await output.close();
    },
  };
}
