// The actions of an RDD of numbers.
import { histogram, moments, sum } from '../operations/statistics.ts';
import { Actions } from './actions.ts';
import type { ActionOptions, RecordsOf } from './rdd-base.ts';
import { StatCounter } from './stat-counter.ts';

export abstract class NumericActions<T> extends Actions<T> {
  /** The sum of numbers, or of bigints. That of no records is 0. */
  sum(this: RecordsOf<number>, options?: ActionOptions): Promise<number>;
  sum(this: RecordsOf<bigint>, options?: ActionOptions): Promise<bigint | 0>;
  sum(options?: ActionOptions): Promise<unknown> {
    return this.act('sum', options, (action) => sum(this.lineage, action));
  }

  /**
   * The count, mean, spread and extremes, in one pass.
   *
   * @example
   * (await sc.parallelize([2, 4, 9]).stats()).max(); // 9
   */
  stats(this: RecordsOf<number>, options?: ActionOptions): Promise<StatCounter>;
  stats(options?: ActionOptions): Promise<StatCounter> {
    return this.counted(options);
  }

  /** The arithmetic mean. */
  mean(this: RecordsOf<number>, options?: ActionOptions): Promise<number>;
  async mean(options?: ActionOptions): Promise<number> {
    return (await this.counted(options)).mean();
  }

  /** The variance of a population: it divides by the count. */
  variance(this: RecordsOf<number>, options?: ActionOptions): Promise<number>;
  async variance(options?: ActionOptions): Promise<number> {
    return (await this.counted(options)).variance();
  }

  /** The square root of `variance`. */
  stdev(this: RecordsOf<number>, options?: ActionOptions): Promise<number>;
  async stdev(options?: ActionOptions): Promise<number> {
    return (await this.counted(options)).stdev();
  }

  /** The variance of a sample: it divides by one less than the count. */
  sampleVariance(this: RecordsOf<number>, options?: ActionOptions): Promise<number>;
  async sampleVariance(options?: ActionOptions): Promise<number> {
    return (await this.counted(options)).sampleVariance();
  }

  /** The square root of `sampleVariance`. */
  sampleStdev(this: RecordsOf<number>, options?: ActionOptions): Promise<number>;
  async sampleStdev(options?: ActionOptions): Promise<number> {
    return (await this.counted(options)).sampleStdev();
  }

  /**
   * Counts the numbers in each bucket: a number of even ones, or those between given edges. A bucket includes its
   * lower edge, and the last its upper edge too. NaN and `null` are left out.
   *
   * @example
   * await sc.range(0, 11).histogram(2); // [[0, 5, 10], [5, 6]]
   */
  histogram(
    this: RecordsOf<number | null>,
    buckets: number | readonly number[],
    options?: ActionOptions,
  ): Promise<[edges: number[], counts: number[]]>;
  histogram(buckets: number | readonly number[], options?: ActionOptions): Promise<[number[], number[]]> {
    return this.act('histogram', options, (action) => histogram(this.lineage, buckets, action));
  }

  private counted(options: ActionOptions | undefined): Promise<StatCounter> {
    return this.act('stats', options, async (action) => new StatCounter(await moments(this.lineage, action)));
  }
}
