// Reads a row group as batches whose columns touch the file only when they are asked for.
import type { TaskRuntime } from '../../../../packages/core/engine.ts';
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { unreadableFile } from '../../../../packages/storage/file-errors.ts';
import type { InputFile } from '../../../../packages/storage/file-system.ts';
import { BATCH_ROWS, Batch, LazyColumn } from '../../../columnar/batch.ts';
import type { DataType } from '../../../columnar/data-type.ts';
import { vectorOf } from '../../../columnar/rows.ts';
import type { Vector } from '../../../columnar/vector.ts';
import { loadCodec } from '../codecs.ts';
import { ChunkReader } from './chunk-reader.ts';
import type { ColumnPlan, LeafPlan, RowGroupSlice, ScanParams } from './column-plan.ts';
import { FlatColumn } from './flat-column.ts';
import { NestedColumn } from './nested-column.ts';
import { PageSource } from './page-source.ts';

interface ColumnReader {
  read(batchStart: number, rows: Int32Array, count: number): Vector;
  release(): void;
}

function nullColumn(type: DataType): ColumnReader {
  const nulls = vectorOf(type, new Array(BATCH_ROWS).fill(null));
  return { read: () => nulls, release: () => {} };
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

  batchAt(start: number): Batch {
    const columns: LazyColumn[] = [];
    for (let ordinal = 0; ordinal < this.readers.length; ordinal++) {
      columns.push(new LazyColumn((rows, count) => this.load(ordinal, start, rows, count)));
    }
    return new Batch(columns, Math.min(BATCH_ROWS, this.slice.to - start));
  }

  release(): void {
    for (const reader of this.readers.splice(0)) reader?.release();
  }

  /** This runs inside the operator that wants the column, so it must name the file itself. */
  private load(ordinal: number, batchStart: number, rows: Int32Array, count: number): Vector {
    const { name, type } = this.params.columns[ordinal];
    try {
      this.readers[ordinal] ??= this.open(this.params.layouts[this.slice.layout][ordinal], type);
      return this.readers[ordinal].read(batchStart, rows, count);
    } catch (error) {
      const { path } = this.input;
      const { message } = error as Error;
      if (!(error instanceof SparkError)) throw unreadableFile(path, `in column \`${name}\`, ${message}`, error);
      if (message.includes(path)) throw error;
      const reason = message.slice(message.indexOf(']') + 2);
      throw new SparkError(error.errorClass, `Cannot read column \`${name}\` of ${path}. ${reason}`);
    }
  }

  private open(plan: ColumnPlan, type: DataType): ColumnReader {
    if (plan.kind === 'missing') return nullColumn(type);
    if (plan.kind === 'leaf') return new FlatColumn(this.openChunk(plan), type);
    return new NestedColumn(plan, type, (leaf) => this.openChunk(leaf));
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
    for (let start = slice.from; start < slice.to; start += BATCH_ROWS) yield columns.batchAt(start);
  } finally {
    columns.release();
  }
}
