// CACHE, UNCACHE and REFRESH.

import { storageLevelOf } from '../../../packages/core/storage-level.ts';
import { qualifyPath } from '../../../packages/storage/paths.ts';
import { analyze } from '../../analyzer/analyze.ts';
import type { NameParts } from '../../plan/unresolved/expression.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import type { Application } from '../application.ts';
import type { Execution } from '../execution.ts';
import { keyOf, NameScope, Trace } from '../names/name-scope.ts';
import { pathsOf } from '../plan-cache.ts';
import type { CommandOf } from './run-command.ts';
import { createView } from './views.ts';

/** A copy of a node is not recognised as cached, so analyzing one gives the plan behind the cache. */
export async function cacheFrame(node: UnresolvedPlan, level: string, execution: Execution): Promise<void> {
  if (level !== 'NONE')
    await execution.application.caches.add({
      node,
      level,
      names: new Set(),
      analyze: () => execution.analyze({ ...node }),
    });
}

const tableNode = (name: NameParts): UnresolvedPlan => ({ kind: 'table', name });

export async function cacheTable(
  { name, query, lazy, level = 'MEMORY_AND_DISK' }: CommandOf<'cacheTable'>,
  execution: Execution,
): Promise<void> {
  const { application, session, settings } = execution;
  storageLevelOf(level);
  if (query !== undefined) {
    const bound: UnresolvedPlan = { kind: 'bound', child: query, catalog: execution.names.narrowedTo(query) };
    await createView({ kind: 'createView', name, scope: 'temporary', ifExists: 'fail', query: bound }, execution);
  }
  if (level === 'NONE') return;

  const trace = new Trace();
  const names = new NameScope(application, session.state, settings).traced(trace);
  const found = await names.findTable(name);
  if (found === undefined) throw await execution.notFound(name);
  const [node, host] = 'plan' in found ? [found.plan, found.host ?? names] : [tableNode(name), names];
  const owner = names.temporaryView(name)?.isGlobal === false ? session : undefined;
  await application.caches.add({ node, level, owner, names: trace.all, analyze: () => analyze({ ...node }, host) });
  if (!lazy) await execution.optimize(await analyze(tableNode(name), names));
}

export async function uncacheTable({ name, ifExists }: CommandOf<'uncacheTable'>, execution: Execution): Promise<void> {
  const found = await execution.names.findTable(name);
  if (found === undefined && ifExists) return;
  if (found === undefined) throw await execution.notFound(name);
  const { caches } = execution.application;
  if ('relation' in found) await caches.removeTable(keyOf(execution.names.qualify(name)));
  await caches.remove('plan' in found ? found.plan : tableNode(name), () => execution.analyze(tableNode(name)));
}

async function refresh(path: string, { caches, listings }: Application): Promise<void> {
  listings.expire(path);
  await caches.refresh(path);
}

export async function refreshTable({ name }: CommandOf<'refreshTable'>, execution: Execution): Promise<void> {
  for (const path of pathsOf(await execution.analyze(tableNode(name)))) await refresh(path, execution.application);
}

export const refreshPath = ({ path }: CommandOf<'refreshPath'>, { application, settings }: Execution): Promise<void> =>
  refresh(qualifyPath(path, settings), application);
