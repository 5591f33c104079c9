// Queries as the user wrote them. SQL text and DataFrame calls both build these immutable nodes.
import type { SettingValues } from '../../../packages/settings/setting.ts';
import type { Field } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Relation } from '../relation.ts';
import type { CallNode, LiteralNode, Located, NameParts, SortOrder, UnresolvedExpr } from './expression.ts';

export type Options = Readonly<Record<string, string>>;

interface Node extends Located {
  /** Set on the root of each DataFrame, so that `df.col(…)` can find it. A self-join holds the same node twice. */
  readonly planId?: number;
  /** Set there too: those that the DataFrame was made under, and keeps. */
  readonly settings?: SettingValues;
}

interface UnaryNode extends Node {
  readonly child: UnresolvedPlan;
}

/** A common table expression, a view, a table, or files named as ``format.`path` ``. */
export interface TableNode extends Node {
  readonly kind: 'table';
  readonly name: NameParts;
  readonly options?: Options;
}

export interface ReadNode extends Node {
  readonly kind: 'read';
  readonly format: string;
  readonly paths: readonly string[];
  readonly options: Options;
  readonly schema?: readonly Field[];
}

/** `range(…)`, or a generator in FROM. */
export interface TableFunctionNode extends Node {
  readonly kind: 'tableFunction';
  readonly call: CallNode;
}

/** VALUES. Its columns are `col1`, `col2` and so on; `(a, b)` has been taken apart. */
export interface InlineTableNode extends Node {
  readonly kind: 'inlineTable';
  readonly rows: readonly (readonly UnresolvedExpr[])[];
}

/** Rows that the driver holds. A SELECT without FROM reads one row of no columns. */
export interface LocalRowsNode extends Node {
  readonly kind: 'localRows';
  readonly schema: readonly Field[];
  readonly rows: readonly (readonly Value[])[];
}

/** A relation that is already at hand, such as one over an RDD. */
export interface RelationNode extends Node {
  readonly kind: 'relation';
  readonly relation: Relation;
}

/** A plan that can only be built from data or a schema, such as a pivot whose values are not given. */
export interface DeferredNode extends Node {
  readonly kind: 'deferred';
  /** Gives the same plan each time. */
  readonly build: () => Promise<UnresolvedPlan>;
}

/**
 * Names in `child` mean what they meant when the DataFrame was made, even if a view has been replaced since. `catalog`
 * is the analyzer's catalog as of then. The common table expressions of an enclosing query are not visible in `child`.
 */
export interface BoundNode extends UnaryNode {
  readonly kind: 'bound';
  readonly catalog: object;
}

/** `child AS name (columns)`. A subquery in FROM that has no alias gets this node without a name. */
export interface SubqueryAliasNode extends UnaryNode {
  readonly kind: 'subqueryAlias';
  readonly name?: string;
  readonly columns?: readonly string[];
}

export interface CommonTable extends Located {
  readonly name: string;
  readonly columns?: readonly string[];
  readonly plan: UnresolvedPlan;
  /** MAX RECURSION LEVEL. */
  readonly maxLevels?: number;
}

export interface WithNode extends UnaryNode {
  readonly kind: 'with';
  readonly recursive: boolean;
  readonly tables: readonly CommonTable[];
}

/** A select list. If it holds an aggregate function, it aggregates all rows. */
export interface ProjectNode extends UnaryNode {
  readonly kind: 'project';
  readonly columns: readonly UnresolvedExpr[];
  /** The pipe operator that it came from. EXTEND refuses aggregate functions. */
  readonly pipe?: 'SELECT' | 'EXTEND';
}

export interface FilterNode extends UnaryNode {
  readonly kind: 'filter';
  readonly condition: UnresolvedExpr;
}

/** An item of GROUP BY. Each element of a ROLLUP or a CUBE is a list, as in `ROLLUP(a, (b, c))`. */
export type Grouping =
  | { readonly kind: 'expression'; readonly expr: UnresolvedExpr }
  | {
      readonly kind: 'rollup' | 'cube' | 'sets';
      readonly elements: readonly (readonly UnresolvedExpr[])[];
      /** From `GROUP BY a, b GROUPING SETS (…)`: all the keys in the order of `grouping_id`, even those in no set. */
      readonly keys?: readonly UnresolvedExpr[];
    };

/**
 * A select list with GROUP BY or HAVING. GROUP BY ALL and ORDER BY ALL arrive as a column named `all`, since a column
 * of that name wins. The parser has flattened ROLLUP and CUBE inside GROUPING SETS.
 */
export interface AggregateNode extends UnaryNode {
  readonly kind: 'aggregate';
  readonly groupBy: readonly Grouping[];
  /** The whole output. DataFrame calls and `|> AGGREGATE` list the keys here too, and their keys may have aliases. */
  readonly columns: readonly UnresolvedExpr[];
  readonly having?: UnresolvedExpr;
  /** From `|> AGGREGATE`: each column after the first `keyCount` must hold an aggregate function. */
  readonly pipe?: { readonly keyCount: number };
}

/** Keeps the rows of a select list for which `condition`, which may hold window functions, is true. */
export interface QualifyNode extends UnaryNode {
  readonly kind: 'qualify';
  readonly condition: UnresolvedExpr;
}

/** DISTINCT, or with `columns` one row for each combination of theirs. */
export interface DistinctNode extends UnaryNode {
  readonly kind: 'distinct';
  readonly columns?: readonly string[];
}

export type JoinKind = 'inner' | 'cross' | 'left' | 'right' | 'full' | 'semi' | 'anti';

/** A comma in FROM is an `inner` join without a condition. */
export interface JoinNode extends Node {
  readonly kind: 'join';
  readonly type: JoinKind;
  readonly left: UnresolvedPlan;
  readonly right: UnresolvedPlan;
  readonly condition?: UnresolvedExpr;
  readonly using?: readonly string[];
  readonly natural?: boolean;
  readonly lateral?: boolean;
}

export interface SetOperationNode extends Node {
  readonly kind: 'setOperation';
  readonly operation: 'union' | 'intersect' | 'except';
  readonly all: boolean;
  readonly left: UnresolvedPlan;
  readonly right: UnresolvedPlan;
  readonly byName?: { readonly allowMissingColumns: boolean };
}

/** ORDER BY, or SORT BY if it is not `global`. Like a filter, it may name columns that a select list below dropped. */
export interface SortNode extends UnaryNode {
  readonly kind: 'sort';
  readonly keys: readonly SortOrder[];
  readonly global: boolean;
}

/** LIMIT ALL has neither a count nor an offset. */
export interface LimitNode extends UnaryNode {
  readonly kind: 'limit';
  readonly count?: UnresolvedExpr;
  readonly offset?: UnresolvedExpr;
}

export interface LateralViewNode extends UnaryNode {
  readonly kind: 'lateralView';
  readonly generator: CallNode;
  readonly outer: boolean;
  readonly name: string;
  readonly columns: readonly string[];
}

export interface PivotNode extends UnaryNode {
  readonly kind: 'pivot';
  /** If unset, as in SQL, all the columns that the pivot does not use. */
  readonly groupBy?: readonly UnresolvedExpr[];
  /** Several columns make a `struct` call, and so do their values. */
  readonly column: UnresolvedExpr;
  /** Values and aggregates may have aliases. */
  readonly values: readonly UnresolvedExpr[];
  readonly aggregates: readonly UnresolvedExpr[];
}

export interface UnpivotNode extends UnaryNode {
  readonly kind: 'unpivot';
  /** If unset, all the columns that are not in `groups`. */
  readonly ids?: readonly UnresolvedExpr[];
  /** Each has a column for each of `valueNames`. If unset, one for each column that is not in `ids`. */
  readonly groups?: readonly { readonly columns: readonly UnresolvedExpr[]; readonly alias?: string }[];
  readonly variableName: string;
  readonly valueNames: readonly string[];
  readonly includeNulls: boolean;
}

export interface SampleNode extends UnaryNode {
  readonly kind: 'sample';
  readonly lower: number;
  readonly upper: number;
  readonly withReplacement: boolean;
  readonly seed?: number;
  /** From `randomSplit`: each of the samples must see the rows in the same order. */
  readonly split?: boolean;
}

export interface RepartitionNode extends UnaryNode {
  readonly kind: 'repartition';
  readonly distribution:
    | { readonly kind: 'hash'; readonly keys: readonly UnresolvedExpr[] }
    | { readonly kind: 'range'; readonly keys: readonly SortOrder[] }
    | { readonly kind: 'roundRobin' | 'coalesce' };
  readonly partitions?: number;
}

/** Stands above the select list that it was written in. Tables and columns among `args` are `column` nodes. */
export interface HintNode extends UnaryNode {
  readonly kind: 'hint';
  readonly name: string;
  readonly args: readonly UnresolvedExpr[];
}

/** Replaces each named column in place, or appends it. */
export interface WithColumnsNode extends UnaryNode {
  readonly kind: 'withColumns';
  readonly columns: readonly { readonly name: string; readonly expr: UnresolvedExpr }[];
  /** From `|> SET`: each column must exist, and aggregate functions are refused. */
  readonly pipe?: boolean;
}

/** Drops every column that has one of `names`, and those that `columns` refer to. Unknown ones are ignored. */
export interface DropNode extends UnaryNode {
  readonly kind: 'drop';
  readonly names: readonly string[];
  readonly columns: readonly UnresolvedExpr[];
}

/** Renames one after another. Unknown columns are ignored. */
export interface RenameNode extends UnaryNode {
  readonly kind: 'rename';
  readonly renames: readonly (readonly [from: string, to: string])[];
}

/** Names all columns, by position. */
export interface ToDFNode extends UnaryNode {
  readonly kind: 'toDF';
  readonly names: readonly string[];
}

/**
 * Replaces NULL and NaN. A fill with `columns` that is `forced` is cast to their types; any other applies only to the
 * columns (all, if unset) of its own family: numbers, strings or booleans.
 */
export interface FillNullsNode extends UnaryNode {
  readonly kind: 'fillNulls';
  readonly fills: readonly {
    readonly value: LiteralNode;
    readonly columns?: readonly string[];
    readonly forced?: boolean;
  }[];
}

/** Keeps the rows where at least `atLeast` of `columns` are neither NULL nor NaN. Both default to all. */
export interface DropNullsNode extends UnaryNode {
  readonly kind: 'dropNulls';
  readonly columns?: readonly string[];
  readonly atLeast?: number;
}

/** Replaces values in those of `columns` (all, if unset) that are of the values' family, keeping their types. */
export interface ReplaceValuesNode extends UnaryNode {
  readonly kind: 'replaceValues';
  readonly columns?: readonly string[];
  readonly replacements: readonly (readonly [from: LiteralNode, to: LiteralNode])[];
}

export type UnresolvedPlan =
  | TableNode
  | ReadNode
  | TableFunctionNode
  | InlineTableNode
  | LocalRowsNode
  | RelationNode
  | DeferredNode
  | BoundNode
  | SubqueryAliasNode
  | WithNode
  | ProjectNode
  | FilterNode
  | AggregateNode
  | QualifyNode
  | DistinctNode
  | JoinNode
  | SetOperationNode
  | SortNode
  | LimitNode
  | LateralViewNode
  | PivotNode
  | UnpivotNode
  | SampleNode
  | RepartitionNode
  | HintNode
  | WithColumnsNode
  | DropNode
  | RenameNode
  | ToDFNode
  | FillNullsNode
  | DropNullsNode
  | ReplaceValuesNode;
