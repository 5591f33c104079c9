// Writes batches as one Parquet file: row groups as they fill, and then the footer.
import type { MemoryReservation, TaskRuntime } from '../../../../packages/core/engine.ts';
import type { OutputFile } from '../../../../packages/storage/file-system.ts';
import type { Batch } from '../../../columnar/batch.ts';
import type { Field } from '../../../columnar/data-type.ts';
import type { FormatWriter } from '../../file-format.ts';
import { MAGIC } from '../metadata/codes.ts';
import { SPARK_SCHEMA_KEY, SPARK_VERSION_KEY, sparkSchemaJson } from '../metadata/spark-schema.ts';
import { ChunkWriter, type PageOptions } from './chunk-writer.ts';
import { type Shredder, shredderOf } from './shred.ts';
import { encodeThrift, type ThriftFields } from './thrift-writer.ts';
import { type TimestampForm, type WrittenSchema, writtenSchema } from './written-schema.ts';

export interface WriteParams extends PageOptions {
  readonly fields: readonly Field[];
  readonly timestamps: TimestampForm;
  readonly rowGroupBytes: number;
}

/** A row group is what one task reads, so even small rows are cut into many. */
const ROW_GROUP_ROWS = 2 ** 19;
/** Below this, a row group is not ended for want of memory: its metadata would outgrow what that saves. */
const MIN_ROW_GROUP_ROWS = 1000;
const MIN_WRITE_BYTES = 256 * 2 ** 10;
/** Readers parse this as `name version x.y.z (build hash)`, and distrust the statistics if they cannot. */
const CREATED_BY = 'kindling version 1.0.0 (build 0)';
/** Tells Spark that dates are in the Gregorian calendar throughout. */
const SPARK_VERSION = '4.0.0';

export class ParquetWriter implements FormatWriter {
  private readonly params: WriteParams;
  private readonly schema: WrittenSchema;
  private readonly output: OutputFile;
  private readonly memory: MemoryReservation;
  private readonly rowGroups: ThriftFields[] = [];
  private readonly unwritten: Uint8Array[] = [Buffer.from(MAGIC)];
  private unwrittenBytes = 0;
  private columns: ChunkWriter[] = [];
  private shredders: Shredder[] = [];
  private rowsInGroup = 0;
  private rowCount = 0;
  private position = MAGIC.length;

  constructor(params: WriteParams, output: OutputFile, task: Pick<TaskRuntime, 'reserveMemory' | 'onCompletion'>) {
    this.params = params;
    this.schema = writtenSchema(params.fields, params.timestamps);
    this.output = output;
    this.memory = task.reserveMemory();
    task.onCompletion(() => this.releaseColumns());
  }

  async write(batch: Batch): Promise<void> {
    if (batch.count === 0) return;
    if (this.rowsInGroup === 0) this.startRowGroup();
    const entries = { rows: batch.rows.subarray(0, batch.count), repetitions: null, hasGaps: false };
    for (const [ordinal, shred] of this.shredders.entries()) shred(batch.vector(ordinal), entries);
    this.rowsInGroup += batch.count;

    const stored = this.columns.reduce((total, column) => total + column.storedBytes, 0);
    const held = this.columns.reduce((total, column) => total + column.heldBytes, 0);
    const lacksMemory = held > this.memory.bytes && !this.memory.resize(held) && this.rowsInGroup >= MIN_ROW_GROUP_ROWS;
    if (lacksMemory || stored >= this.params.rowGroupBytes || this.rowsInGroup >= ROW_GROUP_ROWS)
      await this.finishRowGroup();
  }

  async close(): Promise<void> {
    if (this.rowsInGroup > 0) await this.finishRowGroup();
    const footer = encodeThrift({
      1: 1,
      2: this.schema.elements,
      3: BigInt(this.rowCount),
      4: this.rowGroups,
      5: [
        { 1: SPARK_VERSION_KEY, 2: SPARK_VERSION },
        { 1: SPARK_SCHEMA_KEY, 2: sparkSchemaJson(this.params.fields) },
      ],
      6: CREATED_BY,
      // Each column's statistics follow the order of its type.
      7: this.schema.leaves.map(() => ({ 1: {} })),
    });
    const length = Buffer.alloc(4);
    length.writeUInt32LE(footer.length);
    await this.send([footer, length, Buffer.from(MAGIC)]);
    await this.flush();
    await this.output.close();
  }

  private startRowGroup(): void {
    this.columns = this.schema.leaves.map((leaf) => new ChunkWriter(leaf, this.params));
    const rest = [...this.columns];
    this.shredders = this.params.fields.map(({ type }) => shredderOf(type, rest, 1, 0));
  }

  private async finishRowGroup(): Promise<void> {
    const start = this.position;
    const chunks: ThriftFields[] = [];
    let uncompressedBytes = 0;
    for (const column of this.columns) {
      const chunk = column.finish(this.position);
      await this.send(chunk.parts);
      chunks.push(chunk.metadata);
      this.position += chunk.storedBytes;
      uncompressedBytes += chunk.uncompressedBytes;
    }
    const rows = BigInt(this.rowsInGroup);
    this.rowGroups.push({
      1: chunks,
      2: BigInt(uncompressedBytes),
      3: rows,
      5: BigInt(start),
      6: BigInt(this.position - start),
    });
    this.rowCount += this.rowsInGroup;
    this.rowsInGroup = 0;
    this.releaseColumns();
    this.memory.resize(0);
  }

  /** Small parts wait for each other, and large ones are not copied. */
  private async send(parts: readonly Uint8Array[]): Promise<void> {
    for (const part of parts) {
      const isLarge = part.length >= MIN_WRITE_BYTES;
      if (!isLarge) {
        this.unwritten.push(part);
        this.unwrittenBytes += part.length;
      }
      if (isLarge || this.unwrittenBytes >= MIN_WRITE_BYTES) await this.flush();
      if (isLarge) await this.output.write(part);
    }
  }

  private async flush(): Promise<void> {
    this.unwrittenBytes = 0;
    if (this.unwritten.length > 0) await this.output.write(Buffer.concat(this.unwritten.splice(0)));
  }

  private releaseColumns(): void {
    for (const column of this.columns.splice(0)) column.release();
    this.shredders = [];
  }
}
