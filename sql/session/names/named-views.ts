// Finds the temporary views that a query can reach. A DataFrame keeps only those alive: if it kept all, each view would
// hold the one that it replaced, and a loop would never free anything.

import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { unresolvedNodes } from '../../plan/unresolved/walk.ts';
import type { TemporaryView } from './catalog-entries.ts';

/** The last part of each table's name, in lower case, or undefined if part of the query is not built yet. */
function tableNames(query: UnresolvedPlan): Set<string> | undefined {
  if (query.kind === 'deferred') return undefined;
  // The names of a DataFrame inside the query are already bound.
  const nodes = unresolvedNodes(query, (node) => node.kind !== 'bound' && node.planId === undefined);
  return new Set(nodes.flatMap((node) => (node.kind === 'table' ? (node.name.at(-1)?.toLowerCase() ?? '') : [])));
}

type Views = ReadonlyMap<string, TemporaryView>;

/** Gives each of the maps with only the views that the query names, and those that these are made of. */
export function viewsReachedBy(query: UnresolvedPlan, maps: readonly Views[]): readonly Views[] {
  const names = maps.some((views) => views.size > 0) ? tableNames(query) : undefined;
  if (names === undefined) return maps;
  for (const name of names) {
    for (const views of maps)
      for (const key of views.get(name)?.definition?.uses ?? []) names.add(key).add(key.slice(key.indexOf('.') + 1));
  }
  return maps.map((views) => new Map([...views].filter(([name]) => names.has(name))));
}
