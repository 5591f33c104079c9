// The layout of a new table: its format, columns, partitions and buckets.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { explicitPath, qualifyPath } from '../../../../packages/storage/paths.ts';
import type { LogicalPlan } from '../../../plan/logical-plan.ts';
import type { ColumnDefinition, CreateTable, FileLayout } from '../../../plan/unresolved/command.ts';
import { ordinalsOf, requireDistinctNames, sessionNameKey } from '../../../sources/column-names.ts';
import { formatNamed } from '../../../sources/formats.ts';
import { checkBucketCount } from '../../../sources/partitions/buckets.ts';
import type { Execution } from '../../execution.ts';
import type { Layout } from '../../names/catalog-entries.ts';
import { fileRelation } from '../../names/relations.ts';
import { schemaOf } from '../../plan-cache.ts';
import { DEFAULT_FORMAT } from '../../settings.ts';
import { discoveredPartitionColumns } from './partition-folders.ts';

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
export async function layoutOf(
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
  const { schema } = await fileRelation(
    { format, paths: [explicitPath(location, execution.settings)], options: command.options },
    execution.environment,
  );
  const partitionBy =
    command.partitionBy.length > 0
      ? command.partitionBy
      : await discoveredPartitionColumns(location, execution.settings);
  return checkedLayout({ ...command, partitionBy }, schema, execution);
}

export function splitLocation(command: CreateTable, { settings }: Execution): [CreateTable, string | undefined] {
  const isPath = ([name]: [string, string]): boolean => name.toLowerCase() === 'path';
  const entries = Object.entries(command.options);
  const path = entries.find(isPath)?.[1];
  if (path !== undefined && command.location !== undefined)
    throw new SparkError('DUPLICATE_CLAUSES', 'Give LOCATION or the option path, not both.');
  const location = command.location ?? path;
  const options = Object.fromEntries(entries.filter((entry) => !isPath(entry)));
  return [{ ...command, options }, location === undefined ? undefined : qualifyPath(location, settings)];
}
