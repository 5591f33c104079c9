// One request to a local session: the chain from an unresolved plan to its rows, and the session that it may change.

import { didYouMean } from '../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../packages/settings/setting.ts';
import { isOutdatedListing } from '../../packages/storage/file-errors.ts';
import { analyze } from '../analyzer/analyze.ts';
import { asRows, type BatchSet } from '../columnar/rows.ts';
import { optimize } from '../optimizer/optimize.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import type { Relation } from '../plan/relation.ts';
import type { ExplainMode } from '../plan/unresolved/command.ts';
import type { NameParts } from '../plan/unresolved/expression.ts';
import type { UnresolvedPlan } from '../plan/unresolved/plan.ts';
import { cachePlan, collectBatches, explainPlan, formatLogicalPlan, type QueryEnvironment } from '../planner/query.ts';
import { MAX_READ_ATTEMPTS } from '../sources/load-relation.ts';
import type { Application } from './application.ts';
import type { Request, ResultSet } from './backend.ts';
import { CATALOG_NAME, type CatalogEntry, type DatabaseEntry, type TableEntry } from './names/catalog-entries.ts';
import { listingOf } from './names/listings.ts';
import { NameScope, type QualifiedName, type SessionState } from './names/name-scope.ts';
import type { Warehouse } from './names/warehouse.ts';
import { relationsOf, schemaOf } from './plan-cache.ts';

export const displayName = ({ database, name }: QualifiedName): string => `\`${database}\`.\`${name}\``;

export class Execution {
  /** Names as they were when the request began. */
  readonly names: NameScope;
  readonly environment: QueryEnvironment;
  readonly settings: SettingValues;
  readonly warehouse: Warehouse;

  constructor(
    readonly application: Application,
    readonly session: { state: SessionState },
    request: Request,
  ) {
    this.names = new NameScope(application, session.state, request.settings);
    this.environment = { ...request, engine: application.context.engine };
    this.settings = request.settings;
    this.warehouse = application.warehouse;
  }

  analyze(query: UnresolvedPlan): Promise<LogicalPlan> {
    return analyze(query, this.names);
  }

  /** Computes the caches that the plan reads, unless they have been. */
  async optimize(analyzed: LogicalPlan): Promise<LogicalPlan> {
    const { settings, environment } = this;
    const cached = await this.application.caches.substitute(analyzed, {
      ...this.application.caller(environment.signal),
      materialize: (plan, level, signal) => cachePlan(optimize(plan, settings), { ...environment, signal }, level),
    });
    return optimize(cached, settings);
  }

  /** Starts again if files are overwritten under `run`, which must have no effect unless it succeeds. */
  async onOneVersion<T>(query: UnresolvedPlan, run: (analyzed: LogicalPlan) => Promise<T>): Promise<T> {
    const start = performance.now();
    let analyzed = await this.analyze(query);
    for (let attempt = 1; ; attempt++) {
      const read = relationsOf(analyzed);
      try {
        return await run(analyzed);
      } catch (error) {
        if (!isOutdatedListing(error) || attempt === MAX_READ_ATTEMPTS) throw error;
        // A frame keeps only a listing that something earlier has used.
        for (const listing of read.map(listingOf)) if (listing && listing.listedAt >= start) listing.expire();
        analyzed = await this.analyze(query);
        const isNew = ({ listing, identity }: Relation, at: number) => listing && identity !== read[at]?.identity;
        if (!relationsOf(analyzed).some(isNew)) throw error;
      }
    }
  }

  collectBatches(query: UnresolvedPlan): Promise<BatchSet> {
    return this.onOneVersion(query, async (analyzed) => ({
      schema: schemaOf(analyzed),
      batches: await collectBatches(await this.optimize(analyzed), this.environment),
    }));
  }

  async collect(query: UnresolvedPlan): Promise<ResultSet> {
    return asRows(await this.collectBatches(query));
  }

  async explain(query: UnresolvedPlan, mode: ExplainMode): Promise<string> {
    const analyzed = await this.analyze(query);
    const optimized = await this.optimize(analyzed);
    if (mode !== 'extended') return explainPlan(optimized, this.environment, mode);
    return [
      `== Analyzed Logical Plan ==\n${formatLogicalPlan(analyzed)}`,
      `== Optimized Logical Plan ==\n${formatLogicalPlan(optimized)}`,
      await explainPlan(optimized, this.environment, 'simple'),
    ].join('\n\n');
  }

  databaseName(parts: NameParts): string {
    const names = parts.map((part) => part.toLowerCase());
    if (names.length === 1 || (names.length === 2 && names[0] === CATALOG_NAME)) return names[names.length - 1];
    throw new SparkError(
      'SCHEMA_NOT_FOUND',
      `There is no database \`${parts.join('.')}\`. The only catalog is ${CATALOG_NAME}.`,
    );
  }

  async requireDatabase(name: string): Promise<DatabaseEntry> {
    const database = await this.warehouse.database(name);
    if (database !== undefined) return database;
    throw new SparkError(
      'SCHEMA_NOT_FOUND',
      `There is no database \`${name}\`.${didYouMean(name, await this.warehouse.databaseNames())}`,
    );
  }

  async notFound(parts: NameParts): Promise<SparkError> {
    const written = parts.join('.');
    return new SparkError(
      'TABLE_OR_VIEW_NOT_FOUND',
      `There is no table or view \`${written}\`.${didYouMean(written, await this.names.tableNames())}`,
    );
  }

  /** A permanent table or view, for a command that does not apply to temporary views. */
  async requireEntry(parts: NameParts, operation: string): Promise<QualifiedName & { entry: CatalogEntry }> {
    if (this.names.temporaryView(parts) !== undefined) {
      throw new SparkError(
        'EXPECT_TABLE_NOT_VIEW.NO_ALTERNATIVE',
        `${operation} does not apply to the temporary view \`${parts.join('.')}\`.`,
      );
    }
    const name = this.names.qualify(parts);
    const entry = await this.warehouse.entry(name.database, name.name);
    if (entry === undefined) throw await this.notFound(parts);
    return { ...name, entry };
  }

  async requireTable(parts: NameParts, operation: string): Promise<QualifiedName & { entry: TableEntry }> {
    const { entry, ...name } = await this.requireEntry(parts, operation);
    if (entry.kind === 'table') return { ...name, entry };
    throw new SparkError(
      'EXPECT_TABLE_NOT_VIEW.NO_ALTERNATIVE',
      `${operation} needs a table, and ${displayName(name)} is a view.`,
    );
  }
}
