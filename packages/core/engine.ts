// What an engine built on RDDs, such as SQL, may use of the core. None of it is public API.
import type { SettingValues } from '../settings/setting.ts';
import type { RDD } from './rdd/rdd.ts';

/** The records of one partition, in chunks. A chunk is pulled only when the one before it has been consumed. */
export type Chunks<T> = AsyncIterable<readonly T[]> | Iterable<readonly T[]>;

/** A share of the executor's memory budget. It is given back when the task ends. */
export interface MemoryReservation {
  readonly bytes: number;
  /** Asks to hold `bytes` in all. Shrinking always succeeds. After `false`, the holder should spill. */
  resize(bytes: number): boolean;
}

/** A scratch file of byte blocks, removed when the task ends. Its size counts as `diskBytesSpilled`. */
export interface SpillFile {
  append(block: Uint8Array): void;
  /** The blocks in the order they were appended, each 8-byte aligned in a buffer that the caller may keep. */
  blocks(): Iterable<Uint8Array>;
  remove(): void;
}

/** Plain data that stands for a broadcast value inside an operator's parameters. */
export interface BroadcastHandle<T> {
  readonly broadcastId: number;
  /** Never set: it only carries the type. */
  readonly valueType?: T;
}

/** The running task, as an operator sees it. */
export interface TaskRuntime {
  readonly stageId: number;
  readonly partitionId: number;
  readonly attemptNumber: number;
  /** Unique within the application. */
  readonly taskAttemptId: number;
  /** The application's settings. */
  readonly settings: SettingValues;
  /** Sources and sinks add to these. `resultSize` is what the driver will need, beyond the records themselves. */
  readonly metrics: {
    inputBytes: number;
    inputRecords: number;
    outputBytes: number;
    outputRecords: number;
    resultSize: number;
  };
  /** Adds to a named counter. A job's counters are summed over its successful tasks, once each. */
  count(counter: string, amount: number): void;
  /** `spark.executor.memory`, in bytes. */
  readonly executorMemory: number;
  reserveMemory(): MemoryReservation;
  /** Counts memory that cannot be refused, or with a negative number gives it back. What can spill then does so sooner. */
  holdMemory(bytes: number): void;
  createSpillFile(): SpillFile;
  /** The same object for every task of a thread. Typed arrays in shared memory are not copied between threads. */
  broadcastValue<T>(handle: BroadcastHandle<T>): Promise<T>;
  /** Runs when the task ends, however it ends. */
  onCompletion(listener: () => void): void;
}

export interface OperatorInput<Split> {
  /** This partition's entry of `splits`, for a source. */
  readonly split: Split;
  /** The index of this partition in this operator's own RDD. */
  readonly partition: number;
  readonly task: TaskRuntime;
  /** Starts computing the same partition of a parent. It may be called again, which computes it again. */
  parent<T>(index: number): Chunks<T>;
}

/**
 * Code that every executor has, so only its name and parameters travel. Parameters are plain data,
 * without instances of our classes. Users' functions inside them work. A thread decodes them once a stage.
 */
export interface Operator<Params, Split, T> {
  readonly name: string;
  compute(params: Params, input: OperatorInput<Split>): Chunks<T>;
}

/** Bytes bound for one reduce partition. The shuffle copies them before it pulls the next chunk. */
export interface ShuffleBlock {
  readonly partition: number;
  readonly bytes: Uint8Array;
  /** How many rows the bytes hold, for metrics and statistics. */
  readonly records: number;
}

export interface ShuffleStatistics {
  readonly mapCount: number;
  readonly bytesByPartition: readonly number[];
  readonly recordsByPartition: readonly number[];
  /** What each map task wrote for one reduce partition. */
  bytesByMap(partition: number): readonly number[];
}

/** Half-open ranges of reduce partitions and of map tasks. Without `maps`, all of them. */
export interface ShuffleSlice {
  readonly partitions: readonly [from: number, to: number];
  readonly maps?: readonly [from: number, to: number];
}

/** A shuffle of opaque blocks. Lost map outputs are recomputed from lineage like those of any other shuffle. */
export interface ByteShuffle {
  /** Runs the map stage, unless it has run. */
  materialize(options?: JobOptions): Promise<ShuffleStatistics>;
  /**
   * An RDD with one partition for each list of slices. It yields the written blocks whole, in order of slice, reduce
   * partition, map task and writing. Each is 8-byte aligned and may be kept, but not changed.
   */
  read(partitions: readonly (readonly ShuffleSlice[])[]): RDD<Uint8Array>;
  /** Frees the map outputs now, without waiting for garbage collection. A later read recomputes them. */
  release(): void;
}

export interface JobOptions {
  readonly description?: string;
  readonly signal?: AbortSignal;
  /** Tells listeners which query the job is part of. */
  readonly executionId?: number;
  /** Receives what the tasks gave to `TaskRuntime.count`. */
  readonly counters?: Map<string, number>;
}

export interface RunJobOptions extends JobOptions {
  readonly partitions?: readonly number[];
  /** The result is for the engine's own use, such as a broadcast, and is exempt from `spark.driver.maxResultSize`. */
  readonly internal?: boolean;
}

export interface Engine {
  readonly settings: SettingValues;
  /** Task slots over all executors, at least 1. */
  readonly parallelism: number;
  /** Whether all tasks run in the driver's process, so that shared memory is never copied. */
  readonly isLocal: boolean;

  source<P, S, T>(
    operator: Operator<P, S, T>,
    params: P,
    splits: readonly S[],
    options?: { label?: string; preferredHosts?: readonly (readonly string[])[] },
  ): RDD<T>;

  /** A narrow step over parents that have the same number of partitions. `label` is for `toDebugString`. */
  derive<P, T>(
    operator: Operator<P, undefined, T>,
    params: P,
    parents: readonly RDD<unknown>[],
    options?: { label?: string },
  ): RDD<T>;

  /** An RDD that is whatever `build` gives, when an action first needs it. The signal is that action's. */
  deferred<T>(build: (signal: AbortSignal) => Promise<RDD<T>>, label: string, owner?: object): RDD<T>;

  /** Fails the running actions on all that is made from the deferred RDDs of `owner`. */
  cancelActions(owner: object, error: Error): void;

  /**
   * A block's partition may depend on the order of the input, as in round robin: if a recomputed map output differs
   * from the lost one, the scheduler recomputes all that had read it. So equal input should give equal bytes.
   */
  shuffle(blocks: RDD<ShuffleBlock>, partitions: number): ByteShuffle;

  /**
   * Stores an RDD of byte blocks at a storage level's name. In memory they are shared by an executor's threads, and
   * are read back aligned and without a copy.
   */
  persistBytes(blocks: RDD<Uint8Array>, level: string): RDD<Uint8Array>;

  /** Collects the given partitions, or all. Typed arrays in shared memory arrive without a copy in a local run. */
  runJob<T>(rdd: RDD<T>, options?: RunJobOptions): Promise<T[][]>;

  /** The blocks in order, as they are computed, by up to `ahead` tasks. These wait while the reader is behind. */
  streamJob(blocks: RDD<Uint8Array>, ahead: number, options?: JobOptions): AsyncIterable<Uint8Array>;

  /** Broadcasts plain data. It lives until `destroy`, or until the handle is unreachable on the driver. */
  broadcast<T>(value: T): { handle: BroadcastHandle<T>; destroy(): void };
}
