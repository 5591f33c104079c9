// Resolves joins: with a condition, USING, NATURAL and LATERAL.
import { didYouMean } from '../../../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { allOf, named } from '../../../plan/build-expression.ts';
import type { Expr } from '../../../plan/expression.ts';
import type { JoinType, LogicalPlan } from '../../../plan/logical-plan.ts';
import type { JoinNode } from '../../../plan/unresolved/plan.ts';
import { type Environment, resolveIn } from '../../environment.ts';
import { quoted, unsupportedSubquery } from '../../errors.ts';
import { builtIn } from '../../expressions/built-in.ts';
import { referenceTo } from '../../expressions/columns.ts';
import { fittedArguments } from '../../expressions/comparisons.ts';
import { nullableScope } from '../../nullability.ts';
import { freeAttributes } from '../../references.ts';
import { type Column, columnOf, type Scope } from '../../scope.ts';
import { extend, type ScopedPlan } from '../../scoped-plan.ts';
import { resolveJoinCondition } from './join-condition.ts';
import { lateralJoin, resolveLateralSide } from './lateral-joins.ts';

export function resolveJoin(node: JoinNode, left: ScopedPlan, env: Environment): ScopedPlan {
  const type: JoinType = node.type === 'cross' ? 'inner' : node.type;
  const right = node.lateral ? resolveLateralSide(node, left, env) : resolveIn(env, node.right);
  if (env.outer && !node.lateral) checkCorrelation(type, left.plan, right.plan);
  const leftScope = type === 'right' || type === 'full' ? nullableScope(left.scope) : left.scope;
  const rightScope = type === 'left' || type === 'full' ? nullableScope(right.scope) : right.scope;
  const join = (condition: Expr | undefined): LogicalPlan => ({
    kind: 'join',
    type,
    left: left.plan,
    right: right.plan,
    condition,
  });

  const using = node.natural ? commonNames(left.scope, right.scope) : node.using;
  if (using === undefined) {
    const condition = node.condition && resolveJoinCondition(node.condition, left.scope, right.scope, env);
    return {
      plan: node.lateral ? lateralJoin(type, left.plan, right.plan, condition) : join(condition),
      scope: type === 'semi' || type === 'anti' ? leftScope : leftScope.concat(rightScope),
    };
  }
  const equalities = using.map((name) => {
    const keys = [keyOf(name, left.scope, 'left'), keyOf(name, right.scope, 'right')].map((key) => referenceTo(key));
    return builtIn(env, '=', ...fittedArguments('=', keys, env));
  });
  const plan = join(using.length > 0 ? allOf(equalities) : undefined);
  return mergeKeys(type, plan, using, leftScope, rightScope, env);
}

/** The side whose rows may be missing from the result cannot depend on the outer query. */
function checkCorrelation(type: JoinType, left: LogicalPlan, right: LogicalPlan): void {
  if (type === 'inner') return;
  const sides = type === 'full' ? [left, right] : [type === 'right' ? left : right];
  const [taken] = sides.flatMap(freeAttributes);
  if (taken === undefined) return;
  throw unsupportedSubquery(
    'ACCESSING_OUTER_QUERY_COLUMN_IS_NOT_ALLOWED',
    `The outer query's ${quoted(taken.name)} cannot be used inside this side of a ${type} join. Move it to the condition.`,
  );
}

function commonNames(left: Scope, right: Scope): string[] {
  const shared = left.columns.filter(({ name }) => right.named(name).length > 0);
  return [...new Map(shared.map(({ name }) => [left.fold(name), name])).values()];
}

function keyOf(name: string, scope: Scope, side: string): Column {
  const [column] = scope.named(name);
  if (column !== undefined) return column;
  const names = scope.columns.map((candidate) => candidate.name);
  throw new SparkError(
    'UNRESOLVED_USING_COLUMN_FOR_JOIN',
    `The ${side} side of the join has no column ${quoted(name)}.${didYouMean(name, names)}`,
  );
}

/** Each key shows once, and first. The sides' own stay within reach of qualified names. */
function mergeKeys(
  type: JoinType,
  plan: LogicalPlan,
  names: readonly string[],
  left: Scope,
  right: Scope,
  env: Environment,
): ScopedPlan {
  const leftKeys = [...new Set(names.map((name) => keyOf(name, left, 'left')))];
  const rightKeys = [...new Set(names.map((name) => keyOf(name, right, 'right')))];
  const leftRest = left.columns.filter((column) => !leftKeys.includes(column));
  if (type === 'semi' || type === 'anti') return { plan, scope: left.with([...leftKeys, ...leftRest], left.hidden) };

  const rest = [...leftRest, ...right.columns.filter((column) => !rightKeys.includes(column))];
  const scopeOf = (shown: readonly Column[], hidden: readonly Column[]): Scope =>
    left.with([...shown, ...rest], [...hidden, ...left.hidden, ...right.hidden]);
  if (type === 'right') return { plan, scope: scopeOf(rightKeys, leftKeys) };
  if (type !== 'full') return { plan, scope: scopeOf(leftKeys, rightKeys) };
  const merged = leftKeys.map((key, at) =>
    named(builtIn(env, 'coalesce', key.attribute, rightKeys[at].attribute), key.name),
  );
  const shown = merged.map(({ attribute }) => columnOf(attribute));
  return { plan: extend(plan, merged), scope: scopeOf(shown, [...leftKeys, ...rightKeys]) };
}
