// The content of a text file as UTF-8, whatever its encoding and compression.
import { isUtf8 } from 'node:buffer';
import { codecOfPath, contentChunks } from '../../../packages/storage/compression.ts';
import { unreadableFile } from '../../../packages/storage/file-errors.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import { type ByteSource, chunkSource, fileSource } from '../../../packages/storage/read/byte-source.ts';
import { lineOf } from '../scan/read-problems.ts';
import { detectCharset, isUtf8Name, loadCharsets, transcoded, undecodable } from './charsets.ts';

/** Offsets in a file count in its content, which is what is stored only if the file `isSeekable`. */
export interface TextEncoding {
  /** Unset for UTF-8. */
  readonly charset?: string;
  /** Where the text starts, after any byte-order mark. */
  readonly start: number;
  /** Set if `charset` is a code page that was guessed: a word as it reads in it, for the user to judge by. */
  readonly guessedWord?: string;
  readonly isSeekable: boolean;
}

export interface Head {
  readonly bytes: Buffer;
  readonly isWhole: boolean;
}

const OTHER_FORMATS = {
  '0000000000000000': 'zeros where its start should be. It is damaged',
  '5041523115': 'a Parquet file. Read it as parquet',
  '4152524f57310000': 'an Arrow file. Read it as arrow',
  '504b0304': 'a zip archive or an Excel workbook. Unpack it, or save it as CSV',
  d0cf11e0: 'an Excel workbook. Save it as CSV',
  '1f8b08': 'compressed with gzip. Give it a name that ends in .gz',
};

const SNIFFED_BYTES = 64 * 1024;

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
  return chunkSource(dropping(charset === undefined ? chunks : transcoded(chunks, charset, input.path), start));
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

/** Without a last character that may be cut. */
export function wholeCharacters({ bytes, isWhole }: Head): Buffer {
  let end = bytes.length;
  while (!isWhole && end > 0 && bytes[end - 1] >= 0x80 && bytes[--end] < 0xc0);
  return bytes.subarray(0, end);
}

/** Refuses bytes that are not UTF-8, by their line. They start at `offset` in the content, and cut no character. */
export async function requireUtf8(bytes: Buffer, offset: number, input: InputFile): Promise<void> {
  if (isUtf8(bytes)) return;
  const repaired = Buffer.from(bytes.toString());
  const at = bytes.findIndex((byte, index) => byte !== repaired[index]);
  throw undecodable(input.path, `line ${await lineOf(input, { offset: offset + Math.max(0, at) })}`, 'UTF-8');
}

/** The first bytes decide. Whoever reads a file that is taken for UTF-8 checks the rest, with `requireUtf8`. */
export async function detectEncoding(input: InputFile, given: string | undefined): Promise<TextEncoding> {
  const head = await readHead(input, undefined, SNIFFED_BYTES);
  const hex = head.bytes.toString('hex', 0, 8);
  const other = Object.entries(OTHER_FORMATS).find(([prefix]) => hex.startsWith(prefix))?.[1];
  if (other !== undefined) throw unreadableFile(input.path, `it is not text, but ${other}.`);

  // Plain UTF-8 loads no library. ASCII in UTF-16 or UTF-32 passes for UTF-8 as well, but starts with zeros.
  const isPlain = (): boolean => isUtf8(wholeCharacters(head)) && !/^((00..){4}|(..00){4})/.test(hex);
  const isMarked = hex.startsWith('efbbbf');
  const charset = given ?? (isMarked || isPlain() ? 'UTF-8' : await detectCharset(head.bytes, input.path));
  if (isUtf8Name(charset)) return { start: isMarked ? 3 : 0, isSeekable: codecOfPath(input.path) === null };
  if (given !== undefined || charset.startsWith('UTF')) return { charset, start: 0, isSeekable: false };
  const text = (await loadCharsets(charset)).decode(head.bytes, charset);
  return { charset, start: 0, isSeekable: false, guessedWord: /\w{0,20}\P{ASCII}.{0,20}/u.exec(text)?.[0] ?? '' };
}
