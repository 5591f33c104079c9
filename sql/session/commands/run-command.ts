// Sends each command to the code that carries it out.
import { internalError, SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { Command } from '../../plan/unresolved/command.ts';
import { type BackendCommand, NO_RESULT, type ResultSet } from '../backend.ts';
import type { Execution } from '../execution.ts';
import { textResult } from '../text-result.ts';
import { cacheTable, refreshPath, refreshTable, uncacheTable } from './caching.ts';
import { createDatabase, dropDatabase, useDatabase } from './databases.ts';
import * as describe from './describe.ts';
import { describeFunction, dropFunction, showFunctions } from './functions.ts';
import * as show from './show.ts';
import { alter } from './tables/alter.ts';
import { analyzeTable } from './tables/analyze.ts';
import { createTable } from './tables/create.ts';
import { drop } from './tables/drop.ts';
import { saveAsTable } from './tables/save-as-table.ts';
import { createView } from './views.ts';
import { insert, insertMany, truncate, writeToPath } from './writes.ts';

/** The member of `Command` that has this kind among its kinds. */
export type CommandOf<Kind extends Command['kind'], Each = Command> = Each extends { kind: infer Kinds }
  ? Kind extends Kinds
    ? Each
    : never
  : never;

type Handlers = {
  [Kind in BackendCommand['kind']]: (
    command: CommandOf<Kind>,
    execution: Execution,
  ) => Promise<ResultSet> | Promise<void>;
};

/** It never runs a command. For one that has a query, it gives the plan of that. */
async function explain({ statement, mode }: CommandOf<'explain'>, execution: Execution): Promise<ResultSet> {
  const query = 'query' in statement ? statement.query : undefined;
  if (statement.kind !== 'query' && mode === 'analyze')
    throw new SparkError('UNSUPPORTED_FEATURE', 'EXPLAIN ANALYZE takes a query, not a command.');
  const heading = statement.kind === 'query' ? [] : [`== Command ==\n${statement.kind}`];
  return textResult(
    ['plan'],
    [[[...heading, ...(query === undefined ? [] : [await execution.explain(query, mode)])].join('\n\n')]],
  );
}

const HANDLERS: Handlers = {
  ...{ createDatabase, dropDatabase, use: useDatabase },
  ...{ createTable, saveAsTable, createView, alter, drop, analyzeTable },
  ...{ insert, insertMany, truncate, writeFiles: writeToPath },
  ...{
    cacheTable,
    uncacheTable,
    refreshTable,
    refreshPath,
    clearCache: (_, { application }) => application.caches.clear(),
  },
  ...{ showFunctions, describeFunction, dropFunction, explain },
  sqlText: () => Promise.reject<void>(internalError('A command was left unparsed in a local session')),
  showCatalogs: show.catalogs,
  showCurrentDatabase: show.currentDatabase,
  showDatabases: show.databases,
  showTables: show.tables,
  showViews: show.tables,
  showColumns: describe.columnNames,
  showPartitions: show.partitions,
  showProperties: show.properties,
  showCreateTable: show.createStatement,
  describeTable: describe.table,
  describeQuery: describe.query,
  describeDatabase: describe.database,
};

const CHANGE_ENTRIES = new Set<Command['kind']>([
  'createDatabase',
  'dropDatabase',
  'createTable',
  'saveAsTable',
  'createView',
  'alter',
  'drop',
  'analyzeTable',
]);

export async function runCommand(command: BackendCommand, execution: Execution): Promise<ResultSet> {
  const run = async (): Promise<ResultSet> => (await HANDLERS[command.kind](command as never, execution)) ?? NO_RESULT;
  const isTemporary = command.kind === 'createView' && command.scope !== 'permanent';
  return CHANGE_ENTRIES.has(command.kind) && !isTemporary ? execution.application.exclusively(run) : run();
}
