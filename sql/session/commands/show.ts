// The SHOW commands that list the catalog.
import { withoutSecrets } from '../../../packages/diagnostics/secrets.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BOOLEAN } from '../../columnar/data-type.ts';
import { fieldSql, nameSql, stringSql } from '../../parser/sql-text.ts';
import { sessionTimeZone } from '../../plan/settings.ts';
import type { PartitionSpec } from '../../plan/unresolved/command.ts';
import type { Options } from '../../plan/unresolved/plan.ts';
import { sessionNameKey } from '../../sources/column-names.ts';
import { partitionFolderNamer, partitionRespeller } from '../../sources/partitions/partition-names.ts';
import type { ResultSet } from '../backend.ts';
import { displayName, type Execution } from '../execution.ts';
import { CATALOG_NAME, type CatalogEntry, GLOBAL_DATABASE, type TableEntry } from '../names/catalog-entries.ts';
import { storedFields } from '../names/relations.ts';
import { textResult } from '../text-result.ts';
import { matching } from './name-pattern.ts';
import type { CommandOf } from './run-command.ts';
import { partitionFolders } from './tables/partition-folders.ts';
import { partitionValues } from './writes.ts';

export const catalogs = async (): Promise<ResultSet> => textResult(['catalog'], [[CATALOG_NAME]]);

export const currentDatabase = async (_: unknown, { names }: Execution): Promise<ResultSet> =>
  textResult(['catalog', 'namespace'], [[CATALOG_NAME, names.currentDatabase]]);

export async function databases({ pattern }: CommandOf<'showDatabases'>, { warehouse }: Execution): Promise<ResultSet> {
  return textResult(
    ['namespace'],
    matching(await warehouse.databaseNames(), pattern).map((name) => [name]),
  );
}

export async function tables(
  { kind, database: given, pattern }: CommandOf<'showTables'>,
  execution: Execution,
): Promise<ResultSet> {
  const { warehouse, application, session } = execution;
  const database = given === undefined ? execution.names.currentDatabase : execution.databaseName(given);
  const isGlobal = database === GLOBAL_DATABASE;
  if (!isGlobal) await execution.requireDatabase(database);

  const rows = [];
  for (const name of matching(
    isGlobal ? application.globalViews.keys() : await warehouse.entryNames(database),
    pattern,
  )) {
    if (isGlobal || kind === 'showTables' || (await warehouse.entry(database, name))?.kind === 'view')
      rows.push([database, name, isGlobal]);
  }
  for (const name of matching(session.state.views.keys(), pattern)) rows.push(['', name, true]);
  const { schema } = textResult(['namespace', kind === 'showTables' ? 'tableName' : 'viewName'], []);
  return { schema: [...schema, { name: 'isTemporary', type: BOOLEAN, nullable: false }], rows };
}

export async function matchingPartitions(
  table: TableEntry,
  spec: PartitionSpec,
  execution: Execution,
): Promise<string[]> {
  const { settings } = execution;
  const values = await partitionValues(spec, table, execution);
  const timeZone = sessionTimeZone(settings);
  const respell = partitionRespeller(storedFields(table), timeZone, sessionNameKey(settings));
  const wanted = [...values].map(([name, { type, value }]) =>
    partitionFolderNamer({ name, type, nullable: true }, timeZone)(value),
  );
  const folders = await partitionFolders(table.location, settings);
  return folders
    .filter((names) => wanted.every((name) => names.map(respell).includes(name)))
    .map((names) => names.join('/'));
}

export async function partitions(
  { name, partition }: CommandOf<'showPartitions'>,
  execution: Execution,
): Promise<ResultSet> {
  const found = await execution.requireTable(name, 'SHOW PARTITIONS');
  if (found.entry.partitionBy.length === 0) {
    throw new SparkError(
      'INVALID_PARTITION_OPERATION.PARTITION_SCHEMA_IS_EMPTY',
      `${displayName(found)} has no partition columns.`,
    );
  }
  return textResult(
    ['partition'],
    (await matchingPartitions(found.entry, partition, execution)).map((folder) => [folder]),
  );
}

export async function properties({ name, key }: CommandOf<'showProperties'>, execution: Execution): Promise<ResultSet> {
  const { entry } = await execution.requireEntry(name, 'SHOW TBLPROPERTIES');
  const all = new Map(Object.entries(withoutSecrets(entry.properties)));
  const keys = key === undefined ? [...all.keys()].sort() : [key];
  return textResult(
    ['key', 'value'],
    keys.map((each) => [each, all.get(each) ?? null]),
  );
}

const block = (items: readonly string[]): string => `(\n  ${items.join(',\n  ')})`;
const nameList = (names: readonly string[]): string => `(${names.map(nameSql).join(', ')})`;

function propertyClause(keyword: string, values: Options): string | false {
  const pairs = Object.entries(withoutSecrets(values)).map(([key, value]) => `${stringSql(key)} = ${stringSql(value)}`);
  return pairs.length > 0 && `${keyword} ${block(pairs)}`;
}

function clausesOf(entry: CatalogEntry, name: string): (string | false | undefined)[] {
  const remark = (comment: string | undefined): string =>
    comment === undefined ? '' : `COMMENT ${stringSql(comment)}`;
  const properties = propertyClause('TBLPROPERTIES', entry.properties);
  if (entry.kind === 'view') {
    const columns = entry.columns.map((column) => `${nameSql(column.name)} ${remark(column.comment)}`.trimEnd());
    return [`CREATE VIEW ${name} ${block(columns)}`, remark(entry.comment), properties, `AS ${entry.text}`];
  }
  const { format, options, partitionBy, buckets, managed, location } = entry;
  const columns = entry.columns.map(
    (column) => fieldSql(column) + (column.default === undefined ? '' : ` DEFAULT ${column.default}`),
  );
  return [
    `CREATE TABLE ${CATALOG_NAME}.${name} ${block(columns)}`,
    `USING ${format}`,
    propertyClause('OPTIONS', options),
    partitionBy.length > 0 && `PARTITIONED BY ${nameList(partitionBy)}`,
    buckets && `CLUSTERED BY ${nameList(buckets.columns)}`,
    buckets && buckets.sortColumns.length > 0 && `SORTED BY ${nameList(buckets.sortColumns)}`,
    buckets && `INTO ${buckets.count} BUCKETS`,
    remark(entry.comment),
    !managed && `LOCATION ${stringSql(location)}`,
    properties,
  ];
}

export async function createStatement(command: CommandOf<'showCreateTable'>, execution: Execution): Promise<ResultSet> {
  const { database, name, entry } = await execution.requireEntry(command.name, 'SHOW CREATE TABLE');
  const clauses = clausesOf(entry, `${nameSql(database)}.${nameSql(name)}`);
  return textResult(['createtab_stmt'], [[`${clauses.filter(Boolean).join('\n')}\n`]]);
}
