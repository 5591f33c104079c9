// Merges a projection into the projection or the aggregate above it, and drops one that changes nothing.
//
// A column moves into its readers only if it is deterministic and that repeats no work.

import { depthOf } from '../../../functions/traits/expression-traits.ts';
import type { Expr, NamedExpr } from '../../../plan/expression.ts';
import type { LogicalPlan, Project } from '../../../plan/logical-plan.ts';
import { transformUp } from '../../../plan/walk/traverse.ts';
import { exprChildren, isDeterministic, substitute } from '../../../plan/walk/walk-expression.ts';
import { mapPlanExprs, outputOf, planExprs } from '../../../plan/walk/walk-plan.ts';
import { idsOf } from '../../properties/plan-traits.ts';
import type { Rule } from '../../rule.ts';
import { type Reader, splitStructs } from './split-structs.ts';

/** Keeps a long chain of projections from becoming one expression that is too deep to walk. */
const MAX_DEPTH = 32;

/** How often each attribute is read. A read inside a lambda counts as many. */
function countReads(exprs: readonly Expr[]): Map<number, number> {
  const reads = new Map<number, number>();
  const visit = (expr: Expr, weight: number): void => {
    if (expr.kind === 'attribute') reads.set(expr.id, (reads.get(expr.id) ?? 0) + weight);
    else for (const child of exprChildren(expr)) visit(child, expr.kind === 'lambda' ? Infinity : weight);
  };
  for (const expr of exprs) visit(expr, 1);
  return reads;
}

const isPassThrough = ({ attribute, expr }: NamedExpr): boolean =>
  expr.kind === 'attribute' && expr.id === attribute.id;

function canAllMove(columns: readonly NamedExpr[], readers: readonly Expr[]): boolean {
  const reads = countReads(readers);
  const readBare = idsOf(readers.filter((reader) => reader.kind === 'attribute'));
  return columns.every(({ attribute: { id }, expr }) => {
    const count = reads.get(id) ?? 0;
    return count === 0 || (count === 1 && isDeterministic(expr) && (depthOf(expr) < MAX_DEPTH || readBare.has(id)));
  });
}

function merge(node: Reader, below: Project): LogicalPlan {
  const defined = below.columns.filter((column) => !isPassThrough(column));
  const computed = defined.filter(({ expr }) => expr.kind !== 'attribute' && expr.kind !== 'literal');
  if (computed.length > 0 && !canAllMove(computed, planExprs(node))) return node;

  const definitions = new Map(defined.map(({ attribute, expr }) => [attribute.id, expr]));
  const merged = { ...node, child: below.child };
  if (definitions.size === 0) return merged;
  return mapPlanExprs(merged, (expr) =>
    expr.kind === 'attribute' ? (definitions.get(expr.id) ?? expr) : substitute(expr, definitions),
  );
}

function changesNothing({ columns, child }: Project): boolean {
  const input = outputOf(child);
  return (
    columns.length === input.length &&
    columns.every((column, at) => isPassThrough(column) && column.attribute.id === input[at].id)
  );
}

function collapse(node: LogicalPlan): LogicalPlan {
  if (node.kind !== 'project' && node.kind !== 'aggregate') return node;
  const reader = splitStructs(node);
  const merged = reader.child.kind === 'project' ? merge(reader, reader.child) : reader;
  return merged.kind === 'project' && changesNothing(merged) ? merged.child : merged;
}

export const collapseProjections: Rule = {
  name: 'CollapseProject',
  apply: (plan) => transformUp(plan, collapse),
};
