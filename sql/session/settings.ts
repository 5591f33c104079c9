// The settings of sessions, the catalog and the front end.
import { defineSetting } from '../../packages/settings/setting.ts';
import { duration, flag, integer, oneOf, text } from '../../packages/settings/setting-types.ts';

export const REMOTE = defineSetting({
  key: 'spark.remote',
  type: text,
  doc: 'The Spark Connect server that runs the session, as `sc://host:port`. It takes the place of `spark.master`.',
});

export const WAREHOUSE_DIRECTORY = defineSetting({
  key: 'spark.sql.warehouse.dir',
  type: text,
  default: 'spark-warehouse',
  doc: 'The folder that holds the catalog and the data of managed tables. It is fixed when the first session starts.',
});

export const QUERY_TIMEOUT = defineSetting({
  key: 'spark.kindling.sql.queryTimeout',
  type: duration('s'),
  default: '0',
  doc: 'How long an action or a command may take, from its call, before it is cancelled. 0 means no limit.',
});

export const DEFAULT_FORMAT = defineSetting({
  key: 'spark.sql.sources.default',
  type: text,
  default: 'parquet',
  doc: 'The format of a read, a write or a table that names none.',
});

export const DIALECT = defineSetting({
  key: 'spark.sql.dialect',
  type: oneOf('spark', 'mysql', 'postgresql', 'sqlite', 'transactsql', 'bigquery', 'snowflake'),
  default: 'spark',
  doc: "The spelling of queries given to `spark.sql`. Their meaning stays Spark's. Needs the package node-sql-parser.",
});

export const VARIABLE_SUBSTITUTE = defineSetting({
  key: 'spark.sql.variable.substitute',
  type: flag,
  default: 'true',
  // biome-ignore lint/suspicious/noTemplateCurlyInString: that is the syntax which it describes
  doc: 'In a SQL statement, `${name}` stands for the value of that setting, if it has one.',
});

export const DOUBLE_QUOTED_IDENTIFIERS = defineSetting({
  key: 'spark.sql.ansi.doubleQuotedIdentifiers',
  type: flag,
  default: 'false',
  doc: 'In ANSI mode, "a" is a name and not a string.',
});

export const QUOTED_REGEX_COLUMN_NAMES = defineSetting({
  key: 'spark.sql.parser.quotedRegexColumnNames',
  type: flag,
  default: 'false',
  doc: 'In the select list of a SQL query, a name in backquotes is a regular expression that picks columns.',
});

export const BINARY_OUTPUT_STYLE = defineSetting({
  key: 'spark.sql.binaryOutputStyle',
  type: oneOf('UTF-8', 'BASIC', 'BASE64', 'HEX', 'HEX_DISCRETE'),
  doc: 'How BINARY is printed. By default as HEX_DISCRETE in `show`, and as UTF-8 in the shell.',
});

export const PIVOT_MAX_VALUES = defineSetting({
  key: 'spark.sql.pivotMaxValues',
  type: integer(1),
  default: '10000',
  doc: 'The most columns that a pivot makes when it has to find its values.',
});

export const TRANSPOSE_MAX_VALUES = defineSetting({
  key: 'spark.sql.transposeMaxValues',
  type: integer(1),
  default: '500',
  doc: 'The most rows that `transpose` makes into columns.',
});
