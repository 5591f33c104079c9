// A run of rows on its way through a pipeline.
import { hasFailures, raiseFailures } from './failed-rows.ts';
import { ascending } from './typed-arrays.ts';
import type { Vector } from './vector.ts';

/** The most rows in a batch. Small enough that a pipeline's vectors stay in the processor's cache. */
export const BATCH_ROWS = 16_384;

/** 0, 1, 2, …: the selection of a whole batch, and the codes of a plain string vector. Never written. */
export const ALL_ROWS = ascending(BATCH_ROWS);

/**
 * Makes a vector that is valid at `rows[0 .. count]`, which ascend. What stands at other rows is arbitrary. It is asked
 * for `anyWidth` only if its column says that it `hasStoredForm`. With `defersErrors`, it may give a
 * `PartlyFailedVector` in place of throwing.
 */
export type ColumnLoader = (rows: Int32Array, count: number, anyWidth?: boolean, defersErrors?: boolean) => Vector;

/**
 * A column that is computed when first read, and only for the rows selected by then. Selections only narrow along a
 * pipeline, so later readers find their rows there. An operator that shows one batch under two unrelated selections
 * pins it first.
 */
export class LazyColumn {
  private vector: Vector | null;
  private readonly loader: ColumnLoader | null;
  private readonly hasStoredForm: boolean;
  private stored: Vector | null = null;

  constructor(source: Vector | ColumnLoader, hasStoredForm = false) {
    this.hasStoredForm = hasStoredForm;
    this.vector = typeof source === 'function' ? null : source;
    this.loader = typeof source === 'function' ? source : null;
  }

  load(rows: Int32Array, count: number): Vector {
    this.vector ??= (this.loader as ColumnLoader)(rows, count);
    if (hasFailures(this.vector)) raiseFailures(this.vector, rows, count);
    return this.vector;
  }

  /** For a reader that may not use every row, and raises the error of a failed row itself. */
  attempt(rows: Int32Array, count: number): Vector {
    this.vector ??= (this.loader as ColumnLoader)(rows, count, false, true);
    return this.vector;
  }

  /** For a loop that has a copy for each kind of array: the values may be any `StoredArray`, which saves widening them. */
  loadAnyWidth(rows: Int32Array, count: number, defersErrors = false): Vector {
    if (!this.hasStoredForm) return defersErrors ? this.attempt(rows, count) : this.load(rows, count);
    this.stored ??= (this.loader as ColumnLoader)(rows, count, true);
    return this.stored;
  }
}

/**
 * Columns of `size` rows, of which `rows[0 .. count]` are selected. A batch is borrowed: its producer reuses the
 * memory once the next batch is pulled, so whoever keeps rows copies them. A column may never be loaded at all.
 */
export class Batch {
  readonly columns: readonly LazyColumn[];
  readonly size: number;
  /** Ascending. It is `ALL_ROWS` if every row is selected. */
  readonly rows: Int32Array;
  readonly count: number;

  constructor(columns: readonly LazyColumn[], size: number, rows: Int32Array = ALL_ROWS, count: number = size) {
    this.columns = columns;
    this.size = size;
    this.rows = count === size ? ALL_ROWS : rows;
    this.count = count;
  }

  static of(columns: readonly (Vector | ColumnLoader)[], size: number): Batch {
    return new Batch(
      columns.map((column) => new LazyColumn(column)),
      size,
    );
  }

  vector(ordinal: number): Vector {
    return this.columns[ordinal].load(this.rows, this.count);
  }

  anyWidthVector(ordinal: number): Vector {
    return this.columns[ordinal].loadAnyWidth(this.rows, this.count);
  }

  /** The same columns under a narrower selection. */
  select(rows: Int32Array, count: number): Batch {
    return new Batch(this.columns, this.size, rows, count);
  }

  /** The same batch, whose columns load for its present selection even when a reader asks for fewer rows. */
  pinned(): Batch {
    return this.withColumns(this.columns.map((column) => new LazyColumn(() => column.attempt(this.rows, this.count))));
  }

  withColumns(columns: readonly LazyColumn[]): Batch {
    return new Batch(columns, this.size, this.rows, this.count);
  }
}
