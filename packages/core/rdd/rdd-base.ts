// What every RDD is, and how it is kept: its lineage, its name, its storage level and its checkpoint.
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { Action } from '../driver/action.ts';
import { debugString } from '../lineage/debug-string.ts';
import type { LineageNode } from '../lineage/lineage-node.ts';
import type { SparkContext } from '../spark-context.ts';
import { StorageLevel, type StorageLevelName, storageLevelOf } from '../storage-level.ts';
import { invalidArgument } from './arguments.ts';
import type { Partitioner } from './partitioner.ts';
import type { RDD } from './rdd.ts';

/** The last argument of every action. */
export interface ActionOptions {
  /** Cancels the action, and stops its tasks even in a busy loop. */
  readonly signal?: AbortSignal;
}

/** An RDD of records of type `T`, as far as a method's `this` or argument needs to know. */
export interface RecordsOf<T> {
  /** Never set: it only carries the type. */
  readonly recordType?: () => T;
  readonly context: SparkContext;
}

export abstract class RddBase<T> implements RecordsOf<T> {
  declare readonly recordType?: () => T;
  readonly context: SparkContext;
  /** @internal */
  readonly lineage: LineageNode;

  /** @internal */
  constructor(context: SparkContext, lineage: LineageNode) {
    this.context = context;
    this.lineage = lineage;
  }

  /** A number that no other RDD of the context has. */
  get id(): number {
    return this.lineage.id;
  }

  /** What `setName` gave it. */
  name(): string | undefined {
    return this.lineage.name;
  }

  /** Names the RDD in `toDebugString` and in reports. */
  setName(name: string): this {
    this.lineage.name = name;
    return this;
  }

  /** It may have to list files, or to sample for a sort. */
  getNumPartitions(): Promise<number> {
    return this.describe('getNumPartitions', ({ partitions }) => partitions);
  }

  /** How the keys are placed, if that is known. */
  partitioner(): Promise<Partitioner | undefined> {
    return this.describe('partitioner', ({ definition }) => definition.partitioner);
  }

  /** The lineage: a line an RDD, indented at each shuffle. */
  toDebugString(): Promise<string> {
    return this.describe('toDebugString', debugString);
  }

  /**
   * Keeps each partition when it is first computed. One that is evicted or lost is computed again.
   *
   * @example
   * const errors = lines.filter((line) => line.includes('ERROR')).persist(StorageLevel.MEMORY_AND_DISK);
   */
  persist(storageLevel: StorageLevel | StorageLevelName = StorageLevel.MEMORY_ONLY): this {
    const level = storageLevelOf(storageLevel);
    const current = this.getStorageLevel();
    if (level === current) return this;
    if (current !== StorageLevel.NONE) {
      throw new SparkError(
        'STORAGE_LEVEL_ALREADY_SET',
        `The RDD is persisted as ${current.name}. Call unpersist() before changing that.`,
      );
    }
    this.context.driver.scheduler.blocks.persist(this.lineage, level, level.deserialized ? 'objects' : 'records');
    return this;
  }

  /** Persists as `MEMORY_ONLY`. */
  cache(): this {
    return this.persist();
  }

  /** Frees the stored partitions. It takes effect at once, awaited or not. */
  async unpersist(): Promise<this> {
    this.context.driver.scheduler.blocks.unpersist(this.lineage);
    return this;
  }

  /** `StorageLevel.NONE` unless it is persisted. */
  getStorageLevel(): StorageLevel {
    return this.lineage.persistence?.level ?? StorageLevel.NONE;
  }

  /**
   * Marks the RDD to be written to the checkpoint folder after the next action that computes it. From then on it is
   * read from there, and its lineage is forgotten. Persist it too, or it is computed twice.
   *
   * @example
   * sc.setCheckpointDir('checkpoints');
   * await ranks.cache().checkpoint().count();
   */
  checkpoint(): this {
    const { checkpoints } = this.context;
    if (checkpoints.directory === undefined) {
      throw new SparkError(
        'CHECKPOINT_DIRECTORY_NOT_SET',
        'There is no checkpoint folder. Call setCheckpointDir first.',
      );
    }
    checkpoints.mark(this.lineage, checkpoints.directory);
    return this;
  }

  /** Like `checkpoint`, but keeps the records on the executors. That is faster, and they are lost with an executor. */
  localCheckpoint(): this {
    const current = this.getStorageLevel();
    if (!current.useDisk) {
      void this.unpersist();
      this.persist(
        current.useMemory ? (current.name.replace('ONLY', 'AND_DISK') as StorageLevelName) : 'MEMORY_AND_DISK',
      );
    }
    this.context.checkpoints.mark(this.lineage, undefined);
    return this;
  }

  /** Whether its checkpoint has been written. */
  isCheckpointed(): boolean {
    return this.context.checkpoints.of(this.lineage)?.done !== undefined;
  }

  /** The folder of its checkpoint, once that is written. */
  getCheckpointFile(): string | undefined {
    return this.context.checkpoints.of(this.lineage)?.done?.path;
  }

  /** @internal */
  protected derived<U>(lineage: LineageNode): RDD<U> {
    return this.context.rddOf(lineage);
  }

  /** @internal */
  protected lineageOf(method: string, other: RecordsOf<unknown>): LineageNode {
    return lineageIn(this.context, method, other);
  }

  /** @internal Runs an action, and then the checkpoints that it has made due. */
  protected act<R>(name: string, options: ActionOptions | undefined, body: (action: Action) => Promise<R>): Promise<R> {
    if (options !== undefined && typeof options !== 'object')
      return Promise.reject(invalidArgument(name, 'options such as { signal } as its last argument', options));
    return this.context.driver.perform(name, { signal: options?.signal }, async (action) => {
      const result = await body(action);
      await this.context.checkpoints.writeBehind(this.lineage, action);
      return result;
    });
  }

  private describe<R>(name: string, read: (lineage: LineageNode) => R): Promise<R> {
    return this.context.driver.perform(name, undefined, async (action) => {
      if (this.lineage.recipe !== undefined) await action.resolve(this.lineage);
      return read(this.lineage);
    });
  }
}

/** @internal */
export function lineageIn(context: SparkContext, method: string, rdd: RecordsOf<unknown>): LineageNode {
  if (!(rdd instanceof RddBase)) throw invalidArgument(method, 'an RDD', rdd);
  if (rdd.context === context) return rdd.lineage;
  throw new SparkError('INVALID_PARAMETER_VALUE', `${method} was given an RDD of another SparkContext.`);
}
