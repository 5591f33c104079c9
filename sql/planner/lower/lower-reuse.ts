// Lowers what is computed once and read later: scalar subqueries, shared subplans and the rounds of a recursion.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { tooManyRows } from '../../execution/join/pairs-join.ts';
import { simplify } from '../../optimizer/expressions/simplify.ts';
import { estimate } from '../../optimizer/statistics/estimate.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Expr, Subquery } from '../../plan/expression.ts';
import type { LogicalPlan, Recursion, RecursionRef, Shared } from '../../plan/logical-plan.ts';
import { exprChildren, transformExpr } from '../../plan/walk/walk-expression.ts';
import { mapPlanExprs, planExprs } from '../../plan/walk/walk-plan.ts';
import { Exchange } from '../exchange/exchange.ts';
import { type PhysicalNode, physicalNode } from '../physical-node.ts';
import type { QueryRun, Request } from '../query-run.ts';
import { RECURSION_ROW_LIMIT } from '../settings.ts';
import { Stream } from '../stream.ts';

function subqueriesIn(exprs: readonly Expr[], found: Subquery[] = []): Subquery[] {
  for (const expr of exprs) {
    if (expr.kind === 'subquery') found.push(expr);
    else subqueriesIn(exprChildren(expr), found);
  }
  return found;
}

/** Runs the node's scalar subqueries, and puts their values in their places. Gives their operator trees too. */
export async function bindSubqueries<Plan extends LogicalPlan>(
  plan: Plan,
  run: QueryRun,
): Promise<[Plan, PhysicalNode[]]> {
  const subqueries = subqueriesIn(planExprs(plan));
  if (subqueries.length === 0) return [plan, []];
  for (const { plan: subplan, type } of subqueries) {
    if (run.scalars.has(subplan)) continue;
    const stream = await run.lower(
      estimate(subplan).rows > 2 ? { kind: 'limit', child: subplan, count: 2, offset: 0 } : subplan,
    );
    const rows = await run.collectRows(stream);
    if (rows.length > 1) throw tooManyRows();
    const value = { ...literal(rows[0]?.[0] ?? null, type), isSubqueryValue: true };
    run.scalars.set(subplan, { value, node: stream.node });
  }
  const bind = (expr: Expr): Expr => (expr.kind === 'subquery' ? (run.scalars.get(expr.plan)?.value ?? expr) : expr);
  // Only a filter is simplified again: elsewhere a node's expressions must stay of their kinds.
  const settle = (expr: Expr): Expr => (run.executes && plan.kind === 'filter' ? simplify(expr) : expr);
  const nodes = subqueries.flatMap((subquery) => run.scalars.get(subquery.plan)?.node ?? []);
  return [mapPlanExprs(plan, (expr) => settle(transformExpr(expr, bind))) as Plan, nodes];
}

export async function lowerShared({ id, name, child, output }: Shared, run: QueryRun): Promise<Stream> {
  const stored = run.stored.get(id) ?? (await Exchange.gather(await run.lower(child), estimate(child), run));
  run.stored.set(id, stored);
  return stored.readAsWritten({ again: true, note: `shared as ${name}` }).renamed(output);
}

export function lowerRecursionRef({ id, output }: RecursionRef, run: QueryRun): Stream {
  return (run.stored.get(id) as Exchange).readAsWritten({ again: true, note: 'the last round' }).renamed(output);
}

export async function lowerRecursion(
  plan: Recursion,
  run: QueryRun,
  { rowLimit = Infinity }: Request,
): Promise<Stream> {
  const maxRows = rowLimit === Infinity ? RECURSION_ROW_LIMIT.get(run.settings) : -1;
  const rounds: Exchange[] = [];
  for (
    let rows = 0;
    rows < Math.max(1, rowLimit) && rounds.at(-1)?.size.rows !== 0 && (run.executes || rounds.length < 2);
  ) {
    if (plan.maxLevels >= 0 && rounds.length > plan.maxLevels) {
      throw new SparkError(
        'RECURSION_LEVEL_LIMIT_EXCEEDED',
        `The recursive query has not ended after ${plan.maxLevels} levels. Check its stop condition, or raise spark.sql.cteRecursionLevelLimit.`,
      );
    }
    const part = rounds.length === 0 ? plan.anchor : plan.step;
    const round = await Exchange.gather(await run.lower(part), estimate(part), run);
    run.stored.set(plan.id, round);
    rounds.push(round);
    rows += run.executes ? round.size.rows : 0;
    if (maxRows >= 0 && rows > maxRows) {
      throw new SparkError(
        'RECURSION_ROW_LIMIT_EXCEEDED',
        `The recursive query has given more than ${maxRows} rows. Check its stop condition, or raise ${RECURSION_ROW_LIMIT.key}.`,
      );
    }
  }
  const children = rounds.slice(0, 2).map((round) => round.node);
  const node = physicalNode({
    name: 'Recursion',
    detail: () => (run.executes ? `${rounds.length} rounds` : ''),
    children,
    output: plan.output,
  });
  const inputs = rounds.map((round) => round.blocks([[round.everything]]));
  return Stream.from({ inputs, format: 'blocks', partitions: 1, node });
}
