// Commands that write rows: to a path, or into a table.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { concurrentWrite } from '../../../packages/storage/file-errors.ts';
import type { ListedPaths } from '../../../packages/storage/listing.ts';
import { qualifyPath } from '../../../packages/storage/paths.ts';
import { resolveConstant } from '../../analyzer/analyze.ts';
import { plainType } from '../../analyzer/relations/tables.ts';
import { assignToTable } from '../../analyzer/store-assignment.ts';
import { NULL } from '../../columnar/data-type.ts';
import { parseExpression } from '../../parser/parse.ts';
import { passThrough } from '../../plan/build-expression.ts';
import type { Literal } from '../../plan/expression.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import { literalNode } from '../../plan/unresolved/build.ts';
import type { ColumnDefinition, Insert, PartitionSpec, SaveMode, WriteFiles } from '../../plan/unresolved/command.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import { mergeOptions } from '../../plan/unresolved/options.ts';
import type { Options, UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import { lowerToBatches } from '../../planner/query.ts';
import { sessionNameKey } from '../../sources/column-names.ts';
import { checkOverwriteOptions, checkStoredOverwriteOptions } from '../../sources/write/write-checks.ts';
import { type BatchSource, type CommitHooks, type WriteRequest, writeFiles } from '../../sources/write/write-files.ts';
import { displayName, type Execution } from '../execution.ts';
import { isStill, type TableEntry } from '../names/catalog-entries.ts';
import { storedFields } from '../names/relations.ts';
import { relationsOf, schemaOf } from '../plan-cache.ts';
import { DEFAULT_FORMAT } from '../settings.ts';
import type { CommandOf } from './run-command.ts';
import { checkTableWrite } from './tables/write-checks.ts';

type Destination = Omit<WriteRequest, 'schema' | 'mode'> & { readonly mode: SaveMode };

type FoundTable = Awaited<ReturnType<Execution['requireTable']>>;

interface TableWrite {
  readonly mode: SaveMode;
  readonly options: Options;
  /** The values of a PARTITION clause. */
  readonly fixed?: ReadonlyMap<string, Literal>;
  readonly commit: CommitHooks;
}

export const inputsOf = (query: LogicalPlan): ListedPaths[] =>
  relationsOf(query).flatMap(({ listing }) => listing ?? []);

async function write(query: LogicalPlan, destination: Destination, execution: Execution): Promise<void> {
  const { environment } = execution;
  const mode = destination.mode === 'errorifexists' ? 'errorIfExists' : destination.mode;
  await execution.application.listings.settle(destination.path);
  const optimized = await execution.optimize(query);
  const source: BatchSource = async (writeBatches) => {
    const { batches, job, release } = await lowerToBatches(optimized, environment);
    return writeBatches(batches, job).finally(release);
  };
  const commit = { ...destination.commit, signal: environment.signal, inputs: inputsOf(query) };
  await writeFiles(source, { ...destination, mode, commit, schema: schemaOf(query) }, environment);
  await execution.application.caches.refresh(destination.path);
}

export async function writeToPath(
  { query, path, mode, options, partitionBy, ...command }: WriteFiles,
  execution: Execution,
): Promise<void> {
  const format = command.format ?? DEFAULT_FORMAT.get(execution.settings);
  if (mode === 'overwrite') await checkOverwriteOptions(format, options);
  const destination = {
    path: qualifyPath(path, execution.settings),
    mode,
    options,
    format,
    partitionColumns: partitionBy,
  };
  await execution.onOneVersion(query, (analyzed) => write(analyzed, destination, execution));
}

/** Rows that were meant for a table must not land in a folder that it has left, or in a layout that it no longer has. */
const whileUnchanged = ({ entry, ...name }: FoundTable, { warehouse }: Execution): CommitHooks => ({
  async beforeCommit() {
    if (isStill(entry, await warehouse.entry(name.database, name.name))) return;
    throw concurrentWrite(displayName(name), 'it has been replaced, altered, renamed or dropped meanwhile');
  },
});

/** The query has the table's columns, in any order. */
export async function writeTable(
  query: LogicalPlan,
  table: TableEntry,
  { mode, options, fixed, commit }: TableWrite,
  execution: Execution,
): Promise<void> {
  const { format, location, partitionBy, buckets } = table;
  await checkTableWrite(table, options, execution.settings);
  const byName = new Map(outputOf(query).map((attribute) => [attribute.name, attribute]));
  const attributesNamed = (names: readonly string[]) => names.flatMap((name) => byName.get(name) ?? []);

  const ordered: LogicalPlan = {
    kind: 'project',
    child: query,
    columns: attributesNamed(table.columns.map(({ name }) => name)).map(passThrough),
  };
  const keys = attributesNamed(buckets?.sortColumns ?? []).map((expr) => ({ expr, ascending: true, nullsFirst: true }));
  const rows: LogicalPlan = keys.length > 0 ? { kind: 'sort', child: ordered, keys, global: false } : ordered;
  const staticPartition = fixed && Object.fromEntries([...fixed].map(([name, { value }]) => [name, value]));
  const destination = {
    format,
    path: location,
    mode,
    options: mergeOptions(table.options, options),
    partitionColumns: partitionBy,
    buckets,
    staticPartition,
    isTable: true,
    commit,
  };
  return write(rows, destination, execution);
}

const castTo = (expr: UnresolvedExpr, { type }: ColumnDefinition): UnresolvedExpr => ({
  kind: 'cast',
  expr,
  type: plainType(type),
  try: false,
  position: expr.position,
});

/** The values of the columns' DEFAULT clauses, by name. */
export async function defaultsOf(
  { columns }: Pick<TableEntry, 'columns'>,
  { names }: Execution,
): Promise<Map<string, Literal>> {
  const defaults = new Map<string, Literal>();
  for (const column of columns) {
    if (column.default !== undefined)
      defaults.set(column.name, await resolveConstant(castTo(parseExpression(column.default), column), names));
  }
  return defaults;
}

/** The values that a PARTITION clause gives, by the table's names and in its types. */
export async function partitionValues(
  spec: PartitionSpec,
  table: TableEntry,
  { names, settings }: Execution,
): Promise<Map<string, Literal>> {
  const key = sessionNameKey(settings);
  const values = new Map<string, Literal>();
  for (const { column: name, value } of spec) {
    const column = table.columns.find((each) => key(each.name) === key(name) && table.partitionBy.includes(each.name));
    if (column === undefined) {
      throw new SparkError(
        'NON_PARTITION_COLUMN',
        `\`${name}\` is not among the table's partition columns: (${table.partitionBy.join(', ')}).`,
      );
    }
    if (values.has(column.name)) throw new SparkError('DUPLICATE_KEY', `PARTITION gives \`${name}\` twice.`);
    if (value !== undefined) values.set(column.name, await resolveConstant(castTo(value, column), names));
  }
  return values;
}

/** Replaces the word DEFAULT where it is a whole item of the outermost VALUES or select list. */
function withDefaults(query: UnresolvedPlan, defaultAt: (ordinal: number) => UnresolvedExpr): UnresolvedPlan {
  const isDefault = (expr: UnresolvedExpr): boolean =>
    expr.kind === 'column' &&
    expr.position !== undefined &&
    expr.parts.join('.').toUpperCase() === 'DEFAULT' &&
    expr.position.sql[expr.position.offset] !== '`';
  const filled = (row: readonly UnresolvedExpr[]): UnresolvedExpr[] =>
    row.map((expr, at) => (isDefault(expr) ? defaultAt(at) : expr));
  if (query.kind === 'inlineTable') return { ...query, rows: query.rows.map(filled) };
  return query.kind === 'project' && query.columns.some(isDefault)
    ? { ...query, columns: filled(query.columns) }
    : query;
}

export async function insert(command: Insert, execution: Execution): Promise<void> {
  const found = await execution.requireTable(command.table, 'INSERT');
  const { entry: table, ...name } = found;
  if (command.overwrite) {
    await checkOverwriteOptions(table.format, command.options);
    checkStoredOverwriteOptions({ ...table.options, ...command.options });
  }
  const key = sessionNameKey(execution.settings);
  const fixed = await partitionValues(command.partition, table, execution);
  const defaults = await defaultsOf(table, execution);

  const supplied = command.columns ?? table.columns.map((column) => column.name).filter((column) => !fixed.has(column));
  const defaultAt = (ordinal: number): UnresolvedExpr => {
    const { value = null, type = NULL } =
      [...defaults].find(([column]) => key(column) === key(supplied[ordinal] ?? ''))?.[1] ?? {};
    return literalNode(value, type);
  };
  const target = {
    name: `${name.database}.${name.name}`,
    columns: table.columns,
    listed: command.columns,
    byName: command.byName,
    fixed,
    defaults,
  };
  const write: TableWrite = {
    mode: command.overwrite ? 'overwrite' : 'append',
    options: command.options,
    fixed,
    commit: whileUnchanged(found, execution),
  };
  await execution.onOneVersion(withDefaults(command.query, defaultAt), (query) =>
    writeTable(assignToTable(query, target, execution.names), table, write, execution),
  );
}

export async function insertMany({ inserts }: CommandOf<'insertMany'>, execution: Execution): Promise<void> {
  for (const each of inserts) await (each.kind === 'insert' ? insert(each, execution) : writeToPath(each, execution));
}

/** Removes rows by overwriting them with none, so that it is as safe as any other write. */
export async function removeRows(found: FoundTable, spec: PartitionSpec, execution: Execution): Promise<void> {
  const table = found.entry;
  if (spec.some(({ value }) => value === undefined))
    throw new SparkError('EMPTY_PARTITION_VALUE', 'Give each column of PARTITION a value.');
  const nothing = await execution.analyze({ kind: 'localRows', schema: storedFields(table), rows: [] });
  const fixed = await partitionValues(spec, table, execution);
  await writeTable(
    nothing,
    table,
    {
      mode: 'overwrite',
      options: { partitionOverwriteMode: 'static' },
      fixed,
      commit: whileUnchanged(found, execution),
    },
    execution,
  );
}

export function requireManaged(found: FoundTable, operation: string): TableEntry {
  if (found.entry.managed) return found.entry;
  throw new SparkError(
    'UNSUPPORTED_FEATURE.TABLE_OPERATION',
    `${operation} would remove files, and ${displayName(found)} is external: its files are not the catalog's.`,
  );
}

export async function truncate({ name, partition }: CommandOf<'truncate'>, execution: Execution): Promise<void> {
  const found = await execution.requireTable(name, 'TRUNCATE');
  requireManaged(found, 'TRUNCATE');
  await removeRows(found, partition, execution);
}
