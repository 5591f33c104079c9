// Between rows of SQL values and apache-arrow's tables. Import this module on first use: the library is slow to load.
import { type RecordBatch, Table, tableFromIPC } from 'apache-arrow';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { Field } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/value.ts';
import { registerLz4 } from './compression.ts';
import { valueReader } from './from-arrow.ts';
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

/** Takes a table, or the bytes of an IPC file or stream. */
export function rowsOfArrow(source: Table | Uint8Array): { schema: Field[]; rows: Value[][] } {
  try {
    if (ArrayBuffer.isView(source)) registerLz4();
    const table = ArrayBuffer.isView(source) ? tableFromIPC(source) : source;
    const schema = table.schema.fields.map(sqlFieldOf);
    const rows: Value[][] = [];
    for (const { data, numRows } of table.batches) {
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
