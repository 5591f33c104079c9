// CREATE TABLE, `saveAsTable` and DROP.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { qualifyPath, relativePath } from '../../../packages/storage/paths.ts';
import { sameType } from '../../columnar/data-type.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import type {
  ColumnDefinition,
  CreateTable,
  FileLayout,
  SaveAsTable,
  SaveMode,
} from '../../plan/unresolved/command.ts';
import { ordinalsOf, requireDistinctNames, sessionNameKey } from '../../sources/column-names.ts';
import { formatNamed } from '../../sources/formats.ts';
import { checkBucketCount } from '../../sources/partitions/buckets.ts';
import { displayName, type Execution } from '../execution.ts';
import type { CatalogEntry, TableEntry } from '../names/catalog-entries.ts';
import { keyOf, type QualifiedName } from '../names/name-scope.ts';
import { fileRelation } from '../names/relations.ts';
import { requireStorableName } from '../names/warehouse.ts';
import { schemaOf } from '../plan-cache.ts';
import { DEFAULT_FORMAT } from '../settings.ts';
import { discoveredPartitionColumns } from './partition-folders.ts';
import type { CommandOf } from './run-command.ts';
import { setTemporaryView } from './views.ts';
import { defaultsOf, insert, writeTable } from './writes.ts';

type Layout = Pick<TableEntry, 'format' | 'options' | 'columns' | 'partitionBy' | 'buckets'>;

export const alreadyExists = (name: QualifiedName): SparkError =>
  new SparkError(
    'TABLE_OR_VIEW_ALREADY_EXISTS',
    `${displayName(name)} already exists. Drop or replace it, or add IF NOT EXISTS.`,
  );

/** Checks a layout against the columns, spells its names as they do, and moves the partition columns last. */
async function checkedLayout(
  layout: FileLayout,
  columns: readonly ColumnDefinition[],
  { settings }: Execution,
): Promise<Layout> {
  const key = sessionNameKey(settings);
  const format = (layout.format ?? DEFAULT_FORMAT.get(settings)).toLowerCase();
  await formatNamed(format);
  requireDistinctNames(
    columns.map((column) => column.name),
    key,
  );
  requireDistinctNames(layout.partitionBy, key);
  const find = (names: readonly string[], role: string): ColumnDefinition[] =>
    ordinalsOf(names, columns, role, key).map((at) => columns[at]);
  const spelt = (names: readonly string[], role: string): string[] => find(names, role).map((column) => column.name);

  const partitions = find(layout.partitionBy, 'partition');
  if (partitions.length > 0 && partitions.length === columns.length) {
    throw new SparkError(
      'ALL_PARTITION_COLUMNS_NOT_ALLOWED',
      'Every column is a partition column, which leaves none for the files.',
    );
  }
  const { buckets } = layout;
  if (buckets !== undefined) checkBucketCount(buckets.count);
  return {
    format,
    options: layout.options,
    columns: [...columns.filter((column) => !partitions.includes(column)), ...partitions],
    partitionBy: partitions.map((column) => column.name),
    buckets: buckets && {
      count: buckets.count,
      columns: spelt(buckets.columns, 'bucket'),
      sortColumns: spelt(buckets.sortColumns, 'sort'),
    },
  };
}

/** The columns come from the statement, from its query, from another table, or from the files that are there. */
async function layoutOf(
  command: CreateTable,
  query: LogicalPlan | undefined,
  location: string | undefined,
  execution: Execution,
): Promise<Layout> {
  if (command.like !== undefined) {
    const isTable = execution.names.temporaryView(command.like) === undefined;
    const source = isTable ? (await execution.requireEntry(command.like, 'LIKE')).entry : undefined;
    if (source?.kind === 'table') {
      const inherited =
        command.format === undefined ? source : { ...source, format: command.format, options: command.options };
      return checkedLayout(inherited, source.columns, execution);
    }
    return checkedLayout(command, schemaOf(await execution.analyze({ kind: 'table', name: command.like })), execution);
  }
  if (query !== undefined) {
    if (command.columns !== undefined)
      throw new SparkError(
        'UNSUPPORTED_FEATURE',
        'CREATE TABLE AS takes its columns from the query. Name and cast them there.',
      );
    return checkedLayout(
      command,
      schemaOf(query).map((field) => ({ ...field, nullable: true })),
      execution,
    );
  }
  if (command.columns !== undefined) return checkedLayout(command, command.columns, execution);
  if (location === undefined)
    throw new SparkError(
      'UNABLE_TO_INFER_SCHEMA',
      'A table needs a list of columns, a query, or a LOCATION that has files.',
    );

  const format = command.format ?? DEFAULT_FORMAT.get(execution.settings);
  const { schema } = await fileRelation({ format, paths: [location], options: command.options }, execution.environment);
  const partitionBy =
    command.partitionBy.length > 0
      ? command.partitionBy
      : await discoveredPartitionColumns(location, execution.settings);
  return checkedLayout({ ...command, partitionBy }, schema, execution);
}

function splitLocation(command: CreateTable, { settings }: Execution): [CreateTable, string | undefined] {
  const isPath = ([name]: [string, string]): boolean => name.toLowerCase() === 'path';
  const entries = Object.entries(command.options);
  const path = entries.find(isPath)?.[1];
  if (path !== undefined && command.location !== undefined)
    throw new SparkError('DUPLICATE_CLAUSES', 'Give LOCATION or the option path, not both.');
  const location = command.location ?? path;
  const options = Object.fromEntries(entries.filter((entry) => !isPath(entry)));
  return [{ ...command, options }, location === undefined ? undefined : qualifyPath(location, settings)];
}

const sameLayout = (a: Layout, b: Layout): boolean =>
  (['format', 'options', 'partitionBy', 'buckets'] as const).every(
    (part) => JSON.stringify(a[part]) === JSON.stringify(b[part]),
  ) &&
  a.columns.length === b.columns.length &&
  a.columns.every(({ name, type }, at) => name === b.columns[at].name && sameType(type, b.columns[at].type));

/** A managed table whose layout changes gets a new folder, so that no entry ever describes files of another shape. */
export async function createTable(written: CreateTable, execution: Execution): Promise<void> {
  const { warehouse, application } = execution;
  const name = execution.names.qualify(written.name);
  requireStorableName(name.name);
  const database = await execution.requireDatabase(name.database);
  const existing = await warehouse.entry(name.database, name.name);
  if (existing !== undefined && written.ifExists === 'ignore') return;
  if (existing !== undefined && (written.ifExists === 'fail' || existing.kind === 'view')) throw alreadyExists(name);

  const [command, external] = splitLocation(written, execution);
  const query = command.query && (await execution.analyze(command.query));
  const layout = await layoutOf(command, query, external, execution);
  await defaultsOf(layout, execution);

  const oldFolder = existing?.managed ? existing.location : undefined;
  const inPlace = existing?.managed && query !== undefined && sameLayout(existing, layout) ? oldFolder : undefined;
  const location = external ?? inPlace ?? (await warehouse.claimFolder(database, name.name));
  const { comment, properties } = command;
  const table: TableEntry = {
    kind: 'table',
    managed: external === undefined,
    location,
    ...layout,
    comment,
    properties,
  };
  try {
    const mode: SaveMode = external === undefined || command.ifExists === 'replace' ? 'overwrite' : 'errorifexists';
    if (query !== undefined)
      await writeTable(query, table, { mode, options: { partitionOverwriteMode: 'static' } }, execution);
    await warehouse.saveEntry(name.database, name.name, table);
  } catch (error) {
    if (table.managed && location !== oldFolder) await warehouse.removeFolder(location);
    throw error;
  }
  if (existing === undefined) return;
  if (oldFolder !== undefined && oldFolder !== location && relativePath(oldFolder, location) === null)
    await warehouse.removeFolder(oldFolder);
  await application.caches.refresh(existing.location);
}

export async function saveAsTable(command: SaveAsTable, execution: Execution): Promise<void> {
  const { mode, query, format, partitionBy, buckets } = command;
  const name = execution.names.qualify(command.name);
  const existing = mode === 'append' ? await execution.warehouse.entry(name.database, name.name) : undefined;
  if (existing?.kind !== 'table') {
    const ifExists = mode === 'overwrite' ? 'replace' : mode === 'ignore' ? 'ignore' : 'fail';
    return createTable({ ...command, kind: 'createTable', ifExists, properties: {} }, execution);
  }

  const differs = (given: unknown, stored: unknown): boolean =>
    given !== undefined && JSON.stringify(given).toLowerCase() !== JSON.stringify(stored ?? null).toLowerCase();
  const [{ options }, location] = splitLocation(
    { ...command, kind: 'createTable', ifExists: 'fail', properties: {} },
    execution,
  );
  const asked = { format, partitionBy: partitionBy.length > 0 ? partitionBy : undefined, buckets, location };
  const mismatch = (['format', 'partitionBy', 'buckets', 'location'] as const).find((part) =>
    differs(asked[part], existing[part]),
  );
  if (mismatch !== undefined) {
    const message = `${displayName(name)} has ${mismatch} ${JSON.stringify(existing[mismatch] ?? 'none')}. Leave it out of an append, or overwrite the table.`;
    throw new SparkError('INCOMPATIBLE_TABLE_LAYOUT', message);
  }
  return insert(
    {
      kind: 'insert',
      table: [name.database, name.name],
      overwrite: false,
      partition: [],
      byName: true,
      options,
      query,
    },
    execution,
  );
}

/** The entry goes first, so that a crash cannot leave a table that has lost some of its files. */
export async function removeEntry(
  name: QualifiedName,
  entry: CatalogEntry,
  { warehouse, application }: Execution,
): Promise<void> {
  await warehouse.removeEntry(name.database, name.name);
  await application.caches.forget(keyOf(name));
  if (entry.kind === 'table' && entry.managed) await warehouse.removeFolder(entry.location);
  await application.caches.refresh(entry.kind === 'table' ? entry.location : undefined);
}

export async function drop({ name: parts, object, ifExists }: CommandOf<'drop'>, execution: Execution): Promise<void> {
  const temporary = execution.names.temporaryView(parts);
  if (temporary !== undefined) return setTemporaryView(temporary.view.name, temporary.isGlobal, undefined, execution);

  const name = execution.names.qualify(parts);
  const entry = await execution.warehouse.entry(name.database, name.name);
  if (entry === undefined && ifExists) return;
  if (entry === undefined) throw await execution.notFound(parts);
  if (object === 'view' && entry.kind === 'table')
    throw new SparkError('WRONG_COMMAND_FOR_OBJECT_TYPE', `${displayName(name)} is a table. Use DROP TABLE.`);
  return removeEntry(name, entry, execution);
}
