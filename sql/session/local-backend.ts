// Runs a session's plans on Kindling's own executors.

import type { SparkContext } from '../../packages/core/public.ts';
import type { RDD } from '../../packages/core/rdd/rdd.ts';
import type { SettingValues } from '../../packages/settings/setting.ts';
import type { Field } from '../columnar/data-type.ts';
import type { BatchSet } from '../columnar/rows.ts';
import { ALWAYS_BIGINT } from '../functions/user/settings.ts';
import { Fingerprints } from '../optimizer/sharing/fingerprint.ts';
import { type ParserOptions, parseStatement } from '../parser/parse.ts';
import type { Relation } from '../plan/relation.ts';
import { sessionTimeZone } from '../plan/settings.ts';
import type { ExplainMode, Statement } from '../plan/unresolved/command.ts';
import type { UserFunction } from '../plan/unresolved/expression.ts';
import type { UnresolvedPlan } from '../plan/unresolved/plan.ts';
import { type CachedRelation, cachePlan, relationOfRdd, rowsRdd, streamRows } from '../planner/query.ts';
import { Application } from './application.ts';
import type { Backend, BackendCommand, RddBridge, Request, ResultSet } from './backend.ts';
import { cacheFrame } from './commands/caching.ts';
import { runCommand } from './commands/run-command.ts';
import { Execution } from './execution.ts';
import { DEFAULT_DATABASE } from './names/catalog-entries.ts';
import { functionKey, NameScope, type SessionState } from './names/name-scope.ts';
import { schemaOf, withoutRenames } from './plan-cache.ts';
import { planOfDriverBatches, planOfDriverRows } from './rows/driver-rows.ts';
import { fromUserRows, toUserRows } from './rows/rdd-operators.ts';
import { type RddSample, resumedOnce, sampleOf } from './rows/rdd-sample.ts';
import { parserOptionsOf } from './syntax.ts';

/** A checkpoint's rows go when no DataFrame can reach them. */
const checkpoints = new FinalizationRegistry<CachedRelation>((rows) => void rows.unpersist().catch(() => {}));

export class LocalBackend implements Backend, RddBridge {
  state: SessionState = { database: DEFAULT_DATABASE, views: new Map(), functions: new Map() };

  private constructor(private readonly application: Application) {}

  static start(context: SparkContext, settings: SettingValues): LocalBackend {
    return new LocalBackend(new Application(context, settings));
  }

  get bridge(): RddBridge {
    return this;
  }

  get context(): SparkContext {
    return this.application.context;
  }

  get isStopped(): boolean {
    return this.context.isStopped;
  }

  parse(sql: string, parameters: ParserOptions['parameters'], settings: SettingValues): Statement {
    return parseStatement(sql, { ...parserOptionsOf(settings), parameters });
  }

  bind(query: UnresolvedPlan, { settings }: Request): UnresolvedPlan {
    return {
      kind: 'bound',
      child: query,
      catalog: new NameScope(this.application, this.state, settings).narrowedTo(query),
    };
  }

  fromRows(data: ResultSet): UnresolvedPlan {
    return planOfDriverRows(data);
  }

  fromBatches(data: BatchSet): UnresolvedPlan {
    return planOfDriverBatches(data);
  }

  async schema(query: UnresolvedPlan, request: Request): Promise<Field[]> {
    return schemaOf(await this.begin(request).analyze(query));
  }

  collect(query: UnresolvedPlan, request: Request): Promise<BatchSet> {
    return this.begin(request).collectBatches(query);
  }

  async *stream(query: UnresolvedPlan, request: Request): AsyncGenerator<ResultSet> {
    const execution = this.begin(request);
    const analyzed = await execution.analyze(query);
    const schema = schemaOf(analyzed);
    for await (const rows of streamRows(await execution.optimize(analyzed), execution.environment))
      yield { schema, rows };
  }

  explain(query: UnresolvedPlan, mode: ExplainMode, request: Request): Promise<string> {
    return this.begin(request).explain(query, mode);
  }

  execute(command: BackendCommand, request: Request): Promise<ResultSet> {
    return runCommand(command, this.begin(request));
  }

  persist(query: UnresolvedPlan, level: string, request: Request): Promise<void> {
    return cacheFrame(query, level, this.begin(request));
  }

  unpersist(query: UnresolvedPlan, request: Request): Promise<void> {
    return this.application.caches.remove(query, () => this.begin(request).analyze(query));
  }

  async storageLevel(query: UnresolvedPlan, request: Request): Promise<string | undefined> {
    return this.application.caches.levelOf(await this.begin(request).analyze(query));
  }

  async checkpoint(query: UnresolvedPlan, request: Request): Promise<UnresolvedPlan> {
    const execution = this.begin(request);
    const analyzed = await execution.analyze(query);
    const rows = await cachePlan(await execution.optimize(analyzed), execution.environment, 'MEMORY_AND_DISK');
    const { description, identity, statistics, bucketing } = rows;
    const relation = {
      description,
      identity,
      statistics,
      bucketing,
      schema: schemaOf(analyzed),
      scan: rows.scan.bind(rows),
    };
    checkpoints.register(relation, rows);
    return { kind: 'relation', relation };
  }

  async sameSemantics(left: UnresolvedPlan, right: UnresolvedPlan, request: Request): Promise<boolean> {
    const execution = this.begin(request);
    const prints = new Fingerprints();
    const print = async (query: UnresolvedPlan): Promise<number> =>
      prints.of(withoutRenames(await execution.analyze(query)));
    return left === right || (await print(left)) === (await print(right));
  }

  async toRdd(query: UnresolvedPlan, request: Request): Promise<RDD<unknown>> {
    const execution = this.begin(request);
    const analyzed = await execution.analyze(query);
    const rows = await rowsRdd(await execution.optimize(analyzed), execution.environment);
    const params = { schema: schemaOf(analyzed), alwaysBigInt: ALWAYS_BIGINT.get(request.settings) };
    return this.context.engine.derive(toUserRows, params, [rows], { label: 'rows as objects' });
  }

  sample(rdd: RDD<unknown>, count: number, { description, signal }: Request): Promise<RddSample> {
    return sampleOf(rdd, count, this.context.engine, { description, signal });
  }

  fromRdd(
    rdd: RDD<unknown>,
    schema: readonly Field[],
    sample: RddSample | undefined,
    { settings }: Request,
  ): UnresolvedPlan {
    const params = { schema, inferred: sample !== undefined, timeZone: sessionTimeZone(settings) };
    const relationOf = (records: RDD<unknown>): Relation =>
      relationOfRdd(this.context.engine.derive(fromUserRows, params, [records], { label: 'createDataFrame' }), schema);
    const relation = relationOf(rdd);
    return {
      kind: 'relation',
      relation: sample === undefined ? relation : resumedOnce(relation, relationOf(sample.resumed)),
    };
  }

  registerFunction(name: string, user: UserFunction): Promise<void> {
    this.state = { ...this.state, functions: new Map(this.state.functions).set(name.toLowerCase(), user) };
    return this.application.caches.forget(functionKey(name.toLowerCase()));
  }

  fork(): LocalBackend {
    return new LocalBackend(this.application);
  }

  cancelRddActions(error: Error): void {
    this.context.engine.cancelActions(this, error);
  }

  release(): Promise<void> {
    this.state = { ...this.state, views: new Map(), functions: new Map() };
    return this.application.caches.removeOwned(this);
  }

  stop(): Promise<void> {
    return this.context.stop();
  }

  private begin(request: Request): Execution {
    return new Execution(this.application, this, request);
  }
}
