// Writes batches as an Arrow IPC file.
import { AsyncByteQueue, RecordBatchFileWriter, type Schema } from 'apache-arrow';
import type { OutputFile } from '../../../packages/storage/file-system.ts';
import type { Batch } from '../../columnar/batch.ts';
import type { DataType, Field } from '../../columnar/data-type.ts';
import { rowsOfBatch } from '../../columnar/rows.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { FormatWriter } from '../file-format.ts';
import { recordBatchOf } from './to-arrow.ts';
import { arrowSchemaOf } from './types.ts';

export interface ArrowWrite {
  readonly fields: readonly Field[];
  readonly timeZone: string;
}

const RECORD_BATCH_ROWS = 16_384;

/** Keeps what the library writes, so that it can be sent on between batches. */
class PendingBytes extends AsyncByteQueue {
  readonly parts: Uint8Array[] = [];

  override write(bytes: Uint8Array): void {
    this.parts.push(bytes);
  }
}

export class IpcWriter implements FormatWriter {
  private readonly types: readonly DataType[];
  private readonly schema: Schema;
  private readonly output: OutputFile;
  private readonly pending = new PendingBytes();
  private readonly writer = new RecordBatchFileWriter();
  private readonly rows: Value[][] = [];

  constructor({ fields, timeZone }: ArrowWrite, output: OutputFile) {
    this.types = fields.map(({ type }) => type);
    this.schema = arrowSchemaOf(fields, timeZone);
    this.output = output;
    this.writer.reset(this.pending, this.schema);
  }

  async write(batch: Batch): Promise<void> {
    this.rows.push(...rowsOfBatch(this.types, batch));
    if (this.rows.length < RECORD_BATCH_ROWS) return;
    this.encodeRows();
    await this.send();
  }

  async close(): Promise<void> {
    if (this.rows.length > 0) this.encodeRows();
    this.writer.close();
    await this.send();
    await this.output.close();
  }

  private encodeRows(): void {
    this.writer.write(recordBatchOf(this.schema, this.rows.splice(0)));
  }

  private send(): Promise<void> {
    return this.output.write(Buffer.concat(this.pending.parts.splice(0)));
  }
}
