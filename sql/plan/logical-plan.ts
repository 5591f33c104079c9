// Resolved logical plans: what the analyzer makes and the optimizer rewrites. Nodes are immutable.
import type { Value } from '../columnar/values/value.ts';
import type { AggregateCall, Attribute, Call, Expr, NamedExpr, SortKey, WindowCall } from './expression.ts';
import type { Relation } from './relation.ts';

/**
 * Reads the relation's columns `ordinals` as `output`. An attribute's type may lack struct fields that the relation
 * has, if the relation `prunesNestedFields`. Filters stay above the scan; the planner offers them to the relation.
 */
export interface Scan {
  readonly kind: 'scan';
  readonly relation: Relation;
  readonly ordinals: readonly number[];
  readonly output: readonly Attribute[];
}

/** Rows given outright. A query without FROM reads one row of no columns. */
export interface Values {
  readonly kind: 'values';
  readonly rows: readonly (readonly Value[])[];
  readonly output: readonly Attribute[];
}

/** One BIGINT column from `start` up to, but without, `end`. */
export interface Range {
  readonly kind: 'range';
  readonly start: bigint;
  readonly end: bigint;
  readonly step: bigint;
  readonly partitions?: number;
  readonly output: readonly Attribute[];
}

export interface Project {
  readonly kind: 'project';
  readonly child: LogicalPlan;
  readonly columns: readonly NamedExpr[];
}

/**
 * Outputs the child's columns, then `columns`, each of which may read those before it. It stands for a long chain of
 * projections, which would each list all columns. It never refers to an outer query.
 */
export interface Extend {
  readonly kind: 'extend';
  readonly child: LogicalPlan;
  readonly columns: readonly NamedExpr[];
}

export interface Filter {
  readonly kind: 'filter';
  readonly child: LogicalPlan;
  readonly condition: Expr;
}

/** Outputs the keys, then the aggregates. Without keys it gives exactly one row. DISTINCT is keys alone. */
export interface Aggregate {
  readonly kind: 'aggregate';
  readonly child: LogicalPlan;
  readonly keys: readonly NamedExpr[];
  readonly aggregates: readonly NamedExpr<AggregateCall>[];
}

/** Gives each input row once for each projection. Grouping sets and UNPIVOT are made of it. */
export interface Expand {
  readonly kind: 'expand';
  readonly child: LogicalPlan;
  readonly projections: readonly (readonly Expr[])[];
  readonly output: readonly Attribute[];
}

/**
 * `semi` and `anti` output the left columns, and `mark` adds a boolean that says whether the row has a match. `single`
 * is a left join that fails if a row has two matches, as a scalar subquery must. A cross join is `inner` without a
 * condition. The others output left columns, then right columns.
 */
export type JoinType = 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti' | 'mark' | 'single';

export interface JoinHint {
  readonly strategy?: 'broadcast' | 'shuffleHash' | 'merge' | 'nestedLoop';
  /** Present if the side is declared skewed. `values` are its hot keys, one value for each of `columns`. */
  readonly skew?: { readonly columns: readonly Attribute[]; readonly values: readonly (readonly Value[])[] };
}

export interface Join {
  readonly kind: 'join';
  readonly type: JoinType;
  readonly left: LogicalPlan;
  readonly right: LogicalPlan;
  readonly condition?: Expr;
  readonly mark?: Attribute;
  /**
   * For `anti` and `mark`: IN's comparison, a conjunction of `left = right`, under three-valued logic. Among the right
   * rows that pass `condition`, it is ORed: `mark` is that result, and `anti` keeps the rows where it is false.
   */
  readonly membership?: Expr;
  /** The right side refers to columns of the left. The optimizer removes this. */
  readonly lateral?: boolean;
  readonly leftHint?: JoinHint;
  readonly rightHint?: JoinHint;
}

/** UNION ALL, by position. The children have the output's types, and the output has ids of its own. */
export interface Union {
  readonly kind: 'union';
  readonly children: readonly LogicalPlan[];
  readonly output: readonly Attribute[];
}

/** Outputs the left columns, whose types the right has too. The optimizer turns it into joins and aggregates. */
export interface SetOperation {
  readonly kind: 'setOperation';
  readonly operation: 'intersect' | 'except';
  readonly all: boolean;
  readonly left: LogicalPlan;
  readonly right: LogicalPlan;
}

export interface Sort {
  readonly kind: 'sort';
  readonly child: LogicalPlan;
  readonly keys: readonly SortKey[];
  /** If unset, each partition is sorted by itself. */
  readonly global: boolean;
}

/** Skips `offset` rows and keeps `count`, which is Infinity for OFFSET alone. */
export interface Limit {
  readonly kind: 'limit';
  readonly child: LogicalPlan;
  readonly count: number;
  readonly offset: number;
}

/**
 * In a `rows` frame, an offset is a signed number of rows. In a `range` frame, `bound` is an expression over the input
 * row, of the type of the one sort key, whose value is where the frame starts or ends: `key - 3` for 3 PRECEDING.
 */
export type FrameBound =
  | { readonly kind: 'unbounded' | 'current' }
  | { readonly kind: 'rows'; readonly offset: number }
  | { readonly kind: 'value'; readonly bound: Expr };

export interface WindowFrame {
  readonly unit: 'rows' | 'range';
  readonly start: FrameBound;
  readonly end: FrameBound;
}

export interface WindowColumn extends NamedExpr<AggregateCall | WindowCall> {
  readonly frame: WindowFrame;
}

/** Outputs the child's columns, then `columns`. */
export interface Window {
  readonly kind: 'window';
  readonly child: LogicalPlan;
  readonly partitionBy: readonly Expr[];
  readonly orderBy: readonly SortKey[];
  readonly columns: readonly WindowColumn[];
}

/** May drop the rows whose rank in their group is above `count`, and need not drop them all. It stands below a window. */
export interface GroupLimit {
  readonly kind: 'groupLimit';
  readonly child: LogicalPlan;
  readonly partitionBy: readonly Expr[];
  readonly orderBy: readonly SortKey[];
  readonly ranking: 'row_number' | 'rank' | 'dense_rank';
  readonly count: number;
}

/** Outputs the child's columns, then `generated`: a row for each struct in the array that `generator` gives. */
export interface Generate {
  readonly kind: 'generate';
  readonly child: LogicalPlan;
  readonly generator: Call;
  /** Keeps a row that generates nothing, with nulls. */
  readonly outer: boolean;
  readonly generated: readonly Attribute[];
}

export type Distribution =
  | { readonly kind: 'hash'; readonly keys: readonly Expr[] }
  | { readonly kind: 'range'; readonly keys: readonly SortKey[] }
  | { readonly kind: 'roundRobin' | 'coalesce' };

export interface Repartition {
  readonly kind: 'repartition';
  readonly child: LogicalPlan;
  readonly distribution: Distribution;
  /** If unset, the planner chooses. */
  readonly partitions?: number;
}

/** Keeps the rows whose draw lies in [lower, upper), or repeats each a Poisson(upper - lower) number of times. */
export interface Sample {
  readonly kind: 'sample';
  readonly child: LogicalPlan;
  readonly lower: number;
  readonly upper: number;
  readonly withReplacement: boolean;
  readonly seed: number;
}

/** A hint for the nearest join above, where the optimizer moves it. */
export interface Hint {
  readonly kind: 'hint';
  readonly child: LogicalPlan;
  readonly hint: JoinHint;
}

/**
 * One use of a common table expression or another repeated subplan, as `output`, by position. Uses with the same `id`
 * have the same rows, so the planner computes `child` once. `child` is closed: it refers to nothing outside itself,
 * and the ids in it may occur again in the other uses. The optimizer either inlines all uses or rewrites them alike.
 */
export interface Shared {
  readonly kind: 'shared';
  readonly id: number;
  readonly name: string;
  readonly child: LogicalPlan;
  readonly output: readonly Attribute[];
}

/** Outputs `anchor`, then `step` again and again, until a round is empty. Both have the output's types. */
export interface Recursion {
  readonly kind: 'recursion';
  readonly id: number;
  readonly anchor: LogicalPlan;
  readonly step: LogicalPlan;
  readonly maxLevels: number;
  readonly output: readonly Attribute[];
}

/** The rows of the last round of the recursion `id`, with all its columns. */
export interface RecursionRef {
  readonly kind: 'recursionRef';
  readonly id: number;
  readonly output: readonly Attribute[];
}

export type LogicalPlan =
  | Scan
  | Values
  | Range
  | Project
  | Extend
  | Filter
  | Aggregate
  | Expand
  | Join
  | Union
  | SetOperation
  | Sort
  | Limit
  | Window
  | GroupLimit
  | Generate
  | Repartition
  | Sample
  | Hint
  | Shared
  | Recursion
  | RecursionRef;
