// The members of `F` that are not plain calls of a SQL function.
import { Decimal } from '../../functions/user/decimal.ts';
import { isRecord } from '../../functions/user/from-user.ts';
import { parseExpression } from '../../parser/parse.ts';
import { typeSql } from '../../parser/sql-text.ts';
import { columnNode, operatorNode, stringNode } from '../../plan/unresolved/build.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import { requireFlag, requireText } from '../argument-checks.ts';
import {
  Column,
  type ColumnOrName,
  columnExpr,
  computedExpr,
  nameExpr,
  type SortColumn,
  valueExpr,
} from '../column/column.ts';
import { DataType, type DataTypeLike } from '../data-types.ts';
import type { DataFrame } from '../dataframe/dataframe.ts';
import type { Computed, TypeOfArgument, TypeOfColumn, TypeOfOperand } from '../dataframe/typing.ts';
import * as user from '../udf.ts';
import { takesLiteralAt } from './literal-parameters.ts';

/** A string is a column's name, except where PySpark takes it as a value, such as a pattern. Anything else is a literal. */
export type Argument = unknown;

/** The body of a higher-order function, built from columns that stand for its parameters. */
export type Lambda = (...parameters: Column[]) => Column;

/** Functions whose columns may come as one array. Those of `concat_ws` follow its separator. */
const VARIADIC = new Set([
  'array',
  'struct',
  'map',
  'map_concat',
  'coalesce',
  'concat',
  'concat_ws',
  'arrays_zip',
  'count',
  'grouping_id',
  'greatest',
  'least',
  'hash',
  'xxhash64',
]);

/** Functions that start with a condition or count one, where a plain flag comes of `===` on a Column. */
const CONDITIONAL = new Set(
  'and any assert_true avg bool_and bool_or count count_if every if max min not or some sum'.split(' '),
);

let lastParameter = 0;

function lambdaExpr(body: Lambda): UnresolvedExpr {
  const parameters = Array.from({ length: body.length }, (_, at) => `${'xyz'[at] ?? 'p'}_${++lastParameter}`);
  return {
    kind: 'lambda',
    parameters,
    body: computedExpr(body(...parameters.map((name) => new Column(columnNode(name)))), 'The result of a lambda'),
  };
}

function argumentExpr(name: string, argument: Argument, position: number): UnresolvedExpr {
  if (typeof argument === 'string') return takesLiteralAt(name, position) ? stringNode(argument) : nameExpr(argument);
  if (typeof argument === 'boolean' && CONDITIONAL.has(name) && (position === 0 || name === 'and' || name === 'or'))
    return computedExpr(argument as never, `The argument of ${name}`);
  if (typeof argument === 'function') return lambdaExpr(argument as Lambda);
  if (argument instanceof DataType) return stringNode(typeSql(argument.plain));
  const isOptions = isRecord(argument) && !(argument instanceof Decimal) && /_(json|csv)$/.test(name);
  if (!isOptions) return valueExpr(argument);
  return operatorNode(
    'map',
    Object.entries(argument).flatMap(([key, value]) => [stringNode(key), stringNode(String(value))]),
  );
}

/** Calls any function by its SQL name, a registered one too. @example F.call_function('initials', 'name') */
export function call_function<T = unknown>(name: string, ...args: Argument[]): Column<T> {
  const given = VARIADIC.has(name) && args.length === (name === 'concat_ws' ? 2 : 1) ? args.flat() : args;
  const used = given.slice(0, given.findLastIndex((argument) => argument !== undefined) + 1);
  return new Column({
    kind: 'call',
    name: requireText(name, "A function's name"),
    args: used.map((argument, at) => argumentExpr(name, argument, at)),
  });
}

/** The column of this name. Dots lead into structs; backquotes keep a name whole. @example F.col('address.city') */
export const col = <const Name extends string>(name: Name): Column<TypeOfColumn<Name>, Name> =>
  new Column(nameExpr(requireText(name, "A column's name")));

/** The same as `col`. */
export const column: typeof col = col;

/** A constant. A whole number is INT or BIGINT, another number DOUBLE, and a Date TIMESTAMP. @example F.lit('uk') */
export const lit = <T>(value: T): Column<TypeOfOperand<T>> => new Column(valueExpr(value));

/** An expression in SQL. @example F.expr('price * (1 - discount)') */
export const expr = <T = unknown>(sql: string): Column<T> =>
  new Column(parseExpression(requireText(sql, 'An expression')));

/** Starts a CASE. Without `otherwise`, it is NULL where no branch holds. @example F.when(F.col('n').gt(0), 'up').otherwise('down') */
export const when = <T>(condition: Column, value: T): Column<TypeOfOperand<T> | null> =>
  new Column(operatorNode('case', [computedExpr(condition, 'The condition of when'), valueExpr(value)]));

const asColumn = (given: ColumnOrName): Column => new Column(columnExpr(given));

function sortKey(order: `${'asc' | 'desc'}${'' | '_nulls_first' | '_nulls_last'}`): (key: ColumnOrName) => SortColumn {
  return (key) => asColumn(key)[order]();
}

/** A key for `orderBy`: ascending, with NULL first. */
export const asc = sortKey('asc');
/** A key for `orderBy`: descending, with NULL last. @example df.orderBy(F.desc('amount')) */
export const desc = sortKey('desc');
export const asc_nulls_first = sortKey('asc_nulls_first');
export const asc_nulls_last = sortKey('asc_nulls_last');
export const desc_nulls_first = sortKey('desc_nulls_first');
export const desc_nulls_last = sortKey('desc_nulls_last');

/** Marks a frame as small enough to send to every executor in a join. @example sales.join(F.broadcast(countries), 'code') */
export const broadcast = <R extends object>(frame: DataFrame<R>): DataFrame<R> => frame.hint('broadcast');

const distinctCall = <T>(name: string, args: readonly Argument[]): Column<T> =>
  new Column({
    kind: 'call',
    name,
    args: args.map((argument, at) => argumentExpr(name, argument, at)),
    distinct: true,
  });

/** The number of distinct combinations without a NULL. @example F.count_distinct('customer') */
export const count_distinct = (...columns: (ColumnOrName | readonly ColumnOrName[])[]): Column<number> =>
  distinctCall('count', columns.flat());

/** The same as `count_distinct`. */
export const countDistinct: typeof count_distinct = count_distinct;

/** `sum(DISTINCT values)` */
export const sum_distinct = <const A extends ColumnOrName>(values: A): Column<Computed<TypeOfArgument<A>> | null> =>
  distinctCall('sum', [values]);

/** `listagg(DISTINCT values, delimiter)` */
export const listagg_distinct = (values: ColumnOrName, delimiter: Column | string = ''): Column<string | null> =>
  distinctCall('listagg', [values, delimiter]);

function skippingNulls<T>(name: string, args: readonly Argument[], ignoreNulls: boolean): Column<T> {
  return new Column({
    kind: 'call',
    name,
    args: args.map((argument, at) => argumentExpr(name, argument, at)),
    ignoreNulls: requireFlag(ignoreNulls, 'ignoreNulls') || undefined,
  });
}

/** The value in the `offset`th row of the window's frame, counted from 1. */
export const nth_value = <const A extends ColumnOrName>(
  values: A,
  offset: number,
  ignoreNulls = false,
): Column<TypeOfArgument<A> | null> => skippingNulls('nth_value', [values, offset], ignoreNulls);

/** The same as SQL's `map`: keys and values in turn. */
export const create_map = (...keysAndValues: Argument[]): Column<Map<unknown, unknown>> =>
  call_function('map', ...keysAndValues);

/** `~` of a whole number. */
export const bitwise_not = (value: ColumnOrName): Column<number | null> =>
  new Column(operatorNode('~', [columnExpr(value)]));

/** The value with its sign changed. */
export const negate = (value: ColumnOrName): Column => asColumn(value).negate();

/** Removes spaces, or else these characters, from both ends. In SQL the characters come first. */
export const trim = (text: ColumnOrName, characters?: ColumnOrName): Column<string | null> =>
  trimming('trim', text, characters);
/** As `trim`, at the start only. */
export const ltrim = (text: ColumnOrName, characters?: ColumnOrName): Column<string | null> =>
  trimming('ltrim', text, characters);
/** As `trim`, at the end only. */
export const rtrim = (text: ColumnOrName, characters?: ColumnOrName): Column<string | null> =>
  trimming('rtrim', text, characters);

function trimming(name: string, text: ColumnOrName, characters: ColumnOrName | undefined): Column<string | null> {
  return characters === undefined ? call_function(name, text) : call_function(name, characters, text);
}

/** Moves a wall-clock time between zones. A source of `null`, or none, is the session's. @example F.convert_timezone(null, F.lit('UTC'), 'seen') */
export const convert_timezone = (...zonesAndTime: Argument[]): Column<Date | null> =>
  call_function(
    'convert_timezone',
    ...zonesAndTime.slice(zonesAndTime.length === 3 && zonesAndTime[0] === null ? 1 : 0),
  );

/** @example F.timestamp_add('hour', 2, 'departure') */
export const timestamp_add = (unit: string, quantity: Argument, timestamp: ColumnOrName): Column<Date | null> =>
  call_function('timestampadd', unit, quantity, timestamp);

/** The whole units from `start` to `end`. @example F.timestamp_diff('hour', 'sent', 'received') */
export const timestamp_diff = (unit: string, start: ColumnOrName, end: ColumnOrName): Column<number | null> =>
  call_function('timestampdiff', unit, start, end);

/**
 * Makes a column function of a JavaScript function, which gets and gives the values that rows hold, with `null` for
 * NULL. The return type is STRING by default.
 *
 * @example
 * const domain = F.udf((email: string | null) => email?.split('@')[1], 'string');
 * people.select(domain('email').as('domain'));
 */
export const udf: <Result>(
  evaluate: (...values: never[]) => Result,
  returnType?: DataTypeLike,
) => user.UserDefinedFunction<Result> = user.udf;

/**
 * Makes an aggregate function.
 *
 * @example
 * const product = F.udaf({ zero: () => 1, reduce: (p, x: number) => p * x, merge: (a, b) => a * b, finish: (p) => p }, 'double');
 */
export const udaf: <State, Result>(
  aggregator: user.Aggregator<State, Result>,
  returnType: DataTypeLike,
) => user.UserDefinedFunction<Result> = user.udaf;
