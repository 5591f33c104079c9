// The RDD class. Its methods are in a chain of base classes, one file for each kind.
import { refuseToSend } from '../../closure/hooks.ts';
import { Joins } from './joins.ts';

/**
 * A resilient distributed dataset: records in partitions, and the lineage from which any partition can be computed.
 * Transformations are lazy, and actions return promises.
 *
 * @example
 * const counts = await sc
 *   .textFile('book.txt')
 *   .flatMap((line) => line.split(' '))
 *   .map((word) => [word, 1])
 *   .reduceByKey((a, b) => a + b)
 *   .collect();
 */
export class RDD<T> extends Joins<T> {}

refuseToSend(RDD, 'Only the driver can use an RDD. Join with it, or collect it and broadcast the result.');
