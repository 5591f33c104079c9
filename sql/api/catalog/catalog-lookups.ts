// The methods of `spark.catalog` that read it. They are made of SQL's commands, and need nothing more of a backend.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { parseTableName } from '../../parser/parse.ts';
import type { BackendCommand, Request } from '../../session/backend.ts';
import type { SessionRuntime } from '../state/runtime.ts';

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

/** @internal */
export async function tableInfo(ask: Ask, name: readonly string[]): Promise<TableInfo> {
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

/** @internal */
export function exists(found: Promise<unknown>): Promise<boolean> {
  const isAbsence = (error: unknown): boolean =>
    error instanceof SparkError &&
    /^(TABLE_OR_VIEW_NOT_FOUND|SCHEMA_NOT_FOUND|UNRESOLVED_ROUTINE)/.test(error.errorClass);
  return found.then(
    () => true,
    (error) => (isAbsence(error) ? false : Promise.reject(error)),
  );
}

export abstract class CatalogLookups {
  /** @internal */
  protected readonly runtime: SessionRuntime;

  /** @internal */
  constructor(runtime: SessionRuntime) {
    this.runtime = runtime;
  }

  /** The catalog's name. On Kindling's executors there is only one. */
  currentCatalog(): Promise<string> {
    return this.inspect(async (ask) => (await ask({ kind: 'showCurrentDatabase' }))[0][0]);
  }

  /** The database of names that give none. */
  currentDatabase(): Promise<string> {
    return this.inspect(async (ask) => (await ask({ kind: 'showCurrentDatabase' }))[0][1]);
  }

  /** @example await spark.catalog.listDatabases('shop*') */
  listDatabases(pattern?: string): Promise<DatabaseInfo[]> {
    return this.inspect(async (ask) =>
      Promise.all((await ask({ kind: 'showDatabases', pattern })).map((name) => databaseInfo(ask, name))),
    );
  }

  /** It is an error if there is none of that name. */
  getDatabase(name: string): Promise<DatabaseInfo> {
    return this.inspect((ask) => databaseInfo(ask, parseTableName(name)));
  }

  /** Whether `getDatabase` would find it. */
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

  /** A table or a view. It is an error if there is none of that name. */
  getTable(name: string): Promise<TableInfo> {
    return this.inspect((ask) => tableInfo(ask, parseTableName(name)));
  }

  /** Whether there is such a table or view. @example await spark.catalog.tableExists('shop.orders') */
  tableExists(name: string, database?: string): Promise<boolean> {
    return this.inspect((ask) =>
      exists(tableInfo(ask, [...(database === undefined ? [] : [database]), ...parseTableName(name)])),
    );
  }

  /** The columns of a table or a view, in order. */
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

  /** `listTables` without the tables. */
  async listViews(database?: string, pattern?: string): Promise<TableInfo[]> {
    return (await this.listTables(database, pattern)).filter(
      (table) => table.isTemporary || table.tableType === 'VIEW',
    );
  }

  /** Each as its folders, such as `year=2024/month=1`. */
  listPartitions(table: string): Promise<{ partition: string }[]> {
    return this.inspect(async (ask) =>
      (await ask({ kind: 'showPartitions', name: parseTableName(table), partition: [] })).map(([partition]) => ({
        partition,
      })),
    );
  }

  /** Its `TBLPROPERTIES`. */
  getTableProperties(table: string): Promise<Map<string, string>> {
    return this.inspect(
      async (ask) =>
        new Map((await ask({ kind: 'showProperties', name: parseTableName(table) })) as [string, string][]),
    );
  }

  /** The statement that `SHOW CREATE TABLE` gives. */
  getCreateTableString(table: string): Promise<string> {
    return this.inspect(async (ask) => (await ask({ kind: 'showCreateTable', name: parseTableName(table) }))[0][0]);
  }

  /** The built-in functions, and those registered in this session. */
  listFunctions(pattern?: string): Promise<FunctionInfo[]> {
    return this.inspect(async (ask) => {
      const registered = new Set((await ask({ kind: 'showFunctions', origin: 'user' })).flat());
      return (await ask({ kind: 'showFunctions', origin: 'all', pattern })).map(([name]) => ({
        name,
        isTemporary: registered.has(name),
      }));
    });
  }

  /** Whether `getFunction` would find it. */
  functionExists(name: string): Promise<boolean> {
    return this.inspect((ask) => exists(ask({ kind: 'describeFunction', name: [name], extended: false })));
  }

  /** A built-in or registered function. It is an error if there is none of that name. */
  getFunction(name: string): Promise<FunctionInfo> {
    return this.inspect(async (ask) => {
      await ask({ kind: 'describeFunction', name: [name], extended: false });
      const registered = (await ask({ kind: 'showFunctions', origin: 'user' })).flat();
      return { name: name.toLowerCase(), isTemporary: registered.includes(name.toLowerCase()) };
    });
  }

  /** Whether the table or view is marked for caching, even if its rows are not yet computed. */
  isCached(name: string): Promise<boolean> {
    const { runtime } = this;
    return runtime.action(
      'isCached',
      async (request) =>
        (await runtime.backend.storageLevel({ kind: 'table', name: parseTableName(name) }, request)) !== undefined,
    );
  }

  /** @internal */
  protected asker(request: Request): Ask {
    return async (command) => (await this.runtime.backend.execute(command, request)).rows as string[][];
  }

  private inspect<T>(read: (ask: Ask) => Promise<T>): Promise<T> {
    return this.runtime.action('catalog', (request) => read(this.asker(request)));
  }
}
