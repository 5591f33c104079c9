// Says which partition each key belongs to.
import { sendByName } from '../../closure/hooks.ts';
import { compareKeys, hashKey, sameKey } from '../records/keys.ts';
import { checkCount, invalidArgument } from './arguments.ts';

/**
 * Any object of this shape will do. RDDs with the same partitioner are joined without a shuffle.
 *
 * @example
 * const byInitial = { numPartitions: 26, getPartition: (word: string) => (word.charCodeAt(0) - 97) % 26 };
 * const placed = sc.parallelize([['ant', 1], ['bee', 2]]).partitionBy(byInitial);
 */
export interface Partitioner<K = unknown> {
  readonly numPartitions: number;
  /** From 0 up to `numPartitions`. It must depend on nothing but the key's value. */
  getPartition(key: K): number;
  /** Without it, a partitioner is the same only as itself. */
  equals?(other: Partitioner<K>): boolean;
}

/**
 * Partitions by a hash of the key's value. A 32-bit integer goes to its remainder.
 *
 * @example
 * const links = pairs.partitionBy(new HashPartitioner(8)).cache();
 */
export class HashPartitioner implements Partitioner {
  readonly numPartitions: number;

  constructor(numPartitions: number) {
    this.numPartitions = checkCount('HashPartitioner', 'partitions', numPartitions);
  }

  getPartition(key: unknown): number {
    const remainder = hashKey(key) % this.numPartitions;
    return remainder < 0 ? remainder + this.numPartitions : remainder | 0;
  }

  equals(other: Partitioner): boolean {
    const plain = [this, other].every(({ getPartition }) => getPartition === HashPartitioner.prototype.getPartition);
    return plain && other.numPartitions === this.numPartitions;
  }
}

/**
 * Partitions by ranges of keys. Each bound is the greatest key of its range, and a last range follows them.
 * `sortByKey` makes one from a sample.
 *
 * @example
 * const decades = years.partitionBy(new RangePartitioner([1999, 2009, 2019]));
 */
export class RangePartitioner<K = unknown> implements Partitioner<K> {
  readonly numPartitions: number;
  readonly bounds: readonly K[];
  readonly ascending: boolean;

  /** Unless `ascending`, the first partition has the greatest keys. The bounds ascend in either case. */
  constructor(bounds: readonly K[], ascending = true) {
    if (!Array.isArray(bounds) || bounds.some((bound, i) => i > 0 && compareKeys(bounds[i - 1], bound) > 0)) {
      throw invalidArgument('RangePartitioner', 'an array of bounds in ascending order', bounds);
    }
    this.bounds = [...bounds];
    this.ascending = ascending;
    this.numPartitions = bounds.length + 1;
  }

  getPartition(key: K): number {
    const { bounds } = this;
    let low = 0;
    for (let high = bounds.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (compareKeys(key, bounds[middle]) > 0) low = middle + 1;
      else high = middle;
    }
    return this.ascending ? low : bounds.length - low;
  }

  equals(other: Partitioner<K>): boolean {
    return (
      other instanceof RangePartitioner && other.ascending === this.ascending && sameKey(other.bounds, this.bounds)
    );
  }
}

/** @internal Partitions by the remainder of a user's function of the key. */
export class FunctionPartitioner<K> implements Partitioner<K> {
  constructor(
    readonly numPartitions: number,
    readonly f: (key: K) => number,
  ) {}

  getPartition(key: K): number {
    return ((this.f(key) % this.numPartitions) + this.numPartitions) % this.numPartitions;
  }

  equals(other: Partitioner<K>): boolean {
    return other instanceof FunctionPartitioner && other.f === this.f && other.numPartitions === this.numPartitions;
  }
}

/** @internal */
export const samePartitioner = (a: Partitioner | undefined, b: Partitioner | undefined): boolean =>
  a !== undefined && b !== undefined && (a === b || (a.numPartitions === b.numPartitions && a.equals?.(b) === true));

/** @internal A number stands for that many hash partitions. */
export function toPartitioner(method: string, given: number | Partitioner<never>): Partitioner {
  if (typeof given === 'number') return new HashPartitioner(checkCount(method, 'partitions', given));
  if (typeof given?.getPartition !== 'function')
    throw invalidArgument(method, 'a number of partitions or a partitioner', given);
  checkCount(method, 'partitions in its partitioner', given.numPartitions);
  return given as Partitioner;
}

sendByName('HashPartitioner', HashPartitioner);
sendByName('RangePartitioner', RangePartitioner);
sendByName('FunctionPartitioner', FunctionPartitioner);
