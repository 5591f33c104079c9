// Expressions as the user wrote them, in SQL or through `Column`: names are not bound and types are not known.
import type { SqlPosition } from '../../../packages/diagnostics/spark-error.ts';
import type { DataType } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { UnresolvedPlan } from './plan.ts';

/** A dotted name, such as `db.table.column`, without its quotes. */
export type NameParts = readonly string[];

export interface Located {
  /** Where it starts, if it came from SQL text. */
  readonly position?: SqlPosition;
}

/** Intervals and the values of parameters arrive as literals too. */
export interface LiteralNode extends Located {
  readonly kind: 'literal';
  readonly type: DataType;
  readonly value: Value;
  /** It was not written in SQL, as digits or as a parameter, so in GROUP BY and ORDER BY it is a constant, and not a column's position. */
  readonly constant?: boolean;
  /** A JavaScript Date at midnight UTC is also how a DATE is spelt: the one that it stands for beside another DATE. */
  readonly day?: number;
}

/**
 * `DATE '…'` and its kin, whose value depends on the session. A `timestamp` has the session's default timestamp type,
 * and a `timestampLtz` always has a zone.
 */
export interface DatetimeLiteralNode extends Located {
  readonly kind: 'datetimeLiteral';
  readonly type: 'date' | 'time' | 'timestamp' | 'timestampLtz' | 'timestampNtz';
  readonly text: string;
}

/** A column, a field of one, a lambda's parameter, or a function without brackets such as `current_date`. */
export interface ColumnNode extends Located {
  readonly kind: 'column';
  readonly parts: NameParts;
  /** From `df.col(…)`: the name is looked up in the output of the plan node that has this `planId`. */
  readonly planId?: number;
}

/** `*`, `t.*`, `struct.*` or `* EXCEPT (a, b.c)`. It may stand in a select list or among a call's arguments. */
export interface StarNode extends Located {
  readonly kind: 'star';
  readonly qualifier?: NameParts;
  readonly except?: readonly NameParts[];
  /** From `df.colRegex(…)`: only the columns whose whole name matches. */
  readonly pattern?: string;
  readonly planId?: number;
}

export interface SortOrder {
  readonly expr: UnresolvedExpr;
  readonly ascending: boolean;
  readonly nullsFirst: boolean;
}

/**
 * A function, or any syntax that means one.
 *
 * - Operators: `and or not = <=> < <= > >= + - * / % div & | ^ ~ << >> >>> negative positive isnull isnotnull`; `||` is
 *   `concat`. Every negated form is wrapped in `not`. IS TRUE and IS DISTINCT FROM are made of `<=>`.
 * - `in(value, …list)`, `between(value, low, high)`, `rlike(text, pattern)`, `like` and `ilike(text, pattern, escape?)`.
 *   LIKE ANY and LIKE ALL are made of `or` and `and`.
 * - `case(condition, value, …, else?)`, for both forms of CASE. `(a, b)` is `struct(a, b)`, and so is `STRUCT(a, b)`.
 * - A keyword among the arguments is a string: `extract('YEAR', d)`, `timestampadd('DAY', 1, t)`.
 * - `position(part, text)`; `trim`, `ltrim` and `rtrim(characters, text)`; `overlay`; `substring`; `collate(text, name)`.
 */
export interface CallNode extends Located {
  readonly kind: 'call';
  /** As written. Only a call such as `db.f(x)` has a `qualifier`. */
  readonly name: string;
  readonly qualifier?: NameParts;
  readonly args: readonly UnresolvedExpr[];
  /** `name => value`. They come after `args`. */
  readonly namedArgs?: readonly { readonly name: string; readonly value: UnresolvedExpr }[];
  /** It was written as an operator or as other syntax, so it means the built-in whatever the user has registered. */
  readonly operator?: boolean;
  readonly distinct?: boolean;
  readonly filter?: UnresolvedExpr;
  /** True for IGNORE NULLS, false for RESPECT NULLS. */
  readonly ignoreNulls?: boolean;
  readonly withinGroup?: readonly SortOrder[];
  /** Set if the call holds its JavaScript function itself, and `name` only names the column. */
  readonly user?: UserFunction;
}

/** A user's JavaScript, which takes and gives the values that users see in rows. */
export type UserFunction =
  | {
      readonly kind: 'scalar';
      readonly returnType: DataType;
      readonly deterministic: boolean;
      readonly evaluate: (...args: never[]) => unknown;
    }
  | {
      readonly kind: 'aggregate';
      readonly returnType: DataType;
      readonly aggregator: {
        zero(): unknown;
        reduce(state: never, ...args: never[]): unknown;
        merge(state: never, later: never): unknown;
        finish(state: never): unknown;
      };
    };

export interface CastNode extends Located {
  readonly kind: 'cast';
  readonly expr: UnresolvedExpr;
  readonly type: DataType;
  readonly try: boolean;
}

/** `expr AS a`, or `generator AS (a, b)`. */
export interface AliasNode extends Located {
  readonly kind: 'alias';
  readonly expr: UnresolvedExpr;
  readonly names: readonly string[];
}

/** `base[key]`, or `base.key` with a string literal for the key: a field, an element or a map's value. */
export interface ExtractNode extends Located {
  readonly kind: 'extract';
  readonly base: UnresolvedExpr;
  readonly key: UnresolvedExpr;
}

/** A struct with the field at `path` set to `value`, or dropped if there is no `value`. */
export interface UpdateFieldNode extends Located {
  readonly kind: 'updateField';
  readonly base: UnresolvedExpr;
  readonly path: NameParts;
  readonly value?: UnresolvedExpr;
}

export interface LambdaNode extends Located {
  readonly kind: 'lambda';
  readonly parameters: readonly string[];
  readonly body: UnresolvedExpr;
}

/** `args` are the left side of IN, with `(a, b)` taken apart. */
export interface SubqueryNode extends Located {
  readonly kind: 'subquery';
  readonly form: 'scalar' | 'exists' | 'in';
  readonly plan: UnresolvedPlan;
  readonly args: readonly UnresolvedExpr[];
}

export type FrameBoundNode =
  | { readonly kind: 'unboundedPreceding' | 'unboundedFollowing' | 'currentRow' }
  | { readonly kind: 'preceding' | 'following'; readonly offset: UnresolvedExpr };

export interface FrameNode {
  readonly unit: 'rows' | 'range';
  readonly start: FrameBoundNode;
  readonly end: FrameBoundNode;
}

export interface WindowSpecNode {
  readonly partitionBy: readonly UnresolvedExpr[];
  readonly orderBy: readonly SortOrder[];
  readonly frame?: FrameNode;
}

/** `call OVER (…)`. The parser has replaced the names of a WINDOW clause with their definitions. */
export interface OverNode extends Located {
  readonly kind: 'over';
  readonly call: UnresolvedExpr;
  readonly window: WindowSpecNode;
}

export type UnresolvedExpr =
  | LiteralNode
  | DatetimeLiteralNode
  | ColumnNode
  | StarNode
  | CallNode
  | CastNode
  | AliasNode
  | ExtractNode
  | UpdateFieldNode
  | LambdaNode
  | SubqueryNode
  | OverNode;
