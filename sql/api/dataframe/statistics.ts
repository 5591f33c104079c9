// The methods of a DataFrame that summarize it, or deal with its missing values.
import { expressionsOf } from '../column/column.ts';
import type { DataFrame } from './dataframe.ts';
import { DataFrameNaFunctions } from './na.ts';
import { RowOperations } from './row-operations.ts';
import { DataFrameStatFunctions } from './stat.ts';
import { summaryPlan } from './summary.ts';
import type { ColumnName } from './typing.ts';

export abstract class Statistics<R extends object> extends RowOperations<R> {
  /** Count, mean, standard deviation, minimum and maximum of these columns, or of all numbers and strings. */
  describe(...columns: readonly (ColumnName<R> | readonly ColumnName<R>[])[]): DataFrame {
    const source =
      columns.length === 0
        ? this.plan
        : ({ kind: 'project', child: this.plan, columns: expressionsOf(columns) } as const);
    return this.with(summaryPlan(this.runtime, source, ['count', 'mean', 'stddev', 'min', 'max']));
  }

  /** `describe` with quartiles, or with the statistics named. @example df.summary('min', '90%', 'count_distinct') */
  summary(...statistics: string[]): DataFrame {
    const usual = ['count', 'mean', 'stddev', 'min', '25%', '50%', '75%', 'max'];
    return this.with(summaryPlan(this.runtime, this.plan, statistics.length === 0 ? usual : statistics));
  }

  /** Missing values. @example df.na.fill(0) */
  get na(): DataFrameNaFunctions<R> {
    return new DataFrameNaFunctions(this as never);
  }

  /** Statistics. @example await df.stat.corr('height', 'weight') */
  get stat(): DataFrameStatFunctions<R> {
    return new DataFrameStatFunctions(this as never);
  }

  /** The same as `na.fill`. */
  fillna(...args: Parameters<DataFrameNaFunctions<R>['fill']>): DataFrame<R> {
    return this.na.fill(...args);
  }

  /** The same as `na.drop`. */
  dropna(...args: Parameters<DataFrameNaFunctions<R>['drop']>): DataFrame<R> {
    return this.na.drop(...args);
  }

  /** The same as `na.replace`. */
  replace(...args: Parameters<DataFrameNaFunctions<R>['replace']>): DataFrame<R> {
    return this.na.replace(...args);
  }

  /** The same as `stat.corr`. */
  corr(...args: Parameters<DataFrameStatFunctions<R>['corr']>): Promise<number> {
    return this.stat.corr(...args);
  }

  /** The same as `stat.cov`. */
  cov(...args: Parameters<DataFrameStatFunctions<R>['cov']>): Promise<number> {
    return this.stat.cov(...args);
  }

  /** The same as `stat.crosstab`. */
  crosstab(...args: Parameters<DataFrameStatFunctions<R>['crosstab']>): DataFrame {
    return this.stat.crosstab(...args);
  }

  /** The same as `stat.freqItems`. */
  freqItems(...args: Parameters<DataFrameStatFunctions<R>['freqItems']>): DataFrame {
    return this.stat.freqItems(...args);
  }

  /** The same as `stat.sampleBy`. */
  sampleBy(...args: Parameters<DataFrameStatFunctions<R>['sampleBy']>): DataFrame<R> {
    return this.stat.sampleBy(...args);
  }

  /** The same as `stat.approxQuantile`. */
  get approxQuantile(): DataFrameStatFunctions<R>['approxQuantile'] {
    const { stat } = this;
    return stat.approxQuantile.bind(stat);
  }
}
