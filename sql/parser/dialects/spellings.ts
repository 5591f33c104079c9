// What each dialect spells differently from Spark.
import { keywords } from '../cursor.ts';

export type Dialect = 'mysql' | 'postgresql' | 'sqlite' | 'transactsql' | 'bigquery' | 'snowflake';

export interface Spellings {
  /** `"a"` is a string, and not a name. */
  readonly doubleQuotedStrings: boolean;
  readonly backslashEscapes: boolean;
  /** `name = value` in a select list gives the value an alias. */
  readonly aliasesByEquals?: boolean;
  /** Functions that are Spark's under another name. */
  readonly functions: ReadonlyMap<string, string>;
  readonly types: ReadonlyMap<string, string>;
  /** Operators and functions that Spark has too, but with another meaning or other arguments. */
  readonly falseFriends: ReadonlySet<string>;
}

const pairs = (text: string): [string, string][] =>
  text.split(/,\s*/).map((pair) => pair.split('=') as [string, string]);

const COMMON_TYPES = pairs(
  `TEXT=STRING, VARCHAR=STRING, NVARCHAR=STRING, CHARACTER VARYING=STRING, BOOL=BOOLEAN, DOUBLE PRECISION=DOUBLE,
  DATETIME=TIMESTAMP_NTZ, TIMESTAMPTZ=TIMESTAMP_LTZ, BLOB=BINARY, VARBINARY=BINARY`,
);

const functionsOf = (text: string): Spellings['functions'] => new Map(pairs(text));
const typesOf = (text: string): Spellings['types'] => new Map([...COMMON_TYPES, ...pairs(text)]);

export const SPELLINGS: Readonly<Record<Dialect, Spellings>> = {
  mysql: {
    doubleQuotedStrings: true,
    backslashEscapes: true,
    functions: functionsOf(
      'curdate=current_date, length=octet_length, std=stddev_pop, stddev=stddev_pop, variance=var_pop',
    ),
    types: typesOf('SIGNED=BIGINT, SIGNED INTEGER=BIGINT, CHAR=STRING'),
    falseFriends: keywords('|| date_format date_add date_sub adddate subdate'),
  },
  postgresql: {
    doubleQuotedStrings: false,
    backslashEscapes: false,
    functions: functionsOf('strpos=instr, random=rand, log=log10, cardinality=size'),
    types: typesOf('INT2=SMALLINT, INT4=INT, INT8=BIGINT, FLOAT4=FLOAT, FLOAT8=DOUBLE, FLOAT=DOUBLE, BYTEA=BINARY'),
    falseFriends: keywords('to_char to_date to_timestamp to_number regexp_replace concat trunc'),
  },
  sqlite: {
    doubleQuotedStrings: false,
    backslashEscapes: false,
    functions: functionsOf('iif=if, log=log10'),
    types: typesOf('INT=BIGINT, INTEGER=BIGINT, REAL=DOUBLE'),
    falseFriends: keywords('random'),
  },
  transactsql: {
    aliasesByEquals: true,
    doubleQuotedStrings: false,
    backslashEscapes: false,
    functions: functionsOf(
      'isnull=ifnull, iif=if, getdate=current_timestamp, charindex=locate, stdev=stddev_samp, count_big=count',
    ),
    types: typesOf('BIT=BOOLEAN, FLOAT=DOUBLE, DATETIME2=TIMESTAMP_NTZ'),
    falseFriends: keywords('datediff concat log'),
  },
  bigquery: {
    doubleQuotedStrings: true,
    backslashEscapes: true,
    functions: functionsOf(
      'strpos=instr, countif=count_if, safe_divide=try_divide, array_length=size, starts_with=startswith, ends_with=endswith',
    ),
    types: typesOf('INT64=BIGINT, INT=BIGINT, INTEGER=BIGINT, FLOAT64=DOUBLE, BYTES=BINARY'),
    falseFriends: keywords('date_add date_sub date_diff date_trunc split log'),
  },
  snowflake: {
    doubleQuotedStrings: false,
    backslashEscapes: true,
    functions: functionsOf('iff=if, charindex=locate, array_size=size'),
    types: typesOf('NUMBER=DECIMAL, INT=BIGINT, INTEGER=BIGINT, FLOAT=DOUBLE'),
    falseFriends: keywords('datediff to_char to_date to_timestamp split random'),
  },
};
