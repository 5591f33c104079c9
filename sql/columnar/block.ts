// A batch as bytes, for shuffles, spills and the cache. Blocks never outlive their application.
//
// All numbers are int32, and every section starts at a multiple of 8, so that a reader makes views and copies nothing.
//
//   block:   row count, then each column's offset
//   column:  flags, dictionary size, byte length of the variable part, unused;
//            nulls, if flagged; values, unless flagged; for strings, offsets; the variable part
import { deserialize, serialize } from 'node:v8';
import { ALL_ROWS, BATCH_ROWS, Batch } from './batch.ts';
import type { DataType } from './data-type.ts';
import { packedDictionary } from './string-heap.ts';
import { type Table, TableBuilder } from './table.ts';
import { NO_BYTES, type NumberArray, withRoom } from './typed-arrays.ts';
import { type Layout, layoutOf, Vector } from './vector.ts';

const HAS_NULLS = 1;
/** The values are JavaScript objects, serialized as the variable part. */
const BOXED = 2;
/** Row `i` has code `i`, so the codes are left out. */
const PLAIN_STRINGS = 4;
const COLUMN_HEADER_BYTES = 16;

const aligned = (bytes: number): number => (bytes + 7) & ~7;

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
  private bytes = NO_BYTES;
  private used = 0;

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
    const header = new Int32Array(1 + vectors.length);
    header[0] = rowCount;
    this.used = 0;
    this.put(header);
    for (const [ordinal, vector] of vectors.entries()) {
      header[1 + ordinal] = this.used;
      this.putColumn(vector, rowCount);
    }
    this.bytes.set(new Uint8Array(header.buffer));
    this.staged.clear();
    return { bytes: this.bytes.subarray(0, this.used), records: rowCount };
  }

  private putColumn({ values, nulls, dictionary }: Vector, rowCount: number): void {
    const boxed = Array.isArray(values);
    const plain = dictionary?.size === rowCount && isIdentity(values as Int32Array, rowCount);
    const variable = boxed ? serialize(values) : (dictionary?.bytes ?? NO_BYTES);
    const flags = (nulls ? HAS_NULLS : 0) | (boxed ? BOXED : 0) | (plain ? PLAIN_STRINGS : 0);
    this.put(Int32Array.of(flags, dictionary?.size ?? 0, variable.length, 0));
    if (nulls) this.put(nulls);
    if (nulls && !boxed) for (let row = 0; row < rowCount; row++) if (nulls[row] !== 0) values[row] = 0;
    if (!boxed && !plain) this.put(values);
    if (dictionary) this.put(dictionary.starts);
    this.put(variable);
  }

  private put({ buffer, byteOffset, byteLength }: NumberArray): void {
    const end = aligned(this.used + byteLength);
    this.bytes = withRoom(this.bytes, end);
    this.bytes.set(new Uint8Array(buffer, byteOffset, byteLength), this.used);
    for (let at = this.used + byteLength; at < end; at++) this.bytes[at] = 0;
    this.used = end;
  }
}

function readColumn(buffer: ArrayBufferLike, start: number, layout: Layout, rowCount: number): Vector {
  const header = new Int32Array(buffer, start, 3);
  const flags = header[0];
  const dictionarySize = header[1];
  let at = start + COLUMN_HEADER_BYTES;
  const section = (bytes: number): number => {
    at += aligned(bytes);
    return at - aligned(bytes);
  };

  const nulls = flags & HAS_NULLS ? new Uint8Array(buffer, section(rowCount), rowCount) : null;
  if (flags & BOXED) return new Vector(deserialize(new Uint8Array(buffer, at, header[2]).slice()), nulls);
  if (layout === 'boolean') return new Vector(new Uint8Array(buffer, at, rowCount), nulls);
  if (layout === 'int32') return new Vector(new Int32Array(buffer, at, rowCount), nulls);
  if (layout !== 'bytes') return new Vector(new Float64Array(buffer, at, rowCount), nulls);

  const codes = flags & PLAIN_STRINGS ? ALL_ROWS : new Int32Array(buffer, section(4 * rowCount), rowCount);
  const offsets = new Int32Array(buffer, section(4 * (dictionarySize + 1)), dictionarySize + 1);
  const repeats = 2 * dictionarySize <= rowCount;
  return new Vector(codes, nulls, packedDictionary(new Uint8Array(buffer, at, header[2]), offsets, repeats));
}

/** A batch of the block's columns `ordinals`, or of all. `types` are those of the batch. */
export function readBlock(block: Uint8Array, types: readonly DataType[], ordinals?: readonly number[]): Batch {
  const { buffer, byteOffset } = block.byteOffset % 8 === 0 ? block : new Uint8Array(block);
  const header = new Int32Array(buffer, byteOffset, block.length >> 2);
  const rowCount = header[0];
  const loaderOf = (type: DataType, at: number) => (): Vector =>
    readColumn(buffer, byteOffset + header[1 + (ordinals?.[at] ?? at)], layoutOf(type), rowCount);
  return Batch.of(types.map(loaderOf), rowCount);
}

/** Blocks that the caller may keep. */
export function* blocksOfBatches(types: readonly DataType[], batches: Iterable<Batch>): Generator<Uint8Array> {
  const writer = new BlockWriter(types);
  for (const batch of batches) for (const { bytes } of writer.write(batch)) yield bytes.slice();
  for (const { bytes } of writer.flush()) yield bytes.slice();
}
