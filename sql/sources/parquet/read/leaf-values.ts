// Gathers the values of a column's pages into a vector, once its levels have said which rows are null.
import { BATCH_ROWS } from '../../../columnar/batch.ts';
import type { DataType } from '../../../columnar/data-type.ts';
import { identityCodes } from '../../../columnar/identity-codes.ts';
import { type Layout, layoutOf } from '../../../columnar/layout.ts';
import { Dictionary } from '../../../columnar/strings/dictionary.ts';
import { Vector } from '../../../columnar/vector.ts';
import { Arena } from '../../../columnar/wasm/heap.ts';
import type { Address } from '../../../columnar/wasm/kernels.ts';
import type { ChunkReader, DataPage } from './chunk-reader.ts';
import { damagedValues } from './encodings.ts';
import type { ValueTable } from './values/value-table.ts';

/** The only rows that are wanted: `count` of them at `rows`, ascending. */
export interface Picked {
  readonly rows: Address;
  readonly count: number;
}

/** The rows `[from, to)` of the vector, which lie in one page. */
interface Segment {
  readonly page: DataPage;
  readonly from: number;
  readonly to: number;
  readonly picked: Picked | null;
  /** If the rows have the table's values in order, the code of the first. Otherwise -1, and the codes were stored. */
  readonly firstCode: number;
}

/** With fewer picked rows than one in so many, picking out single codes beats unpacking them all. */
const PICK_RATIO = 8;
const PICK_RATIO_AMONG_NULLS = 24;

export class LeafValues {
  /** A byte for each row of the vector, which the caller fills before it adds the row. `reserve` may move it. */
  nulls: Address;
  private readonly chunk: ChunkReader;
  private readonly layout: Layout;
  private readonly width: number;
  /** Levels alone are wanted of a column of type `null`. */
  private readonly hasValues: boolean;
  private arena = new Arena();
  private readonly heap = this.arena.heap;
  private capacity = BATCH_ROWS;
  private codes: Address;
  /** The codes of a segment's rows that are not null, before they are spread over all its rows. */
  private denseCodes: Address = 0;
  /** For the values, and then for each of a table's `others`. */
  private targets: Address[] = [];
  private stableDictionary: Dictionary | null = null;

  /** The last is being read. The others are kept while the vector may point into them. */
  private readonly pages: DataPage[] = [];
  /** How many values of the last page, nulls aside, have been passed. */
  private present = 0;
  private segments: Segment[] = [];
  private hasNulls = false;

  constructor(chunk: ChunkReader, type: DataType) {
    this.chunk = chunk;
    this.layout = layoutOf(type);
    this.hasValues = type.kind !== 'null';
    this.width = this.layout === 'boolean' ? 1 : this.layout === 'int32' || this.layout === 'bytes' ? 4 : 8;
    this.nulls = this.arena.allocate(BATCH_ROWS);
    this.codes = this.arena.allocate(4 * BATCH_ROWS);
  }

  get page(): DataPage | undefined {
    return this.pages.at(-1);
  }

  /** Starts a new vector in the memory of the last. */
  reset(): void {
    while (this.pages.length > 1) this.pages.shift()?.arena.release();
    this.segments = [];
    this.hasNulls = false;
  }

  /** Makes room for `size` rows. There is always room for a batch's. */
  reserve(size: number): void {
    if (size <= this.capacity) return;
    const { arena, heap, nulls, codes, capacity } = this;
    this.arena = new Arena();
    try {
      this.capacity = Math.max(size, 2 * capacity);
      this.nulls = this.arena.allocate(this.capacity);
      this.codes = this.arena.allocate(4 * this.capacity);
      heap.kernels.copyBytes(this.nulls, nulls, capacity);
      heap.kernels.copyBytes(this.codes, codes, 4 * capacity);
      this.denseCodes = 0;
      this.targets = [];
    } finally {
      arena.release();
    }
  }

  /** Moves on to the page that holds entry `index` of the chunk. */
  openPageAt(index: number): DataPage {
    if (this.page !== this.segments.at(-1)?.page) this.pages.pop()?.arena.release();
    const page = this.chunk.pageAt(index);
    this.pages.push(page);
    this.present = 0;
    return page;
  }

  /** Passes over values of the page that are not null. */
  skip(count: number): void {
    const { codes } = this.page as DataPage;
    if (codes !== 0 && !this.heap.kernels.skipRuns(codes, count)) throw damagedValues();
    this.present += count;
  }

  /** Gives the page's next values to rows `[from, to)`, of which there are at most a batch's. */
  add(from: number, to: number, nullCount: number, picked: Picked | null): void {
    const page = this.page as DataPage;
    const firstCode = this.hasValues ? this.decodeCodes(page, from, to, nullCount, picked) : -1;
    this.segments.push({ page, from, to, picked, firstCode });
    this.present += to - from - nullCount;
    this.hasNulls ||= nullCount > 0;
  }

  finish(): Vector {
    const { heap, capacity, width } = this;
    const nulls = this.hasNulls ? heap.bytesAt(this.nulls, capacity) : null;
    if (this.layout === 'bytes') return this.strings(nulls);
    const values = this.gather(0);
    if (width === 1) return new Vector(heap.bytesAt(values, capacity), nulls);
    if (width === 4) return new Vector(heap.intsAt(values, capacity), nulls);

    const limbs: Float64Array[] = [];
    for (const { page } of this.segments) {
      while (limbs.length < page.table.others.length)
        limbs.push(heap.doublesAt(this.gather(limbs.length + 1), capacity));
    }
    return new Vector(heap.doublesAt(values, capacity), nulls, null, limbs);
  }

  release(): void {
    for (const page of this.pages) page.arena.release();
    this.chunk.release();
    this.arena.release();
  }

  /** Returns the segment's `firstCode`. */
  private decodeCodes(page: DataPage, from: number, to: number, nullCount: number, picked: Picked | null): number {
    const { nulls, codes } = this;
    const { kernels } = this.heap;
    const { size } = page.table;
    const present = to - from - nullCount;

    if (
      page.codes !== 0 &&
      picked &&
      picked.count * (nullCount === 0 ? PICK_RATIO : PICK_RATIO_AMONG_NULLS) < present
    ) {
      const isSound =
        nullCount === 0
          ? kernels.pickRuns(page.codes, from, to, picked.rows, picked.count, codes, size)
          : kernels.pickRunsAmongNulls(page.codes, nulls, from, to, picked.rows, picked.count, codes, size);
      if (!isSound) throw damagedValues();
      return -1;
    }

    if (nullCount > 0) this.denseCodes ||= this.arena.allocate(4 * BATCH_ROWS);
    const target = nullCount === 0 ? codes + 4 * from : this.denseCodes;
    if (page.codes === 0) {
      if (this.present + present > size) throw damagedValues();
      if (nullCount === 0) return this.present;
      kernels.sequence(this.present, 1, present, target);
    } else if (!kernels.readRuns(page.codes, target, present) || kernels.highestCode(target, present) >= size) {
      throw damagedValues();
    }
    if (nullCount > 0) kernels.spreadCodes(target, nulls + from, to - from, codes + 4 * from);
    return -1;
  }

  /** Part 0 of a table is its values, and its `others` follow. A limb that a table lacks is zero. */
  private gather(part: number): Address {
    const { width, codes } = this;
    const { kernels } = this.heap;
    this.targets[part] ??= this.arena.allocate(width * this.capacity);
    const target = this.targets[part];
    for (const { page, from, to, picked, firstCode } of this.segments) {
      const source = part === 0 ? page.table.address : page.table.others[part - 1];
      const start = target + width * from;
      if (source === undefined) kernels.fillBytes(start, 0, width * (to - from));
      else if (firstCode >= 0) kernels.copyBytes(start, source + width * firstCode, width * (to - from));
      else if (picked) kernels.gatherRows(width, source, codes, picked.rows, picked.count, target);
      else kernels.gather(width, source, codes + 4 * from, to - from, start);
    }
    return target;
  }

  /** Starts and ends are addresses, so the whole heap serves as the bytes of strings from any number of pages. */
  private strings(nulls: Uint8Array | null): Vector {
    const { heap, capacity } = this;
    const { dictionary } = this.chunk;
    if (dictionary !== null && this.segments.every(({ page }) => page.table === dictionary)) {
      this.stableDictionary ??= this.entriesOf(dictionary);
      return new Vector(heap.intsAt(this.codes, capacity), nulls, this.stableDictionary);
    }
    const [starts, ends] = [this.gather(0), this.gather(1)].map((address) => heap.intsAt(address, capacity));
    return new Vector(identityCodes(capacity), nulls, new Dictionary(heap.bytes, starts, ends, capacity, false));
  }

  private entriesOf({ address, others, size }: ValueTable): Dictionary {
    const { heap } = this;
    return new Dictionary(heap.bytes, heap.intsAt(address, size), heap.intsAt(others[0], size), size, true);
  }
}
