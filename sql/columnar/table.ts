// Any number of rows that an operator keeps.
import { BATCH_ROWS, Batch } from './batch.ts';
import { ColumnBuilder } from './build/column-builder.ts';
import { Gatherer } from './build/gather.ts';
import type { DataType } from './data-type.ts';
import type { Vector } from './vector.ts';

export interface Table {
  readonly vectors: readonly Vector[];
  readonly rowCount: number;
}

export class TableBuilder {
  rowCount = 0;
  private readonly columns: readonly ColumnBuilder[];

  constructor(types: readonly DataType[], shared = false) {
    this.columns = types.map((type) => new ColumnBuilder(type, shared));
  }

  /** An estimate, in bytes. */
  get memory(): number {
    let bytes = 0;
    for (const column of this.columns) bytes += column.memory;
    return bytes;
  }

  reserve(count: number): void {
    for (const column of this.columns) column.reserve(count);
  }

  append(batch: Batch): void {
    for (let ordinal = 0; ordinal < this.columns.length; ordinal++) {
      this.columns[ordinal].append(batch.vector(ordinal), batch.rows, batch.count);
    }
    this.rowCount += batch.count;
  }

  /** `rows` may come in any order. */
  appendRows(vectors: readonly Vector[], rows: Int32Array, count: number = rows.length): void {
    for (let ordinal = 0; ordinal < this.columns.length; ordinal++) {
      this.columns[ordinal].append(vectors[ordinal], rows, count);
    }
    this.rowCount += count;
  }

  /** Valid until `clear`. */
  table(): Table {
    return { vectors: this.columns.map((column) => column.vector()), rowCount: this.rowCount };
  }

  /** Empties the table and keeps its memory. */
  clear(): void {
    for (const column of this.columns) column.clear();
    this.rowCount = 0;
  }
}

export function* batchesOfTable({ vectors, rowCount }: Table): Generator<Batch> {
  for (let from = 0; from < rowCount; from += BATCH_ROWS) {
    const to = Math.min(rowCount, from + BATCH_ROWS);
    yield Batch.of(
      vectors.map((vector) => () => vector.slice(from, to)),
      to - from,
    );
  }
}

/** The rows `order` of a table, in that order. */
export function* batchesInOrder({ vectors }: Table, order: Int32Array): Generator<Batch> {
  const gatherers = vectors.map(() => new Gatherer());
  for (let from = 0; from < order.length; from += BATCH_ROWS) {
    const index = order.subarray(from, from + BATCH_ROWS);
    yield Batch.of(
      vectors.map((vector, ordinal) => (rows, count) => gatherers[ordinal].gather(vector, index, rows, count)),
      index.length,
    );
  }
}
