// Resolved expressions: every name is bound and every type is known. They are immutable plain data.
import type { DataType } from '../columnar/data-type.ts';
import type { Value } from '../columnar/values/value.ts';
import type { LogicalPlan } from './logical-plan.ts';

interface Typed {
  readonly type: DataType;
  readonly nullable: boolean;
}

export interface Literal extends Typed {
  readonly kind: 'literal';
  readonly value: Value;
}

/**
 * A column of a plan, a parameter of a lambda, or a reference to either. Only `id` identifies it, and one node of a
 * plan defines each id. Inside a subquery, an id that the subquery does not define refers to the outer query.
 */
export interface Attribute extends Typed {
  readonly kind: 'attribute';
  readonly id: number;
  readonly name: string;
}

/** The settings that a call was resolved under, which hold wherever and whenever it runs. */
export interface CallContext {
  readonly ansi: boolean;
  readonly timeZone: string;
}

interface Invocation extends Typed {
  /** The first of the function's `names`. */
  readonly fn: string;
  readonly args: readonly Expr[];
  readonly context: CallContext;
  /** Whatever else the function fixed when it was resolved, such as a field's ordinal. Plain data, or a user's closure. */
  readonly options?: Readonly<Record<string, unknown>>;
}

/**
 * A scalar or generator function. Rules learn of a function from the traits of its definition. They know only the core
 * operators by name, and may assume this of them:
 *
 * - `and`, `or`: two booleans. `not`, `isnull`, `isnotnull`: one argument. `a != b` is `not(a = b)`.
 * - `=`, `<=>`, `<`, `<=`, `>`, `>=`: two arguments of one type. `in`: a value and then a list, all of one type.
 * - `+`, `-`, `*`, `/`, `%`, `negative`: numeric arguments of the call's own type, except that decimals keep their
 *   precisions and scales. Arithmetic on dates and intervals resolves to other functions.
 * - `case`: condition, value, …, and always a last value for ELSE. `if` resolves to it.
 * - `coalesce`: arguments of the call's type.
 * - `cast`, `try_cast`: one argument, converted to the call's type.
 * - `struct`: its fields. `getfield`: a struct, with `options.ordinal`.
 */
export interface Call extends Invocation {
  readonly kind: 'call';
  /** Set if two evaluations may differ. Such a call is never folded, duplicated or moved. */
  readonly nondeterministic?: boolean;
}

export interface SortKey {
  readonly expr: Expr;
  readonly ascending: boolean;
  readonly nullsFirst: boolean;
}

/** After analysis it stands only in an `aggregate` or `window` node. */
export interface AggregateCall extends Invocation {
  readonly kind: 'aggregateCall';
  readonly distinct: boolean;
  readonly filter?: Expr;
}

/** A function that only makes sense over a window, such as `rank`. After analysis it stands only in a `window` node. */
export interface WindowCall extends Invocation {
  readonly kind: 'windowCall';
}

/** An argument of a higher-order function. Its type is that of its body. */
export interface Lambda extends Typed {
  readonly kind: 'lambda';
  readonly parameters: readonly Attribute[];
  readonly body: Expr;
}

/**
 * `args` are the left side of IN, one for each column of the plan and of the same types; otherwise there are none.
 * The optimizer turns all into joins, but for uncorrelated scalar ones, which the planner runs first.
 */
export interface Subquery extends Typed {
  readonly kind: 'subquery';
  readonly form: 'scalar' | 'exists' | 'in';
  readonly plan: LogicalPlan;
  readonly args: readonly Expr[];
}

export type Expr = Literal | Attribute | Call | AggregateCall | WindowCall | Lambda | Subquery;

/** Defines `attribute` as the value of `expr`. If `expr` is an attribute with the same id, it only passes through. */
export interface NamedExpr<E extends Expr = Expr> {
  readonly attribute: Attribute;
  readonly expr: E;
}
