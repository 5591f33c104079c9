// Reads the lines that start within a split. A line ends at LF, CRLF or CR.
import { isAscii, isUtf8 } from 'node:buffer';
import type { SettingValues } from '../../settings/setting.ts';
import { codecOfPath, contentChunks } from '../compression.ts';
import { recordTooLong, unreadableFile } from '../file-errors.ts';
import type { ByteRange, InputFile } from '../file-system.ts';
import { openFile } from '../file-systems.ts';
import { MAX_RECORD_BYTES } from '../settings.ts';
import { type ByteSource, chunkSource, fileSource } from './byte-source.ts';
import type { FileSplit } from './splits.ts';

const LF = 10;
const CR = 13;
const BLOCK_BYTES = 64 * 1024;

/** Whole lines with their ends, borrowed until the next block is pulled. */
export interface LineBlock {
  readonly bytes: Buffer;
  /** Of the first byte, within the content. */
  readonly offset: number;
}

/** Where the first line that ends at or after `from` is over, or -1 if the bytes do not show that yet. */
function endOfLine(bytes: Buffer, from: number): number {
  for (let at = from; at < bytes.length; at++) {
    if (bytes[at] === LF) return at + 1;
    if (bytes[at] === CR && at + 1 < bytes.length && bytes[at + 1] !== LF) return at + 1;
  }
  return -1;
}

function endOfLastLine(bytes: Buffer): number {
  const feed = bytes.lastIndexOf(LF);
  // A CR in the last place may be half of a CRLF.
  return feed >= 0 || bytes.length < 2 ? feed + 1 : bytes.lastIndexOf(CR, bytes.length - 2) + 1;
}

/** `source` must begin one byte before the range, unless that begins at 0: that byte tells if a line starts there. */
export async function* lineBlocks(
  source: ByteSource,
  { start, end }: ByteRange,
  path: string,
  maxLineBytes: number,
  blockBytes = BLOCK_BYTES,
): AsyncGenerator<LineBlock> {
  let buffer = Buffer.allocUnsafeSlow(Math.max(BLOCK_BYTES, Math.min(blockBytes, maxLineBytes, end - start)));
  let offset = Math.max(0, start - 1);
  let kept = 0;
  let inForeignLine = start > 0;
  try {
    while (offset < end) {
      const filled = kept + (await source.fill(buffer.subarray(kept)));
      const atEnd = filled < buffer.length;
      const bytes = buffer.subarray(0, filled);
      let from = offset === 0 && start === 0 && filled >= 3 && bytes.readUIntBE(0, 3) === 0xefbbbf ? 3 : 0;
      let to = atEnd ? filled : endOfLastLine(bytes);
      if (inForeignLine) {
        from = endOfLine(bytes, 0);
        inForeignLine = from < 0;
        if (inForeignLine) from = to = filled - 1;
        else if (offset + from >= end) return;
      }
      const last = offset + filled >= end ? endOfLine(bytes, Math.max(from, end - offset - 1)) : -1;
      if (last >= 0) to = last;
      if (to > from) yield { bytes: bytes.subarray(from, to), offset: offset + from };
      if (atEnd || last >= 0) return;

      kept = filled - to;
      if (kept > maxLineBytes) throw recordTooLong(path, maxLineBytes);
      const next = kept > buffer.length / 2 ? Buffer.allocUnsafeSlow(2 * buffer.length) : buffer;
      buffer.copy(next, 0, to, filled);
      buffer = next;
      offset += to;
    }
  } finally {
    await source.close();
  }
}

function splitLineBlocks(input: InputFile, range: ByteRange, maxLineBytes: number): AsyncGenerator<LineBlock> {
  return codecOfPath(input.path) === null
    ? lineBlocks(fileSource(input, Math.max(0, range.start - 1), range.end), range, input.path, maxLineBytes)
    : lineBlocks(chunkSource(contentChunks(input)), { start: 0, end: Infinity }, input.path, maxLineBytes);
}

export function linesOfBlock(bytes: Buffer): string[] {
  const text = bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8');
  const lines = bytes.includes(CR) ? text.split(/\r\n?|\n/) : text.split('\n');
  if (lines[lines.length - 1] === '') lines.pop();
  return lines;
}

/** Counts the ends of lines. The bytes must not stop between a CR and its LF. */
export function countLines(bytes: Uint8Array): number {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  let count = 0;
  for (let at = buffer.indexOf(LF); at >= 0; at = buffer.indexOf(LF, at + 1)) count++;
  for (let at = buffer.indexOf(CR); at >= 0; at = buffer.indexOf(CR, at + 1)) if (buffer[at + 1] !== LF) count++;
  return count;
}

/** For the readers of RDDs, which have no option for an encoding. The bytes must cut no character. */
export function utf8Only(bytes: Buffer, path: string): Buffer {
  if (isUtf8(bytes)) return bytes;
  const [damaged] = /.{0,30}\ufffd/.exec(bytes.toString()) ?? [];
  const advice = "Name its encoding, as in spark.read.option('encoding', 'windows-1252').text(path).rdd";
  throw unreadableFile(path, `it is not UTF-8 at ${JSON.stringify(damaged)}. ${advice}, or use binaryFiles.`);
}

/** The lines of a split, in chunks. */
export async function* readLines(
  split: FileSplit,
  settings: SettingValues,
  metrics: { inputBytes: number; inputRecords: number },
): AsyncGenerator<string[]> {
  const input = await openFile(split.file, settings);
  try {
    for await (const { bytes } of splitLineBlocks(input, split, MAX_RECORD_BYTES.get(settings))) {
      const lines = linesOfBlock(utf8Only(bytes, input.path));
      metrics.inputRecords += lines.length;
      yield lines;
    }
  } finally {
    metrics.inputBytes += Math.min(input.bytesRead, split.end - split.start);
    input.close();
  }
}
