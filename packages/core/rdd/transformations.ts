// The transformations of any RDD. Each returns a new RDD at once, and computes nothing.

import { cartesian, coalesce, union, zip } from '../operations/combining-rdds.ts';
import { commandWords, pipe } from '../operations/io/pipe.ts';
import { combineByKey } from '../operations/keyed/combining-by-key.ts';
import { join } from '../operations/keyed/joining.ts';
import {
  defaultPartitioning,
  fixedPartitioning,
  type Partitioning,
  repartition,
} from '../operations/keyed/shuffling.ts';
import { sortByKey } from '../operations/keyed/sorting.ts';
import { narrow, stepOf } from '../operations/narrow.ts';
import { zipWithIndex, zipWithUniqueId } from '../operations/numbering.ts';
import { sample } from '../operations/sampling.ts';
import { glom, mapAsync, mapPartitions, zipPartitions } from '../operations/whole-partitions.ts';
import { randomSeed } from '../records/random.ts';
import type { StepFunction, StepKind } from '../task/fused-steps.ts';
import {
  checkCount,
  checkFraction,
  checkFunction,
  checkSeed,
  checkSortKey,
  checkSyncFunction,
  invalidArgument,
} from './arguments.ts';
import { NumericActions } from './numeric-actions.ts';
import { type Partitioner, toPartitioner } from './partitioner.ts';
import type { RDD } from './rdd.ts';
import type { RecordsOf } from './rdd-base.ts';
import type { Inferred, PartitionRecords, PartitionResult } from './record-types.ts';

const DEFAULT_CONCURRENCY = 8;

export abstract class Transformations<T> extends NumericActions<T> {
  /**
   * Applies `f` to each record. What `f` refers to travels with it, as it is when an action starts.
   *
   * @example
   * const factor = 3;
   * await sc.parallelize([1, 2]).map((n) => n * factor).collect(); // [3, 6]
   */
  map<U extends Inferred>(f: (record: T) => U): RDD<U>;
  map<U>(f: (record: T) => U): RDD<U>;
  map<U>(f: (record: T) => U): RDD<U> {
    return this.step('map', f);
  }

  /** The records for which `f` gives a true value. @example lines.filter((line) => line.includes('ERROR')) */
  filter<U extends T>(f: (record: T) => record is U): RDD<U>;
  filter(f: (record: T) => unknown): RDD<T>;
  filter(f: (record: T) => unknown): RDD<T> {
    return this.step('filter', f);
  }

  /** Replaces each record by those of the array, generator or other iterable that `f` gives. */
  flatMap<U extends Inferred>(f: (record: T) => Iterable<U>): RDD<U>;
  flatMap<U>(f: (record: T) => Iterable<U>): RDD<U>;
  flatMap<U>(f: (record: T) => Iterable<U>): RDD<U> {
    return this.step('flatMap', f);
  }

  /** Makes `[f(record), record]` of each record. */
  keyBy<K>(f: (record: T) => K): RDD<[K, T]> {
    return this.step('keyBy', f);
  }

  /**
   * Like `map` for an async function, with at most `concurrency` calls under way in each task. The order is kept.
   *
   * @example
   * const pages = urls.mapAsync(async (url) => (await fetch(url)).text(), 16);
   */
  mapAsync<U>(
    f: (record: T) => U | PromiseLike<U>,
    concurrency: number | { readonly concurrency: number } = DEFAULT_CONCURRENCY,
  ): RDD<U> {
    const params = {
      concurrency: checkCount(
        'mapAsync',
        'concurrent calls',
        typeof concurrency === 'object' ? concurrency.concurrency : concurrency,
      ),
    };
    return this.derived(narrow(this.lineage, 'mapAsync', mapAsync, params, { closure: checkFunction('mapAsync', f) }));
  }

  /**
   * Replaces each partition by what `f` makes of it. `f` may be a generator, async, or both.
   *
   * @example
   * const runningTotals = numbers.mapPartitions(function* (records) {
   *   let total = 0;
   *   for (const n of records) yield (total += n);
   * });
   */
  mapPartitions<U>(f: (records: PartitionRecords<T>) => PartitionResult<U>, preservesPartitioning = false): RDD<U> {
    const options = { closure: checkFunction('mapPartitions', f), keepsKeys: preservesPartitioning };
    return this.derived(narrow(this.lineage, 'mapPartitions', mapPartitions, { withIndex: false }, options));
  }

  /** As `mapPartitions`, with the partition's number first. */
  mapPartitionsWithIndex<U>(
    f: (index: number, records: PartitionRecords<T>) => PartitionResult<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    const name = 'mapPartitionsWithIndex';
    const options = { closure: checkFunction(name, f), keepsKeys: preservesPartitioning };
    return this.derived(narrow(this.lineage, name, mapPartitions, { withIndex: true }, options));
  }

  /** Makes each partition one array. */
  glom(): RDD<T[]> {
    return this.derived(narrow(this.lineage, 'glom', glom, undefined));
  }

  /**
   * Writes each partition to a program, a line a record, and gives the lines that it prints. No shell is involved.
   *
   * @example
   * await sc.parallelize(['b', 'a'], 1).pipe('sort').collect(); // ['a', 'b']
   */
  pipe(command: string | readonly string[], env: Readonly<Record<string, string>> = {}): RDD<string> {
    return this.derived(narrow(this.lineage, 'pipe', pipe, { words: commandWords(command), env: { ...env } }));
  }

  /** Pairs each result of `f` with the records that gave it. @example words.groupBy((word) => word.length) */
  groupBy<K>(f: (record: T) => K, partitions?: number | Partitioner<K>): RDD<[K, T[]]> {
    const keyed = stepOf(this.lineage, 'keyBy', checkSyncFunction('groupBy', f), 'groupBy');
    return this.derived(combineByKey(keyed, 'groupBy', 'group', this.partitioning('groupBy', partitions)));
  }

  /** Keeps one of the records that are equal by value. */
  distinct(partitions?: number): RDD<T> {
    const keyed = stepOf(this.lineage, 'asKey');
    return this.derived(
      stepOf(combineByKey(keyed, 'distinct', 'first', this.partitioning('distinct', partitions)), 'keys'),
    );
  }

  /**
   * Sorts by a key: a number, string, date, boolean, or an array of these. Equal keys keep their order.
   *
   * @example
   * await sc.parallelize(['bb', 'a']).sortBy((word) => word.length).collect(); // ['a', 'bb']
   */
  sortBy(key: (record: T) => unknown, ascending = true, partitions?: number): RDD<T> {
    const keyed = stepOf(this.lineage, 'keyBy', checkSortKey('sortBy', key), 'sortBy');
    return this.derived(
      stepOf(sortByKey(keyed, 'sortBy', ascending, this.partitioning('sortBy', partitions)), 'values'),
    );
  }

  /** Keeps each record with the chance `fraction`, or with replacement, that many times on average. */
  sample(withReplacement: boolean, fraction: number, seed: number = randomSeed()): RDD<T> {
    checkSeed('sample', seed);
    const params = { seed, withReplacement, fraction: checkFraction('sample', fraction, withReplacement) };
    return this.derived(narrow(this.lineage, 'sample', sample, params, { keepsKeys: true }));
  }

  /** Deals each record at random to one of several RDDs, in proportion to their weights. */
  randomSplit(weights: readonly number[], seed: number = randomSeed()): RDD<T>[] {
    const valid = Array.isArray(weights) && weights.every((weight) => Number.isFinite(weight) && weight >= 0);
    const total = valid ? weights.reduce((sum, weight) => sum + weight, 0) : 0;
    if (total === 0) throw invalidArgument('randomSplit', 'weights that are not negative, and not all 0', weights);
    checkSeed('randomSplit', seed);
    let before = 0;
    return weights.map((weight) => {
      const above = before / total;
      before += weight;
      const params = { seed, withReplacement: false, above, fraction: before / total };
      return this.derived(narrow(this.lineage, 'randomSplit', sample, params, { keepsKeys: true }));
    });
  }

  /** The records of both, duplicates included. */
  union<U = T>(other: RecordsOf<U>, ...surplus: never[]): RDD<T | U> {
    if (surplus.length > 0)
      throw invalidArgument('union', 'one other RDD (sc.union takes several)', [other, ...surplus]);
    return this.derived(union([this.lineage, this.lineageOf('union', other)]));
  }

  /** The records that are in both, once each. */
  intersection(other: RecordsOf<T>, partitions?: number): RDD<T> {
    const name = 'intersection';
    const partitioning = this.partitioning(name, partitions);
    const sides = [this.lineage, this.lineageOf(name, other)].map((side) => stepOf(side, 'asKey'));
    const common = join(sides, name, 'semi', partitioning);
    return this.derived(stepOf(combineByKey(common, name, 'first', partitioning), 'keys'));
  }

  /** The records that are not in `other`, duplicates included. */
  subtract(other: RecordsOf<T>, partitions?: number): RDD<T> {
    const sides = [this.lineage, this.lineageOf('subtract', other)].map((side) => stepOf(side, 'asKey'));
    return this.derived(stepOf(join(sides, 'subtract', 'anti', this.partitioning('subtract', partitions)), 'keys'));
  }

  /** Every pair of a record of this RDD and one of `other`. */
  cartesian<U>(other: RecordsOf<U>): RDD<[T, U]> {
    return this.derived(cartesian(this.lineage, this.lineageOf('cartesian', other)));
  }

  /** Pairs records by position. Both RDDs need equally many partitions, and records in each. */
  zip<U>(other: RecordsOf<U>): RDD<[T, U]> {
    return this.derived(zip(this.lineage, this.lineageOf('zip', other)));
  }

  /** Like `mapPartitions`, over the same partition of two RDDs. */
  zipPartitions<U, R>(
    other: RecordsOf<U>,
    f: (records: PartitionRecords<T>, others: PartitionRecords<U>) => PartitionResult<R>,
  ): RDD<R> {
    const name = 'zipPartitions';
    return this.derived(zipPartitions([this.lineage, this.lineageOf(name, other)], checkFunction(name, f)));
  }

  /** Pairs each record with its position. The first action on the result also runs a job to count the partitions. */
  zipWithIndex(): RDD<[T, number]> {
    return this.derived(zipWithIndex(this.lineage));
  }

  /** Pairs each record with a number of its own, without a job. The numbers may have gaps. */
  zipWithUniqueId(): RDD<[T, number]> {
    return this.derived(zipWithUniqueId(this.lineage));
  }

  /** Joins neighbouring partitions until there are at most `partitions`. With `shuffle` it is `repartition`. */
  coalesce(partitions: number, shuffle = false): RDD<T> {
    return this.derived(
      (shuffle ? repartition : coalesce)(this.lineage, checkCount('coalesce', 'partitions', partitions)),
    );
  }

  /** Deals the records evenly into new partitions, through a shuffle. */
  repartition(partitions: number): RDD<T> {
    return this.derived(repartition(this.lineage, checkCount('repartition', 'partitions', partitions)));
  }

  /** @internal */
  protected step<U>(kind: StepKind, f: StepFunction): RDD<U> {
    return this.derived(stepOf(this.lineage, kind, checkSyncFunction(kind, f)));
  }

  /** @internal */
  protected partitioning(method: string, given: number | Partitioner<never> | undefined): Partitioning {
    if (given === undefined) return defaultPartitioning(this.context.driver.settings);
    return fixedPartitioning(toPartitioner(method, given));
  }
}
