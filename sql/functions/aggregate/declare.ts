// Short ways to define an aggregate function.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { DataType } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { AggregateCall, Expr } from '../../plan/expression.ts';
import { constantArgument, type Expected, typeMismatch } from '../coercion/implicit-cast.ts';
import type { Accumulator, AggregateFunction, CallSite, Statistic } from '../definition.ts';

export const aggregate = (definition: Omit<AggregateFunction, 'kind'>): AggregateFunction => ({
  kind: 'aggregate',
  ...definition,
});

/** A call with the DISTINCT and FILTER of `site`. Unless told otherwise, it is NULL for no rows. */
export function aggregateCall(
  { query, distinct = false, filter }: CallSite,
  fn: string,
  args: readonly Expr[],
  type: DataType,
  extras: Partial<Pick<AggregateCall, 'nullable' | 'options'>> = {},
): AggregateCall {
  const context = { ansi: query.ansi, timeZone: query.timeZone };
  return {
    kind: 'aggregateCall',
    fn,
    args,
    type,
    nullable: true,
    context,
    distinct,
    ...(filter && { filter }),
    ...extras,
  };
}

/** Folds the values that are not null, starting with the first of them. */
export function reducing<T extends Value>(
  combine: (a: T, b: T) => T,
  finish: (total: T) => Value = (total) => total,
): Accumulator<T | null> {
  const step = (a: T | null, b: T | null): T | null => (a === null ? b : b === null ? a : combine(a, b));
  return { create: () => null, add: step, merge: step, finish: (total) => (total === null ? null : finish(total)) };
}

/** Both forms of an aggregate whose state is terms. */
export function ofStatistic(statistic: Statistic): Pick<AggregateFunction, 'statistic' | 'accumulator' | 'traits'> {
  const { terms, finish } = statistic;
  const accumulator: Accumulator<number[]> = {
    create: () => new Array<number>(terms.count).fill(0),
    add(state, ...args: (number | null)[]) {
      if (!args.includes(null)) terms.add(state, 0, ...(args as number[]));
      return state;
    },
    merge(state, later) {
      terms.merge(state, 0, ...later);
      return state;
    },
    finish: (state) => finish(state, 0),
  };
  return { statistic, accumulator: () => accumulator, traits: { canFail: false, ignoresOrder: true } };
}

/** Appends without spreading, which would overflow the stack. */
export function appendAll<T>(target: T[], items: readonly T[]): T[] {
  for (const item of items) target.push(item);
  return target;
}

/** The value of an argument that must be a constant other than NULL. */
export function requiredConstant(site: CallSite, index: number, expected: Expected): NonNullable<Value> {
  const value = constantArgument(site, index, expected);
  if (value === null) throw typeMismatch(site, 'UNEXPECTED_NULL', `argument ${index + 1} must not be NULL`);
  return value;
}

export const invalidWithinGroup = ({ name }: CallSite, subclass: string, problem: string): SparkError =>
  new SparkError(`INVALID_WITHIN_GROUP_EXPRESSION.${subclass}`, `\`${name}\` ${problem}.`);

/** An example over a column `x`, or over `x` and `y` if the rows are pairs. */
export const exampleOver = (call: string, rows: string, result: string): readonly [string, string] => [
  `SELECT ${call} FROM VALUES ${rows} AS t(${rows.startsWith('(') ? 'x, y' : 'x'})`,
  result,
];
