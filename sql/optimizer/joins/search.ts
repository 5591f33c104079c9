// Searches for a good order of joins.
import type { JoinCosts, JoinTree, Link } from './join-costs.ts';

/** The exhaustive search looks at 3^n splits. */
const MAX_EXHAUSTIVE_PARTS = 10;

const isLinked = (link: Link): boolean => link === 'keys' || link === 'predicate';

/** The cheapest bushy tree, by dynamic programming over the subsets of `parts`. */
function searchExhaustively(
  parts: readonly JoinTree[],
  costs: JoinCosts,
  allowsProducts: boolean,
): JoinTree | undefined {
  const best = new Array<JoinTree | undefined>(1 << parts.length).fill(undefined);
  for (const [at, part] of parts.entries()) best[1 << at] = part;

  for (let set = 3; set < best.length; set++) {
    for (let half = (set - 1) & set; half > (set ^ half); half = (half - 1) & set) {
      const a = best[half];
      const b = a && best[set ^ half];
      if (a === undefined || b === undefined) continue;
      const link = costs.link(a, b);
      if (!isLinked(link) && !(allowsProducts && link === 'none')) continue;
      const tree = costs.join(a, b, link);
      if (tree.cost < (best[set]?.cost ?? Infinity) || best[set] === undefined) best[set] = tree;
    }
  }
  return best[best.length - 1];
}

/** Joins the two parts that are cheapest to join. A cross product is the last resort. */
function joinBestPair(parts: readonly JoinTree[], costs: JoinCosts): JoinTree[] {
  let best: { tree: JoinTree; linked: boolean; score: number } | undefined;
  for (const [at, a] of parts.entries()) {
    for (const b of parts.slice(at + 1)) {
      const link = costs.link(a, b);
      if (link === 'forbidden') continue;
      const tree = costs.join(a, b, link);
      const [linked, score] = [isLinked(link), tree.cost - a.cost - b.cost];
      if (best === undefined || (linked === best.linked ? score < best.score : linked)) best = { tree, linked, score };
    }
  }
  const { tree } = best as { tree: JoinTree };
  return [...parts.filter(({ inputs }) => (inputs & tree.inputs) === 0), tree];
}

/** Greedy until few enough parts are left to try all their orders. */
export function cheapestOrder(costs: JoinCosts): JoinTree {
  let parts = costs.leaves;
  while (parts.length > MAX_EXHAUSTIVE_PARTS) parts = joinBestPair(parts, costs);
  return searchExhaustively(parts, costs, false) ?? (searchExhaustively(parts, costs, true) as JoinTree);
}

/** The order of the query, except that an input waits until something links it to those before it. */
export function writtenOrder(costs: JoinCosts): JoinTree {
  let [tree, ...waiting] = costs.leaves;
  while (waiting.length > 0) {
    const next = waiting.find((leaf) => isLinked(costs.link(tree, leaf))) ?? waiting[0];
    tree = { ...costs.join(tree, next, costs.link(tree, next)), sides: [tree, next] };
    waiting = waiting.filter((leaf) => leaf !== next);
  }
  return tree;
}
