// CREATE VIEW, for temporary and permanent views.
import { isSecret } from '../../../packages/diagnostics/secrets.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { analyze } from '../../analyzer/analyze.ts';
import { SESSION_TIME_ZONE, sessionTimeZone } from '../../plan/settings.ts';
import type { CreateView } from '../../plan/unresolved/command.ts';
import { requireDistinctNames, sessionNameKey } from '../../sources/column-names.ts';
import { displayName, type Execution } from '../execution.ts';
import {
  type CatalogEntry,
  GLOBAL_DATABASE,
  shapesMeaning,
  type TemporaryView,
  type ViewDefinition,
} from '../names/catalog-entries.ts';
import { keyOf, Trace } from '../names/name-scope.ts';
import { schemaOf } from '../plan-cache.ts';
import { alreadyExists } from './tables/create.ts';

/** Checks the query, and records what it gives and what it was written under. */
async function define(
  command: CreateView,
  key: string,
  trace: Trace,
  { names, settings }: Execution,
): Promise<ViewDefinition> {
  const output = schemaOf(await analyze(command.query, names.traced(trace, key)));
  const declared = command.columns ?? output;
  if (declared.length !== output.length) {
    throw new SparkError(
      `CREATE_VIEW_COLUMN_ARITY_MISMATCH.${declared.length > output.length ? 'NOT_ENOUGH' : 'TOO_MANY'}_DATA_COLUMNS`,
      `The view names ${declared.length} column(s), and its query gives ${output.length}.`,
    );
  }
  const meaning = Object.entries(settings).filter(
    ([setting, value]) => shapesMeaning(setting) && !isSecret(setting, value),
  );
  return {
    columns: declared.map(({ name, comment }, at) => ({
      name,
      comment,
      source: output[at].name,
      type: output[at].type,
    })),
    database: names.currentDatabase,
    settings: { ...Object.fromEntries(meaning), [SESSION_TIME_ZONE.key]: sessionTimeZone(settings) },
  };
}

/** Adds, replaces or removes a temporary view. */
export async function setTemporaryView(
  name: string,
  isGlobal: boolean,
  view: TemporaryView | undefined,
  { application, session }: Execution,
): Promise<void> {
  const views = new Map(isGlobal ? application.globalViews : session.state.views);
  const key = name.toLowerCase();
  const existed = views.delete(key);
  if (view !== undefined) views.set(key, view);
  if (isGlobal) application.globalViews = views;
  else session.state = { ...session.state, views };
  if (existed) await application.caches.forget(isGlobal ? `${GLOBAL_DATABASE}.${key}` : key);
}

async function createTemporaryView(command: CreateView, execution: Execution): Promise<void> {
  const { name: parts, query: plan } = command;
  if (parts.length > 1)
    throw new SparkError(
      'TEMP_VIEW_NAME_TOO_MANY_NAME_PARTS',
      `A temporary view has a name of one part, not \`${parts.join('.')}\`.`,
    );
  const isGlobal = command.scope === 'global';
  const fullName = isGlobal ? [GLOBAL_DATABASE, ...parts] : parts;
  if (command.ifExists !== 'replace' && execution.names.temporaryView(fullName) !== undefined) {
    if (command.ifExists === 'ignore') return;
    throw new SparkError(
      'TEMP_TABLE_OR_VIEW_ALREADY_EXISTS',
      `The temporary view \`${parts[0]}\` already exists. Replace it, or choose another name.`,
    );
  }
  const trace = new Trace();
  const definition = {
    ...(await define(command, fullName.join('.').toLowerCase(), trace, execution)),
    uses: trace.views,
  };
  await setTemporaryView(
    parts[0],
    isGlobal,
    { name: parts[0], plan, definition: command.text === undefined ? undefined : definition },
    execution,
  );
}

async function createPermanentView(command: CreateView, execution: Execution): Promise<void> {
  const { warehouse, names, settings, application } = execution;
  const name = names.qualify(command.name);
  await execution.requireDatabase(name.database);
  const existing = await warehouse.entry(name.database, name.name);
  const stays = (entry: CatalogEntry | undefined): boolean => {
    if (entry !== undefined && command.ifExists === 'ignore') return true;
    if (entry !== undefined && command.ifExists === 'fail') throw alreadyExists(name);
    if (entry?.kind !== 'table') return false;
    throw new SparkError('EXPECT_VIEW_NOT_TABLE.NO_ALTERNATIVE', `${displayName(name)} is a table. Drop it first.`);
  };
  if (stays(existing)) return;

  const trace = new Trace();
  const definition = await define(command, keyOf(name), trace, execution);
  const [temporary] = [...trace.views, ...trace.functions];
  if (temporary !== undefined) {
    throw new SparkError(
      'INVALID_TEMP_OBJ_REFERENCE',
      `${displayName(name)} would outlive \`${temporary}\`, which is temporary. Make this view temporary too.`,
    );
  }
  requireDistinctNames(
    definition.columns.map((column) => column.name),
    sessionNameKey(settings),
  );
  const { text = '', comment, properties = {} } = command;
  const view = { kind: 'view', text, comment, properties, ...definition } as const;
  await warehouse.changeEntry(name.database, name.name, (current) => (stays(current) ? current : view));
  if (existing === undefined) return;
  await application.caches.forget(keyOf(name));
  await application.caches.refresh();
}

export const createView = (command: CreateView, execution: Execution): Promise<void> =>
  command.scope === 'permanent' ? createPermanentView(command, execution) : createTemporaryView(command, execution);
