// Makes one shared subplan of aggregates or windows that are written twice, as a view that is used twice is.
//
// They are deterministic and read nothing from outside, so one run serves all. `shareOrInline` may yet undo it.
import { freshId } from '../../../plan/build-expression.ts';
import type { LogicalPlan } from '../../../plan/logical-plan.ts';
import { copyPlan } from '../../../plan/walk/copy-plan.ts';
import { eachTree, mapInputs, visitEverywhere } from '../../../plan/walk/traverse.ts';
import { outputOf } from '../../../plan/walk/walk-plan.ts';
import { hasOnlyDeterministicExprs, isInsideRecursion } from '../../properties/plan-traits.ts';
import type { Rule } from '../../rule.ts';
import { SUBPLAN_REUSE } from '../../settings.ts';
import { Fingerprints } from '../../sharing/fingerprint.ts';

function share(query: LogicalPlan): LogicalPlan {
  const candidates: LogicalPlan[] = [];
  visitEverywhere(query, (node) => {
    if (node.kind === 'aggregate' || node.kind === 'window') candidates.push(node);
  });
  const shapes = new Set(candidates.map((node) => `${node.kind} ${outputOf(node).map(({ type }) => type.kind)}`));
  if (shapes.size === candidates.length) return query;

  const fingerprints = new Fingerprints();
  const counts = new Map<number, number>();
  for (const node of candidates) counts.set(fingerprints.of(node), (counts.get(fingerprints.of(node)) ?? 0) + 1);
  if (counts.size === candidates.length) return query;

  const definitions = new Map<number, { id: number; child: LogicalPlan }>();
  // What repeats only as often as a repeated plan around it is shared along with that.
  const replace = (node: LogicalPlan, repeatsAround: number): LogicalPlan => {
    const print = node.kind === 'aggregate' || node.kind === 'window' ? fingerprints.of(node) : -1;
    const count = counts.get(print) ?? 0;
    if (count <= repeatsAround || !hasOnlyDeterministicExprs(node) || isInsideRecursion(node)) {
      return mapInputs(node, (input) => replace(input, repeatsAround));
    }
    const definition = definitions.get(print) ?? { id: freshId(), child: copyPlan(replace(node, count)) };
    definitions.set(print, definition);
    return { kind: 'shared', name: `repeated ${node.kind}`, ...definition, output: outputOf(node) };
  };
  return eachTree(query, (tree) => replace(tree, 1));
}

export const shareRepeatedSubplans: Rule = { name: 'ShareRepeatedSubplans', enabledBy: SUBPLAN_REUSE, apply: share };
