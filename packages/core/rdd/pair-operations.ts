// The operations of an RDD of `[key, value]` records. Keys are compared by value.
import { combineByKey, type UserCombiner } from '../operations/keyed/combining-by-key.ts';
import { partitionBy } from '../operations/keyed/shuffling.ts';
import { sortByKey, sortPartition } from '../operations/keyed/sorting.ts';
import { narrow, stepOf } from '../operations/narrow.ts';
import { lookup } from '../operations/reducing.ts';
import { sample } from '../operations/sampling.ts';
import { columnsOf } from '../records/codec/pair-columns.ts';
import { KeyTable } from '../records/key-table.ts';
import { randomSeed } from '../records/random.ts';
import { checkCount, checkFlag, checkFraction, checkSeed, checkSortKey, checkSyncFunction } from './arguments.ts';
import { FunctionPartitioner, type Partitioner, toPartitioner } from './partitioner.ts';
import type { RDD } from './rdd.ts';
import type { ActionOptions } from './rdd-base.ts';
import type { Inferred, PairsOf, Widened } from './record-types.ts';
import { Transformations } from './transformations.ts';

/** A number of hash partitions, or a partitioner. */
export type Partitions<K> = number | Partitioner<K>;

type Merge<T> = (a: T, b: T) => T;
type AnyMerge = UserCombiner['mergeValue'];
type AnyFunction = (value: never) => unknown;

export abstract class PairOperations<T> extends Transformations<T> {
  /** The key of each pair, with repeats. */
  keys<K>(this: PairsOf<K, unknown>): RDD<K>;
  keys(): RDD<unknown> {
    return this.derived(stepOf(this.lineage, 'keys'));
  }

  /** The value of each pair. */
  values<V>(this: PairsOf<unknown, V>): RDD<V>;
  values(): RDD<unknown> {
    return this.derived(stepOf(this.lineage, 'values'));
  }

  /** Applies `f` to each value. Unlike `map`, it keeps the partitioner. */
  mapValues<K, V, U extends Inferred>(this: PairsOf<K, V>, f: (value: V) => U): RDD<[K, U]>;
  mapValues<K, V, U>(this: PairsOf<K, V>, f: (value: V) => U): RDD<[K, U]>;
  mapValues(f: AnyFunction): unknown {
    return this.step('mapValues', f);
  }

  /** A pair for each value that `f` gives, under the same key. It keeps the partitioner. */
  flatMapValues<K, V, U>(this: PairsOf<K, V>, f: (value: V) => Iterable<U>): RDD<[K, U]>;
  flatMapValues(f: AnyFunction): unknown {
    return this.step('flatMapValues', f);
  }

  /**
   * Merges the values of each key with an associative function, before the shuffle and after it.
   *
   * @example
   * await words.map((word) => [word, 1]).reduceByKey((a, b) => a + b).collect();
   */
  reduceByKey<K, V>(this: PairsOf<K, V>, f: Merge<Widened<V>>, partitions?: Partitions<K>): RDD<[K, Widened<V>]>;
  reduceByKey(f: AnyMerge, partitions?: Partitions<never>): unknown {
    return this.combined('reduceByKey', { mergeValue: f, mergeCombined: f }, partitions);
  }

  /** Like `reduceByKey`, but each key starts from its own copy of `zero` in each task. */
  foldByKey<K, V>(
    this: PairsOf<K, V>,
    zero: NoInfer<Widened<V>>,
    f: Merge<Widened<V>>,
    partitions?: Partitions<K>,
  ): RDD<[K, Widened<V>]>;
  foldByKey(zero: unknown, f: AnyMerge, partitions?: Partitions<never>): unknown {
    return this.combined('foldByKey', { start: { zero }, mergeValue: f, mergeCombined: f }, partitions);
  }

  /**
   * Folds the values of each key with `add`, from a copy of `zero`, and merges the results of different tasks.
   *
   * @example
   * const tags = posts.aggregateByKey(new Set<string>(), (set, tag) => set.add(tag), (a, b) => new Set([...a, ...b]));
   */
  aggregateByKey<K, V, U>(
    this: PairsOf<K, V>,
    zero: U,
    add: (total: U, value: V) => U,
    merge: Merge<U>,
    partitions?: Partitions<K>,
  ): RDD<[K, U]>;
  aggregateByKey(zero: unknown, add: AnyMerge, merge: AnyMerge, partitions?: Partitions<never>): unknown {
    return this.combined('aggregateByKey', { start: { zero }, mergeValue: add, mergeCombined: merge }, partitions);
  }

  /** Like `aggregateByKey`, but `create` makes the first total from a key's first value. */
  combineByKey<K, V, U>(
    this: PairsOf<K, V>,
    create: (value: V) => U,
    add: (total: U, value: V) => U,
    merge: Merge<U>,
    partitions?: Partitions<K>,
  ): RDD<[K, U]>;
  combineByKey(create: AnyFunction, add: AnyMerge, merge: AnyMerge, partitions?: Partitions<never>): unknown {
    checkSyncFunction('combineByKey', create);
    return this.combined('combineByKey', { create, mergeValue: add, mergeCombined: merge }, partitions);
  }

  /** Gathers the values of each key, which must fit in memory together. To reduce them, prefer `reduceByKey`. */
  groupByKey<K, V>(this: PairsOf<K, V>, partitions?: Partitions<K>): RDD<[K, V[]]>;
  groupByKey(partitions?: Partitions<never>): unknown {
    return this.derived(combineByKey(this.lineage, 'groupByKey', 'group', this.partitioning('groupByKey', partitions)));
  }

  /**
   * Places each key by a partitioner, or by the remainder of `partitionOf(key)`. Cache the result, and later joins
   * and aggregations on it need no shuffle.
   */
  partitionBy<K>(this: PairsOf<K, unknown>, partitions: Partitions<K>, partitionOf?: (key: K) => number): RDD<T>;
  partitionBy(partitions: Partitions<never>, partitionOf?: (key: never) => number): unknown {
    const given =
      partitionOf === undefined
        ? partitions
        : new FunctionPartitioner(
            checkCount('partitionBy', 'partitions', partitions as number),
            checkSyncFunction('partitionBy', partitionOf),
          );
    return this.derived(partitionBy(this.lineage, toPartitioner('partitionBy', given)));
  }

  /** Sorts by key, or by what `sortKey` makes of it. Equal keys keep their order. */
  sortByKey<K>(
    this: PairsOf<K, unknown>,
    ascending?: boolean,
    partitions?: number,
    sortKey?: (key: K) => unknown,
  ): RDD<T>;
  sortByKey(ascending = true, partitions?: number, sortKey?: AnyFunction): unknown {
    const name = 'sortByKey';
    const partitioning = this.partitioning(name, partitions);
    if (sortKey === undefined) return this.derived(sortByKey(this.lineage, name, ascending, partitioning));
    const keyed = stepOf(this.lineage, 'keyByKey', checkSortKey(name, sortKey), name);
    return this.derived(stepOf(sortByKey(keyed, name, ascending, partitioning), 'values'));
  }

  /** Places the keys as `partitionBy` does, and sorts each partition by key. */
  repartitionAndSortWithinPartitions<K>(
    this: PairsOf<K, unknown>,
    partitions: Partitions<K>,
    ascending?: boolean,
  ): RDD<T>;
  repartitionAndSortWithinPartitions<K>(
    this: PairsOf<K, unknown>,
    partitions: number,
    partitionOf: (key: K) => number,
    ascending?: boolean,
  ): RDD<T>;
  repartitionAndSortWithinPartitions(
    this: PairOperations<[never, unknown]>,
    partitions: Partitions<never>,
    second?: boolean | ((key: never) => number),
    third?: boolean,
  ): unknown {
    const [partitionOf, ascending = true] =
      typeof second === 'function' ? [second, third] : [undefined, second ?? third];
    checkFlag('repartitionAndSortWithinPartitions', 'ascending', ascending);
    const { lineage } = this.partitionBy(partitions, partitionOf);
    return this.derived(
      narrow(lineage, 'sortWithinPartitions', sortPartition, { ascending, encoded: false }, { keepsKeys: true }),
    );
  }

  /** Like `sample`, with a fraction for each key. */
  sampleByKey<K>(
    this: PairsOf<K, unknown>,
    withReplacement: boolean,
    fractions: ReadonlyMap<K, number> | Readonly<Record<K & string, number>>,
    seed?: number,
  ): RDD<T>;
  sampleByKey(
    withReplacement: boolean,
    fractions: ReadonlyMap<unknown, number> | Readonly<Record<string, number>>,
    seed = randomSeed(),
  ): unknown {
    checkSeed('sampleByKey', seed);
    const fraction = Symbol.iterator in fractions ? [...fractions] : Object.entries(fractions);
    for (const [, share] of fraction) checkFraction('sampleByKey', share, withReplacement);
    return this.derived(
      narrow(this.lineage, 'sampleByKey', sample, { seed, withReplacement, fraction }, { keepsKeys: true }),
    );
  }

  /** How many records each key has. */
  countByKey<K>(this: PairsOf<K, unknown>, options?: ActionOptions): Promise<Map<K, number>>;
  countByKey(options?: ActionOptions): Promise<Map<unknown, number>> {
    const counts = combineByKey(this.lineage, 'countByKey', 'count', this.partitioning('countByKey', undefined));
    return this.act(
      'countByKey',
      options,
      async (action) => new Map((await action.collect<[unknown, number]>(counts)).flat()),
    );
  }

  /** Brings the pairs to the driver. Of several with one key, the last is kept. */
  collectAsMap<K, V>(this: PairsOf<K, V>, options?: ActionOptions): Promise<Map<K, V>>;
  async collectAsMap(options?: ActionOptions): Promise<Map<unknown, unknown>> {
    const [[keys, values]] = columnsOf(await this.collect(options), false);
    const distinct = new KeyTable();
    const indexes = distinct.add(keys);
    return new Map(values.map((value, i) => [distinct.keys[indexes[i]], value]));
  }

  /** The values of one key. If the RDD has a partitioner, only that key's partition is computed. */
  lookup<K, V>(this: PairsOf<K, V>, key: NoInfer<K>, options?: ActionOptions): Promise<V[]>;
  lookup(key: unknown, options?: ActionOptions): Promise<unknown[]> {
    return this.act('lookup', options, (action) => lookup(this.lineage, key, action));
  }

  private combined(name: string, combiner: UserCombiner, partitions: Partitions<never> | undefined): unknown {
    checkSyncFunction(name, combiner.mergeValue);
    checkSyncFunction(name, combiner.mergeCombined);
    return this.derived(combineByKey(this.lineage, name, combiner, this.partitioning(name, partitions)));
  }
}
