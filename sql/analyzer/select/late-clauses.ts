// ORDER BY, WHERE, QUALIFY and DISTRIBUTE BY, which may name what a select list below them did not select.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { requireOrderable } from '../../columnar/values/ordering.ts';
import type { Expr, SortKey } from '../../plan/expression.ts';
import type { Distribution } from '../../plan/logical-plan.ts';
import type { SortOrder } from '../../plan/unresolved/expression.ts';
import type { FilterNode, QualifyNode, RepartitionNode, SortNode } from '../../plan/unresolved/plan.ts';
import type { Environment } from '../environment.ts';
import { at } from '../errors.ts';
import { type Clause, WHERE } from '../expressions/context.ts';
import { ordinalOf } from '../expressions/literals.ts';
import { asCondition } from '../expressions/resolve-expression.ts';
import { attributesRead } from '../references.ts';
import { attributesOf, filter, type ScopedPlan } from '../scoped-plan.ts';
import { ORDER_BY_ORDINAL, ORDINALS_FIRST } from '../settings.ts';
import { LateClause } from './late-clause.ts';

const QUALIFY: Clause = { name: 'QUALIFY', windows: true, subqueries: 'any', correlated: true };

export function resolveFilter({ condition }: FilterNode, input: ScopedPlan, env: Environment): ScopedPlan {
  const clause = new LateClause(input, env, WHERE);
  const expr = at(condition, () => asCondition(clause.resolve(condition), clause.context));
  return { ...input, plan: filter(clause.planFor([expr]), expr) };
}

export function resolveQualify({ condition }: QualifyNode, input: ScopedPlan, env: Environment): ScopedPlan {
  const clause = new LateClause(input, env, QUALIFY, 'input');
  const expr = at(condition, () => asCondition(clause.resolve(condition), clause.context));
  if (!input.behind?.windowed && !clause.context.computations.hasWindows) {
    throw new SparkError(
      'QUALIFY_REQUIRES_WINDOW_FUNCTION',
      'QUALIFY needs a window function, in itself or in the select list. Otherwise use WHERE or HAVING.',
    );
  }
  return { ...input, plan: filter(clause.planFor([expr]), expr) };
}

export function resolveSort({ keys: written, global }: SortNode, input: ScopedPlan, env: Environment): ScopedPlan {
  const clause = new LateClause(input, env, { name: global ? 'ORDER BY' : 'SORT BY' });
  const keys = isAll(written, input)
    ? input.scope.columns.map(({ attribute }) => ({ ...written[0], expr: attribute }))
    : resolveSortKeys(written, input, clause);
  for (const { expr } of keys) requireOrderable(expr.type, clause.context.clause.name);
  const child = clause.planFor(keys.map(({ expr }) => expr));
  return keys.length === 0 ? input : { ...input, plan: { kind: 'sort', child, keys, global } };
}

function isAll(keys: readonly SortOrder[], { scope, behind }: ScopedPlan): boolean {
  const node = keys.length === 1 ? keys[0].expr : undefined;
  if (node?.kind !== 'column' || node.planId !== undefined || node.parts.length !== 1) return false;
  const [name] = node.parts;
  return name.toLowerCase() === 'all' && scope.named(name).length === 0 && !behind?.scope.named(name).length;
}

function resolveSortKeys(keys: readonly SortOrder[], { scope }: ScopedPlan, clause: LateClause): SortKey[] {
  const { settings } = clause.context.env.query;
  const targets = keys.map(
    ({ expr }) =>
      (ORDER_BY_ORDINAL.get(settings) ? ordinalOf(expr) : undefined) ?? at(expr, () => clause.resolve(expr).expr),
  );
  const selected = attributesOf(scope.columns);
  const named = ORDINALS_FIRST.get(settings) ? [] : attributesRead(targets.filter((each) => typeof each !== 'number'));
  const positions = [...selected, ...named.filter(({ id }) => !selected.some((each) => each.id === id))];
  return keys.map((key, index) => {
    const target = targets[index];
    const expr = typeof target === 'number' ? positions[target - 1] : target;
    if (expr !== undefined) return { ...key, expr };
    throw new SparkError(
      'ORDER_BY_POS_OUT_OF_RANGE',
      `ORDER BY ${target} is not a position in the select list, which has ${selected.length} item(s).`,
      { position: key.expr.position },
    );
  });
}

export function resolveRepartition(
  { distribution: written, partitions }: Pick<RepartitionNode, 'distribution' | 'partitions'>,
  input: ScopedPlan,
  env: Environment,
): ScopedPlan {
  if (partitions !== undefined && !(Number.isInteger(partitions) && partitions > 0)) {
    throw new SparkError(
      'INVALID_PARAMETER_VALUE.INTEGER',
      `The number of partitions must be 1 or more, not ${partitions}.`,
    );
  }
  const clause = new LateClause(input, env, { name: 'DISTRIBUTE BY' });
  const repartition = (distribution: Distribution, reads: readonly Expr[]): ScopedPlan => ({
    ...input,
    plan: { kind: 'repartition', child: clause.planFor(reads), distribution, partitions },
  });
  if (written.kind === 'hash') {
    const keys = written.keys.map((key) => clause.resolve(key).expr);
    return repartition({ kind: 'hash', keys }, keys);
  }
  if (written.kind !== 'range') return repartition(written, []);
  const keys = written.keys.map((key) => ({ ...key, expr: clause.resolve(key.expr).expr }));
  const reads = keys.map(({ expr }) => expr);
  for (const { type } of reads) requireOrderable(type, 'Partitioning by range');
  return repartition({ kind: 'range', keys }, reads);
}
