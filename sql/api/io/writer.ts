// `df.write`.
import type { ActionOptions } from '../../../packages/core/public.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { parseTableName } from '../../parser/parse.ts';
import type { FileLayout, SaveMode } from '../../plan/unresolved/command.ts';
import type { Options, UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import {
  type Dictionary,
  entriesOf,
  type OptionValue,
  requireChoice,
  requireCount,
  requireFlag,
  requireText,
  withOptions,
} from '../argument-checks.ts';
import { signalOf } from '../state/running-queries.ts';
import type { SessionRuntime } from '../state/runtime.ts';

const MODES: Readonly<Record<string, SaveMode>> = {
  append: 'append',
  overwrite: 'overwrite',
  ignore: 'ignore',
  error: 'errorifexists',
  errorifexists: 'errorifexists',
  default: 'errorifexists',
};

type Names = readonly (string | readonly string[])[];

/** `mode`, `format` and `partitionBy` among the options stand for the writer's methods. `signal` cancels the write. */
type WriteOptions = Readonly<Record<string, OptionValue | readonly string[] | AbortSignal>>;

const signalAmong = (options: WriteOptions = {}): AbortSignal | undefined =>
  signalOf({ signal: new Map(entriesOf(options, 'The options')).get('signal') as AbortSignal }, 'a write');

const namesOf = (columns: Names): string[] => columns.flat().map((name) => requireText(name, "A column's name"));

/**
 * Writes a DataFrame as files or into a table. A write that fails leaves what was there.
 *
 * @example
 * await sales.write.mode('overwrite').partitionBy('country').parquet('out/sales');
 */
export class DataFrameWriter {
  private saveMode: SaveMode = 'errorifexists';
  private formatName: string | undefined;
  private given: Options = {};
  private partitionColumns: readonly string[] = [];
  private buckets: { count: number; columns: readonly string[] } | undefined;
  private sortColumns: readonly string[] = [];

  /** @internal */
  constructor(
    private readonly runtime: SessionRuntime,
    private readonly query: UnresolvedPlan,
  ) {}

  /** What to do if the destination exists. By default, fail. */
  mode(mode: 'append' | 'overwrite' | 'ignore' | 'error' | 'errorifexists' | 'errorIfExists'): this {
    this.saveMode = requireChoice(mode, MODES, 'The save mode');
    return this;
  }

  /** `csv`, `json`, `parquet`, `arrow` or `text`, for `save` and `saveAsTable`. */
  format(name: string): this {
    this.formatName = requireText(name, 'A format');
    return this;
  }

  /** An option of the format. Its name ignores case. */
  option(name: string, value: OptionValue): this {
    return this.options(new Map([[requireText(name, "An option's name"), value]]));
  }

  /** Several options. @example df.write.options({ header: true, sep: ';' }) */
  options(options: Dictionary<OptionValue>): this {
    this.given = withOptions(this.given, options);
    return this;
  }

  /** Makes a `column=value` folder for each value. */
  partitionBy(...columns: Names): this {
    this.partitionColumns = namesOf(columns);
    return this;
  }

  /** Hashes rows into `count` buckets, so that joins on `columns` need no shuffle. Only a table can record that. */
  bucketBy(count: number, ...columns: Names): this {
    this.buckets = { count: requireCount(count, 'The number of buckets', 1), columns: namesOf(columns) };
    return this;
  }

  /** Sorts the rows of each bucket. */
  sortBy(...columns: Names): this {
    this.sortColumns = namesOf(columns);
    return this;
  }

  /** Writes a folder of files in the chosen `format`, or else in that of `spark.sql.sources.default`. */
  async save(path?: string, options?: WriteOptions): Promise<void> {
    const layout = this.layout(options);
    if (layout.buckets !== undefined)
      throw new SparkError(
        'UNSUPPORTED_FEATURE.BUCKETED_SAVE',
        'Only a table can record its buckets. Use saveAsTable.',
      );
    const destination = requireText(path ?? layout.options.path, 'The path to write to');
    const command = { kind: 'writeFiles', ...layout, path: destination, query: this.query } as const;
    await this.runtime.action(
      `save ${destination}`,
      (request) => this.runtime.backend.execute(command, request),
      signalAmong(options),
    );
  }

  /** @example await df.write.parquet('out', { compression: 'zstd' }); */
  parquet(path: string, options?: WriteOptions): Promise<void> {
    return this.format('parquet').save(path, options);
  }

  /** @example await df.write.csv('out', { header: true }); */
  csv(path: string, options?: WriteOptions): Promise<void> {
    return this.format('csv').save(path, options);
  }

  /** Writes one object a line. */
  json(path: string, options?: WriteOptions): Promise<void> {
    return this.format('json').save(path, options);
  }

  /** Writes a single STRING column, one line a row. */
  text(path: string, options?: WriteOptions): Promise<void> {
    return this.format('text').save(path, options);
  }

  /** Creates or replaces a table, or appends to it by column name. With the option `path`, its files go there. */
  saveAsTable(name: string, options?: WriteOptions): Promise<void> {
    const command = {
      kind: 'saveAsTable',
      ...this.layout(options),
      name: parseTableName(name),
      query: this.query,
    } as const;
    return this.runtime.perform(
      `saveAsTable ${name}`,
      () => command,
      command.mode === 'overwrite',
      signalAmong(options),
    );
  }

  /** Inserts into a table that exists, by position. */
  insertInto(name: string, options?: ActionOptions): Promise<void>;
  insertInto(name: string, overwrite?: boolean, options?: ActionOptions): Promise<void>;
  insertInto(
    name: string,
    overwrite: boolean | ActionOptions = this.saveMode === 'overwrite',
    given?: ActionOptions,
  ): Promise<void> {
    if (typeof overwrite === 'object') return this.insertInto(name, undefined, overwrite);
    requireFlag(overwrite, 'overwrite');
    const { partitionBy, buckets, options } = this.layout();
    if (partitionBy.length > 0 || buckets !== undefined) {
      throw new SparkError(
        'UNSUPPORTED_FEATURE.INSERT_LAYOUT',
        "insertInto keeps the table's own layout. Leave out partitionBy and bucketBy.",
      );
    }
    const command = {
      kind: 'insert',
      table: parseTableName(name),
      overwrite,
      partition: [],
      byName: false,
      options,
      query: this.query,
    } as const;
    return this.runtime.perform(`insertInto ${name}`, () => command, overwrite, signalOf(given, 'insertInto'));
  }

  private layout(given: WriteOptions = {}): FileLayout & { mode: SaveMode } {
    const entries = entriesOf(given, "What follows the destination, such as { mode: 'overwrite' },");
    const { mode, format, partitionBy, signal: _, ...options } = Object.fromEntries(entries);
    const { buckets, sortColumns } = this;
    if (buckets === undefined && sortColumns.length > 0) {
      throw new SparkError(
        'SORT_BY_WITHOUT_BUCKETING',
        'sortBy needs bucketBy. To sort plain files, call sortWithinPartitions first.',
      );
    }
    return {
      mode: mode === undefined ? this.saveMode : requireChoice(String(mode), MODES, 'The save mode'),
      format: format === undefined ? this.formatName : requireText(format, 'A format'),
      options: withOptions(this.given, options as Record<string, OptionValue>),
      partitionBy: partitionBy === undefined ? this.partitionColumns : namesOf([partitionBy] as Names),
      buckets: buckets && { ...buckets, sortColumns },
    };
  }
}
