// Resolves hints: join strategies, SKEW, and those that repartition.

import { log } from '../../../packages/diagnostics/log.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { isIntegral } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { explicitCast } from '../../functions/coercion/cast-rules.ts';
import { evaluateConstant, isFoldable } from '../../functions/interpret.ts';
import type { Attribute } from '../../plan/expression.ts';
import type { JoinHint } from '../../plan/logical-plan.ts';
import type { NameParts, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { HintNode, RepartitionNode } from '../../plan/unresolved/plan.ts';
import type { Environment, TableHint } from '../environment.ts';
import { constantContext } from '../expressions/context.ts';
import { resolveExpr } from '../expressions/resolve-expression.ts';
import type { Scope } from '../scope.ts';
import type { ScopedPlan } from '../scoped-plan.ts';
import { resolveRepartition } from '../select/late-clauses.ts';

const STRATEGIES = new Map<string, JoinHint['strategy']>([
  ['BROADCAST', 'broadcast'],
  ['BROADCASTJOIN', 'broadcast'],
  ['MAPJOIN', 'broadcast'],
  ['MERGE', 'merge'],
  ['MERGEJOIN', 'merge'],
  ['SHUFFLE_MERGE', 'merge'],
  ['SHUFFLE_HASH', 'shuffleHash'],
  ['SHUFFLE_REPLICATE_NL', 'nestedLoop'],
]);

const invalid = ({ name }: HintNode, problem: string): SparkError =>
  new SparkError('INVALID_HINT_PARAMETER', `The hint ${name.toUpperCase()} ${problem}.`);

/** Names may be written bare or as strings. */
function nameIn(arg: UnresolvedExpr, hint: HintNode): NameParts {
  if (arg.kind === 'column') return arg.parts;
  if (arg.kind === 'literal' && typeof arg.value === 'string') return arg.value.split('.');
  throw invalid(hint, 'needs a name here');
}

/** A DataFrame's SKEW hint is about the DataFrame itself, so it starts with the columns. SQL's starts with a table. */
const namesTables = (node: HintNode): boolean =>
  node.args.length > 0 &&
  (STRATEGIES.has(node.name.toUpperCase()) || (node.name.toUpperCase() === 'SKEW' && node.position !== undefined));

/** Hands a hint that names tables to the plan below it, where `applyTableHints` finds them. */
export function announceHint(node: HintNode, env: Environment): Environment {
  if (!namesTables(node)) return env;
  const strategy = STRATEGIES.get(node.name.toUpperCase());
  const [first, ...rest] = node.args;
  const hints: TableHint[] = strategy
    ? node.args.map((arg) => ({ table: nameIn(arg, node), hintFor: () => ({ strategy }) }))
    : [{ table: nameIn(first, node), hintFor: (scope) => skewHint(node, rest, scope, env) }];
  announced.set(node, hints);
  return { ...env, hints: [...env.hints, ...hints] };
}

const announced = new WeakMap<HintNode, readonly TableHint[]>();

export function applyTableHints(table: ScopedPlan, name: NameParts, { hints, fold }: Environment): ScopedPlan {
  let { plan } = table;
  for (const hint of hints) {
    const tail = name.slice(-hint.table.length);
    if (tail.length < hint.table.length || tail.some((part, at) => fold(part) !== fold(hint.table[at]))) continue;
    hint.isUsed = true;
    plan = { kind: 'hint', child: plan, hint: hint.hintFor(table.scope) };
  }
  return plan === table.plan ? table : { ...table, plan };
}

export function resolveHint(node: HintNode, input: ScopedPlan, env: Environment): ScopedPlan {
  const name = node.name.toUpperCase();
  if (namesTables(node)) {
    for (const { table, isUsed } of announced.get(node) ?? []) {
      if (!isUsed) log.warn(`The hint ${name} has no effect: its query has no table ${table.join('.')}.`);
    }
    return input;
  }
  const strategy = STRATEGIES.get(name);
  if (strategy || name === 'SKEW') {
    const hint = strategy ? { strategy } : skewHint(node, node.args, input.scope, env);
    return { ...input, plan: { kind: 'hint', child: input.plan, hint } };
  }
  if (['COALESCE', 'REPARTITION', 'REPARTITION_BY_RANGE', 'REBALANCE'].includes(name)) {
    return resolveRepartition(repartitioning(name, node), input, env);
  }
  log.warn(`The hint ${name} is unknown, and has no effect.`);
  return input;
}

function repartitioning(name: string, node: HintNode): Pick<RepartitionNode, 'distribution' | 'partitions'> {
  const first = node.args.at(0);
  const partitions = first?.kind === 'literal' && isIntegral(first.type) ? Number(first.value) : undefined;
  const keys = node.args
    .slice(partitions === undefined ? 0 : 1)
    .map((arg): UnresolvedExpr => (arg.kind === 'literal' ? { kind: 'column', parts: nameIn(arg, node) } : arg));
  if (name === 'COALESCE') {
    if (partitions === undefined || keys.length > 0) throw invalid(node, 'takes a number of partitions');
    return { distribution: { kind: 'coalesce' }, partitions };
  }
  if (name !== 'REPARTITION_BY_RANGE') {
    return { distribution: keys.length > 0 ? { kind: 'hash', keys } : { kind: 'roundRobin' }, partitions };
  }
  if (keys.length === 0) throw invalid(node, 'needs at least one column');
  return {
    distribution: { kind: 'range', keys: keys.map((expr) => ({ expr, ascending: true, nullsFirst: true })) },
    partitions,
  };
}

/** `(a, b)` in SQL and `[a, b]` from JavaScript are lists. */
const itemsOf = (node: UnresolvedExpr): readonly UnresolvedExpr[] =>
  node.kind === 'call' && (node.name === 'struct' || node.name === 'array') ? node.args : [node];

/** Reads `column, value, …` or `(columns), (values), …`. The values may also come in one list, or not at all. */
function skewHint(
  node: HintNode,
  [names, ...hot]: readonly UnresolvedExpr[],
  scope: Scope,
  env: Environment,
): JoinHint {
  const columns = (names ? itemsOf(names) : []).map((name) => scope.require(nameIn(name, node)).column.attribute);
  const isKey = (item: UnresolvedExpr): boolean =>
    itemsOf(item).length === columns.length && itemsOf(item).every((part) => itemsOf(part)[0] === part);
  const keys = hot.flatMap((item) => (isKey(item) ? [item] : itemsOf(item)));
  if (!keys.every(isKey)) throw invalid(node, `needs ${columns.length} value(s) in each key`);
  const keyValue = (part: UnresolvedExpr, { type }: Attribute): Value => {
    const { expr } = resolveExpr(part, constantContext(env, 'a hint'));
    if (!isFoldable(expr)) throw invalid(node, 'takes constants as keys');
    return evaluateConstant(explicitCast(expr, type, env.query));
  };
  return { skew: { columns, values: keys.map((key) => itemsOf(key).map((part, at) => keyValue(part, columns[at]))) } };
}
