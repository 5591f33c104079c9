// CREATE DATABASE, DROP DATABASE and USE.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { joinPath, qualifyPath } from '../../../packages/storage/paths.ts';
import type { Execution } from '../execution.ts';
import { CATALOG_NAME, DEFAULT_DATABASE, GLOBAL_DATABASE } from '../names/catalog-entries.ts';
import type { CommandOf } from './run-command.ts';
import { removeEntry } from './tables/drop.ts';

export async function createDatabase(command: CommandOf<'createDatabase'>, execution: Execution): Promise<void> {
  const { warehouse, settings } = execution;
  const name = execution.databaseName(command.name);
  const location =
    command.location === undefined ? joinPath(warehouse.root, `${name}.db`) : qualifyPath(command.location, settings);
  const entry = { location, comment: command.comment, properties: command.properties };
  const isFree = name !== GLOBAL_DATABASE && (await warehouse.database(name)) === undefined;
  if ((isFree && (await warehouse.addDatabase(name, entry))) || command.ifNotExists) return;
  throw new SparkError(
    'SCHEMA_ALREADY_EXISTS',
    `The database \`${name}\` already exists. Add IF NOT EXISTS, or choose another name.`,
  );
}

export async function dropDatabase(command: CommandOf<'dropDatabase'>, execution: Execution): Promise<void> {
  const { warehouse } = execution;
  const database = execution.databaseName(command.name);
  if (database === DEFAULT_DATABASE)
    throw new SparkError('UNSUPPORTED_FEATURE.DROP_DATABASE', 'The default database cannot be dropped.');
  if (command.ifExists && (await warehouse.database(database)) === undefined) return;
  const stored = await execution.requireDatabase(database);

  const names = await warehouse.entryNames(database);
  if (names.length > 0 && !command.cascade) {
    throw new SparkError(
      'SCHEMA_NOT_EMPTY',
      `The database \`${database}\` still has \`${names[0]}\`. Add CASCADE to drop its tables too.`,
    );
  }
  for (const name of names) await removeEntry({ database, name }, execution);
  await warehouse.removeDatabase(database, stored);
}

export async function useDatabase({ name }: CommandOf<'use'>, execution: Execution): Promise<void> {
  const database = execution.databaseName(name);
  if (database === CATALOG_NAME) return;
  await execution.requireDatabase(database);
  execution.session.state = { ...execution.session.state, database };
}
