// Computes window functions over rows that arrive sorted by partition and order.

import type { MemoryReservation } from '../../../packages/core/engine.ts';
import { ALL_ROWS, BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import { MAX_WHOLE_BYTES } from '../../columnar/batch-bytes.ts';
import { identityCodes } from '../../columnar/identity-codes.ts';
import { batchesOfTable, type Table, TableBuilder } from '../../columnar/table.ts';
import { threshold } from '../../columnar/thresholds.ts';
import { ascending, NO_BYTES } from '../../columnar/typed-arrays.ts';
import type { Vector } from '../../columnar/vector.ts';
import { definitionOf } from '../../functions/built-ins.ts';
import type { WindowFunction } from '../../functions/definition.ts';
import { windowTraits } from '../../functions/traits/expression-traits.ts';
import { boundariesOf, NEW_PARTITION } from '../sort/row-order.ts';
import { NOTHING, type StepContext, type Transform } from '../transform.ts';
import { ComputedColumn, type PartitionEvaluator, piecesOf } from './computed-columns.ts';
import { frameAggregator } from './frame-aggregate.ts';
import { numericFrames } from './numeric-frames.ts';
import { PartitionView } from './partition-view.ts';
import { pickedRows } from './picked-rows.ts';
import { ranksOf } from './ranks.ts';
import { OPEN_PAGES, type Page, SortedRows } from './sorted-rows.ts';
import type { WindowColumnSpec, WindowStep } from './window-step.ts';

function evaluatorOf({ call }: WindowColumnSpec): PartitionEvaluator {
  if (call.kind === 'aggregateCall') return frameAggregator(call);
  return (definitionOf(call.fn) as WindowFunction).evaluator(call);
}

const wholeColumn = (column: WindowColumnSpec, page: Page): Vector | undefined =>
  ranksOf(column, page) ?? pickedRows(column, page) ?? numericFrames(column, page);

function needsPeers({ call, start, end }: WindowColumnSpec): boolean {
  return call.kind === 'aggregateCall'
    ? start.kind === 'peers' || end.kind === 'peers'
    : !windowTraits(call).ignoresTies;
}

const ROWS_PER_ROUND = 1 << 15;
/** What a result takes for each row. */
const BYTES_PER_RESULT = 16;

/** Holds rows until their window partition has ended, on disk if they do not fit in memory. */
export class Window implements Transform {
  private readonly step: WindowStep;
  private readonly evaluators: readonly PartitionEvaluator[];
  private readonly memory: MemoryReservation;
  private readonly sorted: SortedRows;
  private held: TableBuilder;
  /** How the first held row stands to the one before it. */
  private firstMark = NEW_PARTITION;
  private nextRound = threshold(ROWS_PER_ROUND);

  constructor(step: WindowStep, context: StepContext) {
    this.step = step;
    this.evaluators = step.columns.map(evaluatorOf);
    this.memory = context.reserveMemory();
    this.sorted = new SortedRows(step.types, context.task);
    this.held = new TableBuilder(step.types);
  }

  /** The partitions that lie wholly inside a batch are not held. */
  *push(batch: Batch): Generator<Batch> {
    const { count, rows, columns } = batch;
    const vectors = columns.map((_, ordinal) => batch.vector(ordinal));
    const marks =
      rows === ALL_ROWS && this.step.partitionBy.length > 0 ? this.marksOf({ vectors, rowCount: count }) : NO_BYTES;
    const [from, to] = [marks.indexOf(NEW_PARTITION, 1), marks.lastIndexOf(NEW_PARTITION)];
    if (from < 0 || from >= to) {
      yield* this.hold(batch);
      return;
    }
    this.held.appendRows(vectors, ALL_ROWS, from);
    yield* this.finish();
    this.held.clear();
    this.firstMark = NEW_PARTITION;
    yield* this.emit(
      { vectors: vectors.map((vector) => vector.slice(from, to)), rowCount: to - from },
      marks.subarray(from, to),
    );
    yield* this.hold(batch.select(ALL_ROWS.subarray(to), count - to));
  }

  private hold(batch: Batch): Iterable<Batch> {
    const { held, step } = this;
    held.append(batch);
    const fits = this.memory.resize(
      (1 + OPEN_PAGES) * held.memory + BYTES_PER_RESULT * step.columns.length * held.rowCount,
    );
    const mayHaveEnded = step.partitionBy.length > 0 && held.rowCount >= this.nextRound;
    return mayHaveEnded || (!fits && (held.rowCount >= BATCH_ROWS || held.memory >= MAX_WHOLE_BYTES))
      ? this.round(fits)
      : NOTHING;
  }

  finish(): Iterable<Batch> {
    const table = this.held.table();
    return table.rowCount === 0 ? NOTHING : this.emit(table, this.marksOf(table));
  }

  /** Gives the partitions that have ended, or else makes room by spilling all but the last row. */
  private *round(fits: boolean): Generator<Batch> {
    const table = this.held.table();
    const marks = this.marksOf(table);
    let done = Math.max(0, marks.lastIndexOf(NEW_PARTITION));
    if (done > 0) yield* this.emit(table, marks.subarray(0, done));
    else if (!fits) {
      done = table.rowCount - 1;
      this.sorted.spill(table, marks.subarray(0, done));
    }
    this.nextRound = Math.max(threshold(ROWS_PER_ROUND), 2 * (table.rowCount - done));
    if (done === 0) return;
    this.firstMark = marks[done];
    this.held = new TableBuilder(this.step.types);
    this.held.appendRows(table.vectors, ascending(table.rowCount).subarray(done));
  }

  private marksOf(table: Table): Uint8Array {
    const { types, partitionBy, orderBy, columns } = this.step;
    const marks = boundariesOf(
      table,
      types,
      identityCodes(table.rowCount).subarray(0, table.rowCount),
      partitionBy,
      columns.some(needsPeers) ? orderBy : [],
    );
    marks[0] = this.firstMark;
    return marks;
  }

  private *emit(table: Table, marks: Uint8Array): Generator<Batch> {
    const { sorted, step } = this;
    const last = sorted.close(table, marks);
    const computed = step.columns.map(
      (column, at) => new ComputedColumn(column, new PartitionView(sorted, step, column), this.evaluators[at], last),
    );
    for (let row = 0; row < last.end; ) {
      const page = sorted.pageOf(row);
      const isWhole = page === last && page.first === 0;
      const results = step.columns.map((column, at) => (isWhole && wholeColumn(column, page)) || computed[at]);
      for (const piece of piecesOf(page, results)) yield* batchesOfTable(piece);
      row = page.end;
    }
    sorted.clear();
  }
}
