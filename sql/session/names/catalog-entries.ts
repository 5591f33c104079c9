// What the catalog knows of databases, tables and views.
import type { SettingValues } from '../../../packages/settings/setting.ts';
import type { ViewColumn } from '../../analyzer/lookup/host.ts';
import { sameType } from '../../columnar/data-type.ts';
import type { BucketSpec, ColumnDefinition } from '../../plan/unresolved/command.ts';
import type { Options, UnresolvedPlan } from '../../plan/unresolved/plan.ts';

export const CATALOG_NAME = 'spark_catalog';
export const DEFAULT_DATABASE = 'default';
export const GLOBAL_DATABASE = 'global_temp';

interface Described {
  readonly comment?: string;
  readonly properties: Options;
}

export interface DatabaseEntry extends Described {
  /** The folder that its managed tables go in. */
  readonly location: string;
}

/** Bounds are the engine's values as text, and are kept only for types that the engine holds as numbers. */
export interface AnalyzedColumn {
  readonly name: string;
  readonly min?: string;
  readonly max?: string;
  readonly nullCount: number;
  readonly distinctCount?: number;
}

export interface TableStatistics {
  /** A digest of the files that were measured. The figures are not used once those have changed. */
  readonly files: string;
  readonly bytes: number;
  readonly rowCount?: number;
  readonly columns: readonly AnalyzedColumn[];
}

export interface TableEntry extends Described {
  readonly kind: 'table';
  /** A managed table's files are removed with it. */
  readonly managed: boolean;
  readonly location: string;
  readonly format: string;
  readonly options: Options;
  /** The partition columns come last. */
  readonly columns: readonly ColumnDefinition[];
  readonly partitionBy: readonly string[];
  readonly buckets?: BucketSpec;
  readonly statistics?: TableStatistics;
}

/** A view's query is resolved anew at each use, under the database and the settings that it was written for. */
export interface ViewDefinition {
  readonly columns: readonly (ViewColumn & { readonly comment?: string })[];
  readonly database: string;
  readonly settings: SettingValues;
}

export interface ViewEntry extends Described, ViewDefinition {
  readonly kind: 'view';
  readonly text: string;
}

export type CatalogEntry = TableEntry | ViewEntry;

export type Layout = Pick<TableEntry, 'format' | 'options' | 'columns' | 'partitionBy' | 'buckets'>;

export const sameLayout = (a: Layout, b: Layout): boolean =>
  (['format', 'options', 'partitionBy', 'buckets'] as const).every(
    (part) => JSON.stringify(a[part]) === JSON.stringify(b[part]),
  ) &&
  a.columns.length === b.columns.length &&
  a.columns.every(({ name, type }, at) => name === b.columns[at].name && sameType(type, b.columns[at].type));

/** Whether an entry still describes the same files in the same way. Comments and statistics may have changed. */
export const isStill = (table: TableEntry, entry: CatalogEntry | undefined): boolean =>
  entry?.kind === 'table' && entry.location === table.location && sameLayout(entry, table);

export interface TemporaryView {
  readonly name: string;
  readonly plan: UnresolvedPlan;
  /** Unset for a DataFrame, whose names are already bound. `uses` are the keys of the temporary views that it may see. */
  readonly definition?: ViewDefinition & { readonly uses: ReadonlySet<string> };
}

/** Settings that bear on what a query means, as opposed to how it runs. */
export const shapesMeaning = (key: string): boolean =>
  key.startsWith('spark.sql.') &&
  !/^spark\.sql\.(adaptive|autoBroadcast|dialect|execution|files|join|optimizer|parquet|shuffle|sources|warehouse)/.test(
    key,
  );
