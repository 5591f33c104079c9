// `spark.read`.

import { RDD } from '../../../packages/core/rdd/rdd.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { Field } from '../../columnar/data-type.ts';
import { isRecord } from '../../functions/user/from-user.ts';
import { parseTableName } from '../../parser/parse.ts';
import type { Options } from '../../plan/unresolved/plan.ts';
import { DEFAULT_FORMAT } from '../../session/settings.ts';
import { type Dictionary, entriesOf, listOf, type OptionValue, requireText, withOptions } from '../argument-checks.ts';
import { plainFields, type StructType } from '../data-types.ts';
import { DataFrame } from '../dataframe/dataframe.ts';
import type { Row } from '../dataframe/typing.ts';
import type { SparkSession } from '../session.ts';
import { refuseSurplusIn } from '../surplus-arguments.ts';

type ReadOptions = Readonly<Record<string, OptionValue | StructType>>;

/** Files, folders or globs, and after them any options. `schema` and `format` among the options are the reader's own. */
export type ReadArguments = readonly (string | readonly string[] | ReadOptions)[];

function pathOf(path: unknown): string {
  if (!(path instanceof RDD)) return requireText(path, 'A path');
  throw new SparkError(
    'UNSUPPORTED_FEATURE',
    'The reader takes paths, and not an RDD. Use createDataFrame(rdd), and then F.from_json or F.from_csv.',
  );
}

/**
 * Reads files or a table. The files are listed once, when the DataFrame's schema or rows are first needed.
 *
 * @example
 * spark.read.option('header', true).schema('id INT, name STRING').csv('people/*.csv');
 * spark.read.csv('people.csv', { header: true, inferSchema: true });
 */
export class DataFrameReader {
  private formatName: string | undefined;
  private fields: readonly Field[] | undefined;
  private given: Options = {};

  /** @internal */
  constructor(private readonly session: SparkSession) {}

  /** `csv`, `json`, `parquet`, `arrow` or `text`, for `load`. */
  format(name: string): this {
    this.formatName = requireText(name, 'A format');
    return this;
  }

  /** The columns, so that they need not be inferred. @example spark.read.schema('id INT, name STRING') */
  schema(schema: string | StructType): this {
    this.fields = plainFields(schema);
    return this;
  }

  /** An option of the format. Its name ignores case. */
  option(name: string, value: OptionValue): this {
    return this.options(new Map([[requireText(name, "An option's name"), value]]));
  }

  /** Several options. @example spark.read.options({ header: true, sep: ';' }) */
  options(options: Dictionary<OptionValue>): this {
    this.given = withOptions(this.given, options);
    return this;
  }

  /** Reads files in the chosen `format`, or else in that of `spark.sql.sources.default`. */
  load<R extends object = Row>(...args: ReadArguments): DataFrame<R> {
    const last = args.at(-1);
    const hasOptions = last instanceof Map || (isRecord(last) && !(last instanceof RDD));
    const { schema: declared, ...added } = Object.fromEntries(
      hasOptions ? entriesOf(last as ReadOptions, 'Options') : [],
    );
    const { schema: text, format: named, ...options } = withOptions(this.given, added as Record<string, OptionValue>);
    const schema = (declared as string | StructType | null | undefined) ?? text;
    const paths = (hasOptions ? args.slice(0, -1) : args).flatMap(listOf).map(pathOf);
    const format = named ?? this.formatName ?? DEFAULT_FORMAT.get(this.session.runtime.settings.values);
    const fields = schema === undefined ? this.fields : plainFields(schema);
    const read = this.session.runtime.bind({ kind: 'read', format, paths, options, schema: fields });
    return new DataFrame(this.session, read);
  }

  /** Without the options `header` and `inferSchema`, every line is a row and every column a STRING. */
  csv<R extends object = Row>(...args: ReadArguments): DataFrame<R> {
    return this.format('csv').load(...args);
  }

  /** Reads one object a line, or values that span lines. @example spark.read.json('events/*.json.gz') */
  json<R extends object = Row>(...args: ReadArguments): DataFrame<R> {
    return this.format('json').load(...args);
  }

  /** @example spark.read.parquet<Product>('products') */
  parquet<R extends object = Row>(...args: ReadArguments): DataFrame<R> {
    return this.format('parquet').load(...args);
  }

  /** One row a line, in a column named `value`. */
  text<R extends object = { value: string }>(...args: ReadArguments): DataFrame<R> {
    return this.format('text').load(...args);
  }

  /** A table or a view of the catalog. */
  table<R extends object = Row>(name: string): DataFrame<R> {
    if (this.fields !== undefined)
      throw new SparkError('UNSUPPORTED_FEATURE', 'A table has its own schema, so the reader cannot be given one.');
    const options = Object.keys(this.given).length > 0 ? this.given : undefined;
    return new DataFrame(
      this.session,
      this.session.runtime.bind({ kind: 'table', name: parseTableName(requireText(name, "A table's name")), options }),
    );
  }
}

refuseSurplusIn(DataFrameReader);
