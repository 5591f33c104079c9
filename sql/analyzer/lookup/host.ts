// What the analyzer asks of the session. Answers may be promises; each question is asked once an analysis.
import type { SettingValues } from '../../../packages/settings/setting.ts';
import type { DataType, Field } from '../../columnar/data-type.ts';
import type { FunctionDefinition } from '../../functions/definition.ts';
import type { Relation } from '../../plan/relation.ts';
import type { NameParts, UserFunction } from '../../plan/unresolved/expression.ts';
import type { Options, ReadNode, UnresolvedPlan } from '../../plan/unresolved/plan.ts';

export type Eventually<T> = T | Promise<T>;

/** A column that a view had when it was created. Its query must still give one of that name that fits the type. */
export interface ViewColumn {
  readonly name: string;
  /** Its name in the view's query. */
  readonly source: string;
  readonly type: DataType;
}

export type TableContent =
  | {
      readonly relation: Relation;
      /** The columns as CREATE TABLE gave them, with CHAR and VARCHAR. */
      readonly declared?: readonly Field[];
    }
  | {
      readonly plan: UnresolvedPlan;
      /** Resolves the view's query, if it has a database or settings of its own. */
      readonly host?: AnalysisHost;
      readonly columns?: readonly ViewColumn[];
    };

/** `qualifier` is the longest name that may stand before a column, such as `['spark_catalog', 'default', 't']`. */
export type FoundTable = TableContent & { readonly qualifier: readonly string[] };

/** The `catalog` of a `bound` node is one of these. */
export interface AnalysisHost {
  readonly settings: SettingValues;
  readonly currentDatabase: string;
  parseType(ddl: string): DataType;
  /**
   * A table, a view or ``format.`path` ``. The analyzer reports a missing one, and suggests from `tableNames`. All calls
   * with the same `query` see the same version of a table, whichever host they go to.
   */
  findTable(name: NameParts, options?: Options, query?: object): Eventually<FoundTable | undefined>;
  tableNames(): Eventually<readonly string[]>;
  open(read: ReadNode): Eventually<Relation>;
  /** Asked of every node, so it must be cheap. A cached node is read from its relation, under the same names. */
  cached(plan: UnresolvedPlan): Eventually<Relation> | undefined;
  /** Whether a cached node need not be resolved. If so, the host acts as if it had been asked for the names inside. */
  skipInside?(cached: UnresolvedPlan): boolean;
  /** The definition of `inline`, or else of a registered function, which hides a built-in. `name` is in lower case. */
  userFunction(name: string, inline?: UserFunction): FunctionDefinition | undefined;
}
