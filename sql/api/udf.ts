// Users' JavaScript as SQL functions. They are ordinary closures: what they refer to travels with them.
import type { UserFunction } from '../plan/unresolved/expression.ts';
import { invalidArgument, requireText } from './argument-checks.ts';
import { Column, type ColumnOrName, columnExpr } from './column/column.ts';
import { type DataTypeLike, plainType } from './data-types.ts';
import type { SessionRuntime } from './state/runtime.ts';

/** Call it with columns, or with their names. */
export interface UserDefinedFunction<Result = unknown> {
  (...columns: ColumnOrName[]): Column<Result | null>;
  /** The same function, but never moved, repeated or skipped by the optimizer. */
  asNondeterministic(): UserDefinedFunction<Result>;
}

/** An aggregate function. Its state crosses the shuffle, so it may hold only what a closure may. */
export interface Aggregator<State, Result> {
  /** A fresh state, for a group with no rows yet. */
  zero(): State;
  /** It may change `state` and return it, and so may `merge`. NULL arrives as `null`. */
  reduce(state: State, ...values: never[]): State;
  /** Combines the states of two parts of a group. */
  merge(state: State, later: State): State;
  /** It must not change `state`. */
  finish(state: State): Result;
}

const wrapped = new WeakMap<object, UserFunction>();

function wrap<Result>(name: string, user: UserFunction): UserDefinedFunction<Result> {
  const call = (...columns: ColumnOrName[]): Column<Result | null> =>
    new Column({ kind: 'call', name, args: columns.map(columnExpr), user });
  wrapped.set(call, user);
  return Object.assign(call, {
    asNondeterministic: () => wrap<Result>(name, user.kind === 'scalar' ? { ...user, deterministic: false } : user),
  });
}

function scalarFunction(evaluate: (...values: never[]) => unknown, returnType: DataTypeLike = 'string'): UserFunction {
  if (typeof evaluate !== 'function') throw invalidArgument('A UDF', 'a function', evaluate);
  return { kind: 'scalar', returnType: plainType(returnType), deterministic: true, evaluate };
}

/** @internal */
export const udf = <Result>(
  evaluate: (...values: never[]) => Result,
  returnType?: DataTypeLike,
): UserDefinedFunction<Result> => wrap(evaluate?.name || 'udf', scalarFunction(evaluate, returnType));

/** @internal */
export function udaf<State, Result>(
  aggregator: Aggregator<State, Result>,
  returnType: DataTypeLike,
): UserDefinedFunction<Result> {
  const missing = (['zero', 'reduce', 'merge', 'finish'] as const).find(
    (step) => typeof aggregator?.[step] !== 'function',
  );
  if (missing !== undefined) throw invalidArgument(`An aggregator's ${missing}`, 'a function', aggregator?.[missing]);
  return wrap('udaf', { kind: 'aggregate', returnType: plainType(returnType), aggregator });
}

/**
 * Names functions for SQL.
 *
 * @example
 * spark.udf.register('initials', (name: string) => name.replace(/(\w)\w*\s?/g, '$1'), 'string');
 * await spark.sql("SELECT initials('Ada Lovelace')").show();
 */
export class UDFRegistration {
  /** @internal */
  constructor(private readonly runtime: SessionRuntime) {}

  /** Takes a plain function and its return type, which is STRING by default, or what `F.udf` or `F.udaf` gave. */
  register<Result>(name: string, fn: UserDefinedFunction<Result>): UserDefinedFunction<Result>;
  register<Result>(
    name: string,
    fn: (...values: never[]) => Result,
    returnType?: DataTypeLike,
  ): UserDefinedFunction<Result>;
  register(name: string, fn: (...values: never[]) => unknown, returnType?: DataTypeLike): UserDefinedFunction {
    requireText(name, "A function's name");
    const made = wrapped.get(fn);
    if (made !== undefined && returnType !== undefined)
      throw invalidArgument('The return type of a function that has one', 'left out', returnType);
    const user = made ?? scalarFunction(fn, returnType);
    const { bridge } = this.runtime.backend;
    this.runtime.command(`register ${name}`, () => bridge.registerFunction(name, user));
    return wrap(name, user);
  }
}
