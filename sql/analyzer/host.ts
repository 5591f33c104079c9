// What the analyzer asks of the session. Answers may be promises; each question is asked once an analysis.
import type { SettingValues } from '../../packages/settings/setting.ts';
import type { DataType } from '../columnar/data-type.ts';
import type { Value } from '../columnar/value.ts';
import type { CallRequest } from '../functions/definition.ts';
import type { Expr } from '../plan/expression.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import type { Relation } from '../plan/relation.ts';
import type { UnresolvedPlan } from '../plan/unresolved/plan.ts';

export type Eventually<T> = T | Promise<T>;

/** A column that a view had when it was created. Its query must still give one of that name that fits the type. */
export interface ViewColumn {
  readonly name: string;
  /** Its name in the view's query. */
  readonly source: string;
  readonly type: DataType;
}

export type TableContent =
  | { readonly relation: Relation }
  | {
      readonly plan: UnresolvedPlan;
      /** Resolves the view's query, if it has a database or settings of its own. */
      readonly host?: AnalysisHost;
      readonly columns?: readonly ViewColumn[];
    };

/** `qualifier` is the longest name that may stand before a column, such as `['spark_catalog', 'default', 't']`. */
export type FoundTable = TableContent & { readonly qualifier: readonly string[] };

export interface UserFunction {
  readonly kind: 'scalar' | 'aggregate';
  resolve(request: CallRequest): Expr;
}

export interface AnalysisHost {
  readonly settings: SettingValues;
  readonly currentDatabase: string;
  parseType(ddl: string): DataType;
  /** Splits the text of `IDENTIFIER('a.b')` or of a column name into its parts. */
  parseName(text: string): string[];
  /** A table, a view or ``format.`path` ``. The analyzer reports a missing one, and suggests from `tableNames`. */
  findTable(name: readonly string[]): Eventually<FoundTable | undefined>;
  tableNames(): Eventually<readonly string[]>;
  /** The rows of a leaf that only the session can open: a file read, an RDD, local data. */
  open(leaf: UnresolvedPlan): Eventually<Relation>;
  /** Asked of every node, so it must be cheap. A cached node is read from its relation, under the same names. */
  cached(plan: UnresolvedPlan): Eventually<Relation> | undefined;
  /** Asked of every node: the host that a DataFrame was made under, whose views and settings it keeps. */
  hostOf?(plan: UnresolvedPlan): AnalysisHost | undefined;
  /** Comes before the built-in of the same name. `name` is in lower case. */
  findFunction(name: string): UserFunction | undefined;
  /** Runs a resolved plan, for the values of a pivot that lists none. */
  collect(plan: LogicalPlan): Promise<readonly (readonly Value[])[]>;
}
