// What names mean at one moment of a session. It answers the analyzer's questions.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import type { AnalysisHost, FoundTable } from '../../analyzer/lookup/host.ts';
import type { DataType } from '../../columnar/data-type.ts';
import type { FunctionDefinition } from '../../functions/definition.ts';
import { userDefinition } from '../../functions/user/definitions.ts';
import { parseDataType, parseQuery } from '../../parser/parse.ts';
import type { Relation } from '../../plan/relation.ts';
import type { NameParts, UserFunction } from '../../plan/unresolved/expression.ts';
import type { Options, ReadNode, UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { namesFormat } from '../../sources/formats.ts';
import type { SourceDescription } from '../../sources/load-relation.ts';
import type { Application } from '../application.ts';
import { parserOptionsOf } from '../syntax.ts';
import {
  CATALOG_NAME,
  GLOBAL_DATABASE,
  isStill,
  shapesMeaning,
  type TemporaryView,
  type ViewDefinition,
  type ViewEntry,
} from './catalog-entries.ts';
import type { Listing } from './listings.ts';
import { tablesNamedBy, viewsReachedBy } from './named-views.ts';
import { fileRelation, tableRelation } from './relations.ts';

/** A session replaces its state and never changes it, so that a DataFrame can keep the one it was made in. */
export interface SessionState {
  readonly database: string;
  /** By their names in lower case, as are `functions`. */
  readonly views: ReadonlyMap<string, TemporaryView>;
  readonly functions: ReadonlyMap<string, UserFunction>;
}

export interface QualifiedName {
  readonly database: string;
  readonly name: string;
}

/** A temporary view's key is its name, with `global_temp.` before a global one. Other keys start with the catalog. */
export const keyOf = ({ database, name }: QualifiedName): string => `${CATALOG_NAME}.${database}.${name}`;

export const functionKey = (name: string): string => `${name}()`;

/** Collects what an analysis looks up. */
export class Trace {
  /** The keys of all tables, views and functions, those inside views included. */
  readonly all = new Set<string>();
  /** The temporary views and functions that the query itself names. */
  readonly views = new Set<string>();
  readonly functions = new Set<string>();
}

interface Enclosure {
  /** The keys of the views that are being resolved, outermost first. */
  readonly chain: readonly string[];
  /** If set, the only temporary views that can be seen. */
  readonly uses?: ReadonlySet<string>;
  readonly trace?: Trace;
  /** The names of all temporary views, for suggestions, where the scope itself holds only some. */
  readonly viewNames?: readonly string[];
  /** The query of a DataFrame, which owns the listings of the paths that it names. */
  readonly frame?: object;
}

/** A cached view is recognised by its nodes, so the same text must give the same ones. */
const viewPlans = new Map<string, { readonly version: string; readonly plan: UnresolvedPlan }>();

function viewPlan(key: string, view: ViewEntry): UnresolvedPlan {
  const version = JSON.stringify(view);
  const known = viewPlans.get(key);
  if (known?.version === version) return known.plan;
  const plan = parseQuery(view.text, parserOptionsOf(view.settings));
  viewPlans.set(key, { version, plan });
  return plan;
}

const namesFiles = (parts: NameParts): boolean => parts.length === 2 && namesFormat(parts[0]);

const barePath = ([format, path]: NameParts, options?: Options): SourceDescription => ({
  format,
  paths: [path],
  options,
  isBarePath: true,
});

export class NameScope implements AnalysisHost {
  constructor(
    private readonly application: Application,
    private readonly state: SessionState,
    readonly settings: SettingValues,
    private readonly enclosure: Enclosure = { chain: [] },
    private readonly globalViews = application.globalViews,
  ) {}

  get currentDatabase(): string {
    return this.state.database;
  }

  /** The same names, with look-ups recorded. A query that reaches the view `defining` is recursive. */
  traced(trace: Trace, defining?: string): NameScope {
    const chain = defining === undefined ? [] : [defining];
    return new NameScope(this.application, this.state, this.settings, { chain, trace }, this.globalViews);
  }

  /** The same names, for this query alone. */
  narrowedTo(query: UnresolvedPlan): NameScope {
    const tables = tablesNamedBy(query);
    const [views, globalViews] = viewsReachedBy(tables, [this.state.views, this.globalViews]);
    const enclosure = { chain: [], viewNames: this.viewNames, frame: query };
    const scope = new NameScope(this.application, { ...this.state, views }, this.settings, enclosure, globalViews);
    // From now on, a write to these paths has them listed first.
    if (query.kind === 'read') scope.listing(query, query);
    for (const { name, options } of tables ?? []) if (namesFiles(name)) scope.listing(query, barePath(name, options));
    return scope;
  }

  parseType(ddl: string): DataType {
    return parseDataType(ddl, parserOptionsOf(this.settings));
  }

  qualify(parts: NameParts): QualifiedName {
    const names = parts.map((part) => part.toLowerCase());
    if (names.length === 3 && names[0] === CATALOG_NAME) names.shift();
    if (names.length <= 2) return { database: names.at(-2) ?? this.currentDatabase, name: names[names.length - 1] };
    const message = `\`${parts.join('.')}\` has too many parts. Write table, database.table or ${CATALOG_NAME}.database.table.`;
    throw new SparkError('REQUIRES_SINGLE_PART_NAMESPACE', message);
  }

  temporaryView(parts: NameParts): { key: string; view: TemporaryView; isGlobal: boolean } | undefined {
    const isGlobal = parts.length === 2 && parts[0].toLowerCase() === GLOBAL_DATABASE;
    if (parts.length !== 1 && !isGlobal) return undefined;
    const key = parts.join('.').toLowerCase();
    const view = (isGlobal ? this.globalViews : this.state.views).get(parts[parts.length - 1].toLowerCase());
    return view !== undefined && (this.enclosure.uses?.has(key) ?? true) ? { key, view, isGlobal } : undefined;
  }

  async findTable(parts: NameParts, options?: Options, query?: object): Promise<FoundTable | undefined> {
    const { trace, uses, frame } = this.enclosure;
    const temporary = this.temporaryView(parts);
    if (temporary !== undefined) {
      const { key, view, isGlobal } = temporary;
      if (uses === undefined) trace?.views.add(key);
      const qualifier = isGlobal ? [GLOBAL_DATABASE, view.name] : [view.name];
      return { ...this.viewContent(key, view.definition, options), plan: view.plan, qualifier };
    }

    const name = this.qualify(parts);
    const qualifier = [CATALOG_NAME, name.database, name.name];
    const entry = await this.application.warehouse.entry(name.database, name.name);
    if (entry?.kind === 'view')
      return { ...this.viewContent(keyOf(name), entry, options), plan: viewPlan(keyOf(name), entry), qualifier };
    if (entry?.kind === 'table') {
      trace?.all.add(keyOf(name));
      const opening = tableRelation(entry, this.environment, options, query);
      await opening.catch(() => {});
      // A table that is replaced leaves its folder, which may have been emptied while it was listed.
      if (!isStill(entry, await this.application.warehouse.entry(name.database, name.name)))
        return this.findTable(parts, options);
      return { relation: await opening, declared: entry.columns, qualifier };
    }
    if (!namesFiles(parts) || (await this.application.warehouse.database(name.database))) return undefined;
    const source = barePath(parts, options);
    const relation = await (frame === undefined
      ? fileRelation(source, this.environment)
      : this.listing(frame, source).open(this.application.caller()));
    return { relation, qualifier: parts };
  }

  async tableNames(): Promise<string[]> {
    return [...this.viewNames, ...(await this.application.warehouse.entryNames(this.currentDatabase))];
  }

  open(read: ReadNode): Promise<Relation> {
    return this.listing(read, read).open(this.application.caller());
  }

  cached(plan: UnresolvedPlan): Relation | undefined {
    return this.application.caches.standInFor(plan);
  }

  skipInside(cached: UnresolvedPlan): boolean {
    const { chain, trace } = this.enclosure;
    const names = this.application.caches.namesBehind(cached);
    // A view that is made of itself has to be found out.
    if (chain.slice(0, -1).some((key) => names.has(key))) return false;
    if (trace !== undefined) for (const name of names) trace.all.add(name);
    return true;
  }

  userFunction(name: string, inline?: UserFunction): FunctionDefinition | undefined {
    const user = inline ?? this.state.functions.get(name);
    if (user === undefined) return undefined;
    this.enclosure.trace?.functions.add(name);
    this.enclosure.trace?.all.add(functionKey(name));
    return userDefinition(name, user);
  }

  private listing(owner: object, source: SourceDescription): Listing {
    return this.application.listings.of(owner, source, this.environment);
  }

  private get viewNames(): readonly string[] {
    const globals = [...this.globalViews.keys()].map((name) => `${GLOBAL_DATABASE}.${name}`);
    return this.enclosure.viewNames ?? [...this.state.views.keys(), ...globals];
  }

  private get environment(): Parameters<typeof fileRelation>[1] {
    return { engine: this.application.context.engine, settings: this.settings };
  }

  private viewContent(
    key: string,
    definition: (ViewDefinition & Pick<Enclosure, 'uses'>) | undefined,
    options?: Options,
  ): { host?: NameScope; columns?: ViewDefinition['columns'] } {
    const { chain, trace, frame } = this.enclosure;
    if (options !== undefined)
      throw new SparkError('UNSUPPORTED_FEATURE', `\`${key}\` is a view, which takes no options.`);
    if (chain.includes(key))
      throw new SparkError(
        'RECURSIVE_VIEW',
        `The view would be made of itself: ${[...chain, key].join(' -> ')}. Give it another name.`,
      );
    trace?.all.add(key);
    if (definition === undefined) return {};

    const { database, columns, uses = new Set<string>() } = definition;
    const current = Object.entries(this.settings).filter(([setting]) => !shapesMeaning(setting));
    const settings = { ...Object.fromEntries(current), ...definition.settings };
    const enclosure = { chain: [...chain, key], uses, trace, frame };
    return {
      columns,
      host: new NameScope(this.application, { ...this.state, database }, settings, enclosure, this.globalViews),
    };
  }
}
