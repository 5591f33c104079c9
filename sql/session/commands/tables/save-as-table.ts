// `saveAsTable`, which creates a table, replaces it or inserts into it.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import type { CreateTable, SaveAsTable } from '../../../plan/unresolved/command.ts';
import { PARTITION_OVERWRITE_MODE } from '../../../sources/settings.ts';
import { SourceOptions } from '../../../sources/source-options.ts';
import { checkOverwriteOptions, checkOverwriteSettings } from '../../../sources/write/write-checks.ts';
import { displayName, type Execution } from '../../execution.ts';
import type { TableEntry } from '../../names/catalog-entries.ts';
import type { QualifiedName } from '../../names/name-scope.ts';
import { DEFAULT_FORMAT } from '../../settings.ts';
import { insert } from '../writes.ts';
import { createTable } from './create.ts';
import { splitLocation } from './layout.ts';

const asCreation = (command: SaveAsTable, ifExists: CreateTable['ifExists']): CreateTable => ({
  ...command,
  kind: 'createTable',
  ifExists,
  properties: {},
});

function insertInto(name: QualifiedName, table: TableEntry, command: SaveAsTable, execution: Execution): Promise<void> {
  const { mode, query, format, partitionBy, buckets } = command;
  const differs = (given: unknown, stored: unknown): boolean =>
    given !== undefined && JSON.stringify(given).toLowerCase() !== JSON.stringify(stored ?? null).toLowerCase();
  const [{ options }, location] = splitLocation(asCreation(command, 'fail'), execution);
  const asked = { format, partitionBy: partitionBy.length > 0 ? partitionBy : undefined, buckets, location };
  const mismatch = (['format', 'partitionBy', 'buckets', 'location'] as const).find((part) =>
    differs(asked[part], table[part]),
  );
  if (mismatch !== undefined) {
    const message = `${displayName(name)} has ${mismatch} ${JSON.stringify(table[mismatch] ?? 'none')}. Leave it out, or overwrite the whole table.`;
    throw new SparkError('INCOMPATIBLE_TABLE_LAYOUT', message);
  }
  const target = { table: [name.database, name.name], overwrite: mode === 'overwrite', partition: [] };
  return insert({ kind: 'insert', ...target, byName: true, options, query }, execution);
}

/** Spark replaces the whole table even where a dynamic overwrite was asked for, so only an option can say which is meant. */
async function replacesPartitions(
  table: TableEntry | undefined,
  command: SaveAsTable,
  { settings }: Execution,
): Promise<boolean> {
  const options = new SourceOptions(command.options);
  const chosen = options.choice('partitionOverwriteMode', 'static', 'dynamic');
  if (table === undefined && options.text('path') === undefined) return false;
  await checkOverwriteOptions(command.format ?? DEFAULT_FORMAT.get(settings), command.options);
  if ((table ?? command).partitionBy.length === 0) return false;
  if (chosen !== undefined) return chosen === 'dynamic';
  checkOverwriteSettings(settings);
  if (PARTITION_OVERWRITE_MODE.get(settings) === 'static') return false;
  throw new SparkError(
    'UNSUPPORTED_OVERWRITE.TABLE',
    `${PARTITION_OVERWRITE_MODE.key} does not apply to saveAsTable. Set the option partitionOverwriteMode: to dynamic ` +
      'to replace the partitions that get rows, or to static to replace the table.',
  );
}

export async function saveAsTable(command: SaveAsTable, execution: Execution): Promise<void> {
  const { mode } = command;
  const name = execution.names.qualify(command.name);
  const findTable = async (): Promise<TableEntry | undefined> => {
    const entry = await execution.warehouse.entry(name.database, name.name);
    return entry?.kind === 'table' ? entry : undefined;
  };
  const table = await findTable();
  const isDynamic = mode === 'overwrite' && (await replacesPartitions(table, command, execution));
  const inserts = mode === 'append' || isDynamic;
  if (inserts && table !== undefined) return insertInto(name, table, command, execution);

  const isExternal = new SourceOptions(command.options).text('path') !== undefined;
  if (!inserts || isExternal) {
    const ifExists = mode === 'overwrite' ? 'replace' : mode === 'ignore' ? 'ignore' : 'fail';
    return createTable(asCreation(command, ifExists), execution, isDynamic ? 'dynamic' : 'static');
  }
  try {
    await createTable(asCreation(command, 'fail'), execution);
  } catch (error) {
    // Another program has created it meanwhile.
    const created = (error as SparkError).errorClass === 'TABLE_OR_VIEW_ALREADY_EXISTS' ? await findTable() : undefined;
    if (created === undefined) throw error;
    await insertInto(name, created, command, execution);
  }
}
