// The lines of a split as text with their places, for the formats whose records are lines.
import { isUtf8 } from 'node:buffer';
import { recordTooLong } from '../../../packages/storage/file-errors.ts';
import type { ByteRange, InputFile } from '../../../packages/storage/file-system.ts';
import type { ByteSource } from '../../../packages/storage/read/byte-source.ts';
import { lineBlocks, linesOfBlock } from '../../../packages/storage/read/lines.ts';
import { contentSource, type TextEncoding } from './content.ts';
import { decodeLegacyText } from './legacy-text.ts';
import type { ProblemLog } from './problem-log.ts';

/** Some records of a file. Valid until the next run is pulled. */
export interface TextRun {
  readonly texts: readonly string[];
  offsetOf(index: number): number;
}

export interface TextReading {
  readonly input: InputFile;
  readonly encoding: TextEncoding;
  readonly maxRecordBytes: number;
  readonly problems: ProblemLog;
}

const BLOCK_BYTES = 256 * 1024;

function decodeRecord(bytes: Buffer, offset: number, { input, encoding, problems }: TextReading): string {
  if (!encoding.isAssumed || isUtf8(bytes)) return bytes.toString();
  const text = decodeLegacyText(bytes, input.path);
  problems.count('legacy', offset, `${JSON.stringify(text.slice(0, 60))}.`);
  return text;
}

/** Where each line of a block starts, and then where the block ends. */
function lineStarts(bytes: Buffer): number[] {
  const ends = [...bytes.toString('latin1').matchAll(/\r\n?|\n/g)].map((match) => match.index + match[0].length);
  return [0, ...ends, bytes.length];
}

/** A file that cannot be cut is read whole by its first split. */
export async function* lineRuns(reading: TextReading, split: ByteRange): AsyncGenerator<TextRun> {
  const { input, encoding, maxRecordBytes } = reading;
  if (!encoding.isSeekable && split.start > 0) return;
  const range = encoding.isSeekable ? split : { start: 0, end: Infinity };
  const source = contentSource(input, encoding.charset, Math.max(0, range.start - 1), split.end);

  for await (const { bytes, offset } of lineBlocks(source, range, input.path, maxRecordBytes)) {
    let starts: number[] | undefined;
    const startOf = (index: number): number => {
      starts ??= lineStarts(bytes);
      return starts[index];
    };
    let texts = linesOfBlock(bytes);
    if (encoding.isAssumed && !isUtf8(bytes)) {
      texts = texts.map((_, index) => {
        const line = bytes.subarray(startOf(index), startOf(index + 1));
        return decodeRecord(line, offset + startOf(index), reading).replace(/[\r\n]+$/, '');
      });
    }
    yield { texts, offsetOf: (index) => offset + startOf(index) };
  }
}

/** Finds records in bytes that arrive piece by piece. */
export interface Framer {
  /** Gives the ranges of the whole records, and how many bytes it is done with. The rest come again, with more. */
  frame(bytes: Buffer, isLast: boolean): { records: ByteRange[]; consumed: number };
}

/** The records of a whole file. */
export async function* framedRuns(reading: TextReading, framer: Framer): AsyncGenerator<TextRun> {
  const { input, encoding, maxRecordBytes } = reading;
  const source: ByteSource = contentSource(input, encoding.charset, encoding.start);
  let rest = Buffer.alloc(0);
  try {
    for (let offset = encoding.start, isLast = false; !isLast; ) {
      if (rest.length > maxRecordBytes) throw recordTooLong(input.path, maxRecordBytes);
      const buffer = Buffer.allocUnsafe(Math.max(BLOCK_BYTES, 2 * rest.length));
      const filled = rest.copy(buffer) + (await source.fill(buffer.subarray(rest.length)));
      isLast = filled < buffer.length;
      const { records, consumed } = framer.frame(buffer.subarray(0, filled), isLast);
      const base = offset;
      yield {
        texts: records.map(({ start, end }) => decodeRecord(buffer.subarray(start, end), base + start, reading)),
        offsetOf: (index) => base + records[index].start,
      };
      rest = buffer.subarray(consumed, filled);
      offset += consumed;
    }
  } finally {
    await source.close();
  }
}

/** For records that end in `separator`. Without one, the file is a single record. */
export const separatorFramer = (separator: string | undefined): Framer => ({
  frame(bytes, isLast) {
    const records: ByteRange[] = [];
    const next = (from: number): number => (separator === undefined ? -1 : bytes.indexOf(separator, from));
    let start = 0;
    for (let end = next(0); end >= 0; end = next(start)) {
      records.push({ start, end });
      start = end + Buffer.byteLength(separator as string);
    }
    if (isLast && start < bytes.length) records.push({ start, end: bytes.length });
    return { records, consumed: start };
  },
});
