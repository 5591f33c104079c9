// Turns the responses to a query into rows of SQL values.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { Field } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { rowsOfArrow } from '../../sources/arrow/tables.ts';
import { fieldsOfMessage } from '../encode/data-types.ts';
import type { Message } from '../messages/message.ts';

export interface Rows {
  readonly schema: readonly Field[];
  readonly rows: readonly (readonly Value[])[];
}

/** One part for each Arrow batch. The schema is the server's own, which says more than Arrow's. */
export async function* partsOf(responses: AsyncIterable<Message<'ExecutePlanResponse'>>): AsyncGenerator<Rows> {
  let schema: readonly Field[] | undefined;
  let received = 0;
  for await (const response of responses) {
    if (response.schema !== undefined) schema = fieldsOfMessage(response.schema);
    if (response.batch?.arrow === undefined) continue;

    const { arrow, rowCount = 0, startRow = received } = response.batch;
    const batch = await rowsOfArrow(arrow);
    if (Number(startRow) !== received || Number(rowCount) !== batch.rows.length) {
      throw new SparkError(
        'CONNECT_INVALID_RESPONSE',
        `After ${received} rows, the server sent ${batch.rows.length} as the ${rowCount} from row ${startRow}. Run the query again.`,
      );
    }
    received += batch.rows.length;
    yield { schema: schema ?? batch.schema, rows: batch.rows };
  }
  if (received === 0 && schema !== undefined) yield { schema, rows: [] };
}

export async function gathered(parts: AsyncIterable<Rows>): Promise<Rows> {
  const all: Rows[] = [];
  for await (const part of parts) all.push(part);
  return { schema: all[0]?.schema ?? [], rows: all.flatMap((part) => part.rows) };
}
