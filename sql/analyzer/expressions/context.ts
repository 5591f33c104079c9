// What an expression resolves under: the names that it sees, and what its clause allows.
import type { Attribute, Expr } from '../../plan/expression.ts';
import type { ColumnNode, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { Environment } from '../environment.ts';
import { type Column, Scope } from '../scope.ts';
import { Computations } from './computations.ts';

export interface Resolved {
  readonly expr: Expr;
  /** How it reads inside a generated column name. */
  text(): string;
  /** Its own name, if it has one: that of an alias, a column or a field. */
  readonly name?: string;
  /** Set if it is just this column. */
  readonly column?: Column;
  /** Set if its value is that of a CHAR column. */
  readonly charLength?: number;
  /** Of a literal that stands for this DATE when it is compared with one. */
  readonly day?: number;
}

export interface Clause {
  /** As messages call it. */
  readonly name: string;
  readonly aggregates?: boolean;
  /** Whether it may call `grouping` even though it may not aggregate. */
  readonly grouping?: boolean;
  readonly windows?: boolean;
  /** Without it, a subquery must be scalar and uncorrelated. `predicate` adds IN and EXISTS. */
  readonly subqueries?: 'any' | 'predicate';
  /** Whether it may use the columns of an outer query. */
  readonly correlated?: boolean;
}

export const SELECT: Clause = { name: 'SELECT', aggregates: true, windows: true, subqueries: 'any', correlated: true };
export const WHERE: Clause = { name: 'WHERE', subqueries: 'any', correlated: true };
export const HAVING: Clause = { name: 'HAVING', aggregates: true, subqueries: 'any', correlated: true };

export const GENERATOR: Clause = { name: 'a table function', subqueries: 'any', correlated: true };

export type Finder = (node: ColumnNode, context: ExprContext) => Resolved | undefined;

export interface ExprContext {
  readonly env: Environment;
  readonly clause: Clause;
  /** What stars expand to and suggestions come from. Unless there is `find`, names are looked up in it. */
  readonly scope: Scope;
  readonly find?: Finder;
  /** Tried after `find`, and hidden from subqueries. */
  readonly findAlias?: Finder;
  readonly computations: Computations;
  /** Calls whose value the input already has as a column. */
  readonly replacements?: ReadonlyMap<UnresolvedExpr, Column>;
  /** The parameters of the enclosing lambdas, by folded name. */
  readonly parameters?: ReadonlyMap<string, Attribute>;
  /** The nearest call around the expression that restricts it. */
  readonly inside?: 'aggregate' | 'filter' | 'window';
}

/** Passed to the parts of expression resolution, so that they need not import the whole. */
export type Resolver = (node: UnresolvedExpr, context: ExprContext) => Resolved;

export const contextOf = (env: Environment, scope: Scope, clause: Clause): ExprContext => ({
  env,
  scope,
  clause,
  computations: new Computations(),
});

/** For a place that has no input, such as LIMIT. The caller checks that the result is constant. */
export const constantContext = (env: Environment, name: string, scope = new Scope(env.fold, [])): ExprContext =>
  contextOf(env, scope, { name, subqueries: 'any', correlated: true });

/** The name that it gets as a column of a result. */
export const columnName = ({ name, text }: Resolved): string => name ?? text();
