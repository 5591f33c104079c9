// A program's own rows, as Arrow data inside the plan.
import { tableToIPC } from 'apache-arrow';
import { containsType, type DataType } from '../../columnar/data-type.ts';
import { asBatches } from '../../columnar/rows.ts';
import { schemaSql, typeSql } from '../../parser/sql-text.ts';
import type { LocalRowsNode } from '../../plan/unresolved/plan.ts';
import { arrowTableOf } from '../../sources/arrow/tables.ts';
import type { Message } from '../messages/message.ts';

/** Every action sends the rows again, but they are encoded once. */
const encoded = new WeakMap<LocalRowsNode['rows'], Uint8Array>();

const hasUnits = (type: DataType): boolean => 'start' in type;

export function localRowsMessage({ schema, rows }: LocalRowsNode): Message<'Relation'> {
  if (schema.length === 0) {
    const range = { tableFunction: { name: 'range', args: [{ literal: { long: rows.length } }] } };
    return { project: { child: range } };
  }
  if (rows.length === 0) return { localRows: { schema: schemaSql(schema) } };

  // Arrow's names must differ. The real ones are in the schema.
  const fields = schema.map((field, at) => ({ ...field, name: `c${at}` }));
  const arrow = encoded.get(rows) ?? tableToIPC(arrowTableOf(asBatches({ schema: fields, rows }), 'UTC'), 'stream');
  encoded.set(rows, arrow);
  if (!schema.some(({ type }) => containsType(type, hasUnits)))
    return { localRows: { arrow, schema: schemaSql(schema) } };

  // Arrow's intervals have no units, and only a cast gives them any.
  const columns = schema.map(({ name, type }, at) => ({
    alias: { expr: { cast: { expr: { column: { name: fields[at].name } }, type: typeSql(type) } }, names: [name] },
  }));
  return { project: { child: { localRows: { arrow } }, columns } };
}
