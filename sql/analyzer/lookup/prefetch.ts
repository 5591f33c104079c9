// Opens the tables and files of a plan side by side, before the analysis would stop for each in turn.

import type { DeferredNode, TableNode, UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { unresolvedChildren } from '../../plan/unresolved/walk.ts';
import type { AnalysisHost } from './host.ts';
import type { Lookups } from './lookups.ts';

export const tableKey = ({ name, options }: TableNode): string => JSON.stringify([name, options]);

export async function prefetch(root: UnresolvedPlan, rootHost: AnalysisHost, lookups: Lookups): Promise<void> {
  const seen = new Set<UnresolvedPlan>();
  const commonTables = new Set<string>();

  async function enterTable(node: TableNode, host: AnalysisHost): Promise<void> {
    if (node.name.length === 1 && commonTables.has(node.name[0].toLowerCase())) return;
    const table = await lookups.prefetch(host, tableKey(node), () => host.findTable(node.name, node.options, lookups));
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
      if (node.kind === 'with') for (const table of node.tables) commonTables.add(table.name.toLowerCase());
      const inner = node.kind === 'bound' ? (node.catalog as AnalysisHost) : host;
      for (const child of unresolvedChildren(node)) pending.push([child, inner]);
    }
    await Promise.all(started);
  }

  await enter(root, rootHost);
}
