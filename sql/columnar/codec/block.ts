// A batch as bytes, for shuffles, spills and results. Blocks never outlive their application.
import { BATCH_ROWS, Batch } from '../batch.ts';
import { BATCH_BYTES, boundedBatches } from '../batch-bytes.ts';
import type { DataType } from '../data-type.ts';
import { type Table, TableBuilder } from '../table.ts';
import { openTable, SectionWriter } from './sections.ts';
import { readVector, writeVector } from './vector-codec.ts';

export interface Block {
  readonly bytes: Uint8Array;
  readonly records: number;
}

/** Empties a table of up to a batch of rows. The block is valid until `out` is next used. */
export function takeBlock(rows: TableBuilder, types: readonly DataType[], out: SectionWriter): Block {
  const { vectors, rowCount } = rows.table();
  const bytes = out.table(rowCount, types.length, (at) => writeVector(out, vectors[at], types[at], rowCount));
  rows.clear();
  return { bytes, records: rowCount };
}

/** Gathers up to a batch of rows or of bytes, and writes them as a block. */
export class BlockWriter {
  private readonly types: readonly DataType[];
  private readonly staged: TableBuilder;
  private readonly out = new SectionWriter();

  constructor(types: readonly DataType[]) {
    this.types = types;
    this.staged = new TableBuilder(types);
  }

  get rowCount(): number {
    return this.staged.rowCount;
  }

  /** Stages a batch, and gives the blocks that this fills. Each is valid until the next is pulled. */
  *write(batch: Batch): Generator<Block> {
    for (const piece of boundedBatches(batch)) {
      if (this.rowCount + piece.count > BATCH_ROWS || this.staged.memory >= BATCH_BYTES) yield this.take();
      this.staged.append(piece);
    }
  }

  /** The last block, if any rows are staged. */
  *flush(): Generator<Block> {
    if (this.rowCount > 0) yield this.take();
  }

  /** Blocks of the rows `order` of a table. Nothing may be staged. */
  *writeRows({ vectors }: Table, order: Int32Array): Generator<Block> {
    for (let from = 0; from < order.length; from += BATCH_ROWS) {
      this.staged.appendRows(vectors, order.subarray(from, from + BATCH_ROWS));
      yield this.take();
    }
  }

  private take(): Block {
    return takeBlock(this.staged, this.types, this.out);
  }
}

/** A batch of the block's columns `ordinals`, or of all. `types` are those of the batch. */
export function readBlock(block: Uint8Array, types: readonly DataType[], ordinals?: readonly number[]): Batch {
  const { rowCount, column } = openTable(block);
  return Batch.of(
    types.map((type, at) => () => readVector(column(ordinals?.[at] ?? at), type, rowCount)),
    rowCount,
  );
}

/** Blocks that the caller may keep. */
export function* blocksOfBatches(types: readonly DataType[], batches: Iterable<Batch>): Generator<Uint8Array> {
  const writer = new BlockWriter(types);
  for (const batch of batches) for (const { bytes } of writer.write(batch)) yield bytes.slice();
  for (const { bytes } of writer.flush()) yield bytes.slice();
}

export function* batchesOfBlocks(types: readonly DataType[], blocks: Iterable<Uint8Array>): Generator<Batch> {
  for (const block of blocks) yield readBlock(block, types);
}
