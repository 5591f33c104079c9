// Under a filter for the top N rows of each group, drops the other rows before they are shuffled and sorted.
//
// A rank rests only on the rows before it, so dropping later ones changes no rank that passes the filter. Every column
// of the window must be such a rank.

import { definitionOf } from '../../../functions/built-ins.ts';
import { conjuncts } from '../../../plan/build-expression.ts';
import type { Expr } from '../../../plan/expression.ts';
import type { Filter, GroupLimit, LogicalPlan, Window, WindowColumn } from '../../../plan/logical-plan.ts';
import { transformUp } from '../../../plan/walk/traverse.ts';
import { isDeterministic } from '../../../plan/walk/walk-expression.ts';
import { planExprs } from '../../../plan/walk/walk-plan.ts';
import type { Rule } from '../../rule.ts';
import { GROUP_LIMIT_THRESHOLD } from '../../settings.ts';

function rankingOf({ fn }: WindowColumn['expr']): GroupLimit['ranking'] | undefined {
  const definition = definitionOf(fn);
  return definition?.kind === 'window' ? definition.traits?.ranking : undefined;
}

/** The highest value of the column `id` that passes `predicate`. */
function upperBound(predicate: Expr, id: number): number {
  if (predicate.kind !== 'call') return Infinity;
  const [column, ...bounds] = predicate.args;
  if (column?.kind !== 'attribute' || column.id !== id) return Infinity;
  const highest = bounds.reduce(
    (max, bound) => Math.max(max, bound.kind === 'literal' ? Number(bound.value) : Infinity),
    0,
  );
  if (predicate.fn === '<') return highest - 1;
  return predicate.fn === '<=' || predicate.fn === '=' || predicate.fn === 'in' ? highest : Infinity;
}

function limitBelow(filter: Filter, window: Window, threshold: number): LogicalPlan {
  const { child, partitionBy, orderBy, columns } = window;
  if (child.kind === 'groupLimit' || !planExprs(window).every(isDeterministic)) return filter;

  let tightest: GroupLimit | undefined;
  for (const { attribute, expr } of columns) {
    const ranking = rankingOf(expr);
    if (ranking === undefined) return filter;
    const count = conjuncts(filter.condition).reduce(
      (least, part) => Math.min(least, upperBound(part, attribute.id)),
      Infinity,
    );
    if (count < 1 || count > Math.min(threshold, tightest?.count ?? Infinity)) continue;
    tightest = { kind: 'groupLimit', child, partitionBy, orderBy, ranking, count };
  }
  return tightest === undefined ? filter : { ...filter, child: { ...window, child: tightest } };
}

export const limitGroups: Rule = {
  name: 'InferWindowGroupLimit',
  apply: (plan, settings) =>
    transformUp(plan, (node) =>
      node.kind === 'filter' && node.child.kind === 'window'
        ? limitBelow(node, node.child, GROUP_LIMIT_THRESHOLD.get(settings))
        : node,
    ),
};
