// Resolves the items of a select list, each of which may use the aliases before it.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { freshCopy, named, passThrough } from '../../plan/build-expression.ts';
import type { Expr, NamedExpr } from '../../plan/expression.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import type { ColumnNode, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import { at, quoted } from '../errors.ts';
import type { Computations } from '../expressions/computations.ts';
import { columnName, type ExprContext, type Resolved } from '../expressions/context.ts';
import { pickFields } from '../expressions/fields.ts';
import { resolveExpr } from '../expressions/resolve-expression.ts';
import { expandStar } from '../expressions/stars.ts';
import { isGenerator, resolveGenerator } from '../relations/reshape/generators.ts';
import { type Column, columnOf } from '../scope.ts';
import { project } from '../scoped-plan.ts';

/** If the column's attribute is `expr` itself, the item only passes it on. */
export interface Item {
  readonly column: Column;
  readonly expr: Expr;
  /** How it was written, if it was. */
  readonly node?: UnresolvedExpr;
}

export const passedItem = (column: Column): Item => ({ column, expr: column.attribute });

export function computedItem(expr: Expr, name: string): Item {
  return { column: columnOf(named(expr, name).attribute), expr };
}

export const isPassedOn = ({ column, expr }: Item): boolean =>
  expr.kind === 'attribute' && expr.id === column.attribute.id;

export class SelectList {
  readonly items: Item[] = [];
  private readonly aliases = new Map<string, Item[]>();
  private readonly passed = new Set<number>();
  private readonly context: ExprContext;

  constructor(outside: ExprContext) {
    this.context = { ...outside, findAlias: (node, context) => this.findEarlierAlias(node, context) };
  }

  add(node: UnresolvedExpr): void {
    for (const item of at(node, () => this.resolve(node))) this.push({ ...item, node });
  }

  push(item: Item): void {
    const { column } = item;
    if (!isPassedOn(item) || this.context.computations.isGenerated(item.expr)) {
      const key = this.context.env.fold(column.name);
      this.aliases.set(key, [...(this.aliases.get(key) ?? []), item]);
    }
    // A plan outputs an attribute once, so a column that is selected again gets a copy.
    const isRepeat = this.passed.has(column.attribute.id);
    this.passed.add(column.attribute.id);
    this.items.push(isRepeat ? { ...item, column: { ...column, attribute: freshCopy(column.attribute) } } : item);
  }

  aliased(name: string): readonly Item[] {
    return this.aliases.get(this.context.env.fold(name)) ?? [];
  }

  /** Lets another expression read the item. It is then computed once, ahead of the rest of the list. */
  share(item: Item, fields: readonly string[] = []): Resolved {
    const { attribute, name } = item.column;
    const { computations, env } = this.context;
    if (!isPassedOn(item)) computations.addValue({ attribute, expr: item.expr });
    return pickFields({ expr: attribute, name, text: () => `lateralAliasReference(${name})` }, fields, env);
  }

  private resolve(node: UnresolvedExpr): Item[] {
    const { context } = this;
    if (node.kind === 'star') return expandStar(node, context).map((resolved) => itemOf(resolved));
    const [inner, names] = node.kind === 'alias' ? [withoutAliases(node), node.names] : [node, []];
    if (!context.replacements?.has(inner) && isGenerator(inner, context.env)) {
      const { call, outer, generated } = resolveGenerator(inner, context, { names });
      context.computations.addGenerator(call, outer, generated);
      return generated.map((attribute) => passedItem(columnOf(attribute)));
    }
    // As in Spark, a cast of a bare column keeps the column's name.
    const operand = node.kind === 'cast' && node.expr.kind === 'column' ? resolveExpr(node.expr, context) : undefined;
    const keepsName = operand?.expr.kind === 'attribute';
    return [itemOf(resolveExpr(node, context), keepsName ? operand.name : undefined)];
  }

  private findEarlierAlias(
    { parts: [name, ...fields], planId }: ColumnNode,
    { inside }: ExprContext,
  ): Resolved | undefined {
    const found = planId === undefined ? this.aliased(name) : [];
    if (found.length === 0) return undefined;
    if (found.length > 1) {
      throw new SparkError(
        'AMBIGUOUS_LATERAL_COLUMN_ALIAS',
        `${found.length} earlier items of the select list are called ${quoted(name)}. Rename all but one.`,
      );
    }
    if (inside !== undefined) {
      const [subclass, place] = inside === 'window' ? ['WINDOW', 'a window'] : ['AGGREGATE_FUNC', 'an aggregate'];
      throw new SparkError(
        `UNSUPPORTED_FEATURE.LATERAL_COLUMN_ALIAS_IN_${subclass}`,
        `The alias ${quoted(name)} of the same select list cannot be used in ${place} function. Repeat its expression.`,
      );
    }
    return this.share(found[0], fields);
  }
}

export function withoutAliases(node: UnresolvedExpr): UnresolvedExpr {
  return node.kind === 'alias' ? withoutAliases(node.expr) : node;
}

function itemOf(resolved: Resolved, name = columnName(resolved)): Item {
  if (resolved.column) return { column: { ...resolved.column, name }, expr: resolved.expr };
  const { column, expr } = computedItem(resolved.expr, name);
  return { column: { ...column, charLength: resolved.charLength }, expr };
}

/** Computes the items over `input`, with the windows, generators and shared aliases that they need. */
export function projectItems(input: LogicalPlan, items: readonly Item[], computations: Computations): LogicalPlan {
  const columns = items.map(
    ({ column: { attribute }, expr }): NamedExpr =>
      computations.defines(attribute) ? passThrough(attribute) : { attribute, expr },
  );
  const exprs = columns.map(({ expr }) => expr);
  return project(computations.compute(input, exprs), columns);
}
