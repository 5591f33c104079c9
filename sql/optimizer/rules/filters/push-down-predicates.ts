// Moves each conjunct of a filter or a join condition as near to the scans as it can go.
//
// A deterministic predicate passes a node if dropping rows before the node drops just the rows it would have dropped
// after it, and changes no other row. Conjuncts that end in one place keep their order, and one that can fail does not
// leave behind one that stood ahead of it, so guards stay ahead.
import { costOf, depthOf, isHarmless, tellsEqualsApart } from '../../../functions/traits/expression-traits.ts';
import { conjuncts } from '../../../plan/build-expression.ts';
import { conditionOf, filterOf } from '../../../plan/build-plan.ts';
import type { Attribute, Expr, NamedExpr } from '../../../plan/expression.ts';
import type { Join, LogicalPlan } from '../../../plan/logical-plan.ts';
import { mapInputs } from '../../../plan/walk/traverse.ts';
import { isDeterministic, substitute } from '../../../plan/walk/walk-expression.ts';
import { outputOf, planExprs } from '../../../plan/walk/walk-plan.ts';
import { simplifyPredicates } from '../../expressions/simplify.ts';
import { type IdSet, readsOnly, withoutRepeats } from '../../properties/expression-reads.ts';
import { commonColumns, idsOf, keepsAllLeftRows, outputIds } from '../../properties/plan-traits.ts';
import type { Rule } from '../../rule.ts';
import { partition } from '../../tree/partition.ts';

type Unary = Extract<LogicalPlan, { child: LogicalPlan }>;

/** A predicate that passes a projection computes its columns again. This is the most work that it may repeat. */
const MAX_REPEATED_COST = 50;
/** Nor does it grow deeper than this, however many projections it passes. */
const MAX_GROWN_DEPTH = 16;

const stopAt = (plan: LogicalPlan, predicates: readonly Expr[]): LogicalPlan =>
  filterOf(plan, withoutRepeats(predicates));

const definitionsOf = (columns: readonly NamedExpr[]): Map<number, Expr> =>
  new Map(columns.map(({ attribute, expr }) => [attribute.id, expr]));

const byPosition = (output: readonly Attribute[], exprs: readonly Expr[]): Map<number, Expr> =>
  new Map(output.map(({ id }, at) => [id, exprs[at]]));

/** The predicates that pass, as `below` restates them, and those that stay. */
function split(predicates: readonly Expr[], below: (predicate: Expr) => Expr | undefined): [Expr[], Expr[]] {
  const [passing, staying]: Expr[][] = [[], []];
  for (const predicate of predicates) {
    const restated = below(predicate);
    if (restated !== undefined && (staying.length === 0 || isHarmless(restated))) passing.push(restated);
    else staying.push(predicate);
  }
  return [passing, staying];
}

/** A group of equal values passes or fails as one only if the predicate cannot tell them apart. */
const splitsGroups = ({ kind }: Unary, predicate: Expr): boolean =>
  (kind === 'aggregate' || kind === 'window' || kind === 'groupLimit') && tellsEqualsApart(predicate);

/** Passes the predicates that read only `ids`. */
function passUnchanged(node: Unary, predicates: readonly Expr[], ids: IdSet): LogicalPlan {
  const [passing, staying] = split(predicates, (predicate) =>
    readsOnly(predicate, ids) && !splitsGroups(node, predicate) ? predicate : undefined,
  );
  return stopAt({ ...node, child: pushFilters(node.child, passing) }, staying);
}

/** Passes the predicates that read only what `definitions` define, in the terms of the child. */
function passDefinitions(node: Unary, predicates: readonly Expr[], definitions: Map<number, Expr>): LogicalPlan {
  const [passing, staying] = split(predicates, (predicate) => {
    if (!readsOnly(predicate, definitions) || splitsGroups(node, predicate)) return undefined;
    const below = substitute(predicate, definitions);
    const growth = costOf(below) - costOf(predicate);
    const isWorthIt = growth === 0 || (growth <= MAX_REPEATED_COST && depthOf(below) <= MAX_GROWN_DEPTH);
    return isWorthIt && isDeterministic(below) ? below : undefined;
  });
  return stopAt({ ...node, child: pushFilters(node.child, simplifyPredicates(passing)) }, staying);
}

function passJoin(join: Join, above: readonly Expr[]): LogicalPlan {
  const { type } = join;
  const own = conjuncts(join.condition);
  const isOf = (side: LogicalPlan) => (predicate: Expr) =>
    isDeterministic(predicate) && readsOnly(predicate, outputIds(side));
  const none = (): boolean => false;

  // A condition may thin a side only if that side's unmatched rows are dropped anyway.
  const isMerged = type === 'inner' && own.every(isDeterministic);
  const [leftAbove, staying] = isMerged ? [[], []] : partition(above, type === 'full' ? none : isOf(join.left));
  const condition = isMerged ? withoutRepeats([...own, ...above]) : own;
  const [leftOwn, rest] = partition(condition, keepsAllLeftRows(join) || type === 'anti' ? none : isOf(join.left));
  const [rightOwn, spanning] = partition(rest, type === 'full' ? none : isOf(join.right));

  const left = pushFilters(join.left, [...leftOwn, ...leftAbove]);
  const right = pushFilters(join.right, rightOwn);
  return stopAt({ ...join, left, right, condition: conditionOf(spanning) }, staying);
}

/** `plan` filtered by the deterministic `predicates`, with these and its own filters pushed down. */
export function pushFilters(plan: LogicalPlan, predicates: readonly Expr[]): LogicalPlan {
  switch (plan.kind) {
    case 'filter': {
      const [movable, fixed] = split(conjuncts(plan.condition), (part) => (isDeterministic(part) ? part : undefined));
      if (fixed.length === 0) return pushFilters(plan.child, [...movable, ...predicates]);
      return stopAt(pushFilters(plan.child, movable), [...fixed, ...predicates]);
    }
    case 'join':
      return passJoin(plan, predicates);
    case 'union': {
      const below = (child: LogicalPlan): readonly Expr[] => {
        const columns = byPosition(plan.output, outputOf(child));
        return simplifyPredicates(predicates.map((predicate) => substitute(predicate, columns)));
      };
      return mapInputs(plan, (child) => pushFilters(child, predicates.length === 0 ? predicates : below(child)));
    }
    // What a nondeterministic column gives for a row may rest on the rows before it.
    case 'project':
      if (predicates.length === 0 || !plan.columns.every(({ expr }) => isDeterministic(expr))) break;
      return passDefinitions(plan, predicates, definitionsOf(plan.columns));
    case 'aggregate':
      if (plan.keys.length === 0) break;
      return passDefinitions(plan, predicates, definitionsOf(plan.keys));
    case 'expand':
      return passDefinitions(plan, predicates, commonColumns(plan));
    case 'window':
    case 'groupLimit':
      return passUnchanged(plan, predicates, idsOf(plan.partitionBy.filter((key) => key.kind === 'attribute')));
    case 'extend':
    case 'generate':
      if (!planExprs(plan).every(isDeterministic)) break;
      return passUnchanged(plan, predicates, outputIds(plan.child));
    case 'sort':
    case 'repartition':
      return { ...plan, child: pushFilters(plan.child, predicates) };
  }
  return stopAt(
    mapInputs(plan, (input) => pushFilters(input, [])),
    predicates,
  );
}

export const pushDownPredicates: Rule = {
  name: 'PushDownPredicates',
  apply: (plan) => pushFilters(plan, []),
};
