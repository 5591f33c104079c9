// The lines of a split as text with their places, for the formats whose records are lines.
import { recordTooLong } from '../../../packages/storage/file-errors.ts';
import type { ByteRange, InputFile } from '../../../packages/storage/file-system.ts';
import type { ByteSource } from '../../../packages/storage/read/byte-source.ts';
import { lineBlocks, linesOfBlock } from '../../../packages/storage/read/lines.ts';
import { contentSource, requireUtf8, type TextEncoding, wholeCharacters } from './content.ts';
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

/** Where each line of a block starts, and then where the block ends. */
function lineStarts(bytes: Buffer): number[] {
  const ends = [...bytes.toString('latin1').matchAll(/\r\n?|\n/g)].map((match) => match.index + match[0].length);
  return [0, ...ends, bytes.length];
}

/** A file that cannot be cut is read whole by its first split. */
export async function* lineRuns(reading: TextReading, split: ByteRange): AsyncGenerator<TextRun> {
  const { input, encoding, maxRecordBytes } = reading;
  if (!encoding.isSeekable && split.start > 0) return;
  reading.problems.noteEncoding(encoding);
  const range = encoding.isSeekable ? split : { start: 0, end: Infinity };
  const source = contentSource(input, encoding.charset, Math.max(0, range.start - 1), split.end);

  for await (const { bytes, offset } of lineBlocks(source, range, input.path, maxRecordBytes)) {
    let starts: number[] | undefined;
    const startOf = (index: number): number => {
      starts ??= lineStarts(bytes);
      return starts[index];
    };
    await requireUtf8(bytes, offset, input);
    yield { texts: linesOfBlock(bytes), offsetOf: (index) => offset + startOf(index) };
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
  reading.problems.noteEncoding(encoding);
  let rest = Buffer.alloc(0);
  try {
    for (let offset = encoding.start, isLast = false; !isLast; ) {
      if (rest.length > maxRecordBytes) throw recordTooLong(input.path, maxRecordBytes);
      const buffer = Buffer.allocUnsafe(Math.max(BLOCK_BYTES, 2 * rest.length));
      const filled = rest.copy(buffer) + (await source.fill(buffer.subarray(rest.length)));
      isLast = filled < buffer.length;
      const bytes = buffer.subarray(0, filled);
      await requireUtf8(wholeCharacters({ bytes, isWhole: isLast }), offset, input);
      const { records, consumed } = framer.frame(bytes, isLast);
      const base = offset;
      yield {
        texts: records.map(({ start, end }) => bytes.toString('utf8', start, end)),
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
