// The one pass over an unresolved plan: each node is resolved against what its input gives.

import type { UnresolvedPlan } from '../plan/unresolved/plan.ts';
import { type Environment, environmentOf, ownEnvironment, recordFrame, resolveIn } from './environment.ts';
import { at } from './errors.ts';
import type { AnalysisHost } from './lookup/host.ts';
import { readFromCache, recallCache } from './relations/cached-frames.ts';
import { resolveDrop, resolveRename, resolveToDF, resolveWithColumns } from './relations/column-edits.ts';
import { columnRunAt, resolveColumnRun } from './relations/column-runs.ts';
import { defineCommonTables } from './relations/common-tables.ts';
import { announceHint, resolveHint } from './relations/hints.ts';
import { resolveInlineTable } from './relations/inline-table.ts';
import { resolveJoin } from './relations/joins/joins.ts';
import { resolveDropNulls, resolveFillNulls, resolveReplaceValues } from './relations/missing-values.ts';
import { resolveLateralView, resolveTableFunction } from './relations/reshape/generators.ts';
import { resolvePivot } from './relations/reshape/pivot.ts';
import { resolveUnpivot } from './relations/reshape/unpivot.ts';
import { resolveLimit, resolveSample } from './relations/row-selection.ts';
import { resolveDistinct, resolveSetOperation } from './relations/set-operations.ts';
import { localRows, resolveAlias, resolveTable, scanOf } from './relations/tables.ts';
import { type Fold, Scope } from './scope.ts';
import type { ScopedPlan } from './scoped-plan.ts';
import { resolveFilter, resolveQualify, resolveRepartition, resolveSort } from './select/late-clauses.ts';
import { resolveSelect } from './select/resolve-select.ts';

/** Past its caches, the plan of a loop may be exponential. A mistake in it is reported, rather than tried that far. */
const MAX_NODES_PAST_CACHES = 10_000;

type Inner = Extract<UnresolvedPlan, { child: unknown } | { left: unknown }>;
type Leaf = Exclude<UnresolvedPlan, Inner>;

/** It loops along the first inputs, so that a long chain of DataFrame calls, joins or unions needs no stack. */
export function resolvePlan(root: UnresolvedPlan, rootEnv: Environment): ScopedPlan {
  const steps: ((input: ScopedPlan) => ScopedPlan)[] = [];
  const before = { nodes: rootEnv.analysis.nodes, frameUses: rootEnv.analysis.frameUses.length };
  const finish = (done: UnresolvedPlan, resolved: ScopedPlan, outside: Environment): ScopedPlan =>
    recorded(done, readFromCache(done, resolved, before, outside), outside);
  const applySteps = (start: ScopedPlan): ScopedPlan => steps.reduceRight((input, step) => step(input), start);
  let node = root;
  let env = { ...rootEnv, depth: rootEnv.depth + 1 };
  let { fold } = rootEnv;
  const enter = (): void => {
    const outer = fold;
    env = ownEnvironment(node, env);
    fold = env.fold;
    if (fold !== outer) steps.push((input) => refolded(input, outer));
  };
  for (enter(); 'child' in node || 'left' in node; enter()) {
    const [inner, outside]: [Inner, Environment] = [node, env];
    const known = recalled(inner, outside);
    if (known) return applySteps(known);
    const run = columnRunAt(inner, outside);
    if (run) steps.push((input) => resolveColumnRun(run, input, outside));
    else steps.push((input) => at(inner, () => finish(inner, resolveInner(inner, input, outside), outside)));
    env = { ...at(inner, () => inputEnvironment(inner, outside)), depth: outside.depth + (run?.length ?? 1) };
    node = run ? run[0].child : 'child' in inner ? inner.child : inner.left;
  }
  const leaf = node;
  return applySteps(recalled(leaf, env) ?? at(leaf, () => finish(leaf, resolveLeaf(leaf, env), env)));
}

/** Names are matched as the reader's settings say, whatever those of its input do. */
function refolded(input: ScopedPlan, fold: Fold): ScopedPlan {
  return { ...input, scope: new Scope(fold, input.scope.columns, input.scope.hidden) };
}

function inputEnvironment(node: Inner, env: Environment): Environment {
  switch (node.kind) {
    case 'bound': {
      const { outer, hints, viewDepth } = env;
      return { ...environmentOf(env.analysis, node.catalog as AnalysisHost), outer, hints, viewDepth };
    }
    case 'with':
      return defineCommonTables(node, env);
    case 'hint':
      return announceHint(node, env);
    case 'subqueryAlias':
      return { ...env, hints: [] };
    default:
      return env;
  }
}

function recalled(node: UnresolvedPlan, env: Environment): ScopedPlan | undefined {
  const known = recallCache(node, env);
  return known && recorded(node, known, env);
}

function recorded(node: UnresolvedPlan, result: ScopedPlan, env: Environment): ScopedPlan {
  const { analysis } = env;
  if (++analysis.nodes > MAX_NODES_PAST_CACHES && analysis.caches.isBypassed) throw analysis.caches.firstError;
  recordFrame(node, () => result.scope, env);
  return result;
}

function resolveLeaf(node: Leaf, env: Environment): ScopedPlan {
  const { lookups } = env.analysis;
  switch (node.kind) {
    case 'table':
      return resolveTable(node, env);
    case 'read':
      return scanOf(
        lookups.get(node, 'open', () => env.host.open(node)),
        env,
      );
    case 'relation':
      return scanOf(node.relation, env);
    case 'deferred':
      return resolveIn(env, lookups.get(node, 'build', node.build));
    case 'localRows':
      return localRows(node, env);
    case 'inlineTable':
      return resolveInlineTable(node, env);
    case 'tableFunction':
      return resolveTableFunction(node, env);
  }
}

function resolveInner(node: Inner, input: ScopedPlan, env: Environment): ScopedPlan {
  switch (node.kind) {
    case 'bound':
    case 'with':
      return input;
    case 'subqueryAlias':
      return resolveAlias(node, input, env);
    case 'project':
    case 'aggregate':
      return resolveSelect(node, input, env);
    case 'filter':
      return resolveFilter(node, input, env);
    case 'qualify':
      return resolveQualify(node, input, env);
    case 'sort':
      return resolveSort(node, input, env);
    case 'repartition':
      return resolveRepartition(node, input, env);
    case 'distinct':
      return resolveDistinct(node, input, env);
    case 'join':
      return resolveJoin(node, input, env);
    case 'setOperation':
      return resolveSetOperation(node, input, resolveIn(env, node.right), env);
    case 'limit':
      return resolveLimit(node, input, env);
    case 'sample':
      return resolveSample(node, input, env);
    case 'lateralView':
      return resolveLateralView(node, input, env);
    case 'pivot':
      return resolvePivot(node, input, env);
    case 'unpivot':
      return resolveUnpivot(node, input, env);
    case 'hint':
      return resolveHint(node, input, env);
    case 'withColumns':
      return resolveWithColumns(node, input, env);
    case 'drop':
      return resolveDrop(node, input, env);
    case 'rename':
      return resolveRename(node, input);
    case 'toDF':
      return resolveToDF(node, input);
    case 'fillNulls':
      return resolveFillNulls(node, input, env);
    case 'dropNulls':
      return resolveDropNulls(node, input, env);
    case 'replaceValues':
      return resolveReplaceValues(node, input, env);
  }
}
