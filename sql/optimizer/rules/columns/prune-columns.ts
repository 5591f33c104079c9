// Drops the columns that nothing above reads, and the nodes that only add such columns.

import { ONE_ROW, selectOf } from '../../../plan/build-plan.ts';
import type { Attribute, Expr, NamedExpr } from '../../../plan/expression.ts';
import type { Aggregate, Expand, Join, LogicalPlan, Project } from '../../../plan/logical-plan.ts';
import { mapInputs } from '../../../plan/walk/traverse.ts';
import { outputOf, planExprs } from '../../../plan/walk/walk-plan.ts';
import { referencesOf } from '../../properties/expression-reads.ts';
import { idsOf } from '../../properties/plan-traits.ts';
import { matchesAtMostOnce } from '../../properties/uniqueness.ts';
import type { Rule } from '../../rule.ts';

type Needed = ReadonlySet<number>;

function withReads(exprs: readonly Expr[], needed?: Needed): Needed {
  const ids = new Set(needed);
  for (const expr of exprs) {
    if (expr.kind === 'attribute') ids.add(expr.id);
    else for (const { id } of referencesOf(expr)) ids.add(id);
  }
  return ids;
}

const neededOf = <Column extends NamedExpr>(columns: readonly Column[], needed: Needed): readonly Column[] =>
  columns.filter(({ attribute }) => needed.has(attribute.id));

/** Picks from any list the items at the positions where `output` is needed. */
function picker(output: readonly Attribute[], needed: Needed): <Item>(items: readonly Item[]) => Item[] {
  return (items) => items.filter((_, at) => needed.has(output[at].id));
}

/** Outputs just `attributes`, in that order. */
export const pruneTo = (plan: LogicalPlan, attributes: readonly Attribute[]): LogicalPlan =>
  selectOf(prune(plan, idsOf(attributes)), attributes);

/** For the input of a node that holds or moves rows: no column is left that was only for a filter or a join below. */
function pruneTightly(plan: LogicalPlan, needed: Needed): LogicalPlan {
  const pruned = prune(plan, needed);
  return selectOf(pruned, picker(outputOf(pruned), needed)(outputOf(pruned)));
}

function pruneJoin(join: Join, needed: Needed): LogicalPlan {
  const addsNothing =
    join.type === 'mark'
      ? !needed.has((join.mark as Attribute).id)
      : join.type === 'left' && !outputOf(join.right).some(({ id }) => needed.has(id)) && matchesAtMostOnce(join);
  if (addsNothing) return prune(join.left, needed);
  const below = withReads(planExprs(join), needed);
  return mapInputs(join, (input) => pruneTightly(input, below));
}

/** The result has at least the needed columns, in their old order. */
function prune(plan: LogicalPlan, needed: Needed): LogicalPlan {
  const computing = (node: Project | Aggregate | Expand): LogicalPlan => ({
    ...node,
    child: prune(node.child, withReads(planExprs(node))),
  });
  const passing = (node: LogicalPlan, pruneInput = pruneTightly): LogicalPlan => {
    const below = withReads(planExprs(node), needed);
    return mapInputs(node, (input) => pruneInput(input, below));
  };
  const pick = picker(outputOf(plan), needed);

  switch (plan.kind) {
    case 'scan':
      return { ...plan, ordinals: pick(plan.ordinals), output: pick(plan.output) };
    case 'values':
      return { ...plan, rows: plan.rows.map(pick), output: pick(plan.output) };
    case 'project':
      return computing({ ...plan, columns: neededOf(plan.columns, needed) });
    case 'aggregate': {
      const aggregates = neededOf(plan.aggregates, needed);
      return plan.keys.length + aggregates.length === 0 ? ONE_ROW : computing({ ...plan, aggregates });
    }
    case 'expand':
      return computing({ ...plan, projections: plan.projections.map(pick), output: pick(plan.output) });
    case 'extend': {
      const read = new Set(needed);
      for (const { attribute, expr } of plan.columns.toReversed()) {
        if (read.has(attribute.id)) for (const id of withReads([expr])) read.add(id);
      }
      const columns = neededOf(plan.columns, read);
      return columns.length === 0 ? prune(plan.child, read) : { ...plan, columns, child: prune(plan.child, read) };
    }
    case 'window': {
      const columns = neededOf(plan.columns, needed);
      return columns.length === 0 ? prune(plan.child, needed) : passing({ ...plan, columns });
    }
    case 'union': {
      const children = plan.children.map((child) => pruneTo(child, pick(outputOf(child))));
      return { ...plan, children, output: pick(plan.output) };
    }
    case 'join':
      return pruneJoin(plan, needed);
    case 'filter':
      return passing(plan, prune);
    // All uses must keep the same columns. The projection tells `pruneSharedColumns` which ones this use reads.
    case 'shared':
      return selectOf(plan, pick(plan.output));
    case 'recursion':
    case 'setOperation':
      return mapInputs(plan, (input) => pruneTo(input, outputOf(input)));
    default:
      return passing(plan);
  }
}

export const pruneColumns: Rule = {
  name: 'ColumnPruning',
  apply: (plan) => pruneTo(plan, outputOf(plan)),
};
