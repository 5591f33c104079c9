// A batch as bytes, for shuffles, spills and results. Blocks never outlive their application.
//
//   column:  flags, dictionary size and byte length of the variable part, as int32;
//            nulls, if flagged; values, unless flagged; for strings, offsets; the variable part
import { deserialize, serialize } from 'node:v8';
import { ALL_ROWS, BATCH_ROWS, Batch } from '../batch.ts';
import type { DataType } from '../data-type.ts';
import { packedDictionary } from '../strings/string-heap.ts';
import { type Table, TableBuilder } from '../table.ts';
import { NO_BYTES } from '../typed-arrays.ts';
import { type Layout, layoutOf, Vector } from '../vector.ts';
import { openTable, type SectionReader, SectionWriter } from './sections.ts';

const HAS_NULLS = 1;
/** The values are JavaScript objects, serialized as the variable part. */
const BOXED = 2;
/** Row `i` has code `i`, so the codes are left out. */
const PLAIN_STRINGS = 4;

function isIdentity(codes: Int32Array, count: number): boolean {
  for (let row = 0; row < count; row++) if (codes[row] !== row) return false;
  return true;
}

/**
 * Gathers up to a batch of rows, and writes them as a block. Padding and null rows are zeroed, since the scheduler
 * tells by checksum whether a recomputed map task wrote the same rows.
 */
export class BlockWriter {
  private readonly staged: TableBuilder;
  private readonly out = new SectionWriter();

  constructor(types: readonly DataType[]) {
    this.staged = new TableBuilder(types);
  }

  get rowCount(): number {
    return this.staged.rowCount;
  }

  /** Stages a batch, and gives the blocks that this fills. Each is valid until the next is pulled. */
  *write(batch: Batch): Generator<{ bytes: Uint8Array; records: number }> {
    if (this.rowCount + batch.count > BATCH_ROWS) yield this.take();
    this.staged.append(batch);
  }

  /** The last block, if any rows are staged. */
  *flush(): Generator<{ bytes: Uint8Array; records: number }> {
    if (this.rowCount > 0) yield this.take();
  }

  /** Blocks of the rows `order` of a table. Nothing may be staged. */
  *writeRows({ vectors }: Table, order: Int32Array): Generator<{ bytes: Uint8Array; records: number }> {
    for (let from = 0; from < order.length; from += BATCH_ROWS) {
      this.staged.appendRows(vectors, order.subarray(from, from + BATCH_ROWS));
      yield this.take();
    }
  }

  private take(): { bytes: Uint8Array; records: number } {
    const { vectors, rowCount } = this.staged.table();
    const bytes = this.out.table(rowCount, vectors.length, (ordinal) => this.putColumn(vectors[ordinal], rowCount));
    this.staged.clear();
    return { bytes, records: rowCount };
  }

  private putColumn({ values, nulls, dictionary }: Vector, rowCount: number): void {
    const boxed = Array.isArray(values);
    const plain = dictionary?.size === rowCount && isIdentity(values as Int32Array, rowCount);
    const variable = boxed ? serialize(values) : (dictionary?.bytes ?? NO_BYTES);
    const flags = (nulls ? HAS_NULLS : 0) | (boxed ? BOXED : 0) | (plain ? PLAIN_STRINGS : 0);
    this.out.put(Int32Array.of(flags, dictionary?.size ?? 0, variable.length));
    if (nulls) this.out.put(nulls);
    if (nulls && !boxed) for (let row = 0; row < rowCount; row++) if (nulls[row] !== 0) values[row] = 0;
    if (!boxed && !plain) this.out.put(values);
    if (dictionary) this.out.put(dictionary.starts);
    this.out.put(variable);
  }
}

function readColumn(sections: SectionReader, layout: Layout, rowCount: number): Vector {
  const header = sections.next(Int32Array, 3);
  const flags = header[0];
  const nulls = flags & HAS_NULLS ? sections.next(Uint8Array, rowCount) : null;
  if (flags & BOXED) return new Vector(deserialize(sections.next(Uint8Array, header[2]).slice()), nulls);
  if (layout === 'boolean') return new Vector(sections.next(Uint8Array, rowCount), nulls);
  if (layout === 'int32') return new Vector(sections.next(Int32Array, rowCount), nulls);
  if (layout !== 'bytes') return new Vector(sections.next(Float64Array, rowCount), nulls);

  const codes = flags & PLAIN_STRINGS ? ALL_ROWS : sections.next(Int32Array, rowCount);
  const offsets = sections.next(Int32Array, header[1] + 1);
  const repeats = 2 * header[1] <= rowCount;
  return new Vector(codes, nulls, packedDictionary(sections.next(Uint8Array, header[2]), offsets, repeats));
}

/** A batch of the block's columns `ordinals`, or of all. `types` are those of the batch. */
export function readBlock(block: Uint8Array, types: readonly DataType[], ordinals?: readonly number[]): Batch {
  const { rowCount, column } = openTable(block);
  return Batch.of(
    types.map((type, at) => () => readColumn(column(ordinals?.[at] ?? at), layoutOf(type), rowCount)),
    rowCount,
  );
}

/** Blocks that the caller may keep. */
export function* blocksOfBatches(types: readonly DataType[], batches: Iterable<Batch>): Generator<Uint8Array> {
  const writer = new BlockWriter(types);
  for (const batch of batches) for (const { bytes } of writer.write(batch)) yield bytes.slice();
  for (const { bytes } of writer.flush()) yield bytes.slice();
}
