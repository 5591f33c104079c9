// Turns a result into the rows that a user gets, as objects or as text.
import { type BatchSet, rowsOfBatch } from '../../../columnar/rows.ts';
import type { Value } from '../../../columnar/values/value.ts';
import { ALWAYS_BIGINT } from '../../../functions/user/settings.ts';
import { rowMaker } from '../../../functions/user/to-user.ts';
import type { Request, ResultSet } from '../../../session/backend.ts';
import type { shellText } from '../../rows/value-text.ts';

export function userRows<R>({ schema, rows }: ResultSet, { settings }: Request): R[] {
  return rows.map(rowMaker(schema, { alwaysBigInt: ALWAYS_BIGINT.get(settings) })) as R[];
}

/** Converts a batch at a time, so that the result is not held in three forms at once. */
export function eachBatch<T>({ schema, batches }: BatchSet, convert: (part: ResultSet) => T[]): T[] {
  const types = schema.map(({ type }) => type);
  const all: T[] = [];
  for (const batch of batches) for (const row of convert({ schema, rows: rowsOfBatch(types, batch) })) all.push(row);
  return all;
}

export function textRows({ schema, rows }: ResultSet, { settings }: Request, style: typeof shellText): string[][] {
  const texts = schema.map((field) => style(field.type, settings));
  return rows.map((row) => row.map((value: Value, at) => texts[at](value)));
}
