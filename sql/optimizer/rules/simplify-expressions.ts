// Folds constants and simplifies the expressions of every node. Each keeps its value, and a condition keeps its truth.
import { conjuncts } from '../../plan/build-expression.ts';
import { conditionOf, filterOf } from '../../plan/build-plan.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import { transformUp } from '../../plan/walk/traverse.ts';
import { mapPlanExprs } from '../../plan/walk/walk-plan.ts';
import { simplify, simplifyPredicates } from '../expressions/simplify.ts';
import type { Rule } from '../rule.ts';

function simplifyNode(node: LogicalPlan): LogicalPlan {
  switch (node.kind) {
    case 'filter':
      return filterOf(node.child, simplifyPredicates([node.condition]));
    // `membership` is left alone, because the planner relies on its shape.
    case 'join':
      return { ...node, condition: conditionOf(simplifyPredicates(conjuncts(node.condition))) };
    case 'generate':
      return { ...node, generator: { ...node.generator, args: node.generator.args.map(simplify) } };
    default:
      return mapPlanExprs(node, simplify);
  }
}

export const simplifyExpressions: Rule = {
  name: 'ConstantFolding',
  apply: (plan) => transformUp(plan, simplifyNode),
};
