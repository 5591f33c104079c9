// The entry point of the RDD API: a connection to a cluster, or to threads of this process.
import { refuseToSend } from '../closure/hooks.ts';
import { setLogLevel } from '../diagnostics/log.ts';
import { joinPath, qualifyPath } from '../storage/paths.ts';
import { Accumulator, type AccumulatorParam } from './accumulator.ts';
import type { Broadcast } from './broadcast.ts';
import { checkSettings } from './conf/setting-check.ts';
import { APP_NAME, DEFAULT_PARALLELISM, FILES, LOG_LEVEL, MASTER } from './conf/settings.ts';
import { type ConfValue, SparkConf } from './conf/spark-conf.ts';
import { jobCancelled } from './driver/cancellation.ts';
import { Driver } from './driver/driver.ts';
import { engineOf } from './driver/driver-engine.ts';
import type { Engine } from './engine.ts';
import { type Observation, startObserving } from './events/observers.ts';
import { StatusTracker } from './events/status-tracker.ts';
import type { LineageNode } from './lineage/lineage-node.ts';
import { parallelize, range } from './operations/collections.ts';
import { union } from './operations/combining-rdds.ts';
import { Checkpoints } from './operations/io/checkpointing.ts';
import { type FileReader, readFiles } from './operations/io/reading.ts';
import { checkCount, invalidArgument } from './rdd/arguments.ts';
import { RDD } from './rdd/rdd.ts';
import { lineageIn, type RecordsOf } from './rdd/rdd-base.ts';
import type { Inferred } from './rdd/record-types.ts';
import { JOB_DESCRIPTION, JOB_GROUP } from './scheduler/dag-scheduler.ts';

type Conf = SparkConf | Readonly<Record<string, ConfValue>>;
/** A file, a folder or a glob; or several, in an array or with commas between them. */
type Paths = string | readonly string[];

let active: SparkContext | undefined;

/**
 * Makes RDDs and runs their jobs. A script that does not call `stop()` still exits.
 *
 * @example
 * const sc = new SparkContext({ 'spark.master': 'local[4]' });
 * console.log(await sc.range(1, 101).sum());
 * await sc.stop();
 */
export class SparkContext {
  readonly statusTracker: StatusTracker;
  /** @internal */
  readonly driver: Driver;
  /** @internal */
  readonly engine: Engine;
  /** @internal */
  readonly checkpoints: Checkpoints;
  private readonly observations: readonly Observation[];

  constructor(conf?: Conf);
  constructor(master: string, appName?: string);
  constructor(given: Conf | string = {}, appName?: string) {
    const conf =
      typeof given === 'string'
        ? new SparkConf().setMaster(given)
        : given instanceof SparkConf
          ? given
          : new SparkConf(given);
    if (appName !== undefined) conf.setAppName(appName);
    const settings = Object.fromEntries(conf.getAll());
    const logLevel = LOG_LEVEL.get(settings);
    if (logLevel !== undefined) setLogLevel(logLevel);
    checkSettings(settings);

    const driver = new Driver(settings);
    this.driver = driver;
    this.engine = engineOf(driver, (lineage) => this.rddOf(lineage));
    this.statusTracker = new StatusTracker(driver.bus, driver.settings);
    this.checkpoints = new Checkpoints(driver.settings, (node) => driver.scheduler.blocks.hasAllBlocks(node));
    this.observations = startObserving(this);
    driver.start();
    for (const path of FILES.get(settings)?.split(',') ?? []) {
      if (path !== '') driver.files.add(path, true).catch((error) => driver.fail(error));
    }
    active = this;
  }

  /** The context that was made last, unless it has been stopped, or else a new one. */
  static getOrCreate(conf?: Conf): SparkContext {
    return active ?? new SparkContext(conf);
  }

  /** Where tasks run, such as `local[*]`. */
  get master(): string {
    return MASTER.get(this.driver.settings);
  }

  /** The value of `spark.app.name`. */
  get appName(): string {
    return APP_NAME.get(this.driver.settings);
  }

  /** The id under which the web UI and event logs list the application. */
  get applicationId(): string {
    return this.driver.appId;
  }

  /** The number of partitions of `parallelize` and `range`, unless they are told another. */
  get defaultParallelism(): number {
    const { settings, parallelism, isLocal } = this.driver;
    return DEFAULT_PARALLELISM.get(settings) ?? Math.max(parallelism, isLocal ? 1 : 2);
  }

  /** Whether `stop` has been called. */
  get isStopped(): boolean {
    return this.driver.isStopped;
  }

  /** A copy of the settings. */
  getConf(): SparkConf {
    return new SparkConf(this.driver.settings);
  }

  /** The address of the web UI, unless it is turned off. @example console.log(await sc.uiWebUrl()); */
  async uiWebUrl(): Promise<string | undefined> {
    return (await Promise.all(this.observations.map((observation) => observation.webUrl()))).find(Boolean);
  }

  /** The least severe messages that go to stderr: DEBUG, INFO, WARN, ERROR or OFF. @example sc.setLogLevel('INFO'); */
  setLogLevel(level: string): void {
    setLogLevel(level);
  }

  /**
   * An RDD of a collection, as it is now.
   *
   * @example
   * await sc.parallelize([1, 2, 3, 4], 2).glom().collect(); // [[1, 2], [3, 4]]
   */
  parallelize<T extends Inferred>(records: Iterable<T>, partitions?: number): RDD<T>;
  parallelize<T>(records: Iterable<T>, partitions?: number): RDD<T>;
  parallelize<T>(records: Iterable<T>, partitions: number = this.defaultParallelism): RDD<T> {
    if (records?.[Symbol.iterator] === undefined)
      throw invalidArgument('parallelize', 'an array or another iterable', records);
    return this.rddOf(
      parallelize(Array.isArray(records) ? records : [...records], checkCount('parallelize', 'partitions', partitions)),
    );
  }

  /** The numbers from `start` up to, but without, `end`. With one argument, from 0 up to that. */
  range(start: number, end?: number, step = 1, partitions: number = this.defaultParallelism): RDD<number> {
    const [from, to] = end === undefined ? [0, start] : [start, end];
    if (![from, to, step].every(Number.isSafeInteger) || step === 0) {
      throw invalidArgument('range', 'whole numbers, and a step that is not 0', [from, to, step]);
    }
    return this.rddOf(range(from, to, step, checkCount('range', 'partitions', partitions)));
  }

  /** An RDD with no partitions. */
  emptyRDD<T = never>(): RDD<T> {
    return this.rddOf(parallelize([], 0, 'emptyRDD'));
  }

  /** The records of all the RDDs, with repeats. */
  union<T>(rdds: readonly RecordsOf<T>[]): RDD<T> {
    if (!Array.isArray(rdds)) throw invalidArgument('union', 'an array of RDDs', rdds);
    return this.rddOf(union(rdds.map((rdd) => lineageIn(this, 'union', rdd))));
  }

  /**
   * The lines of UTF-8 text files, which may be gzipped. The files are listed at the first action.
   *
   * @example
   * await sc.textFile('logs/*.log.gz').filter((line) => line.includes('ERROR')).count();
   */
  textFile(paths: Paths, minPartitions?: number): RDD<string> {
    return this.files('textFile', paths, minPartitions);
  }

  /** Each file as a pair of its path and its text. */
  wholeTextFiles(paths: Paths, minPartitions?: number): RDD<[path: string, text: string]> {
    return this.files('wholeTextFiles', paths, minPartitions);
  }

  /** Each file as a pair of its path and its bytes. */
  binaryFiles(paths: Paths, minPartitions?: number): RDD<[path: string, bytes: Buffer]> {
    return this.files('binaryFiles', paths, minPartitions);
  }

  /** The records that `saveAsObjectFile` wrote, a partition a file. They may hold code: read only files you trust. */
  objectFile<T = unknown>(paths: Paths): RDD<T> {
    return this.files('objectFile', paths, 1);
  }

  /** Sends a value, as it is now, to each executor once, instead of with every task. */
  broadcast<T>(value: T): Broadcast<T> {
    return this.driver.broadcasts.variable(value);
  }

  /** A sum that tasks add to or, with `param`, a total of any other kind. */
  accumulator(initial: number): Accumulator<number>;
  accumulator(initial: bigint): Accumulator<bigint>;
  accumulator<T, Term = T>(initial: T, param: AccumulatorParam<T, Term>): Accumulator<T, Term>;
  accumulator<T, Term>(initial: T, param?: AccumulatorParam<T, Term>): Accumulator<T, Term> {
    return Accumulator.create(initial, param);
  }

  /** Gives every executor a copy of a file or, if `recursive`, a folder. Tasks find it with `SparkFiles.get`. */
  addFile(path: string, recursive = false): Promise<void> {
    return this.driver.files.add(path, recursive);
  }

  /** Says where `checkpoint` writes. On a cluster, every executor must be able to reach it. */
  setCheckpointDir(path: string): void {
    this.checkpoints.directory = joinPath(qualifyPath(path, this.driver.settings), this.applicationId);
  }

  /** The folder that checkpoints go to, once `setCheckpointDir` has been called. */
  getCheckpointDir(): string | undefined {
    return this.checkpoints.directory;
  }

  /**
   * Sets a property of the jobs that the calling code starts from now on, through any `await`. Async functions that
   * are already running keep their own. `spark.scheduler.pool` names a FAIR pool.
   */
  setLocalProperty(key: string, value: string | null | undefined): void {
    const properties = new Map(this.driver.properties);
    if (value === null || value === undefined) properties.delete(key);
    else properties.set(key, String(value));
    this.driver.localProperties.enterWith(properties);
  }

  /** What `setLocalProperty` has set for the calling code. */
  getLocalProperty(key: string): string | undefined {
    return this.driver.properties.get(key);
  }

  /** Names, in the web UI, the jobs that the calling code starts from now on. */
  setJobDescription(description: string | null | undefined): void {
    this.setLocalProperty(JOB_DESCRIPTION, description);
  }

  /**
   * Puts the jobs that the calling code starts from now on in a group.
   *
   * @example
   * sc.setJobGroup('report', 'the nightly report');
   * const counting = lines.count();
   * sc.cancelJobGroup('report');
   */
  setJobGroup(groupId: string, description?: string): void {
    this.setLocalProperty(JOB_GROUP, groupId);
    this.setJobDescription(description);
  }

  /** Leaves the group of `setJobGroup`. */
  clearJobGroup(): void {
    this.setLocalProperty(JOB_GROUP, undefined);
    this.setJobDescription(undefined);
  }

  /** Rejects the running actions of a group, and stops their tasks. */
  cancelJobGroup(groupId: string): void {
    for (const action of this.driver.actions) {
      if (action.properties.get(JOB_GROUP) === groupId)
        action.fail(jobCancelled(`its group '${groupId}' was cancelled`));
    }
  }

  /** Cancels every running job. Their actions reject with `SPARK_JOB_CANCELLED`. */
  cancelAllJobs(): void {
    for (const action of this.driver.actions) action.fail(jobCancelled('all jobs were cancelled'));
  }

  /** Cancels what is running, ends the executors and removes their scratch files. */
  stop(): Promise<void> {
    if (active === this) active = undefined;
    return this.driver.stop().finally(() => Promise.all(this.observations.map((observation) => observation.close())));
  }

  /** @internal */
  rddOf<T>(lineage: LineageNode): RDD<T> {
    return new RDD(this, lineage);
  }

  private files<T>(reader: FileReader, paths: Paths, minPartitions = this.defaultParallelism): RDD<T> {
    return this.rddOf(readFiles(reader, paths, checkCount(reader, 'partitions', minPartitions), this.driver.settings));
  }
}

refuseToSend(
  SparkContext,
  'Only the driver can use the SparkContext. Copy what the function needs of it into a variable.',
);
