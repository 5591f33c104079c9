// `df.stat`: quantiles, correlation, contingency tables and stratified samples.

import type { ActionOptions } from '../../../packages/core/public.ts';
import { listOf, requireChoice, requireFraction } from '../argument-checks.ts';
import { Column, columnExpr } from '../column/column.ts';
import { call_function, col, lit, when } from '../functions/special-functions.ts';
import { refuseSurplusIn } from '../surplus-arguments.ts';
import type { DataFrame } from './dataframe.ts';
import { seedOr } from './row-operations.ts';
import type { ColumnName, ColumnOf } from './typing.ts';

const MAX_ACCURACY = 2 ** 31 - 1;

export class DataFrameStatFunctions<R extends object> {
  private readonly frame: DataFrame;

  /** @internal */
  constructor(frame: DataFrame<R>) {
    this.frame = frame as never;
  }

  /**
   * Values whose ranks are within `relativeError` of the probabilities. NULL and NaN do not count.
   *
   * @example
   * const [median, p99] = await df.stat.approxQuantile('latency', [0.5, 0.99], 0.001);
   */
  approxQuantile(
    column: ColumnName<R>,
    probabilities: readonly number[],
    relativeError: number,
    options?: ActionOptions,
  ): Promise<number[]>;
  approxQuantile(
    columns: readonly ColumnName<R>[],
    probabilities: readonly number[],
    relativeError: number,
    options?: ActionOptions,
  ): Promise<number[][]>;
  async approxQuantile(
    columns: string | readonly string[],
    probabilities: readonly number[],
    relativeError: number,
    options?: ActionOptions,
  ): Promise<unknown> {
    const points = lit(probabilities.map((point) => requireFraction(point, 'A probability'))).cast('array<double>');
    const accuracy = Math.min(Math.ceil(1 / requireFraction(relativeError, 'The relative error')), MAX_ACCURACY);
    const quantiles = listOf(columns).map((name) => {
      const value = col(name).cast('double');
      return call_function('percentile_approx', when(value.isNaN().not(), value), points, lit(accuracy));
    });
    const found = (await this.aggregate(call_function('array', ...quantiles), options)) as (number[] | null)[];
    return typeof columns === 'string' ? (found[0] ?? []) : found.map((values) => values ?? []);
  }

  /** Pearson's correlation. As in Spark, NULL counts as 0 here, where `F.corr` skips it. */
  corr(
    first: ColumnName<R>,
    second: ColumnName<R>,
    method: 'pearson' = 'pearson',
    options?: ActionOptions,
  ): Promise<number> {
    requireChoice(method, { pearson: true }, 'The method of corr');
    return this.pairwise('corr', first, second, Number.NaN, options);
  }

  /** The sample covariance. NULL counts as 0. */
  cov(first: ColumnName<R>, second: ColumnName<R>, options?: ActionOptions): Promise<number> {
    return this.pairwise('covar_samp', first, second, 0, options);
  }

  /** Counts each pair of values: a row for each of `first`, and a column for each of `second`. */
  crosstab(first: ColumnName<R>, second: ColumnName<R>): DataFrame {
    const label = (name: string): Column => call_function('coalesce', col(name).cast('string'), lit('null'));
    return this.frame
      .groupBy(label(first).as(`${first}_${second}`))
      .pivot(label(second))
      .count()
      .na.fill(0);
  }

  /** One row, with an array for each column of the values that are in at least the fraction `support` of the rows. */
  freqItems(columns: readonly ColumnName<R>[], support = 0.01): DataFrame {
    const { frame } = this;
    const rows = call_function('count', lit(1));
    const least = frame.agg(rows.multiply(requireFraction(support, 'The support'))).scalar();
    const frequent = (name: string): Column => {
      const counted = frame.groupBy(col(name).as('item')).agg(rows.as('rows')).filter(col('rows').geq(least));
      // An array of one keeps NULL, which `collect_list` would skip.
      const items = call_function('flatten', call_function('collect_list', call_function('array', col('item'))));
      return counted.agg(items).scalar().as(`${name}_freqItems`);
    };
    return frame.sparkSession.range(1).select(columns.map(frequent));
  }

  /** Samples each stratum at its own rate, and drops those without one. @example df.stat.sampleBy('country', new Map([['uk', 0.1]])) */
  sampleBy(
    column: ColumnOf<R>,
    fractions: ReadonlyMap<unknown, number> | Readonly<Record<string, number>>,
    seed?: number,
  ): DataFrame<R> {
    const stratum = new Column(columnExpr(column));
    const entries: [unknown, number][] = fractions instanceof Map ? [...fractions] : Object.entries(fractions);
    let rate: Column = when(lit(false), 0);
    for (const [key, fraction] of entries)
      rate = rate.when(stratum.eqNullSafe(key), requireFraction(fraction, 'A fraction'));
    return this.frame.filter(call_function('rand', lit(seedOr(seed))).lt(rate.otherwise(0))) as never;
  }

  private async aggregate(value: Column, options?: ActionOptions): Promise<unknown> {
    return (await this.frame.agg(value.as('value')).collect(options))[0].value;
  }

  private async pairwise(
    name: string,
    first: string,
    second: string,
    ifEmpty: number,
    options?: ActionOptions,
  ): Promise<number> {
    const number = (column: string): Column => call_function('coalesce', col(column).cast('double'), lit(0));
    return (
      ((await this.aggregate(call_function(name, number(first), number(second)), options)) as number | null) ?? ifEmpty
    );
  }
}

refuseSurplusIn(DataFrameStatFunctions);
