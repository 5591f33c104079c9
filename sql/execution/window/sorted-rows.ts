// The sorted rows that a window has yet to finish: pages on disk, if one partition has outgrown memory, and then a table.
import type { SpillFile, TaskRuntime } from '../../../packages/core/engine.ts';
import { BlockWriter, readBlock } from '../../columnar/codec/block.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { type Table, TableBuilder } from '../../columnar/table.ts';
import { ascending } from '../../columnar/typed-arrays.ts';
import type { Vector } from '../../columnar/vector.ts';
import { firstWhere } from '../sort/row-order.ts';

/** The rows from `first` up to `end`. */
export interface Page {
  readonly first: number;
  readonly end: number;
  readonly vectors: readonly Vector[];
  /** As `boundariesOf` gives them. */
  readonly marks: Uint8Array;
}

/** The current row, the two ends of its frame and the end of its peers may each be in another page. */
export const OPEN_PAGES = 4;

export class SortedRows {
  private readonly types: readonly DataType[];
  private readonly task: TaskRuntime;
  /** Each file has the marks, and then blocks. */
  private spilled: { first: number; end: number; file: SpillFile }[] = [];
  /** Most recently used first. */
  private open: Page[] = [];
  private last: Page | undefined;

  constructor(types: readonly DataType[], task: TaskRuntime) {
    this.types = types;
    this.task = task;
  }

  get spilledRows(): number {
    return this.spilled.at(-1)?.end ?? 0;
  }

  /** Writes the table's rows that have `marks`. */
  spill(table: Table, marks: Uint8Array): void {
    const file = this.task.createSpillFile();
    file.append(marks);
    for (const { bytes } of new BlockWriter(this.types).writeRows(table, ascending(marks.length))) file.append(bytes);
    this.spilled.push({ first: this.spilledRows, end: this.spilledRows + marks.length, file });
  }

  /** Ends the rows with those of the table that have `marks`. */
  close({ vectors }: Table, marks: Uint8Array): Page {
    this.last = { first: this.spilledRows, end: this.spilledRows + marks.length, vectors, marks };
    return this.last;
  }

  pageOf(row: number): Page {
    const last = this.last as Page;
    if (row >= last.first) return last;
    const at = this.open.findIndex(({ first, end }) => row >= first && row < end);
    if (at !== 0) this.open = [at < 0 ? this.load(row) : this.open.splice(at, 1)[0], ...this.open].slice(0, OPEN_PAGES);
    return this.open[0];
  }

  clear(): void {
    for (const { file } of this.spilled) file.remove();
    this.spilled = [];
    this.open = [];
    this.last = undefined;
  }

  private load(row: number): Page {
    const { first, end, file } = this.spilled[firstWhere(0, this.spilled.length, (at) => this.spilled[at].end > row)];
    const [marks, ...blocks] = file.blocks();
    const rows = new TableBuilder(this.types);
    rows.reserve(end - first);
    for (const block of blocks) rows.append(readBlock(block, this.types));
    return { first, end, vectors: rows.table().vectors, marks };
  }
}
