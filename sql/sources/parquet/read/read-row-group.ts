// Reads a row group as batches whose columns touch the file only when they are asked for.

import type { TaskRuntime } from '../../../../packages/core/engine.ts';
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { unreadableFile } from '../../../../packages/storage/file-errors.ts';
import type { InputFile } from '../../../../packages/storage/file-system.ts';
import { BATCH_ROWS, Batch, LazyColumn } from '../../../columnar/batch.ts';
import { MAX_WHOLE_BYTES, rowsForColumns } from '../../../columnar/batch-bytes.ts';
import { nullVectors } from '../../../columnar/build/null-vectors.ts';
import type { DataType } from '../../../columnar/data-type.ts';
import type { Vector } from '../../../columnar/vector.ts';
import { loadCodec } from '../codecs.ts';
import { ChunkReader } from './chunk-reader.ts';
import type { LeafPlan, RowGroupSlice, ScanParams } from './column-plan.ts';
import { FlatColumn } from './flat-column.ts';
import { NestedColumn } from './nested/nested-column.ts';
import { PageSource } from './page-source.ts';

interface ColumnReader {
  read(batchStart: number, rows: Int32Array, count: number): Vector;
  release(): void;
}

/** Batches of long lists have fewer rows, so that a column has about this many values in each. */
const BATCH_ENTRIES = 2 ** 19;

function nullColumn(type: DataType): ColumnReader {
  const nulls = nullVectors(type)(BATCH_ROWS);
  return { read: () => nulls, release: () => {} };
}

function batchRowsOf({ chunks, groupRows }: RowGroupSlice): number {
  const most = chunks.reduce((entries, { valueCount }) => Math.max(entries, valueCount), 1);
  const bytes = chunks.reduce((total, { uncompressedBytes }) => total + uncompressedBytes, 1);
  const share = Math.min(BATCH_ENTRIES / most, MAX_WHOLE_BYTES / bytes);
  return Math.min(rowsForColumns(chunks.length), Math.ceil(share * groupRows));
}

/** The readers of a row group, each made when its column is first loaded. */
class RowGroupColumns {
  private readonly params: ScanParams;
  private readonly slice: RowGroupSlice;
  private readonly input: InputFile;
  private readonly readers: (ColumnReader | undefined)[];

  constructor(params: ScanParams, slice: RowGroupSlice, input: InputFile) {
    this.params = params;
    this.slice = slice;
    this.input = input;
    this.readers = params.columns.map(() => undefined);
  }

  batchAt(start: number, size: number): Batch {
    const columns: LazyColumn[] = [];
    for (let ordinal = 0; ordinal < this.readers.length; ordinal++) {
      columns.push(new LazyColumn((rows, count) => this.load(ordinal, start, rows, count)));
    }
    return new Batch(columns, size);
  }

  release(): void {
    for (const reader of this.readers.splice(0)) reader?.release();
  }

  private load(ordinal: number, batchStart: number, rows: Int32Array, count: number): Vector {
    try {
      this.readers[ordinal] ??= this.open(ordinal);
      return this.readers[ordinal].read(batchStart, rows, count);
    } catch (error) {
      throw this.explain(ordinal, error);
    }
  }

  /** A column is read inside the operator that wants it, so it must name the file itself. */
  private explain(ordinal: number, error: unknown): Error {
    const { name } = this.params.columns[ordinal];
    const { path } = this.input;
    const { message } = error as Error;
    if (!(error instanceof SparkError)) return unreadableFile(path, `in column \`${name}\`, ${message}`, error);
    if (message.includes(path)) return error;
    const reason = message.slice(message.indexOf(']') + 2);
    return new SparkError(error.errorClass, `Cannot read column \`${name}\` of ${path}. ${reason}`);
  }

  private open(ordinal: number): ColumnReader {
    const plan = this.params.layouts[this.slice.layout][ordinal];
    const { type } = this.params.columns[ordinal];
    if (plan.kind === 'missing') return nullColumn(type);
    if (plan.kind === 'leaf') return new FlatColumn(this.openChunk(plan), plan);
    return new NestedColumn(plan, type, {
      openChunk: (leaf) => this.openChunk(leaf),
      explain: (error) => this.explain(ordinal, error),
    });
  }

  private openChunk(plan: LeafPlan): ChunkReader {
    const chunk = this.slice.chunks[plan.slot];
    return new ChunkReader(plan, new PageSource(this.input, chunk, this.params.verifiesChecksums), chunk.valueCount);
  }
}

export async function* readRowGroup(
  params: ScanParams,
  slice: RowGroupSlice,
  input: InputFile,
  task: Pick<TaskRuntime, 'onCompletion'>,
): AsyncGenerator<Batch> {
  for (const codec of new Set(slice.chunks.map(({ codec }) => codec))) await loadCodec(codec);
  await input.prefetch(slice.chunks);
  const columns = new RowGroupColumns(params, slice, input);
  // A consumer that has had enough may drop this generator without closing it.
  task.onCompletion(() => columns.release());
  try {
    const rows = batchRowsOf(slice);
    for (let start = slice.from; start < slice.to; start += rows)
      yield columns.batchAt(start, Math.min(rows, slice.to - start));
  } finally {
    columns.release();
  }
}
