// Resolves WITH, recursive or not.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { freshCopy, freshId } from '../../plan/build-expression.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import type { CommonTable, WithNode } from '../../plan/unresolved/plan.ts';
import { type Environment, resolveIn } from '../environment.ts';
import { at, quoted } from '../errors.ts';
import { freeAttributes } from '../references.ts';
import { attributesOf, exactPlan, type ScopedPlan } from '../scoped-plan.ts';
import { readsOpenRecursion, resolveRecursive } from './recursion.ts';
import { renameAll } from './tables.ts';

export function defineCommonTables({ tables, recursive }: WithNode, outside: Environment): Environment {
  const defined = new Set<string>();
  let env = outside;
  for (const table of tables) {
    const key = env.fold(table.name);
    if (defined.has(key)) {
      throw new SparkError('DUPLICATED_CTE_NAMES', `WITH defines ${quoted(table.name)} twice. Rename one.`, table);
    }
    defined.add(key);
    const use = at(table, () => define(table, recursive, { ...env, hints: [] }));
    env = { ...env, commonTables: new Map(env.commonTables).set(key, use) };
  }
  return env;
}

/** It is resolved here even if nothing uses it, so that its faults show. */
function define(table: CommonTable, recursive: boolean, env: Environment): () => ScopedPlan {
  const resolve = (): ScopedPlan => {
    const rows = recursive ? resolveRecursive(table, env, defineCommonTables) : resolveIn(env, table.plan);
    return table.columns?.length ? renameAll(rows, table.columns) : rows;
  };
  const first = resolve();
  const child = exactPlan(first);
  const isClosed = !(env.outer && freeAttributes(child).length > 0) && !readsOpenRecursion(child, env);
  if (!isClosed) return resolve;
  const id = freshId();
  return () => {
    const identities = new Map(first.scope.columns.map(({ identity }) => [identity, freshId()]));
    const columns = first.scope.columns.map((column) => ({
      ...column,
      attribute: { ...freshCopy(column.attribute), name: column.name },
      identity: identities.get(column.identity) as number,
    }));
    const plan: LogicalPlan = { kind: 'shared', id, name: table.name, child, output: attributesOf(columns) };
    return { plan, scope: first.scope.with(columns) };
  };
}
