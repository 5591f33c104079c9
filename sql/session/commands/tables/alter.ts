// ALTER TABLE and ALTER VIEW.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import type { Alteration, ColumnDefinition } from '../../../plan/unresolved/command.ts';
import type { NameParts } from '../../../plan/unresolved/expression.ts';
import { ordinalsOf, requireDistinctNames, sessionNameKey } from '../../../sources/column-names.ts';
import { displayName, type Execution } from '../../execution.ts';
import type { CatalogEntry, TableEntry } from '../../names/catalog-entries.ts';
import { keyOf } from '../../names/name-scope.ts';
import type { CommandOf } from '../run-command.ts';
import { matchingPartitions } from '../show.ts';
import { createView, setTemporaryView } from '../views.ts';
import { removeRows, requireManaged } from '../writes.ts';
import { alreadyExists } from './create.ts';

async function rename(from: NameParts, to: NameParts, execution: Execution): Promise<void> {
  const { names, warehouse } = execution;
  const temporary = names.temporaryView(from);
  if (temporary !== undefined) {
    const { view, isGlobal } = temporary;
    const name = to[to.length - 1];
    if (names.temporaryView([...from.slice(0, -1), name]) !== undefined) throw alreadyExists(names.qualify(to));
    await setTemporaryView(view.name, isGlobal, undefined, execution);
    return setTemporaryView(name, isGlobal, { ...view, name }, execution);
  }
  const source = await execution.requireEntry(from, 'RENAME');
  const target = names.qualify(to.length === 1 ? [source.database, ...to] : to);
  if (target.database !== source.database) {
    throw new SparkError(
      'RENAME_TABLE_SOURCE_DESTINATION_DATABASE_MISMATCH',
      `${displayName(source)} can only be renamed within its database.`,
    );
  }
  if (!(await warehouse.renameEntry(source.database, source.name, target.name))) throw alreadyExists(target);
  return execution.application.caches.forget(keyOf(source));
}

/** The files that are there lack the new columns, and so give NULL for them. */
function withColumns(table: TableEntry, added: readonly ColumnDefinition[], { settings }: Execution): TableEntry {
  if (added.some((column) => column.default !== undefined || !column.nullable)) {
    throw new SparkError(
      'UNSUPPORTED_FEATURE.TABLE_OPERATION',
      'An added column is NULL in the rows that exist, so it cannot have DEFAULT or NOT NULL.',
    );
  }
  const columns = table.columns.toSpliced(table.columns.length - table.partitionBy.length, 0, ...added);
  requireDistinctNames(
    columns.map((column) => column.name),
    sessionNameKey(settings),
  );
  return { ...table, columns };
}

function changed(entry: CatalogEntry, change: Alteration, execution: Execution): CatalogEntry {
  if (change.kind === 'setProperties') return { ...entry, properties: { ...entry.properties, ...change.properties } };
  if (change.kind === 'unsetProperties') {
    return {
      ...entry,
      properties: Object.fromEntries(Object.entries(entry.properties).filter(([key]) => !change.keys.includes(key))),
    };
  }
  if (entry.kind === 'table' && change.kind === 'addColumns') return withColumns(entry, change.columns, execution);
  if (entry.kind === 'table' && change.kind === 'commentColumn') {
    const [at] = ordinalsOf([change.column], entry.columns, 'commented', sessionNameKey(execution.settings));
    return { ...entry, columns: entry.columns.with(at, { ...entry.columns[at], comment: change.comment }) };
  }
  throw new SparkError(
    'EXPECT_TABLE_NOT_VIEW.NO_ALTERNATIVE',
    "A view's columns come from its query. Use ALTER VIEW … AS.",
  );
}

async function dropPartitions(
  name: NameParts,
  { partitions, ifExists }: Alteration & { kind: 'dropPartitions' },
  execution: Execution,
): Promise<void> {
  const found = await execution.requireTable(name, 'DROP PARTITION');
  const table = requireManaged(found, 'DROP PARTITION');
  for (const spec of ifExists ? [] : partitions) {
    if ((await matchingPartitions(table, spec, execution)).length > 0) continue;
    throw new SparkError(
      'PARTITIONS_NOT_FOUND',
      'The table has no such partition. See SHOW PARTITIONS, or add IF EXISTS.',
    );
  }
  for (const spec of partitions) await removeRows(found, spec, execution);
}

async function setQuery(
  name: NameParts,
  { query, text }: Alteration & { kind: 'setQuery' },
  execution: Execution,
): Promise<void> {
  const view = { kind: 'createView', ifExists: 'replace', query, text } as const;
  const temporary = execution.names.temporaryView(name);
  if (temporary !== undefined)
    return createView({ ...view, name: name.slice(-1), scope: temporary.isGlobal ? 'global' : 'temporary' }, execution);
  const { comment, properties } = (await execution.requireEntry(name, 'ALTER VIEW')).entry;
  return createView({ ...view, name, scope: 'permanent', comment, properties }, execution);
}

export async function alter({ name, change }: CommandOf<'alter'>, execution: Execution): Promise<void> {
  if (change.kind === 'rename') return rename(name, change.to, execution);
  if (change.kind === 'setQuery') return setQuery(name, change, execution);
  if (change.kind === 'dropPartitions') return dropPartitions(name, change, execution);
  const found = await execution.requireEntry(name, 'This ALTER');
  await execution.warehouse.changeEntry(found.database, found.name, async (current) => {
    if (current === undefined) throw await execution.notFound(name);
    return changed(current, change, execution);
  });
  if (found.entry.kind === 'table' && change.kind === 'addColumns')
    await execution.application.caches.refresh(found.entry.location);
}
