// All that a plan node resolves under, apart from its input.
import type { QueryContext } from '../functions/definition.ts';
import type { Attribute } from '../plan/expression.ts';
import type { JoinHint } from '../plan/logical-plan.ts';
import { CASE_SENSITIVE, callContextOf } from '../plan/settings.ts';
import type { NameParts } from '../plan/unresolved/expression.ts';
import type { UnresolvedPlan } from '../plan/unresolved/plan.ts';
import type { ExprContext } from './expressions/context.ts';
import type { AnalysisHost } from './lookup/host.ts';
import type { Lookups } from './lookup/lookups.ts';
import type { Fold, Scope } from './scope.ts';
import type { ScopedPlan } from './scoped-plan.ts';

/** One occurrence of a DataFrame in the plan, at `depth` nodes from the root. */
export interface FrameUse {
  readonly planId: number;
  scope(): Scope;
  readonly depth: number;
}

/** What the whole of one analysis shares. */
export interface Analysis {
  readonly lookups: Lookups;
  /** In microseconds. */
  readonly now: number;
  /** By `planId`. */
  readonly frames: Map<number, FrameUse[]>;
  /** The same, in the order in which they were met. */
  readonly frameUses: FrameUse[];
  /** How many have been resolved. */
  nodes: number;
  /** Few queries name `_metadata`, so scans offer it only on a second try, after one that named it has failed. */
  readonly metadata: { readonly isOffered: boolean; isNamed?: boolean };
  /** A cache holds only its frame's visible columns. A query that needs others gets a second try, past the caches. */
  readonly caches: { readonly isBypassed: boolean; mayHideColumns?: boolean; readonly firstError?: unknown };
  /** Plans hold expressions and expressions hold plans; this is the way back up. */
  resolvePlan(plan: UnresolvedPlan, env: Environment): ScopedPlan;
}

/** The query that a subquery stands in. As in Spark, names reach one level out and no further. */
export interface OuterQuery {
  readonly context: ExprContext;
  /** The attributes that the subquery has taken from it so far, by id. */
  readonly taken: Map<number, Attribute>;
  /** Each use of one of its columns, for the subquery's generated name. */
  readonly mentions: string[];
}

/** A join hint on its way down to the table that it names. */
export interface TableHint {
  readonly table: NameParts;
  hintFor(scope: Scope): JoinHint;
  isUsed?: boolean;
}

export interface Environment {
  readonly analysis: Analysis;
  readonly host: AnalysisHost;
  readonly query: QueryContext;
  readonly fold: Fold;
  /** Each makes one use of a common table expression. The keys are folded. */
  readonly commonTables: ReadonlyMap<string, () => ScopedPlan>;
  readonly outer?: OuterQuery;
  readonly hints: readonly TableHint[];
  /** The ids of the recursions whose bodies are being resolved. */
  readonly recursions: readonly number[];
  readonly depth: number;
  readonly viewDepth: number;
  /** Sets the random values in one use of a view apart from those in another. */
  readonly seedShift: number;
}

const keepCase: Fold = (name) => name;
const ignoreCase: Fold = (name) => name.toLowerCase();

/** The parts of an environment that the session's settings decide. */
export function settingsOf(
  host: AnalysisHost,
  now: number,
  settings = host.settings,
): Pick<Environment, 'query' | 'fold'> {
  const { currentDatabase } = host;
  return {
    query: { ...callContextOf(settings), settings, currentDatabase, now, parseType: (ddl) => host.parseType(ddl) },
    fold: CASE_SENSITIVE.get(settings) ? keepCase : ignoreCase,
  };
}

/** The environment of a query that sees nothing of the one around it. */
export function environmentOf(analysis: Analysis, host: AnalysisHost): Environment {
  return {
    analysis,
    host,
    ...settingsOf(host, analysis.now),
    commonTables: new Map(),
    hints: [],
    recursions: [],
    depth: 0,
    viewDepth: 0,
    seedShift: 0,
  };
}

/** A DataFrame resolves under the settings that it was made under. */
export function ownEnvironment({ settings }: UnresolvedPlan, env: Environment): Environment {
  if (settings === undefined || settings === env.query.settings) return env;
  return { ...env, ...settingsOf(env.host, env.analysis.now, settings) };
}

/** Notes that a DataFrame occurs here, if `node` is the root of one. */
export function recordFrame(
  { planId }: Pick<UnresolvedPlan, 'planId'>,
  scope: () => Scope,
  { analysis, depth }: Pick<Environment, 'analysis' | 'depth'>,
): void {
  if (planId === undefined) return;
  const { frames, frameUses } = analysis;
  const use = { planId, scope, depth };
  frameUses.push(use);
  if (!frames.has(planId)) frames.set(planId, []);
  frames.get(planId)?.push(use);
}

export const resolveIn = (env: Environment, plan: UnresolvedPlan): ScopedPlan => env.analysis.resolvePlan(plan, env);
