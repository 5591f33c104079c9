// Decodes a column that lies in lists: the levels of a batch's rows, and a vector with a row for each innermost item.
import { BATCH_ROWS } from '../../../../columnar/batch.ts';
import type { Vector } from '../../../../columnar/vector.ts';
import { Arena } from '../../../../columnar/wasm/heap.ts';
import { HeapBuffer } from '../../heap-buffer.ts';
import { MAX_ENTRIES_OF_ROW } from '../../limits.ts';
import type { Leaf } from '../../metadata/stored-schema.ts';
import { type ChunkReader, damagedLevels } from '../chunk-reader.ts';
import type { LeafPlan } from '../column-plan.ts';
import { LeafValues } from '../leaf-values.ts';
import { LevelRun, readLevels, type Slots } from './level-run.ts';

const BLOCK_ENTRIES = BATCH_ROWS;
/** Fewer rows than this between two selected ones cost less to decode than to skip. */
const MIN_SKIPPED_ROWS = 48;

export class RepeatedColumn {
  private readonly chunk: ChunkReader;
  private readonly leaf: Leaf;
  private readonly slots: Slots;
  private readonly emptyDefinition: number;
  private readonly values: LeafValues;
  private readonly arena = new Arena();
  private readonly kernels = this.arena.heap.kernels;
  /** Of the batch. */
  private readonly repetitions = new HeapBuffer();
  private readonly definitions = new HeapBuffer();
  private slotCount = 0;

  /** Levels are decoded ahead, a block of one page at a time. Its entries `[next, blockSize)` have yet to be passed. */
  private readonly blockRepetitions = this.arena.allocate(BLOCK_ENTRIES);
  private readonly blockDefinitions = this.arena.allocate(BLOCK_ENTRIES);
  private next = 0;
  private blockSize = 0;
  private decodedEntries = 0;
  /** The row of the row group that starts at `next`. */
  private row = 0;

  /** `emptyDefinition` is the level at which the outermost list is empty. Rows that are skipped show as such lists. */
  constructor(chunk: ChunkReader, { leaf, type }: LeafPlan, slots: Slots, emptyDefinition: number) {
    this.chunk = chunk;
    this.leaf = leaf;
    this.slots = slots;
    this.emptyDefinition = emptyDefinition;
    this.values = new LeafValues(chunk, type);
  }

  get levels(): LevelRun {
    return new LevelRun(this.repetitions.address, this.definitions.address, this.definitions.length);
  }

  /** The batch starts at `batchStart` in the row group, after any batch read before. */
  decode(batchStart: number, rows: Int32Array, count: number): void {
    this.values.reset();
    this.repetitions.length = 0;
    this.definitions.length = 0;
    this.slotCount = 0;

    for (let first = 0, end = 0; first < count; ) {
      const skipped = rows[first] - end;
      this.kernels.fillBytes(this.repetitions.claim(skipped), 0, skipped);
      this.kernels.fillBytes(this.definitions.claim(skipped), this.emptyDefinition, skipped);
      this.passRowsUpTo(batchStart + rows[first], false);

      let last = rows[count - 1] - rows[first] < count - first + MIN_SKIPPED_ROWS ? count - 1 : first;
      while (last + 1 < count && rows[last + 1] - rows[last] <= MIN_SKIPPED_ROWS) last++;
      end = rows[last] + 1;
      this.passRowsUpTo(batchStart + end, true);
      first = last + 1;
    }
  }

  finish(): Vector {
    return this.values.finish();
  }

  release(): void {
    for (const holder of [this.values, this.repetitions, this.definitions, this.arena]) holder.release();
  }

  /** A row ends only where the next starts, which may be in a later page. */
  private passRowsUpTo(row: number, isWanted: boolean): void {
    let rowsLeft = row - this.row;
    if (rowsLeft === 0) return;
    for (let entriesOfRow = 0; this.next < this.blockSize || this.decodeBlock(); ) {
      const { next } = this;
      const found = this.kernels.findRowStart(this.blockRepetitions + next, this.blockSize - next, rowsLeft);
      const count = found < 0 ? this.blockSize - next : found;
      const levels = new LevelRun(this.blockRepetitions + next, this.blockDefinitions + next, count);
      if (isWanted) this.keep(levels);
      else this.values.skip(levels.countDefined(this.slots, this.leaf.definition));
      this.next += count;
      rowsLeft = found < 0 ? rowsLeft - ~found : 0;
      if (found >= 0) break;

      entriesOfRow = ~found === 0 ? entriesOfRow + count : 0;
      if (isWanted && entriesOfRow > MAX_ENTRIES_OF_ROW) {
        throw new Error(`one row's lists or maps have more than ${MAX_ENTRIES_OF_ROW} entries.`);
      }
    }
    if (rowsLeft > 0) throw new Error('it has fewer values than the columns beside it.');
    this.row = row;
  }

  private keep(levels: LevelRun): void {
    const { kernels, values, slots, slotCount } = this;
    const { definition } = this.leaf;
    kernels.copyBytes(this.repetitions.claim(levels.count), levels.repetitions, levels.count);
    kernels.copyBytes(this.definitions.claim(levels.count), levels.definitions, levels.count);

    const added = levels.countDefined(slots, slots.least);
    if (added === 0) return;
    const nullCount = added - levels.countDefined(slots, definition);
    values.reserve(slotCount + added);
    if (nullCount === 0) kernels.fillBytes(values.nulls + slotCount, 0, added);
    else levels.markNulls(slots, definition, values.nulls + slotCount);
    values.add(slotCount, slotCount + added, nullCount, null);
    this.slotCount += added;
  }

  private decodeBlock(): boolean {
    const { leaf, decodedEntries } = this;
    let { page } = this.values;
    if (page === undefined || decodedEntries === page.end) {
      if (this.chunk.isExhausted) return false;
      page = this.values.openPageAt(decodedEntries);
    }
    this.next = 0;
    this.blockSize = Math.min(BLOCK_ENTRIES, page.end - decodedEntries);
    readLevels(page.repetitions, this.blockRepetitions, this.blockSize, leaf.repetition);
    readLevels(page.definitions, this.blockDefinitions, this.blockSize, leaf.definition);
    if (decodedEntries === 0 && this.arena.heap.bytes[this.blockRepetitions] !== 0) throw damagedLevels();
    this.decodedEntries += this.blockSize;
    return true;
  }
}
