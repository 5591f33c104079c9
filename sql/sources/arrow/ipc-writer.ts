// Writes batches as an Arrow IPC file.
import { AsyncByteQueue, RecordBatchFileWriter, type Schema } from 'apache-arrow';
import type { OutputFile } from '../../../packages/storage/file-system.ts';
import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import { BATCH_BYTES } from '../../columnar/batch-bytes.ts';
import type { Field } from '../../columnar/data-type.ts';
import { batchesOfTable, TableBuilder } from '../../columnar/table.ts';
import type { FormatWriter } from '../file-format.ts';
import { recordBatchOf } from './to-arrow.ts';
import { arrowSchemaOf } from './types.ts';

export interface ArrowWrite {
  readonly fields: readonly Field[];
  readonly timeZone: string;
}

/** Keeps what the library writes, so that it can be sent on between batches. */
class PendingBytes extends AsyncByteQueue {
  readonly parts: Uint8Array[] = [];

  override write(bytes: Uint8Array): void {
    this.parts.push(bytes);
  }
}

export class IpcWriter implements FormatWriter {
  private readonly schema: Schema;
  private readonly output: OutputFile;
  private readonly pending = new PendingBytes();
  private readonly writer = new RecordBatchFileWriter();
  /** Small batches are gathered, since each record batch has metadata of its own. */
  private readonly staged: TableBuilder;

  constructor({ fields, timeZone }: ArrowWrite, output: OutputFile) {
    this.staged = new TableBuilder(fields.map(({ type }) => type));
    this.schema = arrowSchemaOf(fields, timeZone);
    this.output = output;
    this.writer.reset(this.pending, this.schema);
  }

  async write(batch: Batch): Promise<void> {
    if (this.staged.rowCount + batch.count > BATCH_ROWS || this.staged.memory >= BATCH_BYTES) this.encodeStaged();
    if (batch.count === BATCH_ROWS) this.writer.write(recordBatchOf(this.schema, batch));
    else this.staged.append(batch);
    if (this.pending.parts.length > 0) await this.send();
  }

  async close(): Promise<void> {
    this.encodeStaged();
    this.writer.close();
    await this.send();
    await this.output.close();
  }

  private encodeStaged(): void {
    for (const batch of batchesOfTable(this.staged.table())) this.writer.write(recordBatchOf(this.schema, batch));
    this.staged.clear();
  }

  private send(): Promise<void> {
    return this.output.write(Buffer.concat(this.pending.parts.splice(0)));
  }
}
