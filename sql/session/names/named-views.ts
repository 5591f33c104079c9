// Finds the temporary views that a query can reach. A DataFrame keeps only those alive: if it kept all, each view would
// hold the one that it replaced, and a loop would never free anything.

import type { TableNode, UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { unresolvedNodes } from '../../plan/unresolved/walk.ts';
import type { TemporaryView } from './catalog-entries.ts';

/** The tables and views that the query itself names, or undefined if part of the query is not built yet. */
export function tablesNamedBy(query: UnresolvedPlan): TableNode[] | undefined {
  if (query.kind === 'deferred') return undefined;
  // The names of a DataFrame inside the query are already bound.
  const nodes = unresolvedNodes(query, (node) => node.kind !== 'bound' && node.planId === undefined);
  return nodes.filter((node) => node.kind === 'table');
}

type Views = ReadonlyMap<string, TemporaryView>;

/** Gives each of the maps with only the views among `tables`, and those that these are made of. */
export function viewsReachedBy(tables: readonly TableNode[] | undefined, maps: readonly Views[]): readonly Views[] {
  if (tables === undefined) return maps;
  const names = new Set(tables.map(({ name }) => name[name.length - 1].toLowerCase()));
  for (const name of names) {
    for (const views of maps)
      for (const key of views.get(name)?.definition?.uses ?? []) names.add(key).add(key.slice(key.indexOf('.') + 1));
  }
  return maps.map((views) => new Map([...views].filter(([name]) => names.has(name))));
}
