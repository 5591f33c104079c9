// Commands as the protocol's: writes and views carry a plan, and the rest go as SQL.
import { dottedSql } from '../../parser/sql-text.ts';
import type { Command, FileLayout, SaveMode } from '../../plan/unresolved/command.ts';
import type { Message } from '../messages/message.ts';
import { catalogSql } from './catalog-sql.ts';
import { pairsOf, type RelationEncoder, sqlMessage } from './relations.ts';

const SAVE_MODES: Record<SaveMode, number> = { append: 1, overwrite: 2, errorifexists: 3, ignore: 4 };
const SAVE_AS_TABLE = 1;
const INSERT_INTO = 2;

function layoutFields({ format, options, partitionBy, buckets }: FileLayout, mode: SaveMode): Message<'Write'> {
  return {
    format,
    mode: SAVE_MODES[mode],
    options: pairsOf(options),
    partitionBy,
    buckets: buckets && { columns: buckets.columns, count: buckets.count },
    sortColumns: buckets?.sortColumns,
  };
}

export async function commandMessage(command: Command, relations: RelationEncoder): Promise<Message<'Command'>> {
  switch (command.kind) {
    case 'sqlText':
      return { sql: { statement: sqlMessage(command) } };
    case 'createView': {
      const [global, replace] = [command.scope === 'global', command.ifExists === 'replace'];
      const query = await relations.encode(command.query);
      return { createView: { query, name: dottedSql(command.name), global, replace } };
    }
    case 'writeFiles': {
      // The server refuses a path that is given twice.
      const { path: _, ...options } = command.options;
      const layout = layoutFields({ ...command, options }, command.mode);
      return { write: { ...layout, path: command.path, query: await relations.encode(command.query) } };
    }
    case 'saveAsTable': {
      const table = { name: dottedSql(command.name), method: SAVE_AS_TABLE };
      return { write: { ...layoutFields(command, command.mode), table, query: await relations.encode(command.query) } };
    }
    case 'insert': {
      const layout = layoutFields(
        { options: command.options, partitionBy: [] },
        command.overwrite ? 'overwrite' : 'append',
      );
      const table = { name: dottedSql(command.table), method: INSERT_INTO };
      return { write: { ...layout, table, query: await relations.encode(command.query) } };
    }
    default:
      return { sql: { statement: sqlMessage({ text: catalogSql(command) }) } };
  }
}
