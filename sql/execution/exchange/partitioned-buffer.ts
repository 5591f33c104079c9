// Holds rows bound for many partitions until there are enough to make blocks of a useful size.
import type { ShuffleBlock } from '../../../packages/core/engine.ts';
import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import { BlockWriter } from '../../columnar/codec/block.ts';
import { compile, rowLoop } from '../../columnar/compile.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { TableBuilder } from '../../columnar/table.ts';
import { NO_INTS, withRoomUncleared } from '../../columnar/typed-arrays.ts';

const MAX_BYTES = 8 << 20;

/** The two passes of a counting sort. What the loop calls a row is here the partition of the row `at`. */
type Pass = (targets: Int32Array, count: number, starts: Int32Array, order: Int32Array) => void;

const COUNT_CODE = `function countTargets(rows, count, starts) {
  ${rowLoop(8, 'starts[row$ + 1]++;')}
}`;

const PLACE_CODE = `function placeRows(rows, count, starts, order) {
  ${rowLoop(8, 'const place$ = starts[row$]++;', 'order[place$] = at + $;')}
}`;

export class PartitionedBuffer {
  private readonly rows: TableBuilder;
  private readonly writer: BlockWriter;
  private readonly maxRows: number;
  private readonly starts: Int32Array;
  private targets = NO_INTS;
  private order = NO_INTS;

  /** Rows are expected to spread over `busyPartitions` of the partitions. */
  constructor(types: readonly DataType[], partitions: number, busyPartitions: number = partitions) {
    this.rows = new TableBuilder(types);
    this.writer = new BlockWriter(types);
    // A little under a block each, so that an uneven split does not leave a sliver for a second block.
    this.maxRows = Math.min(1 << 20, Math.max(8, busyPartitions) * (BATCH_ROWS - 512) - BATCH_ROWS);
    this.starts = new Int32Array(partitions + 1);
  }

  get isFull(): boolean {
    return this.rows.rowCount >= this.maxRows || this.rows.memory >= MAX_BYTES;
  }

  /** `targets` has the partition of each selected row, by its place in the selection. */
  add(batch: Batch, targets: Int32Array): void {
    this.targets = withRoomUncleared(this.targets, this.rows.rowCount + batch.count);
    this.targets.set(targets.subarray(0, batch.count), this.rows.rowCount);
    this.rows.append(batch);
  }

  /** Each block is valid until the next is pulled. Within a partition, rows keep their order. */
  *drain(): Generator<ShuffleBlock> {
    const table = this.rows.table();
    this.sortByTarget(table.rowCount);
    for (let partition = 0, from = 0; from < table.rowCount; from = this.starts[partition++]) {
      const rows = this.order.subarray(from, this.starts[partition]);
      for (const block of this.writer.writeRows(table, rows)) yield { partition, ...block };
    }
    this.rows.clear();
  }

  /** A counting sort, which leaves in `starts` where each partition ends. */
  private sortByTarget(rowCount: number): void {
    this.order = withRoomUncleared(this.order, rowCount);
    const { starts, targets, order } = this;
    starts.fill(0);
    compile<Pass>(COUNT_CODE)(targets, rowCount, starts, order);
    for (let partition = 1; partition < starts.length; partition++) starts[partition] += starts[partition - 1];
    compile<Pass>(PLACE_CODE)(targets, rowCount, starts, order);
  }
}
