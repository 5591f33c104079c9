// `spark.catalog`. It is made of the commands that SQL has, so it needs nothing more of a backend.

import { StorageLevel, storageLevelOf } from '../../packages/core/storage-level.ts';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import { parseTableName } from '../parser/parse.ts';
import { type Dictionary, type OptionValue, requireKeys, withOptions } from './argument-checks.ts';
import type { BackendCommand, Request } from './backend.ts';
import { plainFields, type StructType } from './data-types.ts';
import type { SessionRuntime } from './runtime.ts';

export interface DatabaseInfo {
  name: string;
  description: string;
  locationUri: string;
}

export interface TableInfo {
  name: string;
  /** Null for a temporary view. */
  database: string | null;
  description: string | null;
  tableType: 'MANAGED' | 'EXTERNAL' | 'VIEW' | 'TEMPORARY';
  isTemporary: boolean;
}

export interface ColumnInfo {
  name: string;
  description: string | null;
  dataType: string;
  isPartition: boolean;
}

export interface FunctionInfo {
  name: string;
  isTemporary: boolean;
}

export interface CreateTableOptions {
  /** Files that are already there. Dropping the table leaves them. */
  path?: string;
  source?: string;
  schema?: string | StructType;
  description?: string;
  options?: Dictionary<OptionValue>;
}

type Ask = (command: BackendCommand) => Promise<string[][]>;

const DETAILS = '# Detailed Table Information';
const PARTITIONS = '# Partition Information';

const lookUp = (rows: string[][], key: string): string | undefined => rows.find((row) => row[0] === key)?.[1];

async function databaseInfo(ask: Ask, name: readonly string[]): Promise<DatabaseInfo> {
  const rows = await ask({ kind: 'describeDatabase', name, extended: false });
  return {
    name: lookUp(rows, 'Namespace Name') ?? '',
    description: lookUp(rows, 'Comment') ?? '',
    locationUri: lookUp(rows, 'Location') ?? '',
  };
}

async function tableInfo(ask: Ask, name: readonly string[]): Promise<TableInfo> {
  const rows = await ask({ kind: 'describeTable', name, extended: true });
  const start = rows.findLastIndex((row) => row[0] === DETAILS);
  const details = start < 0 ? [] : rows.slice(start);
  return {
    name: lookUp(details, 'Table') ?? name[name.length - 1],
    database: lookUp(details, 'Database') ?? (name.length > 1 ? name[0] : null),
    description: lookUp(details, 'Comment') ?? null,
    tableType: (lookUp(details, 'Type') ?? 'TEMPORARY') as TableInfo['tableType'],
    isTemporary: start < 0,
  };
}

function exists(found: Promise<unknown>): Promise<boolean> {
  const isAbsence = (error: unknown): boolean =>
    error instanceof SparkError &&
    /^(TABLE_OR_VIEW_NOT_FOUND|SCHEMA_NOT_FOUND|UNRESOLVED_ROUTINE)/.test(error.errorClass);
  return found.then(
    () => true,
    (error) => (isAbsence(error) ? false : Promise.reject(error)),
  );
}

/**
 * Lists and changes databases, tables, views and functions. A pattern has `*` for any text and `|` between choices.
 *
 * @example
 * if (await spark.catalog.tableExists('orders')) await spark.catalog.cacheTable('orders');
 */
export class Catalog {
  /** @internal */
  constructor(private readonly runtime: SessionRuntime) {}

  currentCatalog(): Promise<string> {
    return this.inspect(async (ask) => (await ask({ kind: 'showCurrentDatabase' }))[0][0]);
  }

  currentDatabase(): Promise<string> {
    return this.inspect(async (ask) => (await ask({ kind: 'showCurrentDatabase' }))[0][1]);
  }

  setCurrentDatabase(name: string): Promise<void> {
    return this.runtime.perform('setCurrentDatabase', () => ({ kind: 'use', name: parseTableName(name) }));
  }

  listDatabases(pattern?: string): Promise<DatabaseInfo[]> {
    return this.inspect(async (ask) =>
      Promise.all((await ask({ kind: 'showDatabases', pattern })).map((name) => databaseInfo(ask, name))),
    );
  }

  getDatabase(name: string): Promise<DatabaseInfo> {
    return this.inspect((ask) => databaseInfo(ask, parseTableName(name)));
  }

  databaseExists(name: string): Promise<boolean> {
    return this.inspect((ask) => exists(databaseInfo(ask, parseTableName(name))));
  }

  /** The tables and views of a database, by default the current one, and the temporary views. */
  listTables(database?: string, pattern?: string): Promise<TableInfo[]> {
    return this.inspect(async (ask) => {
      const rows = await ask({
        kind: 'showTables',
        database: database === undefined ? undefined : parseTableName(database),
        pattern,
      });
      return Promise.all(
        rows.map(([namespace, name]) => tableInfo(ask, namespace === '' ? [name] : [namespace, name])),
      );
    });
  }

  getTable(name: string): Promise<TableInfo> {
    return this.inspect((ask) => tableInfo(ask, parseTableName(name)));
  }

  tableExists(name: string, database?: string): Promise<boolean> {
    return this.inspect((ask) =>
      exists(tableInfo(ask, [...(database === undefined ? [] : [database]), ...parseTableName(name)])),
    );
  }

  listColumns(table: string): Promise<ColumnInfo[]> {
    return this.inspect(async (ask) => {
      const rows = await ask({ kind: 'describeTable', name: parseTableName(table), extended: false });
      const end = rows.findIndex((row) => row[0] === PARTITIONS);
      const partitions = new Set(end < 0 ? [] : rows.slice(end).map((row) => row[0]));
      const columns = end < 0 ? rows : rows.slice(0, end);
      return columns.map(([name, dataType, description]) => ({
        name,
        description,
        dataType,
        isPartition: partitions.has(name),
      }));
    });
  }

  listFunctions(pattern?: string): Promise<FunctionInfo[]> {
    return this.inspect(async (ask) => {
      const registered = new Set((await ask({ kind: 'showFunctions', origin: 'user' })).flat());
      return (await ask({ kind: 'showFunctions', origin: 'all', pattern })).map(([name]) => ({
        name,
        isTemporary: registered.has(name),
      }));
    });
  }

  functionExists(name: string): Promise<boolean> {
    return this.inspect((ask) => exists(ask({ kind: 'describeFunction', name: [name], extended: false })));
  }

  getFunction(name: string): Promise<FunctionInfo> {
    return this.inspect(async (ask) => {
      await ask({ kind: 'describeFunction', name: [name], extended: false });
      const registered = (await ask({ kind: 'showFunctions', origin: 'user' })).flat();
      return { name: name.toLowerCase(), isTemporary: registered.includes(name.toLowerCase()) };
    });
  }

  /** Declares a table. Without a schema, it is that of the files at `path`. */
  createTable(name: string, table: CreateTableOptions): Promise<void> {
    const {
      path,
      source,
      schema,
      description,
      options = {},
    } = requireKeys(table, ['path', 'source', 'schema', 'description', 'options'], 'createTable');
    return this.runtime.perform('createTable', () => ({
      kind: 'createTable',
      name: parseTableName(name),
      ifExists: 'fail',
      columns: schema === undefined ? undefined : plainFields(schema),
      format: source,
      location: path,
      comment: description,
      options: withOptions({}, options),
      partitionBy: [],
      properties: {},
    }));
  }

  /** Gives whether there was such a view. */
  dropTempView(name: string): Promise<boolean> {
    return this.dropTemporary(undefined, name);
  }

  dropGlobalTempView(name: string): Promise<boolean> {
    return this.dropTemporary(['global_temp'], name);
  }

  /** Caches the table when it is next read. */
  cacheTable(name: string, level: StorageLevel | string = StorageLevel.MEMORY_AND_DISK): Promise<void> {
    return this.runtime.perform('cacheTable', () => ({
      kind: 'cacheTable',
      name: parseTableName(name),
      lazy: true,
      level: storageLevelOf(level).name,
    }));
  }

  uncacheTable(name: string): Promise<void> {
    return this.runtime.perform('uncacheTable', () => ({
      kind: 'uncacheTable',
      name: parseTableName(name),
      ifExists: false,
    }));
  }

  isCached(name: string): Promise<boolean> {
    const { runtime } = this;
    return runtime.action(
      'isCached',
      async (request) =>
        (await runtime.backend.storageLevel({ kind: 'table', name: parseTableName(name) }, request)) !== undefined,
    );
  }

  clearCache(): Promise<void> {
    return this.runtime.perform('clearCache', () => ({ kind: 'clearCache' }));
  }

  /** Drops cached rows of the table, after something else has changed its files. */
  refreshTable(name: string): Promise<void> {
    return this.runtime.perform('refreshTable', () => ({ kind: 'refreshTable', name: parseTableName(name) }));
  }

  refreshByPath(path: string): Promise<void> {
    return this.runtime.perform('refreshByPath', () => ({ kind: 'refreshPath', path }));
  }

  /** The same as `refreshTable`: partitions are found anew by each query. */
  recoverPartitions(name: string): Promise<void> {
    return this.refreshTable(name);
  }

  private asker(request: Request): Ask {
    return async (command) => (await this.runtime.backend.execute(command, request)).rows as string[][];
  }

  private inspect<T>(read: (ask: Ask) => Promise<T>): Promise<T> {
    return this.runtime.action('catalog', (request) => read(this.asker(request)));
  }

  private dropTemporary(database: readonly string[] | undefined, name: string): Promise<boolean> {
    return this.runtime.command('dropTempView', async (request) => {
      const ask = this.asker(request);
      const parts = [...(database ?? []), ...parseTableName(name)];
      const info = tableInfo(ask, parts);
      if (!(await exists(info)) || !(await info).isTemporary) return false;
      await ask({ kind: 'drop', object: 'view', name: parts, ifExists: true });
      return true;
    });
  }
}
