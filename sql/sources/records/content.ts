// The content of a text file as UTF-8, whatever its encoding and compression.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { codecOfPath, contentChunks } from '../../../packages/storage/compression.ts';
import { unreadableFile } from '../../../packages/storage/file-errors.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import { type ByteSource, chunkSource, fileSource } from '../../../packages/storage/read/byte-source.ts';
import type { Options } from '../../functions/records/options.ts';

/** Offsets in a file count in its content, which is what is stored only if the file `isSeekable`. */
export interface TextEncoding {
  /** Unset for UTF-8. */
  readonly charset?: string;
  /** Where the text starts, after any byte-order mark. */
  readonly start: number;
  /** Set if the encoding was only assumed, so that bytes that are not UTF-8 are read as a legacy code page. */
  readonly isAssumed: boolean;
  readonly isSeekable: boolean;
}

export interface Head {
  readonly bytes: Buffer;
  readonly isWhole: boolean;
}

const BYTE_ORDER_MARKS = { fffe0000: 'utf-32le', '0000feff': 'utf-32be', fffe: 'utf-16le', feff: 'utf-16be' };

const OTHER_FORMATS = {
  '0000000000000000': 'zeros where its start should be. It is damaged',
  '5041523115': 'a Parquet file. Read it as parquet',
  '4152524f57310000': 'an Arrow file. Read it as arrow',
  '504b0304': 'a zip archive or an Excel workbook. Unpack it, or save it as CSV',
  d0cf11e0: 'an Excel workbook. Save it as CSV',
  '1f8b08': 'compressed with gzip. Give it a name that ends in .gz',
};

const SNIFFED_BYTES = 256;

export const isUtf8Name = (charset: string): boolean => /^utf-?8$/i.test(charset);

export const encodingOption = (options: Options): string | undefined => options.text('encoding', 'charset');

export async function loadCharsets(charset: string): Promise<typeof import('iconv-lite')> {
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(charset)) return iconv;
  const advice = 'Use a name such as UTF-8, UTF-16LE, windows-1252 or Shift_JIS.';
  throw new SparkError('INVALID_PARAMETER_VALUE.CHARSET', `There is no encoding named '${charset}'. ${advice}`);
}

async function* transcoded(chunks: AsyncIterable<Uint8Array>, charset: string): AsyncGenerator<Uint8Array> {
  const decoder = (await loadCharsets(charset)).getDecoder(charset);
  let held = '';
  for await (const chunk of chunks) {
    const text = held + decoder.write(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length));
    // The halves of a surrogate pair must be encoded together.
    held = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield Buffer.from(text.slice(0, text.length - held.length));
  }
  yield Buffer.from(held + (decoder.end() ?? ''));
}

async function* dropping(chunks: AsyncIterable<Uint8Array>, count: number): AsyncGenerator<Uint8Array> {
  let left = count;
  for await (const chunk of chunks) {
    if (left < chunk.length) yield chunk.subarray(left);
    left = Math.max(0, left - chunk.length);
  }
}

/** The content from `start` on. */
export function contentSource(
  input: InputFile,
  charset: string | undefined,
  start = 0,
  likelyEnd = input.size,
): ByteSource {
  if (charset === undefined && codecOfPath(input.path) === null) return fileSource(input, start, likelyEnd);
  const chunks = contentChunks(input);
  return chunkSource(dropping(charset === undefined ? chunks : transcoded(chunks, charset), start));
}

/** The first `length` bytes of the content. */
export async function readHead(input: InputFile, charset: string | undefined, length: number): Promise<Head> {
  const source = contentSource(input, charset, 0, length);
  try {
    const bytes = Buffer.allocUnsafe(length);
    const count = await source.fill(bytes);
    return { bytes: bytes.subarray(0, count), isWhole: count < length };
  } finally {
    await source.close();
  }
}

const byPrefix = (hex: string, table: Readonly<Record<string, string>>): string | undefined =>
  Object.entries(table).find(([prefix]) => hex.startsWith(prefix))?.[1];

/** UTF-16 without a mark shows by the zeros that stand beside its ASCII characters. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const [even, odd] = [0, 1].map((side) => bytes.filter((byte, at) => byte === 0 && at % 2 === side).length);
  if (bytes.length < 4 || Math.max(even, odd) <= bytes.length / 4 || Math.min(even, odd) > bytes.length / 32)
    return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

export async function detectEncoding(input: InputFile, given: string | undefined): Promise<TextEncoding> {
  const { bytes } = await readHead(input, undefined, SNIFFED_BYTES);
  const hex = bytes.toString('hex', 0, 8);
  const other = byPrefix(hex, OTHER_FORMATS);
  if (other !== undefined) throw unreadableFile(input.path, `it is not text, but ${other}.`);

  const named = given ?? byPrefix(hex, BYTE_ORDER_MARKS) ?? unmarkedUtf16(bytes);
  if (named !== undefined && !isUtf8Name(named))
    return { charset: named, start: 0, isAssumed: false, isSeekable: false };
  return {
    start: hex.startsWith('efbbbf') ? 3 : 0,
    isAssumed: given === undefined,
    isSeekable: codecOfPath(input.path) === null,
  };
}
