// Replaces what is sure to have no rows by an empty table, and simplifies the nodes that read one.
import { FALSE } from '../../plan/build-expression.ts';
import { extend, isEmpty, noRows, padWithNulls, renameTo } from '../../plan/build-plan.ts';
import type { Attribute } from '../../plan/expression.ts';
import type { Join, LogicalPlan } from '../../plan/logical-plan.ts';
import { transformUp } from '../../plan/walk/traverse.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import type { Rule } from '../rule.ts';

function simplifyJoin(join: Join): LogicalPlan {
  const { type, left, right } = join;
  if (isEmpty(left)) return type === 'full' ? padWithNulls(right, outputOf(join)) : noRows(outputOf(join));
  if (!isEmpty(right)) return join;
  if (type === 'inner' || type === 'semi') return noRows(outputOf(join));
  if (type === 'mark') return extend(left, [{ attribute: join.mark as Attribute, expr: FALSE }]);
  return padWithNulls(left, outputOf(join));
}

function givesNoRows(node: LogicalPlan): boolean {
  if (node.kind === 'filter' && node.condition.kind === 'literal' && node.condition.value !== true) return true;
  if (node.kind === 'limit' && node.count === 0) return true;
  if (node.kind === 'aggregate' && node.keys.length === 0) return false;
  // A user can see how many partitions a repartition has.
  return 'child' in node && node.kind !== 'repartition' && isEmpty(node.child);
}

function propagate(node: LogicalPlan): LogicalPlan {
  if (node.kind === 'join') return simplifyJoin(node);
  if (node.kind === 'union' && node.children.some(isEmpty)) {
    const children = node.children.filter((child) => !isEmpty(child));
    if (children.length > 1) return { ...node, children };
    return children.length === 0 ? noRows(node.output) : renameTo(children[0], node.output);
  }
  return givesNoRows(node) ? noRows(outputOf(node)) : node;
}

export const propagateEmptyRelations: Rule = {
  name: 'PropagateEmptyRelation',
  apply: (plan) => transformUp(plan, propagate),
};
