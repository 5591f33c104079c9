// The plans that the user has cached, and their use in later queries.
//
// A cached plan is recognised in two ways. By its unresolved node, which holds even if it draws random numbers or reads
// the clock: the analyzer then scans a stand-in. And by its fingerprint, which finds the same query written again,
// if the values that its functions captured are the same too. Either way, rows are computed only when a query that needs
// them is about to run.

import { internalError, SparkError } from '../../packages/diagnostics/spark-error.ts';
import { overlap } from '../../packages/storage/paths.ts';
import { type Field, sameType } from '../columnar/data-type.ts';
import { Fingerprints } from '../optimizer/sharing/fingerprint.ts';
import type { LogicalPlan, Scan } from '../plan/logical-plan.ts';
import type { Relation } from '../plan/relation.ts';
import type { UnresolvedPlan } from '../plan/unresolved/plan.ts';
import { eachTree, inputsOf, transformDown, transformEverywhere, visitEverywhere } from '../plan/walk/traverse.ts';
import { outputOf } from '../plan/walk/walk-plan.ts';
import type { CachedRelation } from '../planner/query.ts';
import { capturedDigest } from './captured-values.ts';
import { listingOf } from './names/listings.ts';
import { pathsOfRelation } from './names/relations.ts';
import { type Caller, SharedResult } from './shared-result.ts';

export interface CacheSource {
  readonly node: UnresolvedPlan;
  readonly level: string;
  /** Resolves the plan anew, without regard to this cache. */
  analyze(): Promise<LogicalPlan>;
  /** The keys of the tables and views whose replacement ends this cache. */
  readonly names: ReadonlySet<string>;
  /** The session whose temporary view it is, if it is one. */
  readonly owner?: object;
}

/** A query that reads caches. */
export interface CacheReader extends Caller {
  /** Computes and stores an analyzed plan that holds no stand-ins. */
  materialize(plan: LogicalPlan, level: string, signal?: AbortSignal): Promise<CachedRelation>;
}

export const schemaOf = (plan: LogicalPlan): Field[] =>
  outputOf(plan).map(({ name, type, nullable }) => ({ name, type, nullable }));

/** Without the projections at its top that only rename. */
export function withoutRenames(plan: LogicalPlan): LogicalPlan {
  if (plan.kind !== 'project') return plan;
  const input = outputOf(plan.child);
  const renames =
    input.length === plan.columns.length &&
    plan.columns.every(({ expr }, at) => expr.kind === 'attribute' && expr.id === input[at].id);
  return renames ? withoutRenames(plan.child) : plan;
}

/** Holds of all plans that have the same fingerprint. */
function haveOneOutline(a: LogicalPlan, b: LogicalPlan): boolean {
  if (a.kind !== b.kind) return false;
  if (a.kind === 'scan' && b.kind === 'scan') return a.relation.identity === b.relation.identity;
  const others = inputsOf(b);
  return inputsOf(a).every((input, at) => at < others.length && haveOneOutline(input, others[at]));
}

let lastEntry = 0;

class Entry implements Relation {
  readonly description = 'cache';
  readonly identity = `stand-in ${++lastEntry}`;
  readonly statistics = { rowCount: 0, bytes: 0, columns: [] };
  readonly rows = new SharedResult<CachedRelation>();
  /** The digest of the values that the rows were computed with. */
  captured: string | undefined;

  constructor(
    readonly source: CacheSource,
    public analyzed: LogicalPlan,
  ) {}

  get schema(): Field[] {
    return schemaOf(this.analyzed);
  }

  scan(): never {
    throw internalError('The stand-in for a cache was left in a plan');
  }

  /** Whether computing it now would use the same captured values. */
  get isCurrent(): boolean {
    return !this.rows.isStarted || this.captured === undefined || this.captured === capturedDigest(this.analyzed);
  }

  async release(): Promise<void> {
    this.captured = undefined;
    await (await this.rows.take())?.unpersist();
  }
}

const isStandIn = (node: LogicalPlan): node is Scan & { relation: Entry } =>
  node.kind === 'scan' && node.relation instanceof Entry;

/** What an analyzed plan reads, through caches too. */
export function relationsOf(plan: LogicalPlan): Relation[] {
  const relations = new Set<Relation>();
  // A cache is looked into once, however many ways lead to it.
  const plans = new Set([plan]);
  for (const next of plans) {
    visitEverywhere(next, (node) => {
      if (isStandIn(node)) plans.add(node.relation.analyzed);
      else if (node.kind === 'scan') relations.add(node.relation);
    });
  }
  return [...relations];
}

export const pathsOf = (plan: LogicalPlan): string[] => relationsOf(plan).flatMap(pathsOfRelation);

export class PlanCache {
  private readonly entries = new Map<UnresolvedPlan, Entry>();
  private wasUsed = false;

  standInFor(node: UnresolvedPlan): Relation | undefined {
    return this.entries.get(node);
  }

  /** The keys of the tables, views and functions that a cached node is made of, unless its names are bound. */
  namesBehind(node: UnresolvedPlan): ReadonlySet<string> {
    return this.entries.get(node)?.source.names ?? new Set();
  }

  /** As in Spark, a plan that is already cached stays at its level. */
  async add(source: CacheSource): Promise<void> {
    if (this.entries.has(source.node)) return;
    const analyzed = await source.analyze();
    if (this.find(analyzed) === undefined) this.entries.set(source.node, new Entry(source, analyzed));
    this.wasUsed = true;
  }

  levelOf(analyzed: LogicalPlan): string | undefined {
    return this.find(analyzed)?.source.level;
  }

  async remove(node: UnresolvedPlan, analyze: () => Promise<LogicalPlan>): Promise<void> {
    if (this.entries.size === 0) return;
    const target = this.entries.get(node) ?? this.find(await analyze());
    await this.removeWhere((entry) => entry === target);
  }

  /** The cache of a whole table, whatever settings it was made under. */
  removeTable(key: string): Promise<void> {
    return this.removeWhere(({ source }) => source.node.kind === 'table' && [...source.names].join() === key);
  }

  removeOwned(owner: object): Promise<void> {
    return this.removeWhere(({ source }) => source.owner === owner);
  }

  clear(): Promise<void> {
    return this.removeWhere(() => true);
  }

  /** After the table or view with this key was replaced or dropped. */
  forget(key: string): Promise<void> {
    return this.removeWhere((entry) => entry.source.names.has(key));
  }

  /** Has the plans that read `path`, or all, computed again at their next use. One that no longer resolves is dropped. */
  async refresh(path?: string): Promise<void> {
    const isStale = (relation: Relation): boolean =>
      path !== undefined && pathsOfRelation(relation).some((read) => overlap(read, path));
    const stale = [...this.entries.values()].filter(
      ({ analyzed }) => path === undefined || relationsOf(analyzed).some(isStale),
    );
    for (const relation of stale.flatMap(({ analyzed }) => relationsOf(analyzed)).filter(isStale))
      listingOf(relation)?.expire();
    for (const entry of stale) await this.reset(entry).catch(() => this.removeWhere((other) => other === entry));
  }

  /** The plan with scans of cached rows in place of what they were computed from. */
  async substitute(query: LogicalPlan, reader: CacheReader, computing?: Entry): Promise<LogicalPlan> {
    if (!this.wasUsed) return query;
    const marked = this.mark(query, computing);
    const scans: (Scan & { relation: Entry })[] = [];
    visitEverywhere(marked, (node) => {
      if (isStandIn(node)) scans.push(node);
    });

    const relations = new Map<Entry, Relation>();
    for (const scan of scans) relations.set(scan.relation, await this.rowsFor(scan, reader));
    return transformEverywhere(marked, (node) =>
      isStandIn(node) ? { ...node, relation: relations.get(node.relation) as Relation } : node,
    );
  }

  private mark(query: LogicalPlan, except: Entry | undefined): LogicalPlan {
    const prints = new Fingerprints();
    const candidates = [...this.entries.values()]
      .filter((entry) => entry !== except)
      .map((entry) => [withoutRenames(entry.analyzed), entry] as const);
    const replace = (node: LogicalPlan): LogicalPlan => {
      // Fingerprints take time, and few nodes even have the outline of a cached plan.
      const relation = isStandIn(node)
        ? undefined
        : candidates.findLast(
            ([plan, entry]) => haveOneOutline(plan, node) && prints.of(plan) === prints.of(node) && entry.isCurrent,
          )?.[1];
      if (relation === undefined) return node;
      const output = outputOf(node);
      return { kind: 'scan', relation, output, ordinals: output.map((_, ordinal) => ordinal) };
    };
    return eachTree(query, (tree) => transformDown(tree, replace));
  }

  private async rowsFor(
    { relation: entry, output }: Scan & { relation: Entry },
    reader: CacheReader,
  ): Promise<Relation> {
    const fits = (schema: readonly Field[]): boolean =>
      schema.length === output.length && schema.every((field, at) => sameType(field.type, output[at].type));
    // Something else may have rewritten the files with other columns.
    if (!fits(entry.schema)) await entry.release();
    const rows = await entry.rows.get((signal) => this.compute(entry, { ...reader, signal }), reader);
    if (fits(rows.schema)) return rows;
    throw new SparkError(
      'INCOMPATIBLE_CACHE_SCHEMA_CHANGE',
      'The columns behind a cache have changed since the query was analyzed. Run it again.',
    );
  }

  /** Tables may have changed, and other caches may have ended, since the plan was first analyzed. */
  private async compute(entry: Entry, reader: CacheReader): Promise<CachedRelation> {
    entry.analyzed = await entry.source.analyze();
    entry.captured = capturedDigest(entry.analyzed);
    return reader.materialize(await this.substitute(entry.analyzed, reader, entry), entry.source.level, reader.signal);
  }

  private async reset(entry: Entry): Promise<void> {
    await entry.release();
    entry.analyzed = await entry.source.analyze();
  }

  private find(analyzed: LogicalPlan): Entry | undefined {
    const plan = withoutRenames(analyzed);
    if (isStandIn(plan)) return plan.relation;
    const prints = new Fingerprints();
    return [...this.entries.values()].find(
      (entry) => prints.of(withoutRenames(entry.analyzed)) === prints.of(plan) && entry.isCurrent,
    );
  }

  private async removeWhere(test: (entry: Entry) => boolean): Promise<void> {
    for (const [node, entry] of [...this.entries].filter(([, each]) => test(each))) {
      this.entries.delete(node);
      await entry.release();
    }
  }
}
