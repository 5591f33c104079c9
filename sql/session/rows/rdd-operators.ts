// Converts rows on the executors, where a DataFrame meets an RDD.

import type { Chunks, Operator } from '../../../packages/core/engine.ts';
import { defineOperator } from '../../../packages/core/operator-registry.ts';
import { encodeRecords } from '../../../packages/core/records/codec/encode-records.ts';
import type { Field } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { rowReader } from '../../functions/user/from-user.ts';
import { rowMaker } from '../../functions/user/to-user.ts';

async function* converted<From, To>(chunks: Chunks<From>, convert: (row: From) => To): AsyncGenerator<To[]> {
  for await (const chunk of chunks) yield chunk.map(convert);
}

export const toUserRows: Operator<{ schema: readonly Field[]; alwaysBigInt: boolean }, undefined, unknown> =
  defineOperator('rows.toUser', ({ schema, alwaysBigInt }, input) =>
    converted(input.parent<Value[]>(0), rowMaker(schema, { alwaysBigInt })),
  );

export const fromUserRows: Operator<
  { schema: readonly Field[]; timeZone: string; inferred: boolean },
  undefined,
  Value[]
> = defineOperator('rows.fromUser', ({ schema, ...options }, input) =>
  converted(input.parent<unknown>(0), rowReader(schema, options)),
);

/** Encoded, since a job's plain result would lose the classes and notes of values. */
export const firstRecords: Operator<number, undefined, Uint8Array> = defineOperator(
  'rows.first',
  async function* (count, input) {
    let wanted = count;
    for await (const chunk of input.parent<unknown>(0)) {
      yield [encodeRecords(chunk.slice(0, wanted))];
      wanted -= chunk.length;
      if (wanted <= 0) return;
    }
  },
);

/** The first so many partitions come from the first parent, and the rest from the second. */
export const spliced: Operator<number, undefined, unknown> = defineOperator('rows.spliced', (count, input) =>
  input.parent<unknown>(input.partition < count ? 0 : 1),
);
