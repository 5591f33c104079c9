// The actions of any RDD: each runs jobs, and gives a promise of their result.

import { SparkError } from '../../diagnostics/spark-error.ts';
import { codecNamed } from '../../storage/compression.ts';
import { qualifyPath } from '../../storage/paths.ts';
import { abortError } from '../driver/cancellation.ts';
import { save } from '../operations/io/saving.ts';
import { combineByKey } from '../operations/keyed/combining-by-key.ts';
import { defaultPartitioning } from '../operations/keyed/shuffling.ts';
import { narrow, stepOf } from '../operations/narrow.ts';
import { partitionStarts } from '../operations/numbering.ts';
import { foldedPartitions, type Ranking, take, takeOrdered } from '../operations/reducing.ts';
import { takeSample } from '../operations/sampling.ts';
import { foreach, foreachPartition } from '../operations/whole-partitions.ts';
import { copierOf } from '../records/codec/copier.ts';
import { decodeRecords } from '../records/codec/decode-records.ts';
import { randomSeed } from '../records/random.ts';
import { checkCount, checkFlag, checkFunction, checkSeed, checkSortKey, checkSyncFunction } from './arguments.ts';
import { type ActionOptions, RddBase } from './rdd-base.ts';
import type { PartitionRecords, Widened } from './record-types.ts';

type Merge<T> = (a: T, b: T) => T;

function firstOf<T>(method: string, records: readonly T[]): T {
  if (records.length > 0) return records[0];
  throw new SparkError('EMPTY_COLLECTION', `${method} has nothing to give: the RDD is empty.`);
}

export abstract class Actions<T> extends RddBase<T> {
  /**
   * Brings all records to the driver, in order.
   *
   * @example
   * await sc.parallelize([1, 2]).map((n) => n * 10).collect(); // [10, 20]
   */
  collect(options?: ActionOptions): Promise<T[]> {
    return this.act('collect', options, async (action) => (await action.collect<T>(this.lineage)).flat() as T[]);
  }

  /**
   * Brings the records to the driver as they are read, a few megabytes at a time.
   *
   * @example
   * for await (const line of lines.toLocalIterator()) console.log(line);
   */
  async *toLocalIterator(options?: ActionOptions): AsyncGenerator<T, void> {
    const blocks = this.context.driver.stream('toLocalIterator', { signal: options?.signal }, 'records', this.lineage);
    for await (const block of blocks) {
      for (const record of decodeRecords<T>(block)) {
        if (options?.signal?.aborted) throw abortError(options.signal);
        yield record;
      }
    }
  }

  /** The number of records. */
  count(options?: ActionOptions): Promise<number> {
    return this.act('count', options, async (action) => (await partitionStarts(this.lineage, action)).at(-1) as number);
  }

  /** The first `count` records. It computes only as many partitions as it needs. */
  take(count: number, options?: ActionOptions): Promise<T[]> {
    return this.act('take', options, (action) =>
      take<T>(this.lineage, checkCount('take', 'records', count, 0), action),
    );
  }

  /** The first record. It is an error if there is none. */
  async first(options?: ActionOptions): Promise<T> {
    return firstOf('first', await this.take(1, options));
  }

  /** Whether it has no records. It stops at the first that it finds. */
  async isEmpty(options?: ActionOptions): Promise<boolean> {
    return (await this.take(1, options)).length === 0;
  }

  /**
   * The `count` least records, least first, by themselves or by a key.
   *
   * @example
   * await sc.parallelize(['ccc', 'a', 'bb']).takeOrdered(2, (word) => word.length); // ['a', 'bb']
   */
  takeOrdered(count: number, key?: (record: T) => unknown, options?: ActionOptions): Promise<T[]> {
    return this.ranked('takeOrdered', { count, direction: 1, keyOf: key }, options);
  }

  /** The `count` greatest records, greatest first. */
  top(count: number, key?: (record: T) => unknown, options?: ActionOptions): Promise<T[]> {
    return this.ranked('top', { count, direction: -1, keyOf: key }, options);
  }

  /** The least record, or the one whose `key` is least. @example await words.min((word) => word.length) */
  async min(key?: (record: T) => unknown, options?: ActionOptions): Promise<T> {
    return firstOf('min', await this.ranked('min', { count: 1, direction: 1, keyOf: key }, options));
  }

  /** The greatest record, or the one whose `key` is greatest. */
  async max(key?: (record: T) => unknown, options?: ActionOptions): Promise<T> {
    return firstOf('max', await this.ranked('max', { count: 1, direction: -1, keyOf: key }, options));
  }

  /** Exactly `count` records in random order, or without replacement all, if there are fewer. */
  takeSample(
    withReplacement: boolean,
    count: number,
    seed: number = randomSeed(),
    options?: ActionOptions,
  ): Promise<T[]> {
    return this.act('takeSample', options, (action) =>
      takeSample<T>(
        this.lineage,
        checkFlag('takeSample', 'withReplacement', withReplacement),
        checkCount('takeSample', 'records', count, 0),
        checkSeed('takeSample', seed),
        action,
      ),
    );
  }

  /**
   * Merges all records with an associative function. It rejects if there are none.
   *
   * @example
   * await sc.parallelize([1, 2, 3]).reduce((a, b) => a + b); // 6
   */
  reduce(f: Merge<Widened<T>>, options?: ActionOptions): Promise<Widened<T>> {
    return this.reduceInLevels('reduce', f, 1, options);
  }

  /** Like `reduce`, but executors merge the partitions' results, in a tree of `depth` levels. */
  treeReduce(f: Merge<Widened<T>>, depth = 2, options?: ActionOptions): Promise<Widened<T>> {
    return this.reduceInLevels('treeReduce', f, depth, options);
  }

  /** Like `reduce`, but each partition, and then the driver, starts from its own copy of `zero`. */
  fold(zero: Widened<T>, f: Merge<Widened<T>>, options?: ActionOptions): Promise<Widened<T>> {
    return this.aggregateInLevels('fold', zero, f as (total: Widened<T>, record: unknown) => Widened<T>, f, 1, options);
  }

  /**
   * Folds each partition with `add`, from its own copy of `zero`, and merges the results.
   *
   * @example
   * const [sum, count] = await numbers.aggregate([0, 0], ([s, n], x) => [s + x, n + 1], ([s, n], [t, m]) => [s + t, n + m]);
   */
  aggregate<U>(zero: U, add: (total: U, record: T) => U, merge: Merge<U>, options?: ActionOptions): Promise<U> {
    return this.aggregateInLevels('aggregate', zero, add, merge, 1, options);
  }

  /** Like `aggregate`, but executors merge the partitions' results, in a tree of `depth` levels. */
  treeAggregate<U>(
    zero: U,
    add: (total: U, record: T) => U,
    merge: Merge<U>,
    depth = 2,
    options?: ActionOptions,
  ): Promise<U> {
    return this.aggregateInLevels('treeAggregate', zero, add, merge, depth, options);
  }

  /** How often each record occurs. Records that are equal by value have one entry. */
  countByValue(options?: ActionOptions): Promise<Map<T, number>> {
    const keyed = stepOf(this.lineage, 'asKey');
    const counts = combineByKey(keyed, 'countByValue', 'count', defaultPartitioning(this.context.driver.settings));
    return this.act(
      'countByValue',
      options,
      async (action) => new Map((await action.collect<[T, number]>(counts)).flat()),
    );
  }

  /** Calls `f` on the executors for each record, and waits for a promise that it returns. A retry calls it again. */
  foreach(f: (record: T) => unknown, options?: ActionOptions): Promise<void> {
    return this.act('foreach', options, async (action) => {
      await action.collect(
        narrow(this.lineage, 'foreach', foreach, undefined, { closure: checkFunction('foreach', f) }),
      );
    });
  }

  /**
   * Calls `f` on the executors for each partition.
   *
   * @example
   * await rows.foreachPartition(async (records) => {
   *   const database = await connect();
   *   for await (const row of records) await database.insert(row);
   * });
   */
  foreachPartition(f: (records: PartitionRecords<T>) => unknown, options?: ActionOptions): Promise<void> {
    const name = 'foreachPartition';
    return this.act(name, options, async (action) => {
      await action.collect(
        narrow(this.lineage, name, foreachPartition, undefined, { closure: checkFunction(name, f) }),
      );
    });
  }

  /** Writes a new folder with a line a record. Arrays and plain objects are JSON. `codec` is `gzip` or `deflate`. */
  saveAsTextFile(path: string, codec?: string, options?: ActionOptions): Promise<void> {
    const { settings } = this.context.driver;
    return this.act('saveAsTextFile', options, (action) =>
      save(this.lineage, qualifyPath(path, settings), { kind: 'text', codec: codecNamed(codec) }, settings, action),
    );
  }

  /** Writes a new folder that `objectFile` reads back, with every value as it was. */
  saveAsObjectFile(path: string, options?: ActionOptions): Promise<void> {
    const { settings } = this.context.driver;
    return this.act('saveAsObjectFile', options, (action) =>
      save(this.lineage, qualifyPath(path, settings), { kind: 'objects', codec: null }, settings, action),
    );
  }

  private ranked(name: string, ranking: Ranking, options: ActionOptions | undefined): Promise<T[]> {
    return this.act(name, options, (action) => {
      checkCount(name, 'records', ranking.count, 0);
      if (ranking.keyOf !== undefined) checkSortKey(name, ranking.keyOf);
      return takeOrdered<T>(this.lineage, name, ranking, action);
    });
  }

  private reduceInLevels<U>(name: string, f: Merge<U>, depth: number, options: ActionOptions | undefined): Promise<U> {
    return this.act(name, options, async (action) => {
      const fold = { add: checkSyncFunction(name, f) };
      const totals = await foldedPartitions<U>(this.lineage, name, fold, action, f, checkCount(name, 'levels', depth));
      return totals.slice(1).reduce((a, b) => f(a, b), firstOf(name, totals));
    });
  }

  private aggregateInLevels<U>(
    name: string,
    zero: U,
    add: (total: U, record: T) => U,
    merge: Merge<U>,
    depth: number,
    options: ActionOptions | undefined,
  ): Promise<U> {
    return this.act(name, options, async (action) => {
      const start = copierOf(zero)();
      const fold = { start: { zero }, add: checkSyncFunction(name, add) };
      checkSyncFunction(name, merge);
      const totals = await foldedPartitions<U>(
        this.lineage,
        name,
        fold,
        action,
        merge,
        checkCount(name, 'levels', depth),
      );
      return totals.reduce((a, b) => merge(a, b), start);
    });
  }
}
