// Decodes a column that lies in no list into vectors, at the selected rows.
import { BATCH_ROWS } from '../../../columnar/batch.ts';
import type { Vector } from '../../../columnar/vector.ts';
import { Arena } from '../../../columnar/wasm/heap.ts';
import type { Address } from '../../../columnar/wasm/kernels.ts';
import { type ChunkReader, type DataPage, damagedLevels } from './chunk-reader.ts';
import type { LeafPlan } from './column-plan.ts';
import { LeafValues } from './leaf-values.ts';
import { LevelRun, ROW_SLOTS, readLevels } from './nested/level-run.ts';

/** With fewer selected rows than one in so many, values are fetched at those rows alone. */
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
  private readonly definition: number;
  private readonly values: LeafValues;
  private readonly arena = new Arena();
  private readonly heap = this.arena.heap;
  private selection: Address = 0;
  /** A byte for each row of the batch, if the levels are kept. They may be arbitrary at rows that are not selected. */
  private readonly definitions: Address;
  private skipped: Address = 0;
  /** The next row to decode, in the row group, and the end of the last selection, in its batch. */
  private row = 0;
  private end = 0;

  /** A struct that takes its nulls from the column needs it to keep its levels. */
  constructor(chunk: ChunkReader, { leaf, type }: LeafPlan, keepsLevels = false) {
    this.definition = leaf.definition;
    this.values = new LeafValues(chunk, type);
    this.definitions = keepsLevels ? this.arena.allocate(BATCH_ROWS) : 0;
  }

  get levels(): LevelRun {
    return new LevelRun(0, this.definitions, this.end);
  }

  read(batchStart: number, rows: Int32Array, count: number): Vector {
    this.decode(batchStart, rows, count);
    return this.finish();
  }

  /** The batch starts at `batchStart` in the row group, after any batch read before. */
  decode(batchStart: number, rows: Int32Array, count: number): void {
    const { values } = this;
    const end = count === 0 ? 0 : rows[count - 1] + 1;
    const isSparse = count * GATHER_RATIO < end;
    if (isSparse) {
      this.selection ||= this.arena.allocate(4 * BATCH_ROWS);
      this.heap.ints.set(rows.subarray(0, count), this.selection >> 2);
    }

    values.reset();
    this.end = end;
    for (let first = 0; first < count; ) {
      const from = rows[first];
      const page = this.seek(batchStart + from);
      const to = Math.min(end, page.end - batchStart);
      const last = to === end ? count : indexOfRow(rows, first, count, to);
      const nullCount = this.readNulls(
        page,
        values.nulls + from,
        to - from,
        this.definitions && this.definitions + from,
      );
      values.add(from, to, nullCount, isSparse ? { rows: this.selection + 4 * first, count: last - first } : null);
      this.row = batchStart + to;
      first = last;
    }
  }

  finish(): Vector {
    return this.values.finish();
  }

  release(): void {
    this.values.release();
    this.arena.release();
  }

  /** Moves on to `row` of the row group, and returns its page. */
  private seek(row: number): DataPage {
    let { page } = this.values;
    if (page === undefined || row >= page.end) {
      page = this.values.openPageAt(row);
      this.row = page.start;
    }
    while (this.row < row) {
      const count = Math.min(row - this.row, 4 * BATCH_ROWS);
      this.skipped ||= this.arena.allocate(4 * BATCH_ROWS);
      this.values.skip(count - this.readNulls(page, this.skipped, count, 0));
      this.row += count;
    }
    return page;
  }

  /** Returns how many rows are null. Their levels are left at `kept`, unless that is 0. */
  private readNulls(page: DataPage, target: Address, count: number, kept: Address): number {
    const { definition } = this;
    if (definition === 0) return 0;
    if (definition === 1 && kept === 0) {
      const nullCount = this.heap.kernels.readNulls(page.definitions, target, count);
      if (nullCount < 0) throw damagedLevels();
      return nullCount;
    }
    const levels = new LevelRun(0, kept || target, count);
    readLevels(page.definitions, levels.definitions, count, definition);
    const nullCount = count - levels.countDefined(ROW_SLOTS, definition);
    levels.markNulls(ROW_SLOTS, definition, target);
    return nullCount;
  }
}
