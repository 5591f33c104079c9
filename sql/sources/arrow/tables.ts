// Between rows of SQL values and apache-arrow's tables. Import this module on first use: the library is slow to load.

import { type RecordBatch, Table } from 'apache-arrow';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import type { Field } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { valueReader } from './from-arrow.ts';
import { openIpc } from './ipc-reader.ts';
import { recordBatchOf } from './to-arrow.ts';
import { arrowSchemaOf, sqlFieldOf } from './types.ts';

const ARROW_BATCH_ROWS = 65_536;

/** `timeZone` is the one that TIMESTAMP columns are marked with. */
export function arrowTableOf(fields: readonly Field[], rows: readonly (readonly Value[])[], timeZone: string): Table {
  const schema = arrowSchemaOf(fields, timeZone);
  const batches: RecordBatch[] = [];
  for (let from = 0; from === 0 || from < rows.length; from += ARROW_BATCH_ROWS) {
    batches.push(recordBatchOf(schema, rows.slice(from, from + ARROW_BATCH_ROWS)));
  }
  return new Table(schema, batches);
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

/** Takes a table, or the bytes of an IPC file or stream, which are checked and decompressed as a file's are. */
export async function rowsOfArrow(source: Table | Uint8Array): Promise<{ schema: Field[]; rows: Value[][] }> {
  try {
    const { fields, batches } = ArrayBuffer.isView(source)
      ? await openIpc(inputOf(source))
      : { fields: source.schema.fields, batches: () => source.batches };
    const schema = fields.map(sqlFieldOf);
    const rows: Value[][] = [];
    for await (const { data, numRows } of batches()) {
      const rowAt = valueReader(data);
      for (let row = 0; row < numRows; row++) rows.push(rowAt(row) as Value[]);
    }
    return { schema, rows };
  } catch (cause) {
    if (cause instanceof SparkError) throw cause;
    const message = `The data is neither a sound Arrow table nor IPC bytes: ${(cause as Error).message}`;
    throw new SparkError('INVALID_ARROW_DATA', message, { cause });
  }
}
