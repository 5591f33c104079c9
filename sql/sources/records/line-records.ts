// The records of a split as blocks of UTF-8, for the formats whose records are lines.
import { recordTooLong } from '../../../packages/storage/file-errors.ts';
import type { ByteRange, InputFile } from '../../../packages/storage/file-system.ts';
import type { ByteSource } from '../../../packages/storage/read/byte-source.ts';
import { type LineBlock, lineBlocks } from '../../../packages/storage/read/lines.ts';
import { contentSource, requireUtf8, type TextEncoding, wholeCharacters } from './content.ts';
import type { ProblemLog } from './problem-log.ts';

/** Some records of a file. Valid until the next block is pulled. */
export interface RecordBlock extends LineBlock {
  /** Unset if the records are the block's lines. */
  readonly records?: readonly ByteRange[];
}

export interface TextReading {
  readonly input: InputFile;
  readonly encoding: TextEncoding;
  readonly maxRecordBytes: number;
  readonly problems: ProblemLog;
}

const BLOCK_BYTES = 256 * 1024;

/** A file that cannot be cut is read whole by its first split. */
export async function* blocksOfLines(reading: TextReading, split: ByteRange): AsyncGenerator<RecordBlock> {
  const { input, encoding, maxRecordBytes } = reading;
  if (!encoding.isSeekable && split.start > 0) return;
  reading.problems.noteEncoding(encoding);
  const range = encoding.isSeekable ? split : { start: 0, end: Infinity };
  const source = contentSource(input, encoding.charset, Math.max(0, range.start - 1), split.end);

  for await (const block of lineBlocks(source, range, input.path, maxRecordBytes, BLOCK_BYTES)) {
    await requireUtf8(block.bytes, block.offset, input);
    yield block;
  }
}

/** Finds records in bytes that arrive piece by piece. */
export interface Framer {
  /** Gives the ranges of the whole records, and how many bytes it is done with. The rest come again, with more. */
  frame(bytes: Buffer, isLast: boolean): { records: ByteRange[]; consumed: number };
}

/** The records of a whole file. */
export async function* framedBlocks(reading: TextReading, framer: Framer): AsyncGenerator<RecordBlock> {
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
      yield { bytes, offset, records };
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
