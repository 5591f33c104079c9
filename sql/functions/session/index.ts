// Functions that tell of the session, the query and the task, and those that stop a query.

import { userInfo } from 'node:os';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import {
  BOOLEAN,
  DATE,
  type DataType,
  INT,
  LONG,
  NULL,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  typeName,
} from '../../columnar/data-type.ts';
import { addExact, multiplyExact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import { literal } from '../../plan/build-expression.ts';
import { coerceArgument } from '../coercion/implicit-cast.ts';
import { dayOf } from '../datetime/calendar.ts';
import { zoneOf } from '../datetime/zone.ts';
import { rewrite, scalar } from '../declare.ts';
import type { QueryContext, ScalarFunction } from '../definition.ts';
import { inputFile } from './input-file.ts';

interface QueryConstant extends Pick<ScalarFunction, 'names' | 'summary' | 'example' | 'display'> {
  readonly returns: DataType;
  value(query: QueryContext): Value;
}

/** It has one value for the whole of a query. */
const constant = ({ value, ...described }: QueryConstant): ScalarFunction =>
  rewrite({ ...described, parameters: [], resolve: ({ query }) => literal(value(query), described.returns) });

const wallClock = ({ now, timeZone }: QueryContext) => zoneOf(timeZone).toLocal(now);

function userName(): string {
  try {
    return process.env.SPARK_USER ?? userInfo().username;
  } catch {
    // In a container, a user may have a number and no name.
    return String(process.getuid?.());
  }
}

const CATALOG = 'spark_catalog';

/** The release of Spark whose SQL this is. */
const SPARK_VERSION = '4.3.0';

/** A partition's ids begin at its number times this. */
const IDS_PER_PARTITION = 2 ** 33;

export const SESSION: readonly ScalarFunction[] = [
  constant({
    names: ['current_timestamp', 'now'],
    returns: TIMESTAMP,
    summary: 'The time at which the query began.',
    example: ["now() > TIMESTAMP '2020-01-01'", 'true'],
    value: ({ now }) => now,
  }),
  constant({
    names: ['localtimestamp'],
    returns: TIMESTAMP_NTZ,
    summary: "The time at which the query began, on the session's wall clock.",
    example: ['date(localtimestamp()) = current_date()', 'true'],
    value: wallClock,
  }),
  constant({
    names: ['current_date', 'curdate'],
    returns: DATE,
    summary: "The date on which the query began, in the session's time zone.",
    example: ['current_date() = date(now())', 'true'],
    display: () => 'current_date()',
    value: (query) => dayOf(wallClock(query)),
  }),
  constant({
    names: ['current_timezone'],
    returns: STRING,
    summary: "The session's time zone.",
    example: ['length(current_timezone()) > 0', 'true'],
    value: ({ timeZone }) => timeZone,
  }),
  constant({
    names: ['current_schema', 'current_database'],
    returns: STRING,
    summary: 'The database in which names are looked up.',
    example: ['current_database()', 'default'],
    display: () => 'current_schema()',
    value: ({ currentDatabase }) => currentDatabase,
  }),
  rewrite({
    names: ['collation'],
    parameters: ['str'],
    returns: STRING,
    summary: 'The collation by which a string compares. There is only one, which compares bytes.',
    example: ["collation('a')", 'SYSTEM.BUILTIN.UTF8_BINARY'],
    resolve(site) {
      coerceArgument(site, 0, STRING);
      return literal('SYSTEM.BUILTIN.UTF8_BINARY', STRING);
    },
  }),
  constant({
    names: ['current_catalog'],
    returns: STRING,
    summary: 'The catalog in which names are looked up.',
    example: ['current_catalog()', CATALOG],
    value: () => CATALOG,
  }),
  constant({
    names: ['current_user', 'user', 'session_user'],
    returns: STRING,
    summary: 'The name of the user who runs the driver.',
    example: ['length(current_user()) > 0', 'true'],
    value: userName,
  }),
  constant({
    names: ['version'],
    returns: STRING,
    summary: 'The release of Spark whose SQL Kindling speaks, and then the word `kindling`.',
    example: ["version() LIKE '4.% kindling'", 'true'],
    value: () => `${SPARK_VERSION} kindling`,
  }),
  rewrite({
    names: ['typeof'],
    parameters: ['expr'],
    returns: STRING,
    summary: 'The name of the type of an expression.',
    example: ['typeof(1.5 * 2)', 'decimal(4,1)'],
    resolve: ({ args }) => literal(typeName(args[0].type), STRING),
  }),
  scalar({
    names: ['input_file_name'],
    takes: {},
    returns: STRING,
    nondeterministic: true,
    summary: 'The URI of the file that a row is read from, or an empty string after a shuffle and for other sources.',
    example: ['length(input_file_name())', '0'],
    evaluator: () => inputFile,
  }),
  scalar({
    names: ['spark_partition_id'],
    takes: {},
    returns: INT,
    nondeterministic: true,
    summary: 'The number of the partition that a row is in.',
    example: ['spark_partition_id()', '0'],
    evaluator:
      (_call, { partition }) =>
      () =>
        partition,
  }),
  scalar({
    names: ['monotonically_increasing_id'],
    takes: {},
    returns: LONG,
    nondeterministic: true,
    summary: 'A different number for each row. They rise by 1 within a partition, and leap between partitions.',
    example: ['monotonically_increasing_id()', '0'],
    evaluator(_call, { partition }) {
      const first = multiplyExact(partition, IDS_PER_PARTITION);
      let count = 0;
      return () => addExact(first, count++);
    },
  }),
  scalar({
    names: ['raise_error'],
    takes: { message: STRING },
    returns: NULL,
    arguments: 'nullable',
    nullable: true,
    foldable: false,
    summary: 'Fails the query with a message.',
    example: ["if(1 > 0, 'fine', raise_error('impossible'))", 'fine'],
    evaluate(message: string | null) {
      throw new SparkError('USER_RAISED_EXCEPTION', String(message));
    },
  }),
  rewrite({
    names: ['assert_true'],
    parameters: ['condition', 'message?'],
    returns: NULL,
    summary: 'NULL if a condition holds. Otherwise fails the query.',
    example: ["assert_true(2 > 1, 'out of order')", 'NULL'],
    resolve(site) {
      const message =
        site.args[1] ?? literal(`The assertion ${site.argNames?.[0] ?? 'of assert_true'} does not hold.`, STRING);
      return site.call(
        'case',
        coerceArgument(site, 0, BOOLEAN),
        literal(null, NULL),
        site.call('raise_error', message),
      );
    },
    // Spark's name for the column includes its default message.
    display: ([condition, message = `'${condition}' is not true!`]) => `assert_true(${condition}, ${message})`,
  }),
];
