// The entry point of SQL and DataFrames.
import type { Table } from 'apache-arrow';
import { refuseToSend } from '../../packages/closure/hooks.ts';
import { type ActionOptions, RDD, SparkContext } from '../../packages/core/public.ts';
import { log } from '../../packages/diagnostics/log.ts';
import { LocalBackend } from '../session/local-backend.ts';
import { REMOTE } from '../session/settings.ts';
import { invalidArgument } from './argument-checks.ts';
import { Catalog } from './catalog/catalog.ts';
import { literalOf } from './column/literal.ts';
import type { StructType } from './data-types.ts';
import { DataFrame } from './dataframe/dataframe.ts';
import type { Row } from './dataframe/typing.ts';
import { DataFrameReader } from './io/reader.ts';
import { remoteRuntime, requireSamePlace } from './remote/remote-runtime.ts';
import { planOfArrow, planOfRdd, planOfRows, type SchemaLike } from './rows/create-data-frame.ts';
import { runSql, type SqlParameters } from './sql-statement.ts';
import { SessionRuntime } from './state/runtime.ts';
import { RuntimeConfig, type SettingValue, settingText } from './state/runtime-config.ts';
import { belongsToSession, checkSessionSetting, isModifiable, SessionSettings } from './state/session-settings.ts';
import { UDFRegistration } from './udf.ts';

let activeSession: SparkSession | undefined;

/**
 * Makes DataFrames, and holds their views, functions and settings.
 *
 * @example
 * const spark = SparkSession.builder().master('local[*]').getOrCreate();
 * await spark.sql('SELECT 1 + 1 AS two').show();
 * await spark.stop();
 */
export class SparkSession {
  readonly conf: RuntimeConfig;
  readonly catalog: Catalog;
  readonly udf: UDFRegistration;
  /** @internal */
  readonly runtime: SessionRuntime;

  /** @internal */
  constructor(runtime: SessionRuntime) {
    this.runtime = runtime;
    this.conf = new RuntimeConfig(runtime);
    this.catalog = new Catalog(runtime);
    this.udf = new UDFRegistration(runtime);
  }

  /** @example const spark = SparkSession.builder().master('local[*]').getOrCreate(); */
  static builder(): SparkSessionBuilder {
    return new SparkSessionBuilder();
  }

  /** The session that `getOrCreate` would give, or null if it would start one. */
  static getActiveSession(): SparkSession | null {
    return activeSession === undefined || activeSession.runtime.backend.isStopped ? null : activeSession;
  }

  /** The way to RDDs. A Spark Connect session has none, and throws. */
  get sparkContext(): SparkContext {
    return this.runtime.backend.bridge.context;
  }

  /** @example spark.read.parquet('events') */
  get read(): DataFrameReader {
    return new DataFrameReader(this);
  }

  /**
   * A query, which is lazy, or a command, which takes effect in program order. Await a command to wait for it.
   * Parameters are values, never SQL text: an object for `:name` markers, or an array for `?` markers.
   * The signal of the options cancels a command, and the actions of the frame that is given back.
   *
   * @example
   * await spark.sql('CREATE TEMPORARY VIEW numbers AS SELECT id FROM range(10)');
   * await spark.sql('SELECT * FROM numbers WHERE id > :least', { least: 7 }).collect();
   */
  sql<R extends object = Row>(text: string, parameters?: SqlParameters, options?: ActionOptions): DataFrame<R> {
    return runSql(this, text, parameters, options);
  }

  /** A table or a view. @example spark.table('shop.orders') */
  table<R extends object = Row>(name: string): DataFrame<R> {
    return this.read.table(name);
  }

  /** One BIGINT column, `id`, from `start` up to but without `end`. @example spark.range(0, 100, 5) */
  range(end: number | bigint): DataFrame<{ id: number }>;
  range(
    start: number | bigint,
    end: number | bigint,
    step?: number | bigint,
    numPartitions?: number,
  ): DataFrame<{ id: number }>;
  range(...bounds: (number | bigint | undefined)[]): DataFrame<{ id: number }> {
    const [first, end, step = 1, partitions] = bounds;
    const args = end === undefined ? [0, first, step] : [first, end, step];
    if (partitions !== undefined) args.push(partitions);
    const bad = args.findIndex((arg) => typeof arg !== 'bigint' && !Number.isSafeInteger(arg));
    if (bad >= 0) throw invalidArgument('Each argument of range', 'a whole number', args[bad]);
    return new DataFrame(this, {
      kind: 'tableFunction',
      call: { kind: 'call', name: 'range', args: args.map(literalOf) },
    });
  }

  /**
   * A DataFrame of objects, arrays or bare values, from an array or an RDD. Types that the schema does not give are
   * inferred: from every row of an array, and from the first 1,000 of an RDD.
   *
   * @example
   * spark.createDataFrame([{ id: 1, name: 'Ada' }]);
   * spark.createDataFrame([[1, 'Ada']], 'id INT, name STRING');
   */
  createDataFrame<R extends object>(data: Iterable<R> | RDD<R>): DataFrame<R extends readonly unknown[] ? Row : R>;
  createDataFrame<R extends object = Row>(
    data: Iterable<unknown> | RDD<unknown>,
    schema?: string | StructType | readonly string[],
  ): DataFrame<R>;
  createDataFrame(data: Iterable<unknown> | RDD<unknown>, schema?: SchemaLike): DataFrame {
    return new DataFrame(
      this,
      data instanceof RDD ? planOfRdd(this.runtime, data, schema) : planOfRows(this.runtime, data, schema),
    );
  }

  /** A DataFrame of an Arrow table, or of its IPC bytes. @example spark.fromArrow(await df.toArrow()) */
  fromArrow<R extends object = Row>(table: Table | Uint8Array): DataFrame<R> {
    return new DataFrame(this, planOfArrow(this.runtime, table));
  }

  /** A session with its own temporary views, functions and settings. Tables, caches and executors are shared. */
  newSession(): SparkSession {
    return new SparkSession(this.runtime.fork());
  }

  /** Cancels this session's running and waiting queries and commands, and actions on its frames' RDDs. Later ones run as usual. */
  interruptAll(): void {
    this.runtime.interrupt();
  }

  /**
   * Ends a `newSession()` alone: it waits for its commands, cancels its queries, and drops its temporary views with their
   * caches. For the builder's session, it is `stop`.
   */
  close(): Promise<void> {
    return this.runtime.stop(true);
  }

  /** Waits for commands, then stops the executors. It rejects if a command failed and nothing has reported that. */
  stop(): Promise<void> {
    return this.runtime.stop();
  }
}

refuseToSend(SparkSession, 'A session exists only on the driver. Run the query first, and use its rows.');

/**
 * Collects the settings of a session.
 *
 * @example
 * SparkSession.builder().appName('report').config('spark.sql.shuffle.partitions', 8).getOrCreate();
 */
export class SparkSessionBuilder {
  private readonly settings = new Map<string, string>();

  /** Where tasks run: `local[N]`, `local-cluster[workers,cores,MB]`, `spark://host:port`, `yarn` or `k8s://…`. */
  master(url: string): this {
    return this.config('spark.master', url);
  }

  /**
   * Runs the session on an Apache Spark cluster, through Spark Connect. RDDs and JavaScript UDFs cannot run there.
   *
   * @example
   * SparkSession.builder().remote('sc://spark.example.com:443/;use_ssl=true').getOrCreate();
   */
  remote(url: string): this {
    return this.config(REMOTE.key, url);
  }

  /** The name under which the web UI and the cluster list the application. */
  appName(name: string): this {
    return this.config('spark.app.name', name);
  }

  /** One setting, or an object of them. @example builder.config('spark.executor.memory', '4g') */
  config(key: string, value: SettingValue): this;
  config(settings: Readonly<Record<string, SettingValue>>): this;
  config(key: string | Readonly<Record<string, SettingValue>>, value?: SettingValue): this {
    const entries = typeof key === 'string' ? [[key, value as SettingValue] as const] : Object.entries(key);
    for (const [name, given] of entries) this.settings.set(name, settingText(name, given));
    return this;
  }

  /** The running session, with those of these settings that can still change, or else a new one. */
  getOrCreate(): SparkSession {
    const running = SparkSession.getActiveSession();
    if (running !== null) return this.appliedTo(running);

    activeSession = new SparkSession(remoteRuntime(Object.fromEntries(this.settings)) ?? this.localRuntime());
    return activeSession;
  }

  private localRuntime(): SessionRuntime {
    for (const [key, value] of this.settings) checkSessionSetting(key, value);
    const context = SparkContext.getOrCreate(Object.fromEntries(this.settings));
    // The context may have been running already, and so lack these.
    const own = [...this.settings].filter(([key]) => belongsToSession(key));
    const settings = { ...context.engine.settings, ...Object.fromEntries(own) };
    return new SessionRuntime(LocalBackend.start(context, settings), new SessionSettings(settings));
  }

  private appliedTo(session: SparkSession): SparkSession {
    const { backend, settings } = session.runtime;
    requireSamePlace(backend, Object.fromEntries(this.settings));
    const given = [...this.settings].filter(([key]) => key !== REMOTE.key);
    for (const [key, value] of given) settings.check(key, value);
    for (const [key, value] of given) {
      if (isModifiable(key)) settings.set(key, value);
      else if (settings.get(key) !== value)
        log.warn(`A session is already running, so ${key} stays as it is. Stop that session first.`);
    }
    return session;
  }
}
