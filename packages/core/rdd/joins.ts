// The operations that bring together the pairs of several RDDs by key.
import { type JoinKind, join } from '../operations/keyed/joining.ts';
import { skewJoin } from '../operations/keyed/skew-join.ts';
import { PairOperations, type Partitions } from './pair-operations.ts';
import type { RDD } from './rdd.ts';
import { RddBase, type RecordsOf } from './rdd-base.ts';
import type { PairsOf } from './record-types.ts';

export abstract class Joins<T> extends PairOperations<T> {
  /**
   * Gives `[key, [value, other]]` for each two pairs with the same key. A side that already has the partitioner is
   * not shuffled. Each task holds its part of `other`, so let that be the smaller RDD.
   *
   * @example
   * await sc.parallelize([['a', 1]]).join(sc.parallelize([['a', 'x']])).collect(); // [['a', [1, 'x']]]
   */
  join<K, V, W>(this: PairsOf<K, V>, other: PairsOf<K, W>, partitions?: Partitions<K>): RDD<[K, [V, W]]>;
  join(other: RecordsOf<unknown>, partitions?: Partitions<never>): unknown {
    return this.joined('join', 'inner', [other], partitions);
  }

  /** Also keeps this RDD's pairs that have no match, with `null` as the other value. */
  leftOuterJoin<K, V, W>(
    this: PairsOf<K, V>,
    other: PairsOf<K, W>,
    partitions?: Partitions<K>,
  ): RDD<[K, [V, W | null]]>;
  leftOuterJoin(other: RecordsOf<unknown>, partitions?: Partitions<never>): unknown {
    return this.joined('leftOuterJoin', 'left', [other], partitions);
  }

  /** Also keeps the pairs of `other` that have no match, with `null` as the first value. */
  rightOuterJoin<K, V, W>(
    this: PairsOf<K, V>,
    other: PairsOf<K, W>,
    partitions?: Partitions<K>,
  ): RDD<[K, [V | null, W]]>;
  rightOuterJoin(other: RecordsOf<unknown>, partitions?: Partitions<never>): unknown {
    return this.joined('rightOuterJoin', 'right', [other], partitions);
  }

  /** Also keeps the pairs of either side that have no match. */
  fullOuterJoin<K, V, W>(
    this: PairsOf<K, V>,
    other: PairsOf<K, W>,
    partitions?: Partitions<K>,
  ): RDD<[K, [V | null, W | null]]>;
  fullOuterJoin(other: RecordsOf<unknown>, partitions?: Partitions<never>): unknown {
    return this.joined('fullOuterJoin', 'full', [other], partitions);
  }

  /**
   * Gives the pairs of `join`, when a few keys hold much of either side. It samples both, spreads each hot key over
   * several tasks, and copies that key's matches to them. The result has no partitioner.
   *
   * @example
   * const enriched = clicks.skewJoin(users, 64);
   */
  skewJoin<K, V, W>(this: PairsOf<K, V>, other: PairsOf<K, W>, partitions?: number): RDD<[K, [V, W]]>;
  skewJoin(other: RecordsOf<unknown>, partitions?: number): unknown {
    const name = 'skewJoin';
    return this.derived(skewJoin([this.lineage, this.lineageOf(name, other)], this.partitioning(name, partitions)));
  }

  /** Keeps the pairs whose key is not in `other`. */
  subtractByKey<K>(this: PairsOf<K, unknown>, other: PairsOf<K, unknown>, partitions?: Partitions<K>): RDD<T>;
  subtractByKey(other: RecordsOf<unknown>, partitions?: Partitions<never>): unknown {
    return this.joined('subtractByKey', 'anti', [other], partitions);
  }

  /**
   * Gives each key once, with an array of its values from each RDD.
   *
   * @example
   * await sc.parallelize([['a', 1]]).cogroup(sc.parallelize([['b', 2]]), 1).collect(); // [['a', [[1], []]], ['b', [[], [2]]]]
   */
  cogroup<K, V, W>(this: PairsOf<K, V>, other: PairsOf<K, W>, partitions?: Partitions<K>): RDD<[K, [V[], W[]]]>;
  cogroup<K, V, W, X>(
    this: PairsOf<K, V>,
    second: PairsOf<K, W>,
    third: PairsOf<K, X>,
    partitions?: Partitions<K>,
  ): RDD<[K, [V[], W[], X[]]]>;
  cogroup<K, V, W, X, Y>(
    this: PairsOf<K, V>,
    second: PairsOf<K, W>,
    third: PairsOf<K, X>,
    fourth: PairsOf<K, Y>,
    partitions?: Partitions<K>,
  ): RDD<[K, [V[], W[], X[], Y[]]]>;
  cogroup(other: RecordsOf<unknown>, ...rest: (RecordsOf<unknown> | Partitions<never> | undefined)[]): unknown {
    const partitions = rest.at(-1) instanceof RddBase ? undefined : (rest.pop() as Partitions<never> | undefined);
    return this.joined('cogroup', 'cogroup', [other, ...(rest as RecordsOf<unknown>[])], partitions);
  }

  private joined(
    name: string,
    kind: JoinKind | 'cogroup',
    others: readonly RecordsOf<unknown>[],
    partitions: Partitions<never> | undefined,
  ): unknown {
    const inputs = [this.lineage, ...others.map((other) => this.lineageOf(name, other))];
    return this.derived(join(inputs, name, kind, this.partitioning(name, partitions)));
  }
}
