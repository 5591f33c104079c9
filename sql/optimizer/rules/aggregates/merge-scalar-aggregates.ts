// Computes aggregates without keys over the same tables in one pass, even if their filters differ.
//
// The merged input has the rows that any of them reads, and each aggregate takes its own filter as a FILTER clause.

import { costOf, isHarmless } from '../../../functions/traits/expression-traits.ts';
import { allOf, anyOf, conjuncts, freshCopy, freshId } from '../../../plan/build-expression.ts';
import { conditionOf, filterOf, joinOf, projectOf } from '../../../plan/build-plan.ts';
import type { AggregateCall, Attribute, Expr, NamedExpr } from '../../../plan/expression.ts';
import type { Aggregate, LogicalPlan } from '../../../plan/logical-plan.ts';
import { copyPlan } from '../../../plan/walk/copy-plan.ts';
import { eachTree, inputsOf, transformDown, visitEverywhere } from '../../../plan/walk/traverse.ts';
import { exprKey, isDeterministic, subqueriesOf, substitute } from '../../../plan/walk/walk-expression.ts';
import { outputOf, planExprs } from '../../../plan/walk/walk-plan.ts';
import { simplifyPredicates } from '../../expressions/simplify.ts';
import { readsOnly } from '../../properties/expression-reads.ts';
import { outputIds } from '../../properties/plan-traits.ts';
import type { Rule } from '../../rule.ts';
import { Fingerprints } from '../../sharing/fingerprint.ts';
import { groupBy } from '../../tree/partition.ts';

/** An aggregate as a filter over the product of some tables. */
interface Flattened {
  readonly node: Aggregate;
  readonly tables: readonly LogicalPlan[];
  readonly predicates: readonly Expr[];
  readonly calls: readonly AggregateCall[];
}

const MAX_INLINED_COST = 100;

function flatten(node: Aggregate): Flattened | undefined {
  const tables: LogicalPlan[] = [];
  const predicates: Expr[] = [];
  const definitions = new Map<number, Expr>();
  const inline = (expr: Expr): Expr => substitute(expr, definitions);

  const collect = (plan: LogicalPlan): boolean => {
    if (!planExprs(plan).every((expr) => isDeterministic(expr) && subqueriesOf(expr).length === 0)) return false;
    if (plan.kind === 'scan' || plan.kind === 'range' || plan.kind === 'shared') return tables.push(plan) > 0;
    const isInnerJoin = plan.kind === 'join' && plan.type === 'inner' && !plan.leftHint && !plan.rightHint;
    if (!(plan === node || isInnerJoin || plan.kind === 'filter' || plan.kind === 'project')) return false;
    if (!inputsOf(plan).every(collect)) return false;
    if (plan.kind === 'filter' || plan.kind === 'join') predicates.push(...conjuncts(plan.condition).map(inline));
    if (plan.kind !== 'project') return true;
    for (const { attribute, expr } of plan.columns) definitions.set(attribute.id, inline(expr));
    return plan.columns.every(({ attribute }) => costOf(inline(attribute)) <= MAX_INLINED_COST);
  };

  if (node.aggregates.some(({ expr }) => expr.distinct) || !collect(node)) return undefined;
  return { node, tables, predicates, calls: node.aggregates.map(({ expr }) => inline(expr) as AggregateCall) };
}

const columnsOf = ({ tables }: Flattened): Attribute[] => tables.flatMap(outputOf);

/** Equal for aggregates that can be merged: they may differ only in harmless filters on single tables. */
function mergeKey(flat: Flattened, fingerprints: Fingerprints): string {
  const mayDiffer = (predicate: Expr): boolean =>
    isHarmless(predicate) && flat.tables.some((table) => readsOnly(predicate, outputIds(table)));
  const fixed = flat.predicates
    .filter((predicate) => !mayDiffer(predicate))
    .map(fingerprints.keysOver(columnsOf(flat)));
  // Any other predicate may be the guard of one that can fail.
  const guards = flat.predicates.every(isHarmless) ? [] : flat.predicates.map(fingerprints.keysOver(columnsOf(flat)));
  return JSON.stringify([flat.tables.map((table) => fingerprints.of(table)), fixed.sort(), guards]);
}

/** Gives the plan that takes the place of each aggregate. */
function merge(group: readonly Flattened[]): LogicalPlan[] {
  const columns = columnsOf(group[0]);
  const members = group.map((flat) => {
    const renames = new Map(columnsOf(flat).map(({ id }, at) => [id, columns[at]]));
    const rename = <E extends Expr>(expr: E): E => substitute(expr, renames) as E;
    return { predicates: flat.predicates.map(rename), calls: flat.calls.map(rename) };
  });
  const keys = members.map(({ predicates }) => new Set(predicates.map(exprKey)));
  const isCommon = (predicate: Expr): boolean => keys.every((own) => own.has(exprKey(predicate)));
  const filters = members.map(({ predicates }) => predicates.filter((predicate) => !isCommon(predicate)));

  const aggregates = members.flatMap(({ calls }, member) =>
    calls.map((call, at): NamedExpr<AggregateCall> => {
      const filter = conditionOf([...filters[member], ...conjuncts(call.filter)]);
      return { attribute: group[member].node.aggregates[at].attribute, expr: { ...call, filter } };
    }),
  );
  const product = group[0].tables.reduce((left, right) => joinOf('inner', left, right, []));
  const condition = simplifyPredicates([...members[0].predicates.filter(isCommon), anyOf(filters.map(allOf))]);
  const child = copyPlan({ kind: 'aggregate', child: filterOf(product, condition), keys: [], aggregates });

  const id = freshId();
  let first = 0;
  return group.map(({ node }) => {
    const output = outputOf(child).map(freshCopy);
    const own = node.aggregates.map(({ attribute }) => ({ attribute, expr: output[first++] }));
    return projectOf({ kind: 'shared', id, name: 'merged aggregates', child, output }, own);
  });
}

function mergeAll(query: LogicalPlan): LogicalPlan {
  const candidates: Aggregate[] = [];
  visitEverywhere(query, (node) => {
    if (node.kind === 'aggregate' && node.keys.length === 0 && node.aggregates.length > 0) candidates.push(node);
  });
  if (candidates.length < 2) return query;

  const fingerprints = new Fingerprints();
  const flattened = candidates.map(flatten).filter((flat) => flat !== undefined);
  const groups = groupBy(flattened, (flat) => mergeKey(flat, fingerprints));

  // By the id of its first result, since a node that reads a shared subplan may be rebuilt before it is reached.
  const idOf = (node: Aggregate): number | undefined => node.aggregates[0]?.attribute.id;
  const replacements = new Map<number | undefined, LogicalPlan>();
  for (const group of groups.values()) {
    if (group.length > 1) for (const [at, plan] of merge(group).entries()) replacements.set(idOf(group[at].node), plan);
  }
  if (replacements.size === 0) return query;
  return eachTree(query, (tree) =>
    transformDown(tree, (node) => (node.kind === 'aggregate' ? (replacements.get(idOf(node)) ?? node) : node)),
  );
}

export const mergeScalarAggregates: Rule = { name: 'MergeScalarSubqueries', apply: mergeAll };
