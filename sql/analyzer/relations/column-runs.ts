// Resolves a long run of `withColumn` calls as one node, where a projection each would take quadratic time and space.

import { findFunction } from '../../functions/registry.ts';
import { named, passThrough } from '../../plan/build-expression.ts';
import type { NamedExpr } from '../../plan/expression.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { UnresolvedPlan, WithColumnsNode } from '../../plan/unresolved/plan.ts';
import { referencedAttributes } from '../../plan/walk/walk-expression.ts';
import { type Environment, recordFrame } from '../environment.ts';
import { contextOf, SELECT } from '../expressions/context.ts';
import { resolveExpr } from '../expressions/resolve-expression.ts';
import { type Column, columnOf, Scope } from '../scope.ts';
import { project, type ScopedPlan } from '../scoped-plan.ts';

const SHORTEST_RUN = 16;

/** Whether the value depends on its own row alone, so that it may be computed earlier or later than written. */
function isRowWise(node: UnresolvedExpr): boolean {
  if (node.kind === 'cast' || node.kind === 'alias') return isRowWise(node.expr);
  if (node.kind === 'extract') return isRowWise(node.base) && isRowWise(node.key);
  if (node.kind !== 'call') return node.kind === 'column' || node.kind === 'literal' || node.kind === 'datetimeLiteral';
  const isScalar = node.user ? node.user.kind === 'scalar' : findFunction(node.name)?.kind === 'scalar';
  return isScalar && !node.namedArgs && !node.name.toLowerCase().startsWith('grouping') && node.args.every(isRowWise);
}

const joinsRun = (node: UnresolvedPlan, { host, query }: Environment): node is WithColumnsNode =>
  node.kind === 'withColumns' &&
  !node.pipe &&
  (node.settings ?? query.settings) === query.settings &&
  node.columns.length === 1 &&
  isRowWise(node.columns[0].expr) &&
  host.cached(node) === undefined;

/** The run that ends in `top`, first call first, or nothing if it is too short to matter. */
export function columnRunAt(top: UnresolvedPlan, env: Environment): WithColumnsNode[] | undefined {
  // A run keeps no hidden columns.
  if (env.analysis.metadata.isOffered) return undefined;
  const run: WithColumnsNode[] = [];
  for (let node = top; joinsRun(node, env); node = node.child) run.push(node);
  return run.length >= SHORTEST_RUN && env.outer === undefined ? run.reverse() : undefined;
}

/** A scope that is changed in place. */
class EditedScope extends Scope {
  private readonly edited: Column[];
  private readonly places = new Map<string, number[]>();

  constructor(original: Scope) {
    const edited = [...original.columns];
    super(original.fold, edited);
    this.edited = edited;
    for (const [at, { name }] of edited.entries()) this.placesOf(name).push(at);
  }

  override named(name: string, among: readonly Column[] = this.columns): readonly Column[] {
    return among === this.columns ? this.placesOf(name).map((at) => this.edited[at]) : [];
  }

  /** Replaces each column of the name, or else appends one. */
  set(name: string, create: () => Column): void {
    const places = this.placesOf(name);
    if (places.length === 0) places.push(this.edited.length);
    for (const at of places) this.edited[at] = create();
  }

  private placesOf(name: string): number[] {
    const places = this.places.get(this.fold(name)) ?? [];
    this.places.set(this.fold(name), places);
    return places;
  }
}

/** `env` is that of the run's last call. */
export function resolveColumnRun(run: readonly WithColumnsNode[], input: ScopedPlan, env: Environment): ScopedPlan {
  const scope = new EditedScope(input.scope);
  const context = contextOf(env, scope, SELECT);
  const edits: [name: string, columns: Column[]][] = [];
  const defined = new Map<number, NamedExpr>();
  let readsItself = false;
  const scopeAfter = (count: number): Scope => {
    if (count === edits.length) return scope;
    const earlier = new EditedScope(input.scope);
    for (const [name, columns] of edits.slice(0, count)) {
      const remaining = [...columns];
      earlier.set(name, () => remaining.shift() as Column);
    }
    return earlier;
  };

  for (const [index, node] of run.entries()) {
    const [{ name, expr: written }] = node.columns;
    const { expr } = resolveExpr(written, context);
    readsItself ||= referencedAttributes([expr]).some(({ id }) => defined.has(id));
    scope.set(name, () => {
      const column = named(expr, name);
      defined.set(column.attribute.id, column);
      return columnOf(column.attribute);
    });
    edits.push([name, [...scope.named(name)]]);
    recordFrame(node, () => scopeAfter(index + 1), { ...env, depth: env.depth + run.length - 1 - index });
  }
  const attributes = scope.columns.map(({ attribute }) => attribute);
  const plan = readsItself
    ? project({ kind: 'extend', child: input.plan, columns: [...defined.values()] }, attributes.map(passThrough))
    : project(
        input.plan,
        attributes.map((attribute) => defined.get(attribute.id) ?? passThrough(attribute)),
      );
  return { plan, scope: input.scope.with(scope.columns), behind: { scope: input.scope, behind: input.behind } };
}
