// Resolves the keys of GROUP BY: expressions, aliases, positions, ALL and grouping sets.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { ColumnNode, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { Grouping } from '../../plan/unresolved/plan.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import { at, quoted } from '../errors.ts';
import { columnName, type ExprContext, type Resolved } from '../expressions/context.ts';
import { ordinalOf } from '../expressions/literals.ts';
import { resolveExpr } from '../expressions/resolve-expression.ts';
import { attributesRead } from '../references.ts';
import type { ScopedPlan } from '../scoped-plan.ts';
import { GROUP_BY_ALIASES, GROUP_BY_ORDINAL } from '../settings.ts';
import type { GroupBy, GroupingKey } from './aggregation.ts';
import { canonicalKey } from './canonical-key.ts';
import { type Item, type SelectList, withoutAliases } from './select-list.ts';

const MAX_KEYS_IN_SETS = 64;
const MAX_SETS = 1 << 16;

export function resolveGroupBy(
  groupings: readonly Grouping[],
  list: SelectList,
  input: ScopedPlan,
  selectContext: ExprContext,
): GroupBy {
  const clause = { name: 'GROUP BY', aggregates: true, subqueries: 'any' } as const;
  const context: ExprContext = { ...selectContext, clause, findAlias: (node) => findAlias(node, list, selectContext) };
  const keys: GroupingKey[] = [];
  const positions = new Map<string, number>();
  const positionOf = (key: GroupingKey): number => {
    checkKey(key, context);
    const text = canonicalKey(key.expr);
    if (!positions.has(text)) positions.set(text, keys.push(key) - 1);
    return positions.get(text) as number;
  };
  if (isAll(groupings, list, context)) {
    inferKeys(list, input, context).map(keyOfItem).forEach(positionOf);
    return { keys };
  }
  const resolve = (node: UnresolvedExpr): number => at(node, () => positionOf(resolveKey(node, list, context)));
  const factors = groupings.map((grouping) => {
    if (grouping.kind === 'expression') return [[resolve(grouping.expr)]];
    grouping.keys?.forEach(resolve);
    return setsOf(
      grouping.kind,
      grouping.elements.map((element) => element.map(resolve)),
    );
  });
  if (groupings.every(({ kind }) => kind === 'expression')) return { keys };
  if (keys.length > MAX_KEYS_IN_SETS) throw tooMany(`${MAX_KEYS_IN_SETS} keys`);
  return { keys, sets: factors.reduce(product).map((set) => new Set(set)) };
}

type Sets = readonly (readonly number[])[];

const tooMany = (limit: string): SparkError =>
  new SparkError('GROUPING_SIZE_LIMIT_EXCEEDED', `GROUPING SETS, CUBE and ROLLUP can have at most ${limit}.`);

function product(left: Sets, right: Sets): Sets {
  if (left.length * right.length > MAX_SETS) throw tooMany(`${MAX_SETS} sets`);
  return left.flatMap((first) => right.map((second) => [...first, ...second]));
}

function setsOf(kind: 'rollup' | 'cube' | 'sets', elements: Sets): Sets {
  if (kind === 'sets') return elements;
  if (kind === 'cube') return elements.reduce<Sets>((sets, element) => product(sets, [element, []]), [[]]);
  return Array.from({ length: elements.length + 1 }, (_, dropped) =>
    elements.slice(0, elements.length - dropped).flat(),
  );
}

const keyOfItem = ({ expr, column }: Item): GroupingKey => ({ expr, name: column.name });

function resolveKey(node: UnresolvedExpr, list: SelectList, context: ExprContext): GroupingKey {
  // DataFrame calls select the very expression that they group by, which matters if it is not deterministic.
  const bare = withoutAliases(node);
  const same =
    bare.kind === 'column' ? undefined : list.items.find((item) => item.node && withoutAliases(item.node) === bare);
  if (same !== undefined) return keyOfItem(same);
  const ordinal = GROUP_BY_ORDINAL.get(context.env.query.settings) ? ordinalOf(node) : undefined;
  if (ordinal !== undefined) return keyOfItem(itemAt(ordinal, list.items, context));
  const resolved = resolveExpr(node, context);
  return { expr: resolved.expr, name: columnName(resolved) };
}

function itemAt(ordinal: number, items: readonly Item[], { computations }: ExprContext): Item {
  if (items.some(({ node }) => node?.kind === 'star')) {
    throw new SparkError('STAR_GROUP_BY_POS', 'GROUP BY cannot use positions when the select list has a `*`.');
  }
  const item = ordinal > 0 ? items.at(ordinal - 1) : undefined;
  if (item === undefined) {
    throw new SparkError(
      'GROUP_BY_POS_OUT_OF_RANGE',
      `GROUP BY ${ordinal} is not a position in the select list, which has ${items.length} item(s).`,
    );
  }
  if (!computations.readsAggregate(item.expr)) return item;
  throw new SparkError('GROUP_BY_POS_AGGREGATE', `GROUP BY ${ordinal} is the aggregate ${quoted(item.column.name)}.`);
}

function findAlias({ parts }: ColumnNode, list: SelectList, { env, computations }: ExprContext): Resolved | undefined {
  const item =
    parts.length === 1 && GROUP_BY_ALIASES.get(env.query.settings) ? list.aliased(parts[0]).at(0) : undefined;
  if (item === undefined || computations.isGenerated(item.expr)) return undefined;
  return { expr: item.expr, name: item.column.name, text: () => item.column.name };
}

function checkKey({ expr, name }: GroupingKey, { computations }: ExprContext): void {
  if (computations.readsWindow(expr)) {
    throw new SparkError(
      'UNSUPPORTED_EXPR_FOR_OPERATOR',
      `Rows cannot be grouped by the window function ${quoted(name)}.`,
    );
  }
  if (attributesRead([expr]).some((attribute) => computations.defines(attribute))) {
    throw new SparkError(
      'UNSUPPORTED_FEATURE.LATERAL_COLUMN_ALIAS_IN_GROUP_BY',
      `The key ${quoted(name)} rests on another item of the select list. Compute it in a subquery first.`,
    );
  }
  if (computations.readsAggregate(expr)) {
    throw new SparkError('GROUP_BY_AGGREGATE', `Rows cannot be grouped by the aggregate ${quoted(name)}.`);
  }
}

function isAll(groupings: readonly Grouping[], list: SelectList, { scope }: ExprContext): boolean {
  const [only] = groupings;
  if (groupings.length !== 1 || only.kind !== 'expression' || only.expr.kind !== 'column') return false;
  const { parts, planId } = only.expr;
  if (planId !== undefined || parts.length !== 1 || parts[0].toLowerCase() !== 'all') return false;
  return scope.named(parts[0]).length === 0 && list.aliased(parts[0]).length === 0;
}

function inferKeys({ items }: SelectList, input: ScopedPlan, { computations }: ExprContext): Item[] {
  const keys = items.filter(({ expr }) => !computations.readsAggregate(expr) && !computations.readsWindow(expr));
  if (keys.length > 0) return keys;
  const inputIds = new Set(outputOf(input.plan).map(({ id }) => id));
  const loose = attributesRead(items.map(({ expr }) => expr)).find(({ id }) => inputIds.has(id));
  if (loose === undefined) return keys;
  throw new SparkError(
    'UNRESOLVED_ALL_IN_GROUP_BY',
    `GROUP BY ALL finds no keys, since ${quoted(loose.name)} only occurs beside an aggregate. List the keys.`,
  );
}
