// Types that let TypeScript infer records as a user means them.
import type { RecordsOf } from './rdd-base.ts';

/** An RDD of `[key, value]` records. */
export type PairsOf<K, V> = RecordsOf<readonly [K, V]>;

/** The `1` of `[word, 1] as const` stands for any number once it is added up. */
export type Widened<T> = T extends number
  ? number
  : T extends string
    ? string
    : T extends boolean
      ? boolean
      : T extends bigint
        ? bigint
        : T;

/** Any value. As a constraint, it makes `[word, 1]` a pair rather than an array of strings and numbers. */
export type Inferred = NonNullable<unknown> | [] | null | undefined;

/** The records of a partition. They can be read once, with `for…of` or with `for await`. */
export interface PartitionRecords<T> extends IterableIterator<T>, AsyncIterable<T> {}

/** What a function over a whole partition may give back. */
export type PartitionResult<T> = Iterable<T> | AsyncIterable<T> | Promise<Iterable<T> | AsyncIterable<T>>;
