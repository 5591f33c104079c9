// Copies a tree with ids of its own, so that it can stand twice in a query.
import { freshId } from '../build-expression.ts';
import type { Attribute, Expr } from '../expression.ts';
import type { JoinHint, LogicalPlan } from '../logical-plan.ts';
import { transformUp } from './traverse.ts';
import { transformExpr } from './walk-expression.ts';
import { mapPlanExprs } from './walk-plan.ts';

type ChangeAttribute = (attribute: Attribute) => Attribute;

/** Changes the attributes that a node outputs of its own accord, as opposed to those in its expressions. */
export function mapDefinitions(plan: LogicalPlan, change: ChangeAttribute): LogicalPlan {
  const inside = <Column extends { attribute: Attribute }>(columns: readonly Column[]): Column[] =>
    columns.map((column) => ({ ...column, attribute: change(column.attribute) }));

  if ('output' in plan) return { ...plan, output: plan.output.map(change) };
  switch (plan.kind) {
    case 'project':
    case 'extend':
      return { ...plan, columns: inside(plan.columns) };
    case 'aggregate':
      return { ...plan, keys: inside(plan.keys), aggregates: inside(plan.aggregates) };
    case 'window':
      return { ...plan, columns: inside(plan.columns) };
    case 'generate':
      return { ...plan, generated: plan.generated.map(change) };
    case 'join':
      return plan.mark ? { ...plan, mark: change(plan.mark) } : plan;
    default:
      return plan;
  }
}

const mapHint = (hint: JoinHint | undefined, change: ChangeAttribute): JoinHint | undefined =>
  hint?.skew ? { ...hint, skew: { ...hint.skew, columns: hint.skew.columns.map(change) } } : hint;

/** References to an outer query stay as they are. Subqueries must be uncorrelated, and are not copied. */
export function copyPlan(plan: LogicalPlan): LogicalPlan {
  const ids = new Map<number, number>();
  const renumber = (id: number): number => {
    if (!ids.has(id)) ids.set(id, freshId());
    return ids.get(id) as number;
  };

  // A projection may pass an outer query's attribute through, and then that id must stay.
  const outerIds = new Set<number>();
  const refer: ChangeAttribute = (attribute) => {
    const id = ids.get(attribute.id);
    if (id === undefined) outerIds.add(attribute.id);
    return id === undefined ? attribute : { ...attribute, id };
  };
  const define: ChangeAttribute = (attribute) =>
    outerIds.has(attribute.id) ? attribute : { ...attribute, id: renumber(attribute.id) };
  const copyExpr = (expr: Expr): Expr =>
    transformExpr(expr, (node) => (node.kind === 'attribute' ? refer(node) : node));

  const recursions = new Set<number>();
  const copy = transformUp(plan, (original) => {
    if (original.kind === 'extend') for (const { attribute } of original.columns) renumber(attribute.id);
    const node = mapDefinitions(mapPlanExprs(original, copyExpr), define);
    if (node.kind === 'recursion') recursions.add(node.id);
    if (node.kind !== 'join') return node;
    return { ...node, leftHint: mapHint(node.leftHint, refer), rightHint: mapHint(node.rightHint, refer) };
  });

  if (recursions.size === 0) return copy;
  return transformUp(copy, (node) =>
    (node.kind === 'recursion' || node.kind === 'recursionRef') && recursions.has(node.id)
      ? { ...node, id: renumber(node.id) }
      : node,
  );
}
