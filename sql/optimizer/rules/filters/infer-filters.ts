// Copies a filter on a join key to the other side of the join.
//
// If all rows of one side meet a predicate on its key, a row of the other side that fails it has no match. It may go,
// unless the join keeps that side's unmatched rows. Only predicates that cannot fail are copied.

import { isHarmless, tellsEqualsApart } from '../../../functions/traits/expression-traits.ts';
import { conjuncts } from '../../../plan/build-expression.ts';
import type { Expr, NamedExpr } from '../../../plan/expression.ts';
import type { Join, LogicalPlan } from '../../../plan/logical-plan.ts';
import { memoize } from '../../../plan/memoize.ts';
import { transformDown } from '../../../plan/walk/traverse.ts';
import { exprKey, substitute } from '../../../plan/walk/walk-expression.ts';
import { simplifyPredicates } from '../../expressions/simplify.ts';
import { isEquality, referencesOf, withoutRepeats } from '../../properties/expression-reads.ts';
import { isHarmlessOver } from '../../properties/fallible-columns.ts';
import { joinKeys, keepsAllLeftRows, outputIds } from '../../properties/plan-traits.ts';
import type { Rule } from '../../rule.ts';
import { CONSTRAINT_PROPAGATION } from '../../settings.ts';
import { groupBy } from '../../tree/partition.ts';
import { pushDownPredicates, pushFilters } from './push-down-predicates.ts';

/** For each column's id, predicates on that column alone which every row meets. */
type Facts = ReadonlyMap<number, readonly Expr[]>;

const NO_FACTS: Facts = new Map();

const isTransferable = (predicate: Expr): boolean =>
  referencesOf(predicate).length === 1 && isHarmless(predicate) && !tellsEqualsApart(predicate);

/** What is known of the column `from`, said of `to`. */
function restate(facts: Facts, from: Expr, to: Expr): Expr[] {
  if (from.kind !== 'attribute') return [];
  return (facts.get(from.id) ?? []).map((fact) => substitute(fact, new Map([[from.id, to]])));
}

function learn(known: Facts, predicates: readonly Expr[]): Facts {
  const facts = new Map(known);
  const add = (id: number, more: readonly Expr[]): void => {
    if (more.length > 0) facts.set(id, withoutRepeats([...(facts.get(id) ?? []), ...more]));
  };
  for (const [id, own] of groupBy(predicates.filter(isTransferable), (predicate) => referencesOf(predicate)[0].id))
    add(id, own);
  for (const { args } of predicates.filter(isEquality)) {
    for (const [at, side] of args.entries())
      if (side.kind === 'attribute') add(side.id, restate(facts, args[1 - at], side));
  }
  return facts;
}

function throughColumns(facts: Facts, columns: readonly NamedExpr[]): Facts {
  const known = facts.size === 0 ? [] : columns.filter(({ expr }) => expr.kind === 'attribute' && facts.has(expr.id));
  return new Map(known.map(({ attribute, expr }) => [attribute.id, restate(facts, expr, attribute)]));
}

const factsOf: (plan: LogicalPlan) => Facts = memoize((plan: LogicalPlan): Facts => {
  switch (plan.kind) {
    case 'filter':
      return learn(factsOf(plan.child), conjuncts(plan.condition));
    case 'project':
      return throughColumns(factsOf(plan.child), plan.columns);
    case 'aggregate':
      return throughColumns(factsOf(plan.child), plan.keys);
    case 'join':
      if (plan.type === 'full') return NO_FACTS;
      if (plan.type !== 'inner' && plan.type !== 'semi') return factsOf(plan.left);
      return learn(new Map([...factsOf(plan.left), ...factsOf(plan.right)]), conjuncts(plan.condition));
    case 'sort':
    case 'limit':
    case 'window':
    case 'extend':
    case 'generate':
    case 'repartition':
      return factsOf(plan.child);
    default:
      return NO_FACTS;
  }
});

function transfer(source: LogicalPlan, target: LogicalPlan, keys: readonly (readonly [Expr, Expr])[]): LogicalPlan {
  const [facts, known] = [factsOf(source), factsOf(target)];
  const knownKeys = new Set([...known.values()].flat().map(exprKey));
  const inferred = simplifyPredicates(
    keys.flatMap(([from, to]) => restate(facts, from, to)).filter((fact) => isHarmlessOver(fact, target)),
  );
  const added = inferred.filter((predicate) => !knownKeys.has(exprKey(predicate)));
  return added.length === 0 ? target : pushFilters(target, added);
}

function inferAcross(join: Join): LogicalPlan {
  if (join.type === 'full') return join;
  const keys = conjuncts(join.condition)
    .map((predicate) => joinKeys(predicate, outputIds(join.left), outputIds(join.right)))
    .filter((sides) => sides !== undefined);
  if (keys.length === 0) return join;

  const right = transfer(join.left, join.right, keys);
  const mirrored = keys.map(([a, b]) => [b, a] as const);
  const left = keepsAllLeftRows(join) || join.type === 'anti' ? join.left : transfer(join.right, join.left, mirrored);
  return left === join.left && right === join.right ? join : { ...join, left, right };
}

export const inferFilters: Rule = {
  name: 'InferFiltersFromConstraints',
  enabledBy: CONSTRAINT_PROPAGATION,
  needs: pushDownPredicates,
  apply: (plan) => transformDown(plan, (node) => (node.kind === 'join' ? inferAcross(node) : node)),
};
