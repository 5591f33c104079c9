// Turns the responses to a query into batches.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { Field } from '../../columnar/data-type.ts';
import type { BatchSet } from '../../columnar/rows.ts';
import type { Value } from '../../columnar/values/value.ts';
import { batchesOfArrow } from '../../sources/arrow/tables.ts';
import { fieldsOfMessage } from '../encode/data-types.ts';
import type { Message } from '../messages/message.ts';

export interface Rows {
  readonly schema: readonly Field[];
  readonly rows: readonly (readonly Value[])[];
}

/** One part for each Arrow batch. The schema is the server's own, which says more than Arrow's. */
export async function* partsOf(responses: AsyncIterable<Message<'ExecutePlanResponse'>>): AsyncGenerator<BatchSet> {
  let schema: readonly Field[] | undefined;
  let received = 0;
  for await (const response of responses) {
    if (response.schema !== undefined) schema = fieldsOfMessage(response.schema);
    if (response.batch?.arrow === undefined) continue;

    const { arrow, rowCount = 0, startRow = received } = response.batch;
    const part = await batchesOfArrow(arrow);
    const count = part.batches.reduce((total, { size }) => total + size, 0);
    if (Number(startRow) !== received || Number(rowCount) !== count) {
      throw new SparkError(
        'CONNECT_INVALID_RESPONSE',
        `After ${received} rows, the server sent ${count} as the ${rowCount} from row ${startRow}. Run the query again.`,
      );
    }
    received += count;
    yield { schema: schema ?? part.schema, batches: part.batches };
  }
  if (received === 0 && schema !== undefined) yield { schema, batches: [] };
}

export async function gathered(parts: AsyncIterable<BatchSet>): Promise<BatchSet> {
  const all: BatchSet[] = [];
  for await (const part of parts) all.push(part);
  return { schema: all[0]?.schema ?? [], batches: all.flatMap((part) => [...part.batches]) };
}
