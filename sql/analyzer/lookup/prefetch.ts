// Opens the tables and files of a plan side by side, before the analysis would stop for each in turn.
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { DeferredNode, TableNode, UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import type { AnalysisHost } from './host.ts';
import type { Lookups } from './lookups.ts';

export const tableKey = ({ name, options }: TableNode): string => JSON.stringify([name, options]);

/** The plans of the subqueries in a condition. */
function subqueriesIn(condition: UnresolvedExpr | undefined): UnresolvedPlan[] {
  const plans: UnresolvedPlan[] = [];
  const pending = condition === undefined ? [] : [condition];
  for (const node of pending) {
    if (node.kind === 'subquery') plans.push(node.plan);
    else if ('args' in node) for (const arg of node.args) pending.push(arg);
  }
  return plans;
}

/** It passes over subqueries outside conditions, which seldom bring a table of their own. */
export async function prefetch(root: UnresolvedPlan, rootHost: AnalysisHost, lookups: Lookups): Promise<void> {
  const seen = new Set<UnresolvedPlan>();
  const commonTables = new Set<string>();

  async function enterTable(node: TableNode, host: AnalysisHost): Promise<void> {
    if (node.name.length === 1 && commonTables.has(node.name[0].toLowerCase())) return;
    const table = await lookups.prefetch(host, tableKey(node), () => host.findTable(node.name, node.options));
    if (table && 'plan' in table) await enter(table.plan, table.host ?? host);
  }

  async function enterDeferred(node: DeferredNode, host: AnalysisHost): Promise<void> {
    const plan = await lookups.prefetch(node, 'build', node.build);
    if (plan) await enter(plan, host);
  }

  async function enter(plan: UnresolvedPlan, planHost: AnalysisHost): Promise<void> {
    const started: Promise<unknown>[] = [];
    const pending: [UnresolvedPlan, AnalysisHost][] = [[plan, planHost]];
    for (const [node, host] of pending) {
      if (seen.has(node)) continue;
      seen.add(node);
      if (node.kind === 'table') started.push(enterTable(node, host));
      if (node.kind === 'read') started.push(lookups.prefetch(node, 'open', () => host.open(node)));
      if (node.kind === 'deferred') started.push(enterDeferred(node, host));
      if (node.kind === 'with') {
        for (const table of node.tables) {
          commonTables.add(table.name.toLowerCase());
          pending.push([table.plan, host]);
        }
      }
      if ('child' in node) pending.push([node.child, node.kind === 'bound' ? (node.catalog as AnalysisHost) : host]);
      if ('condition' in node) for (const subquery of subqueriesIn(node.condition)) pending.push([subquery, host]);
      if ('left' in node) pending.push([node.left, host], [node.right, host]);
    }
    await Promise.all(started);
  }

  await enter(root, rootHost);
}
