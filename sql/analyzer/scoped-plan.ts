// A resolved plan together with the names of its columns: what each step of the analysis gives to the next.
import { freshCopy, passThrough } from '../plan/build-expression.ts';
import type { Attribute, NamedExpr } from '../plan/expression.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import type { NameParts } from '../plan/unresolved/expression.ts';
import { outputOf } from '../plan/walk/walk-plan.ts';
import { type Column, columnOf, type Fold, Scope } from './scope.ts';
import type { Aggregation } from './select/aggregation.ts';

/** The input of a select list. A sort or a filter above the list may still name its columns. */
export interface Behind {
  readonly scope: Scope;
  /** Set if the list aggregates, so that only keys and aggregates of `scope` can be had. */
  readonly aggregation?: Aggregation;
  /** The list holds a window function. */
  readonly windowed?: boolean;
  readonly behind?: Behind;
}

/** The plan outputs the attributes of the scope, each once, and perhaps more or in another order. */
export interface ScopedPlan {
  readonly plan: LogicalPlan;
  readonly scope: Scope;
  readonly behind?: Behind;
}

export const ONE_ROW: LogicalPlan = { kind: 'values', rows: [[]], output: [] };

export function scopedOutput(plan: LogicalPlan, fold: Fold, qualifier: NameParts = []): ScopedPlan {
  const columns = outputOf(plan).map((attribute) => columnOf(attribute, qualifier));
  return { plan, scope: new Scope(fold, columns) };
}

export const attributesOf = (columns: readonly Column[]): Attribute[] => columns.map(({ attribute }) => attribute);

/** Makes no node if `columns` are just the child's. */
export function project(child: LogicalPlan, columns: readonly NamedExpr[]): LogicalPlan {
  const input = outputOf(child);
  const isIdentity =
    input.length === columns.length && columns.every(({ attribute }, at) => attribute.id === input[at].id);
  return isIdentity ? child : { kind: 'project', child, columns };
}

export const extend = (child: LogicalPlan, columns: readonly NamedExpr[]): LogicalPlan =>
  project(child, [...outputOf(child).map(passThrough), ...columns]);

/** A plan whose output is the visible columns, in their order. */
export const exactPlan = ({ plan, scope }: ScopedPlan): LogicalPlan =>
  project(plan, attributesOf(scope.columns).map(passThrough));

/** Like `exactPlan`, and the attributes have the names that users know. */
export function namedPlan(scoped: ScopedPlan): LogicalPlan {
  const outputNames = new Map(outputOf(scoped.plan).map(({ id, name }) => [id, name]));
  const columns = scoped.scope.columns.map(({ name, attribute }) =>
    name === outputNames.get(attribute.id)
      ? passThrough({ ...attribute, name })
      : { attribute: { ...freshCopy(attribute), name }, expr: attribute },
  );
  return project(scoped.plan, columns);
}

export const filter = (child: LogicalPlan, condition: NamedExpr['expr']): LogicalPlan => ({
  kind: 'filter',
  child,
  condition,
});
