// Between batches and apache-arrow's tables. Import this module on first use: the library is slow to load.

import { type RecordBatch, Table } from 'apache-arrow';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import { Batch } from '../../columnar/batch.ts';
import { type BatchSet, vectorOf } from '../../columnar/rows.ts';
import { batchesOfTable } from '../../columnar/table.ts';
import { columnOf } from './from-arrow.ts';
import { openIpc } from './ipc-reader.ts';
import { recordBatchOf } from './to-arrow.ts';
import { arrowSchemaOf, sqlFieldOf } from './types.ts';

/** `timeZone` is the one that TIMESTAMP columns are marked with. */
export function arrowTableOf({ schema: fields, batches }: BatchSet, timeZone: string): Table {
  const schema = arrowSchemaOf(fields, timeZone);
  const parts: RecordBatch[] = Array.from(batches, (batch) => recordBatchOf(schema, batch));
  if (parts.length > 0) return new Table(schema, parts);
  const noRows = Batch.of(
    fields.map(({ type }) => vectorOf(type, [])),
    0,
  );
  return new Table(schema, [recordBatchOf(schema, noRows)]);
}

function inputOf(bytes: Uint8Array): InputFile {
  const readSync = (target: Uint8Array, position: number): void => {
    if (position < 0 || position + target.length > bytes.length) throw new Error('it is cut short.');
    target.set(bytes.subarray(position, position + target.length));
  };
  return {
    path: 'bytes in memory',
    size: bytes.length,
    isLocal: true,
    bytesRead: 0,
    readSync,
    read: async (target, position) => readSync(target, position),
    prefetch: async () => {},
    close() {},
  };
}

/**
 * Takes a table, or the bytes of an IPC file or stream, which are checked and decompressed as a file's are. The batches
 * may point into a table's buffers.
 */
export async function batchesOfArrow(source: Table | Uint8Array): Promise<BatchSet & { batches: Batch[] }> {
  try {
    const { fields, batches } = ArrayBuffer.isView(source)
      ? await openIpc(inputOf(source))
      : { fields: source.schema.fields, batches: () => source.batches };
    const schema = fields.map(sqlFieldOf);
    const all: Batch[] = [];
    for await (const record of batches()) {
      const vectors = schema.map(({ type }, at) => columnOf(record, at, type));
      for (const batch of batchesOfTable({ vectors, rowCount: record.numRows })) all.push(batch);
    }
    return { schema, batches: all };
  } catch (cause) {
    if (cause instanceof SparkError) throw cause;
    const message = `The data is neither a sound Arrow table nor IPC bytes: ${(cause as Error).message}`;
    throw new SparkError('INVALID_ARROW_DATA', message, { cause });
  }
}
