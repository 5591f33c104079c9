// Decodes a column that is not nested into vectors, at the selected rows.

import { ALL_ROWS, BATCH_ROWS } from '../../../columnar/batch.ts';
import type { DataType } from '../../../columnar/data-type.ts';
import { type Layout, layoutOf } from '../../../columnar/layout.ts';
import { Dictionary } from '../../../columnar/strings/dictionary.ts';
import { Vector } from '../../../columnar/vector.ts';
import { Arena } from '../../../columnar/wasm/heap.ts';
import type { Address } from '../../../columnar/wasm/kernels.ts';
import { type ChunkReader, type DataPage, damagedLevels } from './chunk-reader.ts';
import { damagedValues } from './encodings.ts';
import type { ValueTable } from './value-table.ts';

/** The rows `[from, to)` of a batch, which lie in one page. The selected ones are `rows[first .. last]`. */
interface Segment {
  readonly table: ValueTable;
  readonly from: number;
  readonly to: number;
  readonly first: number;
  readonly last: number;
  /** If the rows have the table's values in order, the code of the first. Otherwise -1, and the codes were stored. */
  readonly firstCode: number;
}

/** With fewer selected rows than one in so many, picking out single codes beats unpacking them all. */
const PICK_RATIO = 8;
const PICK_RATIO_AMONG_NULLS = 24;
/** Likewise for fetching values at the selected rows alone. */
const GATHER_RATIO = 2;

/** The first index from `first` whose row is not below `row`. */
function indexOfRow(rows: Int32Array, first: number, count: number, row: number): number {
  let low = first;
  for (let high = count; low < high; ) {
    const middle = (low + high) >> 1;
    if (rows[middle] < row) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class FlatColumn {
  private readonly chunk: ChunkReader;
  private readonly layout: Layout;
  private readonly width: number;
  private readonly arena = new Arena();
  private readonly heap = this.arena.heap;
  private readonly selection = this.arena.allocate(4 * BATCH_ROWS);
  /** The codes of the rows that are not null, before they are spread over all rows. */
  private readonly denseCodes = this.arena.allocate(4 * BATCH_ROWS);
  private readonly codes = this.heap.intsAt(this.arena.allocate(4 * BATCH_ROWS), BATCH_ROWS);
  private readonly nulls = this.heap.bytesAt(this.arena.allocate(BATCH_ROWS), BATCH_ROWS);
  /** For strings outside a dictionary, their starts and then their ends. */
  private readonly target = this.arena.allocate(8 * BATCH_ROWS);
  private readonly values: Uint8Array | Int32Array | Float64Array;
  private readonly limbs: Float64Array[] = [];
  private stableDictionary: Dictionary | null = null;

  /** The last is being read. The others are kept while the current batch may point into them. */
  private readonly pages: DataPage[] = [];
  /** The next row to decode, and the number of values before it in its page that are not null. */
  private row = 0;
  private present = 0;
  private hasNulls = false;

  constructor(chunk: ChunkReader, type: DataType) {
    this.chunk = chunk;
    this.layout = layoutOf(type);
    this.width = this.layout === 'boolean' ? 1 : this.layout === 'int32' || this.layout === 'bytes' ? 4 : 8;
    if (this.width === 1) this.values = this.heap.bytesAt(this.target, BATCH_ROWS);
    else if (this.width === 4) this.values = this.heap.intsAt(this.target, BATCH_ROWS);
    else this.values = this.heap.doublesAt(this.target, BATCH_ROWS);
  }

  /** The batch starts at `batchStart` in the row group, after any batch read before. */
  read(batchStart: number, rows: Int32Array, count: number): Vector {
    while (this.pages.length > 1) this.pages.shift()?.arena.release();
    this.hasNulls = false;
    const end = count === 0 ? 0 : rows[count - 1] + 1;
    const isSparse = count * GATHER_RATIO < end;
    if (isSparse) this.heap.ints.set(rows.subarray(0, count), this.selection >> 2);

    const segments: Segment[] = [];
    for (let first = 0; first < count; ) {
      const from = rows[first];
      const page = this.seek(batchStart + from);
      const to = Math.min(end, page.end - batchStart);
      const last = to === end ? count : indexOfRow(rows, first, count, to);
      const firstCode = this.decodeCodes(page, from, to, first, isSparse ? last - first : BATCH_ROWS);
      segments.push({ table: page.table, from, to, first, last, firstCode });
      this.row = batchStart + to;
      first = last;
    }

    const nulls = this.hasNulls ? this.nulls : null;
    if (this.layout === 'bytes') return this.strings(segments, isSparse, nulls);
    for (const segment of segments) this.gather(segment, isSparse, segment.table.address, this.target);
    return new Vector(this.values, nulls, null, this.gatherLimbs(segments, isSparse));
  }

  release(): void {
    for (const page of this.pages) page.arena.release();
    this.chunk.release();
    this.arena.release();
  }

  /** Moves on to `row` of the row group, and returns its page. */
  private seek(row: number): DataPage {
    let page = this.pages.at(-1);
    if (page === undefined || row >= page.end) {
      page = this.chunk.pageAt(row);
      this.pages.push(page);
      this.row = page.start;
      this.present = 0;
    }
    while (this.row < row) {
      const count = Math.min(row - this.row, 4 * BATCH_ROWS);
      const present = count - this.readNulls(page, this.denseCodes, count);
      if (page.codes !== 0 && !this.heap.kernels.skipRuns(page.codes, present)) throw damagedValues();
      this.present += present;
      this.row += count;
    }
    return page;
  }

  private readNulls(page: DataPage, target: Address, count: number): number {
    const nullCount = page.definitions === 0 ? 0 : this.heap.kernels.readNulls(page.definitions, target, count);
    if (nullCount < 0) throw damagedLevels();
    return nullCount;
  }

  /** Stores the nulls and the codes of rows `[from, to)`, and returns their segment's `firstCode`. */
  private decodeCodes(page: DataPage, from: number, to: number, first: number, selected: number): number {
    const { kernels } = this.heap;
    const { size } = page.table;
    const nulls = this.nulls.byteOffset;
    const codes = this.codes.byteOffset;
    const nullCount = this.readNulls(page, nulls + from, to - from);
    const present = to - from - nullCount;
    const firstCode = this.present;
    this.present += present;
    this.hasNulls ||= nullCount > 0;

    if (page.codes !== 0 && selected * (nullCount === 0 ? PICK_RATIO : PICK_RATIO_AMONG_NULLS) < present) {
      const rows = this.selection + 4 * first;
      const isSound =
        nullCount === 0
          ? kernels.pickRuns(page.codes, from, to, rows, selected, codes, size)
          : kernels.pickRunsAmongNulls(page.codes, nulls, from, to, rows, selected, codes, size);
      if (!isSound) throw damagedValues();
      return -1;
    }

    const target = nullCount === 0 ? codes + 4 * from : this.denseCodes;
    if (page.codes === 0) {
      if (this.present > size) throw damagedValues();
      if (nullCount === 0) return firstCode;
      kernels.sequence(firstCode, 1, present, target);
    } else if (!kernels.readRuns(page.codes, target, present) || kernels.highestCode(target, present) >= size) {
      throw damagedValues();
    }
    if (nullCount > 0) kernels.spreadCodes(target, nulls + from, to - from, codes + 4 * from);
    return -1;
  }

  private gather(
    { from, to, first, last, firstCode }: Segment,
    isSparse: boolean,
    source: Address,
    target: Address,
  ): void {
    const { width } = this;
    const { kernels } = this.heap;
    const codes = this.codes.byteOffset;
    if (firstCode >= 0) kernels.copyBytes(target + width * from, source + width * firstCode, width * (to - from));
    else if (isSparse) kernels.gatherRows(width, source, codes, this.selection + 4 * first, last - first, target);
    else kernels.gather(width, source, codes + 4 * from, to - from, target + width * from);
  }

  /** Starts and ends are addresses, so the whole heap serves as the bytes of strings from any number of pages. */
  private strings(segments: readonly Segment[], isSparse: boolean, nulls: Uint8Array | null): Vector {
    const { heap, target } = this;
    const { dictionary } = this.chunk;
    if (dictionary !== null && segments.every(({ table }) => table === dictionary)) {
      const { address, others, size } = dictionary;
      this.stableDictionary ??= new Dictionary(
        heap.bytes,
        heap.intsAt(address, size),
        heap.intsAt(others[0], size),
        size,
        true,
      );
      return new Vector(this.codes, nulls, this.stableDictionary);
    }

    const ends = target + 4 * BATCH_ROWS;
    for (const segment of segments) {
      this.gather(segment, isSparse, segment.table.address, target);
      this.gather(segment, isSparse, segment.table.others[0], ends);
    }
    const entries = new Dictionary(
      heap.bytes,
      this.values as Int32Array,
      heap.intsAt(ends, BATCH_ROWS),
      BATCH_ROWS,
      false,
    );
    return new Vector(ALL_ROWS, nulls, entries);
  }

  private gatherLimbs(segments: readonly Segment[], isSparse: boolean): Float64Array[] {
    const { heap, limbs } = this;
    const limbCount = segments.reduce((most, { table }) => Math.max(most, table.others.length), 0);
    for (let at = 0; at < limbCount; at++) {
      limbs[at] ??= heap.doublesAt(this.arena.allocate(8 * BATCH_ROWS), BATCH_ROWS);
      const target = limbs[at].byteOffset;
      for (const segment of segments) {
        const { table, from, to } = segment;
        if (at < table.others.length) this.gather(segment, isSparse, table.others[at], target);
        else heap.kernels.fillBytes(target + 8 * from, 0, 8 * (to - from));
      }
    }
    return limbs.slice(0, limbCount);
  }
}
