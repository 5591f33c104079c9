// The seeds of random functions and samples that were written without one.
import type { Environment } from './environment.ts';

const drawn = new WeakMap<object, number>();

const SEED_RANGE = 2 ** 52;

/**
 * The same for a node however often it is analysed, so that all the DataFrames made from one agree on its random
 * values. As in Spark, each use of a SQL view draws its own.
 */
export function seedOf(node: object, { seedShift }: Pick<Environment, 'seedShift'>): number {
  const seed = drawn.get(node) ?? Math.floor(Math.random() * SEED_RANGE);
  drawn.set(node, seed);
  return (seed + seedShift) % SEED_RANGE;
}
