// Sorts a partition, in runs on disk if it does not fit in memory.
import type { MemoryReservation, SpillFile, TaskRuntime } from '../../../packages/core/engine.ts';
import { ALL_ROWS, type Batch } from '../../columnar/batch.ts';
import { BlockWriter, readBlock } from '../../columnar/codec/block.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { batchesInOrder, TableBuilder } from '../../columnar/table.ts';
import type { Vector } from '../../columnar/vector.ts';
import { NOTHING, type StepContext, type Transform } from '../transform.ts';
import { SORT_BYTES_PER_ROW, sortRows } from './radix-sort.ts';
import { firstWhere, type OrderKey, rowComparator } from './row-order.ts';

export interface SortStep {
  readonly kind: 'sort';
  readonly types: readonly DataType[];
  readonly keys: readonly OrderKey[];
}

/** A merge holds a block of each run, so more runs than this are merged in stages. */
const MAX_OPEN_RUNS = 64;

/** The unread rows of the current block of a run. */
interface RunCursor {
  readonly blocks: Iterator<Uint8Array>;
  vectors: readonly Vector[];
  from: number;
  to: number;
}

export class Sort implements Transform {
  private readonly step: SortStep;
  private readonly task: TaskRuntime;
  private readonly memory: MemoryReservation;
  private rows: TableBuilder;
  private runs: SpillFile[] = [];

  constructor(step: SortStep, context: StepContext) {
    this.step = step;
    this.task = context.task;
    this.memory = context.reserveMemory();
    this.rows = new TableBuilder(step.types);
  }

  push(batch: Batch): Iterable<Batch> {
    this.rows.append(batch);
    // Growing arrays may be half empty.
    if (!this.memory.resize(2 * this.rows.memory + SORT_BYTES_PER_ROW * this.rows.rowCount)) this.spill();
    return NOTHING;
  }

  *finish(): Generator<Batch> {
    if (this.runs.length === 0) yield* this.sorted(this.rows);
    else {
      this.spill();
      while (this.runs.length > MAX_OPEN_RUNS)
        this.runs.push(this.writeRun(this.merge(this.runs.splice(0, MAX_OPEN_RUNS))));
      yield* this.merge(this.runs);
    }
    this.rows = new TableBuilder(this.step.types);
    this.memory.resize(0);
  }

  private sorted(rows: TableBuilder): Iterable<Batch> {
    const table = rows.table();
    return batchesInOrder(table, sortRows(table, this.step.types, this.step.keys));
  }

  private spill(): void {
    this.runs.push(this.writeRun(this.sorted(this.rows)));
    this.rows = new TableBuilder(this.step.types);
    this.memory.resize(0);
  }

  private writeRun(batches: Iterable<Batch>): SpillFile {
    const file = this.task.createSpillFile();
    const writer = new BlockWriter(this.step.types);
    for (const batch of batches) for (const { bytes } of writer.write(batch)) file.append(bytes);
    for (const { bytes } of writer.flush()) file.append(bytes);
    return file;
  }

  /**
   * No unread row comes before the least of the current blocks' last rows. So each round takes the rows up to that
   * one from every run, which finishes at least one block, and sorts them in memory.
   */
  private *merge(runs: readonly SpillFile[]): Generator<Batch> {
    const { types, keys } = this.step;
    const compare = rowComparator(types, keys);
    const round = new TableBuilder(types);
    let cursors = runs.map(
      (run): RunCursor => ({ blocks: run.blocks()[Symbol.iterator](), vectors: [], from: 0, to: 0 }),
    );
    for (;;) {
      cursors = cursors.filter((cursor) => cursor.from < cursor.to || this.advance(cursor));
      if (cursors.length === 0) break;
      const least = cursors.reduce((a, b) => (compare(a.vectors, a.to - 1, b.vectors, b.to - 1) <= 0 ? a : b));
      for (const cursor of cursors) {
        const isBeyond = (row: number): boolean => compare(cursor.vectors, row, least.vectors, least.to - 1) > 0;
        const end = firstWhere(cursor.from, cursor.to, isBeyond);
        round.appendRows(cursor.vectors, ALL_ROWS.subarray(cursor.from, end));
        cursor.from = end;
      }
      yield* this.sorted(round);
      round.clear();
    }
    for (const run of runs) run.remove();
  }

  private advance(cursor: RunCursor): boolean {
    const next = cursor.blocks.next();
    if (next.done) return false;
    const batch = readBlock(next.value, this.step.types);
    cursor.vectors = batch.columns.map((_, ordinal) => batch.vector(ordinal));
    cursor.from = 0;
    cursor.to = batch.count;
    return true;
  }
}
