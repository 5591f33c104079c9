// `spark.catalog`, and those of its methods that change it.
import type { ActionOptions } from '../../../packages/core/public.ts';
import { StorageLevel, storageLevelOf } from '../../../packages/core/storage-level.ts';
import { parseTableName } from '../../parser/parse.ts';
import { type Dictionary, type OptionValue, requireFlag, requireKeys, withOptions } from '../argument-checks.ts';
import { plainFields, type StructType } from '../data-types.ts';
import { signalOf } from '../state/running-queries.ts';
import { CatalogLookups, exists, tableInfo } from './catalog-lookups.ts';

export interface CreateTableOptions {
  /** Files that are already there. Dropping the table leaves them. */
  path?: string;
  source?: string;
  schema?: string | StructType;
  description?: string;
  options?: Dictionary<OptionValue>;
}

/**
 * Lists and changes databases, tables, views and functions. A pattern has `*` for any text and `|` between choices.
 *
 * @example
 * if (await spark.catalog.tableExists('orders')) await spark.catalog.cacheTable('orders');
 */
export class Catalog extends CatalogLookups {
  /** @example await spark.catalog.createDatabase('shop', true) */
  createDatabase(name: string, ifNotExists = false, properties: Dictionary<string> = {}): Promise<void> {
    return this.runtime.perform('createDatabase', () => ({
      kind: 'createDatabase',
      name: parseTableName(name),
      ifNotExists: requireFlag(ifNotExists, 'ifNotExists'),
      properties: withOptions({}, properties),
    }));
  }

  /** With `cascade`, its tables go too. */
  dropDatabase(name: string, ifExists = false, cascade = false): Promise<void> {
    const flags = { ifExists: requireFlag(ifExists, 'ifExists'), cascade: requireFlag(cascade, 'cascade') };
    return this.runtime.perform(
      'dropDatabase',
      () => ({ kind: 'dropDatabase', name: parseTableName(name), ...flags }),
      true,
    );
  }

  /** Removes the table and, unless it is external, its files. */
  dropTable(name: string, ifExists = false): Promise<void> {
    return this.drop('table', name, ifExists);
  }

  /** Removes a view. With `ifExists`, a missing one is no error. */
  dropView(name: string, ifExists = false): Promise<void> {
    return this.drop('view', name, ifExists);
  }

  /** Removes the rows of a managed table. */
  truncateTable(name: string): Promise<void> {
    return this.runtime.perform(
      'truncateTable',
      () => ({ kind: 'truncate', name: parseTableName(name), partition: [] }),
      true,
    );
  }

  /** Records the table's size for the optimizer and, unless `noScan`, its number of rows. */
  analyzeTable(name: string, noScan = false, options?: ActionOptions): Promise<void> {
    return this.runtime.perform(
      'analyzeTable',
      () => ({
        kind: 'analyzeTable',
        name: parseTableName(name),
        noScan: requireFlag(noScan, 'noScan'),
      }),
      false,
      signalOf(options, 'analyzeTable'),
    );
  }

  /** Chooses the database of names that give none, as `USE` does. */
  setCurrentDatabase(name: string): Promise<void> {
    return this.runtime.perform('setCurrentDatabase', () => ({ kind: 'use', name: parseTableName(name) }));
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

  /** As `dropTempView`, for a view in `global_temp`. */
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

  /** Drops the table's cached rows, and stops caching it. */
  uncacheTable(name: string): Promise<void> {
    return this.runtime.perform('uncacheTable', () => ({
      kind: 'uncacheTable',
      name: parseTableName(name),
      ifExists: false,
    }));
  }

  /** Uncaches every table and DataFrame. */
  clearCache(): Promise<void> {
    return this.runtime.perform('clearCache', () => ({ kind: 'clearCache' }));
  }

  /** Drops cached rows of the table, after something else has changed its files. */
  refreshTable(name: string): Promise<void> {
    return this.runtime.perform('refreshTable', () => ({ kind: 'refreshTable', name: parseTableName(name) }));
  }

  /** As `refreshTable`, for every cache that reads files under `path`. */
  refreshByPath(path: string): Promise<void> {
    return this.runtime.perform('refreshByPath', () => ({ kind: 'refreshPath', path }));
  }

  /** Makes a Spark server look for the table's partitions. On Kindling's executors, each query finds them anew. */
  recoverPartitions(name: string): Promise<void> {
    return this.runtime.perform('recoverPartitions', () => ({
      kind: 'refreshTable',
      name: parseTableName(name),
      findPartitions: true,
    }));
  }

  private drop(object: 'table' | 'view', name: string, ifExists: boolean): Promise<void> {
    return this.runtime.perform(
      `drop ${object}`,
      () => ({ kind: 'drop', object, name: parseTableName(name), ifExists: requireFlag(ifExists, 'ifExists') }),
      true,
    );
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
