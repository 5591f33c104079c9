// Evaluates window functions a row at a time, and gives a page in pieces if their results are long.

import { BATCH_ROWS } from '../../columnar/batch.ts';
import { MAX_WHOLE_BYTES } from '../../columnar/batch-bytes.ts';
import { VectorWriter } from '../../columnar/build/vector-writer.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { hasChildren, layoutOf } from '../../columnar/layout.ts';
import type { Table } from '../../columnar/table.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Vector } from '../../columnar/vector.ts';
import type { WindowPartition } from '../../functions/definition.ts';
import { NEW_PARTITION } from '../sort/row-order.ts';
import type { PartitionView } from './partition-view.ts';
import type { Page } from './sorted-rows.ts';
import type { WindowColumnSpec } from './window-step.ts';

export type PartitionEvaluator = (partition: WindowPartition) => (row: number) => Value;

/** Each row is computed once, and in order. Only the `last` page can hold the start of a further partition. */
export class ComputedColumn {
  readonly type: DataType;
  /** An aggregate's results can take far more than its input, since each may stand for the whole partition. */
  readonly mayBeLong: boolean;
  private start = 0;
  private end = 0;
  private valueOfRow: (row: number) => Value = () => null;

  constructor(
    { call }: WindowColumnSpec,
    private readonly view: PartitionView,
    private readonly evaluate: PartitionEvaluator,
    private readonly last: Page,
  ) {
    this.type = call.type;
    this.mayBeLong = call.kind === 'aggregateCall' && (hasChildren(call.type) || layoutOf(call.type) === 'bytes');
  }

  vectorOf({ first, end }: Page): Vector {
    const writer = new VectorWriter(this.type, end - first);
    this.write(writer, first, first, end);
    return writer.finish();
  }

  /** The writer's row 0 is the row `first`. */
  write(writer: VectorWriter, first: number, from: number, to: number): void {
    for (let row = from; row < to; row++) {
      if (row === this.end) this.enterPartition(row);
      writer.set(row - first, this.valueOfRow(row - this.start));
    }
  }

  private enterPartition(start: number): void {
    const { last, view } = this;
    let end = Math.max(start + 1, last.first);
    while (end < last.end && last.marks[end - last.first] !== NEW_PARTITION) end++;
    this.start = start;
    this.end = end;
    view.moveTo(start, end);
    this.valueOfRow = this.evaluate(view);
  }
}

/** Writes rows from `first` until the writers are full or `end` is reached, and gives their number. */
function fill(
  columns: readonly ComputedColumn[],
  writers: readonly VectorWriter[],
  first: number,
  end: number,
): number {
  let [count, limit] = [0, MAX_WHOLE_BYTES];
  for (let stride = 1; stride > 0; ) {
    for (const [at, column] of columns.entries())
      column.write(writers[at], first, first + count, first + count + stride);
    const bytes = writers.reduce((sum, { entryBytes }) => sum + entryBytes, 0);
    // Rows may share the first row's list. Each piece copies it anew, so each must have room for as much again.
    if (count === 0) limit += 2 * bytes;
    count += stride;
    const fitting = Math.ceil(((limit - bytes) * count) / Math.max(bytes, 1));
    stride = Math.min(count, BATCH_ROWS, fitting, end - first - count);
  }
  return count;
}

/** The page's rows, with `results` as further columns. */
export function* piecesOf(page: Page, results: readonly (Vector | ComputedColumn)[]): Generator<Table> {
  const rowCount = page.end - page.first;
  const all = [...page.vectors, ...results].map((column) =>
    column instanceof ComputedColumn && !column.mayBeLong ? column.vectorOf(page) : column,
  );
  const long = all.filter((column) => column instanceof ComputedColumn);
  for (let done = 0, most = rowCount; done < rowCount; ) {
    const first = page.first + done;
    const writers = long.map(({ type }) => new VectorWriter(type, most));
    const count = long.length === 0 ? most : fill(long, writers, first, first + most);
    const vectors = all.map((column) => {
      if (column instanceof ComputedColumn) return writers[long.indexOf(column)].finish();
      return done === 0 ? column : column.slice(done, done + count);
    });
    yield { vectors, rowCount: count };
    done += count;
    most = Math.min(2 * count, rowCount - done);
  }
}
