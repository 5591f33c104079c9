// Computes a column inside the branch that guards it, as `b <> 0` guards a column that is `a / b`. That only saves time:
// a column that is computed for all rows keeps the errors of those that the branch skips, but each error is dear.
import { belowFilters, fallibleDefinitions } from '../optimizer/properties/fallible-columns.ts';
import type { Expr } from '../plan/expression.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import { referencedAttributes, transformExpr } from '../plan/walk/walk-expression.ts';
import { mapPlanExprs } from '../plan/walk/walk-plan.ts';

/** They always evaluate their first argument, and the others only for some rows. */
const CONDITIONALS = new Set(['case', 'coalesce', 'and', 'or']);
const MAX_INLINED_PER_EXPRESSION = 8;

function inlineInBranches(expr: Expr, definitions: ReadonlyMap<number, Expr>): Expr {
  let budget = MAX_INLINED_PER_EXPRESSION;
  return transformExpr(expr, (node) => {
    if (node.kind !== 'call' || !CONDITIONALS.has(node.fn)) return node;
    const [first, ...branches] = node.args;
    const readAnyway = new Set(referencedAttributes([first]).map(({ id }) => id));
    const inline = (branch: Expr): Expr =>
      transformExpr(branch, (leaf) => {
        const definition = leaf.kind === 'attribute' && !readAnyway.has(leaf.id) && definitions.get(leaf.id);
        return definition && budget-- > 0 ? inline(definition) : leaf;
      });
    return { ...node, args: [first, ...branches.map(inline)] };
  });
}

/** Where a branch of a conditional reads a fallible column of an `extend`, it computes that column for itself. */
export function inlineGuardedColumns(plan: LogicalPlan): LogicalPlan {
  const readsChild = plan.kind === 'filter' || plan.kind === 'project' || plan.kind === 'aggregate';
  const source = readsChild ? belowFilters(plan.child) : plan;
  if (source.kind !== 'extend') return plan;
  const definitions = fallibleDefinitions(source);
  return mapPlanExprs(plan, (expr) => inlineInBranches(expr, definitions));
}
