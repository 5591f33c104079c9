// Where the cells of a run of CSV records lie in the thread's heap.
import { BATCH_ROWS } from '../../columnar/batch.ts';
import { Arena } from '../../columnar/wasm/heap.ts';
import type { CsvRecord } from '../../functions/csv/csv-record.ts';

/** Wide records make short blocks. */
const MAX_CELLS = 2 ** 20;
const COPY_BLOCK_BYTES = 256 * 1024;

/** The kernel may write the bounds of 64 more cells, and a few, before it sees that a record has too many. */
const SPARE_BOUNDS = 80;

export const wrongWidth = (count: number, width: number): string =>
  `it has ${count} ${count === 1 ? 'cell' : 'cells'} instead of ${width}`;

/**
 * Cell `c` of row `r` is `bytes[bounds[i] .. bounds[i + 1] - 1]` where `i` is `r * stride + c`. If it starts with
 * `quote`, its first and last bytes are not content. Simple records are used where they lie; others are copied.
 */
export class CellBlock {
  readonly width: number;
  readonly stride: number;
  readonly capacity: number;
  readonly quote: number;
  readonly bounds: Int32Array;
  /** For whatever else must last as long as the block. */
  readonly arena = new Arena();
  size = 0;
  /** Why a row is malformed whatever its types. Such a row has been cut or padded to the width. */
  readonly faults = new Map<number, string>();
  /** Added to the address of a record's text, it gives the record's offset in the file. */
  offsetBase = 0;
  /** For a copied row, the start and end of its text. Zero for a row that is in place. */
  private readonly texts: Int32Array;
  private readonly copiedOffsets: Float64Array;
  private hasCopies = false;
  private readonly copies = new Arena();
  private copyAt = 0;
  private copyEnd = 0;
  private buffer: Buffer = Buffer.alloc(0);

  constructor(width: number, quote: number) {
    this.width = width;
    this.stride = width + 1;
    this.quote = quote;
    this.capacity = Math.max(1, Math.min(BATCH_ROWS, Math.floor(MAX_CELLS / this.stride)));
    const boundCount = this.capacity * this.stride + SPARE_BOUNDS;
    this.bounds = this.arena.heap.intsAt(this.arena.allocate(4 * boundCount), boundCount);
    this.texts = new Int32Array(2 * this.capacity);
    this.copiedOffsets = new Float64Array(this.capacity);
  }

  get bytes(): Uint8Array {
    return this.arena.heap.bytes;
  }

  clear(): void {
    this.size = 0;
    this.faults.clear();
    if (this.hasCopies) this.texts.fill(0);
    this.hasCopies = false;
    this.copies.release();
    this.copyAt = this.copyEnd = 0;
  }

  release(): void {
    this.clear();
    this.arena.release();
  }

  /** Copies bytes that must live as long as the block's rows, and gives their address. */
  store(source: Uint8Array, length: number, padding = 0): number {
    if (this.copyAt + length + padding > this.copyEnd || this.copyEnd === 0) {
      const size = Math.max(COPY_BLOCK_BYTES, length + padding);
      this.copyAt = this.copies.allocate(size);
      this.copyEnd = this.copyAt + size;
    }
    const { bytes, copyAt } = this;
    for (let at = 0; at < length; at++) bytes[copyAt + at] = source[at];
    for (let at = length; at < length + padding; at++) bytes[copyAt + at] = 0;
    this.copyAt += length + padding;
    return copyAt;
  }

  /** Adds a record that is not simple, and whose own text is at `[textStart, textEnd)`. */
  addCopy(record: CsvRecord, textStart: number, textEnd: number, offset: number): void {
    const { width, bounds } = this;
    const row = this.size++;
    const kept = Math.min(record.count, width);
    const address = this.store(record.bytes, record.bounds[kept], width - kept);
    const first = row * this.stride;
    for (let cell = 0; cell <= kept; cell++) bounds[first + cell] = address + record.bounds[cell];
    for (let cell = kept + 1; cell <= width; cell++) bounds[first + cell] = bounds[first + cell - 1] + 1;

    this.texts[2 * row] = textStart;
    this.texts[2 * row + 1] = textEnd;
    this.copiedOffsets[row] = offset;
    this.hasCopies = true;
    if (record.hasUnclosedQuote) this.faults.set(row, 'a quote is not closed');
    else if (record.count !== width) this.faults.set(row, wrongWidth(record.count, width));
  }

  /** Null for a cell with nothing in it, not even quotes. */
  cellText(row: number, cell: number): string | null {
    const start = this.bounds[row * this.stride + cell];
    const end = this.bounds[row * this.stride + cell + 1] - 1;
    if (start === end) return null;
    const margin = this.bytes[start] === this.quote ? 1 : 0;
    return this.textAt(start + margin, end - margin);
  }

  /** The record as it stands in the file. */
  recordText(row: number): string {
    const first = row * this.stride;
    if (this.texts[2 * row] === 0) return this.textAt(this.bounds[first], this.bounds[first + this.width] - 1);
    return this.textAt(this.texts[2 * row], this.texts[2 * row + 1]).replace(/\r?\n$|\r$/, '');
  }

  offsetOf(row: number): number {
    return this.texts[2 * row] === 0 ? this.offsetBase + this.bounds[row * this.stride] : this.copiedOffsets[row];
  }

  private textAt(start: number, end: number): string {
    if (end > this.buffer.length) this.buffer = Buffer.from(this.bytes.buffer);
    return this.buffer.toString('utf8', start, end);
  }
}
