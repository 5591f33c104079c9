// Converts rows on the executors, where a DataFrame meets an RDD.
import type { Chunks, Operator } from '../../packages/core/engine.ts';
import { defineOperator } from '../../packages/core/operator-registry.ts';
import type { Field } from '../columnar/data-type.ts';
import type { Value } from '../columnar/values/value.ts';
import { rowReader } from '../functions/user/from-user.ts';
import { rowMaker } from '../functions/user/to-user.ts';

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
