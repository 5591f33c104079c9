// Finds the cells of a CSV split. A SIMD kernel takes runs of simple records, and the byte scanner takes the others.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { recordTooLong } from '../../../packages/storage/file-errors.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import type { ByteSource } from '../../../packages/storage/read/byte-source.ts';
import type { FileSplit } from '../../../packages/storage/read/splits.ts';
import { threadHeap } from '../../columnar/wasm/heap.ts';
import type { CsvRecord } from '../../functions/csv/csv-record.ts';
import { byteOf } from '../../functions/csv/dialect.ts';
import { NEEDS_MORE, RecordScanner } from '../../functions/csv/record-scanner.ts';
import { contentSource, requireUtf8, wholeCharacters } from '../records/content.ts';
import type { ProblemLog } from '../records/problem-log.ts';
import { CellBlock } from './cell-block.ts';
import type { CsvTable, FilePlan } from './file-plan.ts';
import { recordStartFrom } from './record-boundary.ts';

export interface CsvReading {
  readonly table: CsvTable;
  readonly plan: FilePlan;
  readonly input: InputFile;
  readonly problems: ProblemLog;
}

/** Small enough that the bytes are still in the processor's cache when their cells are converted. */
const WINDOW_BYTES = 512 * 1024;

export const isSkipped = (record: CsvRecord, { skips }: FilePlan): boolean =>
  record.count === 0 || (skips !== 'nothing' && (record.count === 1 || skips === 'blankRows') && record.isBlank());

/** A stretch of the content, in the heap. What has not been used moves to its start when more is read. */
class Window {
  private readonly heap = threadHeap();
  private capacity = WINDOW_BYTES;
  private address = this.heap.allocate(WINDOW_BYTES);
  /** The addresses of the next record, and of the end of what has been read. */
  at = this.address;
  limit = this.address;
  isLast = false;
  /** Added to an address, it gives an offset in the content. */
  offsetBase: number;

  constructor(start: number) {
    this.offsetBase = start - this.address;
  }

  async refill(source: ByteSource): Promise<void> {
    const { heap, address } = this;
    const kept = this.limit - this.at;
    if (kept > this.capacity / 2) {
      this.capacity *= 2;
      this.address = heap.allocate(this.capacity);
    }
    heap.kernels.copyBytes(this.address, this.at, kept);
    if (this.address !== address) heap.free(address);
    this.offsetBase += this.at - this.address;
    this.at = this.address;
    this.limit = this.address + kept;
    this.limit += await source.fill(heap.bytesAt(this.limit, this.capacity - kept));
    this.isLast = this.limit < this.address + this.capacity;
  }

  /** What is still to be read. */
  text(): Buffer {
    const bytes = Buffer.from(this.heap.bytes.buffer, this.at, this.limit - this.at);
    return wholeCharacters({ bytes, isWhole: this.isLast });
  }

  release(): void {
    this.heap.free(this.address);
  }
}

class BlockScanner {
  readonly block: CellBlock;
  readonly window: Window;
  private readonly reading: CsvReading;
  private readonly scanner: RecordScanner;
  /** The separator, the quote, the other escape and the comment mark, as the kernel takes them. */
  private readonly marks: readonly [number, number, number, number];

  constructor(reading: CsvReading, start: number) {
    const { dialect, width } = reading.plan;
    const otherEscape = dialect.escapes.find((mark) => mark !== dialect.quote) ?? '';
    this.reading = reading;
    this.block = new CellBlock(width, byteOf(dialect.quote));
    this.window = new Window(start);
    this.scanner = new RecordScanner(dialect);
    this.marks = [byteOf(dialect.separator), byteOf(dialect.quote), byteOf(otherEscape), byteOf(dialect.comment)];
  }

  /** Fills the block from the window, with records that start before `end`. Gives whether the window is used up. */
  fillBlock(end: number): boolean {
    const { block, window, scanner, reading } = this;
    const { dialect } = reading.plan;
    const usesKernel = Buffer.byteLength(dialect.separator) === 1 && !dialect.trimsLeading && !dialect.trimsTrailing;
    const stop = Math.min(window.limit, end - window.offsetBase);
    block.clear();
    block.offsetBase = window.offsetBase;
    scanner.use(block.bytes, window.limit, window.isLast);

    while (window.at < stop && block.size < block.capacity) {
      if (usesKernel) this.indexSimpleRecords(stop);
      if (window.at >= stop || block.size === block.capacity) break;
      const next = scanner.scan(window.at);
      if (next === NEEDS_MORE) return true;
      if (!isSkipped(scanner.record, reading.plan)) {
        const offset = window.offsetBase + window.at;
        block.addCopy(scanner.record, window.at, next, offset);
      }
      window.at = next;
    }
    // A small remainder makes a better start of the next block than a block of its own.
    return window.limit - window.at <= (window.isLast ? 0 : WINDOW_BYTES / 4);
  }

  private indexSimpleRecords(stop: number): void {
    const { block, window, marks } = this;
    const { bounds, stride } = block;
    const target = bounds.byteOffset + 4 * block.size * stride;
    const [room, spansLines] = [block.capacity - block.size, this.reading.plan.dialect.spansLines ? 1 : 0] as const;
    block.size += threadHeap().kernels.indexCsv(
      window.at,
      stop,
      window.limit,
      ...marks,
      spansLines,
      block.width,
      room,
      target,
    );
    window.at = bounds[block.size * stride];
  }
}

/** For dialects that are scannable. A file that cannot be cut is read whole by its first split. */
export async function* scanBlocks(reading: CsvReading, split: FileSplit): AsyncGenerator<CellBlock> {
  const { input, plan, table } = reading;
  const { encoding } = plan;
  const boundaryAt = (position: number): Promise<number> =>
    recordStartFrom(input, plan, position, table.maxRecordBytes);
  if (!encoding.isSeekable && split.start > 0) return;
  const start = encoding.isSeekable ? await boundaryAt(split.start) : plan.dataStart;
  const end = encoding.isSeekable && split.end < input.size ? split.end : Infinity;

  const source = contentSource(input, encoding.charset, start, split.end);
  const scanner = new BlockScanner(reading, start);
  const { block, window } = scanner;
  const offset = (): number => window.offsetBase + window.at;
  try {
    while (offset() < end && !window.isLast) {
      if (window.limit - window.at > table.maxRecordBytes) throw recordTooLong(input.path, table.maxRecordBytes);
      await window.refill(source);
      await requireUtf8(window.text(), offset(), input);
      for (let isUsedUp = false; !isUsedUp && offset() < end; ) {
        isUsedUp = scanner.fillBlock(end);
        if (block.size > 0) yield block;
      }
    }
    if (end !== Infinity && offset() !== (await boundaryAt(end))) {
      throw new SparkError(
        'CSV_SPLIT_BOUNDARY',
        `${input.path} cannot be read in parts: its quotes leave it unclear where a record starts near byte ${end}. ` +
          'Set the option multiLine to true, which reads each file in one task.',
      );
    }
  } finally {
    block.release();
    window.release();
    await source.close();
  }
}
