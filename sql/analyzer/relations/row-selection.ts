// Resolves LIMIT, OFFSET and sampling.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { sqlTypeName } from '../../functions/coercion/cast-rules.ts';
import { evaluateConstant, isFoldable } from '../../functions/interpret.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { LimitNode, SampleNode } from '../../plan/unresolved/plan.ts';
import type { Environment } from '../environment.ts';
import { quoted } from '../errors.ts';
import { constantContext } from '../expressions/context.ts';
import { resolveExpr } from '../expressions/resolve-expression.ts';
import type { ScopedPlan } from '../scoped-plan.ts';
import { seedOf } from '../seeds.ts';

export function resolveLimit(node: LimitNode, input: ScopedPlan, env: Environment): ScopedPlan {
  const isAll = node.count === undefined && node.offset === undefined;
  // Any LIMIT lifts the row limit of a recursion, so there LIMIT ALL must stay one.
  if (isAll && !isRecursion(input.plan)) return input;
  const unlimited = isAll ? Number.MAX_SAFE_INTEGER : Infinity;
  const count = node.count ? rowCount(node.count, 'LIMIT', input, env) : unlimited;
  const offset = node.offset ? rowCount(node.offset, 'OFFSET', input, env) : 0;
  return { ...input, plan: { kind: 'limit', child: input.plan, count, offset } };
}

const isRecursion = (plan: LogicalPlan): boolean =>
  plan.kind === 'project' || plan.kind === 'shared' ? isRecursion(plan.child) : plan.kind === 'recursion';

function rowCount(node: UnresolvedExpr, clause: string, { scope }: ScopedPlan, env: Environment): number {
  const { expr, text } = resolveExpr(node, constantContext(env, clause, scope));
  const invalid = (subclass: string, fault: string): SparkError =>
    new SparkError(
      `INVALID_LIMIT_LIKE_EXPRESSION.${subclass}`,
      `${clause} takes a constant INT of 0 or more, and ${quoted(text())} is ${fault}.`,
      { position: node.position },
    );
  if (!isFoldable(expr)) throw invalid('IS_UNFOLDABLE', 'not constant');
  if (expr.type.kind !== 'int') throw invalid('DATA_TYPE', sqlTypeName(expr.type));
  const count = evaluateConstant(expr) as number | null;
  if (count === null) throw invalid('IS_NULL', 'NULL');
  if (count < 0) throw invalid('IS_NEGATIVE', 'negative');
  return count;
}

export function resolveSample(node: SampleNode, input: ScopedPlan, env: Environment): ScopedPlan {
  const { lower, upper, withReplacement, seed = seedOf(node, env) % 2 ** 31 } = node;
  return { ...input, plan: { kind: 'sample', child: input.plan, lower, upper, withReplacement, seed } };
}
