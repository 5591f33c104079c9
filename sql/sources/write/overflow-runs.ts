// Keeps on disk the rows whose files cannot be open yet, in a few runs that each hold whole destinations.
import type { SpillFile, TaskRuntime } from '../../../packages/core/engine.ts';
import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import { takeBlock } from '../../columnar/codec/block.ts';
import { SectionWriter } from '../../columnar/codec/sections.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { TableBuilder } from '../../columnar/table.ts';
import type { Destination } from './row-routing.ts';

const RUN_COUNT = 16;

/** A run gathers rows up to a batch or this size, so that each destination later gets many of them at a time. */
const STAGED_BYTES = 2 * 2 ** 20;

interface Run {
  readonly file: SpillFile;
  readonly staged: TableBuilder;
}

export class OverflowRuns {
  private readonly runs: Run[] = [];
  private readonly runOf = new Map<Destination, number>();
  private readonly out = new SectionWriter();

  constructor(
    private readonly types: readonly DataType[],
    private readonly task: TaskRuntime,
  ) {}

  /** The rows of one destination keep their order. */
  add(batch: Batch, routes: Iterable<[Destination, readonly number[]]>): void {
    const rowsOfRuns: number[][] = [];
    for (const [destination, rows] of routes) {
      const index = this.runOf.get(destination) ?? this.runOf.size % RUN_COUNT;
      this.runOf.set(destination, index);
      rowsOfRuns[index] ??= [];
      for (const row of rows) rowsOfRuns[index].push(row);
    }

    const vectors = this.types.map((_, ordinal) => batch.vector(ordinal));
    rowsOfRuns.forEach((rows, index) => {
      this.runs[index] ??= { file: this.task.createSpillFile(), staged: new TableBuilder(this.types) };
      const run = this.runs[index];
      if (run.staged.rowCount + rows.length > BATCH_ROWS) this.flush(run);
      run.staged.appendRows(vectors, Int32Array.from(rows));
      if (run.staged.memory > STAGED_BYTES) this.flush(run);
    });
  }

  /** Files of blocks, which the caller removes. */
  finish(): SpillFile[] {
    for (const run of this.runs) this.flush(run);
    return this.runs.splice(0).map(({ file }) => file);
  }

  private flush({ file, staged }: Run): void {
    if (staged.rowCount > 0) file.append(takeBlock(staged, this.types, this.out).bytes);
  }
}
