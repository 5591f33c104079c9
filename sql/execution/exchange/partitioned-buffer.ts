// Holds rows bound for many partitions until there are enough to make blocks of a useful size.

import type { ShuffleBlock } from '../../../packages/core/engine.ts';
import { ALL_ROWS, BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import { takeBlock } from '../../columnar/codec/block.ts';
import { SectionWriter } from '../../columnar/codec/sections.ts';
import { compile, rowLoop } from '../../columnar/compile.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { TableBuilder } from '../../columnar/table.ts';
import { ceiling } from '../../columnar/thresholds.ts';
import { NO_INTS, withRoomUncleared } from '../../columnar/typed-arrays.ts';
import type { Vector } from '../../columnar/vector.ts';

const MAX_BYTES = 8 << 20;
/** A table of many columns gets more, or its blocks would have few rows. */
const MAX_BYTES_PER_COLUMN = 32 << 10;
const MAX_POOLED_ROWS = 1 << 20;

/** The two passes of a counting sort. What the loop calls a row is here the partition of the row `at`. */
type Pass = (targets: Int32Array, count: number, starts: Int32Array, order: Int32Array) => void;

const COUNT_CODE = `function countTargets(rows, count, starts) {
  ${rowLoop(8, 'starts[row$ + 1]++;')}
}`;

const PLACE_CODE = `function placeRows(rows, count, starts, order) {
  ${rowLoop(8, 'const place$ = starts[row$]++;', 'order[place$] = at + $;')}
}`;

/** With more, the part of a batch for each is too short to be worth a copy of its own, so batches are pooled first. */
const MAX_PARTITIONS_TO_COPY_TO = 64;

/** Within a partition, rows keep their order. Each block is valid until the next is pulled. */
export class PartitionedBuffer {
  private readonly types: readonly DataType[];
  private readonly maxBytes: number;
  private readonly out = new SectionWriter();
  /** The rows of each partition's next block. With a pool, one table serves each in turn. */
  private tables: (TableBuilder | undefined)[] = [];
  /** By table, the most that it has held, which it keeps. */
  private keptBytes: number[] = [];
  private readonly pool: TableBuilder | undefined;
  private readonly starts: Int32Array;
  private targets = NO_INTS;
  private order = NO_INTS;

  /** Rows are expected to spread over `busyPartitions` of the partitions. */
  constructor(types: readonly DataType[], partitions: number, busyPartitions: number = partitions) {
    this.types = types;
    this.maxBytes = Math.max(MAX_BYTES, MAX_BYTES_PER_COLUMN * types.length);
    this.pool = busyPartitions > ceiling(MAX_PARTITIONS_TO_COPY_TO) ? new TableBuilder(types) : undefined;
    this.starts = new Int32Array(partitions + 1);
  }

  /** `targets` has the partition of each selected row, by its place in the selection. */
  *add(batch: Batch, targets: Int32Array): Generator<ShuffleBlock> {
    const { pool } = this;
    if (pool === undefined) {
      const { rows, count } = batch;
      const order = this.sortByTarget(targets, count);
      if (rows !== ALL_ROWS) for (let at = 0; at < count; at++) order[at] = rows[order[at]];
      yield* this.distribute(
        this.types.map((_, ordinal) => batch.vector(ordinal)),
        count,
      );
      if (this.tables.reduce((sum, table) => sum + (table?.memory ?? 0), 0) >= this.maxBytes) yield* this.drain();
      return;
    }
    this.targets = withRoomUncleared(this.targets, pool.rowCount + batch.count);
    this.targets.set(targets.subarray(0, batch.count), pool.rowCount);
    pool.append(batch);
    if (pool.rowCount >= MAX_POOLED_ROWS || pool.memory >= this.maxBytes) yield* this.drain();
  }

  *drain(): Generator<ShuffleBlock> {
    const { pool } = this;
    if (pool !== undefined && pool.rowCount > 0) {
      this.sortByTarget(this.targets, pool.rowCount);
      yield* this.distribute(pool.table().vectors, pool.rowCount);
      pool.clear();
    }
    for (const [partition, table] of this.tables.entries()) if (table?.rowCount) yield this.blockOf(table, partition);
    // Where the busy partition keeps changing, each table would come to keep the memory for all.
    if (this.keptBytes.reduce((sum, bytes) => sum + bytes, 0) > 4 * this.maxBytes)
      [this.tables, this.keptBytes] = [[], []];
  }

  private *distribute(vectors: readonly Vector[], count: number): Generator<ShuffleBlock> {
    for (let partition = 0, from = 0; from < count; partition++) {
      const [place, end] = [this.pool ? 0 : partition, this.starts[partition]];
      while (from < end) {
        const table = this.tables[place] ?? new TableBuilder(this.types);
        const to = Math.min(end, from + BATCH_ROWS - table.rowCount);
        this.tables[place] = table;
        table.appendRows(vectors, this.order.subarray(from, to));
        this.keptBytes[place] = Math.max(this.keptBytes[place] ?? 0, table.memory);
        if (this.pool || table.rowCount === BATCH_ROWS) yield this.blockOf(table, partition);
        from = to;
      }
    }
  }

  private blockOf(table: TableBuilder, partition: number): ShuffleBlock {
    return { partition, ...takeBlock(table, this.types, this.out) };
  }

  /** A counting sort, which leaves in `starts` where each partition ends. */
  private sortByTarget(targets: Int32Array, rowCount: number): Int32Array {
    this.order = withRoomUncleared(this.order, rowCount);
    const { starts, order } = this;
    starts.fill(0);
    compile<Pass>(COUNT_CODE)(targets, rowCount, starts, order);
    for (let partition = 1; partition < starts.length; partition++) starts[partition] += starts[partition - 1];
    compile<Pass>(PLACE_CODE)(targets, rowCount, starts, order);
    return order;
  }
}
