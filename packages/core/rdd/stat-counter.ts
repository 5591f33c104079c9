// The count, mean and spread of some numbers.

/** @internal */
export interface Moments {
  readonly count: number;
  readonly sum: number;
  readonly min: number;
  readonly max: number;
  /** From the mean. Summing squares instead would cancel all digits of a small spread around a large mean. */
  readonly squaredDeviations: number;
}

/** @internal */
export const NO_MOMENTS: Moments = { count: 0, sum: 0, min: Infinity, max: -Infinity, squaredDeviations: 0 };

/** @internal */
export function mergeMoments(a: Moments, b: Moments): Moments {
  if (a.count === 0 || b.count === 0) return a.count === 0 ? b : a;
  const count = a.count + b.count;
  const gap = b.sum / b.count - a.sum / a.count;
  return {
    count,
    sum: a.sum + b.sum,
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
    squaredDeviations: a.squaredDeviations + b.squaredDeviations + (gap * gap * a.count * b.count) / count,
  };
}

/**
 * What `rdd.stats()` gives. The mean and the variances of no numbers are NaN.
 *
 * @example
 * const stats = await sc.parallelize([2, 4, 9]).stats();
 * stats.mean(); // 5
 */
export class StatCounter {
  /** @internal */
  readonly moments: Moments;

  /** @internal */
  constructor(moments: Moments) {
    this.moments = moments;
  }

  count(): number {
    return this.moments.count;
  }

  sum(): number {
    return this.moments.sum;
  }

  min(): number {
    return this.moments.min;
  }

  max(): number {
    return this.moments.max;
  }

  mean(): number {
    return this.sum() / this.count();
  }

  /** Divides by the count. */
  variance(): number {
    return this.moments.squaredDeviations / this.count();
  }

  /** The square root of `variance`. */
  stdev(): number {
    return Math.sqrt(this.variance());
  }

  /** Divides by one less than the count. */
  sampleVariance(): number {
    return this.count() > 1 ? this.moments.squaredDeviations / (this.count() - 1) : Number.NaN;
  }

  /** The square root of `sampleVariance`. */
  sampleStdev(): number {
    return Math.sqrt(this.sampleVariance());
  }

  toString(): string {
    return `(count: ${this.count()}, mean: ${this.mean()}, stdev: ${this.stdev()}, max: ${this.max()}, min: ${this.min()})`;
  }
}
