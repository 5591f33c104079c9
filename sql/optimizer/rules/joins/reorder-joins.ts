// Puts joins in the order that is estimated to cost least.
//
// Inner joins commute and associate. Each predicate is applied at the first join that has all its columns.

import { equal } from '../../../plan/build-expression.ts';
import { filterOf, joinOf, projectOf } from '../../../plan/build-plan.ts';
import type { Attribute } from '../../../plan/expression.ts';
import type { LogicalPlan } from '../../../plan/logical-plan.ts';
import { mapInputs } from '../../../plan/walk/traverse.ts';
import { isDeterministic } from '../../../plan/walk/walk-expression.ts';
import { outputOf } from '../../../plan/walk/walk-plan.ts';
import { isCompletedBy, JoinCosts, type JoinTree, spans } from '../../joins/join-costs.ts';
import {
  contains,
  type GraphInput,
  isMovable,
  type JoinGraph,
  joinGraphOf,
  type KeyClass,
} from '../../joins/join-graph.ts';
import { cheapestOrder, writtenOrder } from '../../joins/search.ts';
import type { Rule } from '../../rule.ts';
import { JOIN_REORDER } from '../../settings.ts';
import { estimate } from '../../statistics/estimate.ts';

/** Of equal columns, that of the largest input, where a run-time filter saves most. */
function keyOf({ members }: KeyClass, side: JoinTree, graph: JoinGraph): Attribute {
  const rowsOf = (input: number): number => estimate(graph.inputs[Math.log2(input)].plan).rows;
  const candidates = members.filter(({ input }) => contains(side.inputs, input));
  return candidates.reduce((best, member) => (rowsOf(member.input) > rowsOf(best.input) ? member : best)).column;
}

function assemble(tree: JoinTree, graph: JoinGraph): LogicalPlan {
  if (tree.sides === undefined) return (tree.input as GraphInput).plan;
  const [a, b] = tree.sides;
  const [left, right] = [assemble(a, graph), assemble(b, graph)];
  const hints = { leftHint: a.input?.hint, rightHint: b.input?.hint };
  const predicates = graph.predicates.filter((each) => isCompletedBy(each, a.inputs, b.inputs)).map(({ expr }) => expr);

  const attachment = b.input?.attachment;
  if (attachment !== undefined) return filterOf({ ...attachment.join, left, right, ...hints }, predicates);
  const keys = graph.classes
    .filter((keyClass) => spans(keyClass, a.inputs, b.inputs))
    .map((keyClass) => equal(keyOf(keyClass, a, graph), keyOf(keyClass, b, graph)));
  return { ...joinOf('inner', left, right, [...keys, ...predicates]), ...hints };
}

function reorder(plan: LogicalPlan, search: (costs: JoinCosts) => JoinTree): LogicalPlan {
  const reorderInput = (input: LogicalPlan): LogicalPlan => reorder(input, search);
  const isRoot =
    isMovable(plan) || (plan.kind === 'filter' && isMovable(plan.child) && isDeterministic(plan.condition));
  if (!isRoot) return mapInputs(plan, reorderInput);

  const graph = joinGraphOf(plan, reorderInput);
  const costs = new JoinCosts(graph);
  // Two inputs have but one order, and the planner chooses which to build.
  const tree = graph.inputs.length === 2 ? writtenOrder(costs) : search(costs);
  const columns = outputOf(plan).map((attribute) => ({
    attribute,
    expr: graph.aliases.get(attribute.id) ?? attribute,
  }));
  return projectOf(assemble(tree, graph), columns);
}

export const reorderJoins: Rule = {
  name: 'ReorderJoin',
  apply: (plan, settings) => reorder(plan, JOIN_REORDER.get(settings) ? cheapestOrder : writtenOrder),
};
