// The analyzer's entry points: from unresolved plans and expressions to resolved ones.
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import { evaluateConstant, isFoldable } from '../functions/interpret.ts';
import { literal } from '../plan/build-expression.ts';
import type { Literal } from '../plan/expression.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import type { UnresolvedExpr } from '../plan/unresolved/expression.ts';
import type { UnresolvedPlan } from '../plan/unresolved/plan.ts';
import { type Analysis, type Environment, environmentOf } from './environment.ts';
import { constantContext } from './expressions/context.ts';
import { resolveExpr } from './expressions/resolve-expression.ts';
import type { AnalysisHost } from './lookup/host.ts';
import { Lookups } from './lookup/lookups.ts';
import { prefetch } from './lookup/prefetch.ts';
import { resolvePlan } from './resolve-plan.ts';
import { namedPlan } from './scoped-plan.ts';

async function run<T>(host: AnalysisHost, lookups: Lookups, step: (env: Environment) => T): Promise<T> {
  const now = Date.now() * 1000;
  const attempt = async (metadata: Analysis['metadata'], caches: Analysis['caches']): Promise<T> => {
    try {
      return await lookups.run(() =>
        step(
          environmentOf(
            { lookups, now, frames: new Map(), frameUses: [], nodes: 0, metadata, caches, resolvePlan },
            host,
          ),
        ),
      );
    } catch (error) {
      if (metadata.isNamed && !metadata.isOffered) return attempt({ isOffered: true }, caches);
      if (caches.mayHideColumns) return attempt(metadata, { isBypassed: true, firstError: error });
      throw error;
    }
  };
  return attempt({ isOffered: false }, { isBypassed: false });
}

/** Binds every name and fixes every type. The output attributes have the names of the result's columns. */
export async function analyze(plan: UnresolvedPlan, host: AnalysisHost): Promise<LogicalPlan> {
  const lookups = new Lookups();
  await prefetch(plan, host, lookups);
  return run(host, lookups, (env) => namedPlan(resolvePlan(plan, env)));
}

/** The value of an expression that reads no column, such as that of a partition in INSERT. */
export function resolveConstant(node: UnresolvedExpr, host: AnalysisHost): Promise<Literal> {
  return run(host, new Lookups(), (env) => {
    const { expr, text } = resolveExpr(node, constantContext(env, 'a constant'));
    if (isFoldable(expr)) return literal(evaluateConstant(expr), expr.type);
    throw new SparkError('NON_FOLDABLE_ARGUMENT', `\`${text()}\` must be a constant.`, { position: node.position });
  });
}
