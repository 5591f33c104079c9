// A program's own rows, as Arrow data inside the plan.
import { tableToIPC } from 'apache-arrow';
import { schemaSql } from '../../parser/sql-text.ts';
import type { LocalRowsNode } from '../../plan/unresolved/plan.ts';
import { arrowTableOf } from '../../sources/arrow/tables.ts';
import type { Message } from '../messages/message.ts';

/** Every action sends the rows again, but they are encoded once. */
const encoded = new WeakMap<LocalRowsNode['rows'], Uint8Array>();

export function localRowsMessage({ schema, rows }: LocalRowsNode): Message<'Relation'> {
  if (schema.length === 0) {
    const range = { tableFunction: { name: 'range', args: [{ literal: { long: rows.length } }] } };
    return { project: { child: range } };
  }
  if (rows.length === 0) return { localRows: { schema: schemaSql(schema) } };

  // Arrow's names must differ. The real ones are in the schema, as are the units of intervals.
  const fields = schema.map((field, at) => ({ ...field, name: `c${at}` }));
  const arrow = encoded.get(rows) ?? tableToIPC(arrowTableOf(fields, rows, 'UTC'), 'stream');
  encoded.set(rows, arrow);
  return { localRows: { arrow, schema: schemaSql(schema) } };
}
