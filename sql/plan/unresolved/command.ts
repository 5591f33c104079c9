// Statements that change or describe a session and its catalog. The analyzer sees only the queries inside them.
import type { Field } from '../../columnar/data-type.ts';
import type { NameParts, UnresolvedExpr } from './expression.ts';
import type { Options, UnresolvedPlan } from './plan.ts';

export type SaveMode = 'append' | 'overwrite' | 'ignore' | 'errorifexists';

/** What to do if the name is taken. */
export type IfExists = 'fail' | 'ignore' | 'replace';

export interface ColumnDefinition extends Field {
  /** The SQL text of its DEFAULT. */
  readonly default?: string;
}

export interface BucketSpec {
  readonly count: number;
  readonly columns: readonly string[];
  readonly sortColumns: readonly string[];
}

/** `PARTITION (a = 1, b)`. A column without a value takes its values from the rows. */
export type PartitionSpec = readonly { readonly column: string; readonly value?: UnresolvedExpr }[];

/** How rows are laid out in files. */
export interface FileLayout {
  readonly format?: string;
  readonly options: Options;
  readonly partitionBy: readonly string[];
  readonly buckets?: BucketSpec;
}

export interface CreateTable extends FileLayout {
  readonly kind: 'createTable';
  readonly name: NameParts;
  readonly ifExists: IfExists;
  readonly columns?: readonly ColumnDefinition[];
  readonly location?: string;
  readonly comment?: string;
  readonly properties: Options;
  readonly query?: UnresolvedPlan;
  /** The table whose columns and layout it copies. */
  readonly like?: NameParts;
}

export interface CreateView {
  readonly kind: 'createView';
  readonly name: NameParts;
  readonly scope: 'temporary' | 'global' | 'permanent';
  readonly ifExists: IfExists;
  readonly columns?: readonly { readonly name: string; readonly comment?: string }[];
  readonly comment?: string;
  readonly properties?: Options;
  readonly query: UnresolvedPlan;
  /** The query as written, if it came from SQL. The names in it are then looked up each time that the view is used. */
  readonly text?: string;
}

export interface Insert {
  readonly kind: 'insert';
  readonly table: NameParts;
  readonly overwrite: boolean;
  readonly partition: PartitionSpec;
  readonly columns?: readonly string[];
  readonly byName: boolean;
  readonly options: Options;
  readonly query: UnresolvedPlan;
}

export interface WriteFiles extends FileLayout {
  readonly kind: 'writeFiles';
  readonly path: string;
  readonly mode: SaveMode;
  readonly query: UnresolvedPlan;
}

export interface SaveAsTable extends FileLayout {
  readonly kind: 'saveAsTable';
  readonly name: NameParts;
  readonly mode: SaveMode;
  readonly query: UnresolvedPlan;
}

export type Alteration =
  | { readonly kind: 'rename'; readonly to: NameParts }
  | { readonly kind: 'addColumns'; readonly columns: readonly ColumnDefinition[] }
  | { readonly kind: 'commentColumn'; readonly column: string; readonly comment: string }
  | { readonly kind: 'setProperties'; readonly properties: Options }
  | { readonly kind: 'unsetProperties'; readonly keys: readonly string[] }
  | { readonly kind: 'dropPartitions'; readonly partitions: readonly PartitionSpec[]; readonly ifExists: boolean }
  | { readonly kind: 'setQuery'; readonly query: UnresolvedPlan; readonly text: string };

export type ExplainMode = 'simple' | 'extended' | 'formatted' | 'cost' | 'codegen' | 'analyze';

/** A command that is left as it was written, for a Spark server to parse. */
export interface SqlText {
  readonly kind: 'sqlText';
  readonly text: string;
  readonly parameters?: readonly UnresolvedExpr[] | ReadonlyMap<string, UnresolvedExpr>;
  /** What it says, unless it uses syntax that our parser lacks. */
  readonly parsed?: Command;
}

export type Command =
  | SqlText
  | CreateTable
  | CreateView
  | Insert
  /** `FROM source INSERT … INSERT …`. */
  | { readonly kind: 'insertMany'; readonly inserts: readonly (Insert | WriteFiles)[] }
  | WriteFiles
  | SaveAsTable
  | { readonly kind: 'alter'; readonly object: 'table' | 'view'; readonly name: NameParts; readonly change: Alteration }
  | { readonly kind: 'drop'; readonly object: 'table' | 'view'; readonly name: NameParts; readonly ifExists: boolean }
  | { readonly kind: 'truncate'; readonly name: NameParts; readonly partition: PartitionSpec }
  | {
      readonly kind: 'analyzeTable';
      readonly name: NameParts;
      readonly columns?: readonly string[] | 'all';
      readonly noScan: boolean;
    }
  /** `findPartitions` matters to a catalog that records a table's partitions. Ours finds them for each query. */
  | { readonly kind: 'refreshTable'; readonly name: NameParts; readonly findPartitions?: boolean }
  | { readonly kind: 'refreshPath'; readonly path: string }
  | {
      readonly kind: 'createDatabase';
      readonly name: NameParts;
      readonly ifNotExists: boolean;
      readonly comment?: string;
      readonly location?: string;
      readonly properties: Options;
    }
  | { readonly kind: 'dropDatabase'; readonly name: NameParts; readonly ifExists: boolean; readonly cascade: boolean }
  | { readonly kind: 'use'; readonly name: NameParts }
  | { readonly kind: 'dropFunction'; readonly name: NameParts; readonly ifExists: boolean }
  | {
      readonly kind: 'cacheTable';
      readonly name: NameParts;
      readonly lazy: boolean;
      readonly level?: string;
      readonly query?: UnresolvedPlan;
      readonly text?: string;
    }
  | { readonly kind: 'uncacheTable'; readonly name: NameParts; readonly ifExists: boolean }
  | { readonly kind: 'clearCache' }
  /** Without a value it shows the setting, and without a key all that are set. `verbose` lists all that there are. */
  | { readonly kind: 'set'; readonly key?: string; readonly value?: string; readonly verbose?: boolean }
  | { readonly kind: 'reset'; readonly key?: string }
  | { readonly kind: 'explain'; readonly mode: ExplainMode; readonly statement: Statement }
  | { readonly kind: 'showDatabases'; readonly pattern?: string }
  | { readonly kind: 'showTables' | 'showViews'; readonly database?: NameParts; readonly pattern?: string }
  | { readonly kind: 'showColumns' | 'showCreateTable'; readonly name: NameParts }
  | { readonly kind: 'showPartitions'; readonly name: NameParts; readonly partition: PartitionSpec }
  | { readonly kind: 'showProperties'; readonly name: NameParts; readonly key?: string }
  | { readonly kind: 'showFunctions'; readonly origin: 'user' | 'system' | 'all'; readonly pattern?: string }
  | { readonly kind: 'showCatalogs' | 'showCurrentDatabase' }
  | {
      readonly kind: 'describeTable';
      readonly name: NameParts;
      readonly extended: boolean;
      readonly column?: NameParts;
    }
  | { readonly kind: 'describeQuery'; readonly query: UnresolvedPlan }
  | { readonly kind: 'describeDatabase' | 'describeFunction'; readonly name: NameParts; readonly extended: boolean };

export type Statement = Command | { readonly kind: 'query'; readonly query: UnresolvedPlan };
