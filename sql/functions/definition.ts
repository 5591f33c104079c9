// What it takes to define a built-in function. Its SQL names, `F.` wrapper, description and docs row all come from this.

import type { SettingValues } from '../../packages/settings/setting.ts';
import type { DataType } from '../columnar/data-type.ts';
import type { Value } from '../columnar/values/value.ts';
import type { Vector } from '../columnar/vector.ts';
import type {
  AggregateCall,
  Call,
  CallContext,
  Expr,
  Lambda,
  Literal,
  SortKey,
  WindowCall,
} from '../plan/expression.ts';
import type { InlineForm } from './inline/inline-form.ts';
import type { AggregateTraits, ScalarTraits, WindowTraits } from './traits/traits.ts';

/** A lambda as written. Its body is resolved once the function knows the types of its parameters. */
export interface UnboundLambda {
  readonly parameterCount: number;
  bind(parameters: readonly { type: DataType; nullable: boolean }[]): Lambda;
}

/** What is the same for every call of a query. */
export interface QueryContext extends CallContext {
  readonly settings: SettingValues;
  /** When the query began, in microseconds. */
  readonly now: number;
  readonly currentDatabase: string;
  /** Reads a type or a column list from DDL text, as `from_json` must. */
  parseType(ddl: string): DataType;
}

/** One use of a function, as it was written. */
export interface CallRequest {
  /** The name that the user wrote, in lower case. */
  readonly name: string;
  /** A lambda's place holds a NULL literal. */
  readonly args: readonly Expr[];
  /** The name that each argument would have as a column, for `struct(a, b AS c)`; unset where it has none. */
  readonly argNames?: readonly (string | undefined)[];
  /** It was written as an operator or as other syntax, which Spark may name differently. */
  readonly operator?: boolean;
  /** For each argument written as `name => value`, that name. */
  readonly keywords?: readonly (string | undefined)[];
  readonly lambdas?: readonly (UnboundLambda | undefined)[];
  readonly distinct?: boolean;
  readonly filter?: Expr;
  readonly ignoreNulls?: boolean;
  readonly withinGroup?: readonly SortKey[];
  /** The ORDER BY of the OVER clause, if there is one. */
  readonly windowOrder?: readonly SortKey[];
  /** For a random function that is given no seed: one that is the same each time that this call is resolved. */
  readonly seed?: () => number;
  readonly query: QueryContext;
}

/** One use of a function, as `resolve` sees it: arguments are in the order of the parameters, defaults included. */
export interface CallSite extends CallRequest {
  /** Resolves a call of another function, which may be internal. */
  call(name: string, ...args: Expr[]): Expr;
  /** The value of `expr`, or `undefined` if it is not a constant. */
  constant(expr: Expr): Value | undefined;
}

interface Definition {
  /** The first is the one that resolved calls carry. */
  readonly names: readonly string[];
  /** Parameter names. `name?` is optional and `...name` repeats. They fix the arity, and serve named arguments. */
  readonly parameters: readonly string[];
  /** Values for optional parameters that are left out. They show in the name of the result column. */
  readonly defaults?: Readonly<Record<string, Literal>>;
  /** The result type, where it is the same for all arguments. */
  readonly returns?: DataType;
  /** One sentence. Without it the function is internal: other functions resolve to it, and users cannot name it. */
  readonly summary?: string;
  /** An expression or a SELECT, and its result as `collectText` gives it, rows joined by newlines. A test runs each. */
  readonly example?: readonly [sql: string, result: string];
  /** Which of the optional parts of a call it takes. Any other is refused. Aggregates all take DISTINCT and FILTER. */
  readonly accepts?: readonly ('lambdas' | 'ignoreNulls' | 'withinGroup')[];
  /**
   * Checks and coerces the arguments, and gives the resolved expression: a call of this function, or any expression
   * that means the same. Arity has been checked.
   */
  resolve(site: CallSite): Expr;
  /** Spark's name for the result column, from those of the arguments, where that is not `name(a, b)`. */
  display?(args: readonly string[], site: CallRequest): string;
}

/** What a nondeterministic function may know. An evaluator is made for each partition. */
export interface PartitionContext {
  readonly partition: number;
}

/** Its parameters are values of the argument types, so each implementation declares its own. */
export type Evaluator = (...args: never[]) => Value;

/** An array whose elements are made one at a time. */
export interface Series {
  readonly length: number;
  at(index: number): Value;
}

export type SeriesEvaluator = (...args: never[]) => Series;

/**
 * A generator's result has type `array<struct<…>>`: a row for each element, with a column for each field. A lambda
 * argument reaches the evaluator as a function of values.
 */
export interface ScalarFunction extends Definition {
  readonly kind: 'scalar' | 'generator';
  readonly traits?: ScalarTraits;
  /**
   * - `strict`, the default: a null argument makes the result null, and the evaluator is not called.
   * - `nullable`: the evaluator sees nulls.
   * - `lazy`: each argument is a function that evaluates it.
   */
  readonly arguments?: 'strict' | 'nullable' | 'lazy';
  /** False if it must not run while the query is planned, even with constant arguments. */
  readonly foldable?: boolean;
  /** Does once what depends only on types and literal arguments. Absent if `resolve` always gives other functions. */
  evaluator?(call: Call, context: PartitionContext): Evaluator;
  /** For a strict function that gives an array: the same as a series, which `explode` takes without holding it. */
  series?(call: Call): SeriesEvaluator | undefined;
  /** Its fast form, for generated loops. */
  readonly inline?: InlineForm;
  /** For a function that only rearranges the vectors of its arguments, which it then need not copy. */
  columnwise?(call: Call): ((args: readonly Vector[], rows: Int32Array, count: number) => Vector) | undefined;
  /**
   * For a generator whose rows are the items of its one argument, which are then not copied. The columns are the index, if
   * `numbered`, and then the item or, if it is `spread` or a map's entry, its fields.
   */
  readonly unnests?: { readonly numbered?: boolean; readonly spread?: boolean };
}

/** A state is plain data, since partial states cross the shuffle. `add` and `merge` may change their first argument. */
export interface Accumulator<State = unknown> {
  create(): State;
  /** Sees nulls. DISTINCT and FILTER have been applied. */
  add(state: State, ...args: never[]): State;
  merge(state: State, later: State): State;
  /** Must leave the state usable, and share nothing mutable with it: a window calls it again after more rows. */
  finish(state: State): Value;
}

export type TermArray = Float64Array | number[];

/** A state of a few doubles, which start at zero and lie in an array from `at` on. It needs no object for a group. */
export interface Terms {
  /** Calls whose terms have one name, and whose arguments are the same, share them. */
  readonly name: string;
  readonly count: number;
  /** Sees only the rows in which no argument is null. */
  add(terms: TermArray, at: number, ...args: number[]): void;
  merge(terms: TermArray, at: number, ...later: number[]): void;
}

export interface Statistic {
  readonly terms: Terms;
  finish(terms: TermArray, at: number): number | null;
}

/** A state that is just the list of a group's values. It needs no object for a group. */
export interface Collector {
  readonly keepsNulls?: boolean;
  /** Equal values are kept once. */
  readonly isSet?: boolean;
  /** Set if the values are doubles, and the result is not their list but depends on some ranks of it. */
  readonly ranked?: RankedResult;
}

/** `at` gives the value at a rank from 0, in ascending order. Which ranks are read depends on `size` alone. */
export type RankedResult = (size: number, at: (rank: number) => number) => Value;

/** The ways of combining rows that loops do by themselves. `minBy` and `maxBy` rank rows by their second argument. */
export type Fold = 'count' | 'sum' | 'average' | 'min' | 'max' | 'first' | 'last' | 'minBy' | 'maxBy';

export interface AggregateFunction extends Definition {
  readonly kind: 'aggregate';
  readonly traits?: AggregateTraits;
  accumulator?(call: AggregateCall): Accumulator;
  /** What the accumulator does, if it is one of those. */
  readonly fold?: Fold;
  /** A faster form of the accumulator, for grouping. */
  readonly statistic?: Statistic;
  /** Another, for the values of its first argument. */
  collector?(call: AggregateCall): Collector | undefined;
  /** Its state holds every value, so that aggregating before a shuffle makes nothing smaller. */
  readonly keepsAllValues?: boolean;
}

/** The sorted rows of one window partition, numbered from 0. Ends are exclusive. */
export interface WindowPartition {
  readonly size: number;
  argument(index: number, row: number): Value;
  /** The run of rows that tie with `row` in the window's order, and how many such runs come before it. */
  peerStart(row: number): number;
  peerEnd(row: number): number;
  peerGroup(row: number): number;
  frameStart(row: number): number;
  frameEnd(row: number): number;
}

export interface WindowFunction extends Definition {
  readonly kind: 'window';
  readonly traits?: WindowTraits;
  /** Whether the user may give it a frame. All need ORDER BY. */
  readonly framed?: boolean;
  /** The function that it gives is called for each row in order. */
  evaluator(call: WindowCall): (partition: WindowPartition) => (row: number) => Value;
}

export type FunctionDefinition = ScalarFunction | AggregateFunction | WindowFunction;
