// A random function in SQL text has no seed until it is used, so each use of its Column draws anew. A seed belongs to a
// node, so such a use gets a copy of the node. `F.rand()` and its kin are seeded when they are called, as in Spark.
import { findFunction } from '../../functions/registry.ts';
import type { CallNode, UnresolvedExpr } from '../../plan/unresolved/expression.ts';

/** They hold data, or the plan of a DataFrame, whose seeds are its own. */
const isOpaque = (part: object): boolean =>
  Reflect.get(part, 'kind') === 'literal' || 'evaluate' in part || 'aggregator' in part || isFrame(part);

const isFrame = (part: object): boolean => 'settings' in part;

const isUnseeded = ({ kind, name, position }: Partial<CallNode>): boolean =>
  kind === 'call' && position !== undefined && findFunction(name ?? '')?.parameters.includes('seed?') === true;

const known = new WeakMap<object, boolean>();

const isPart = (value: unknown): value is object => typeof value === 'object' && value !== null && !isOpaque(value);

/** Without recursion, since SQL text may hold a very long chain of operators. */
function draws(root: unknown): root is object {
  if (!isPart(root)) return false;
  const unknown = known.has(root) ? [] : [root];
  for (const part of unknown) {
    for (const inner of Object.values(part)) if (isPart(inner) && !known.has(inner)) unknown.push(inner);
  }
  for (const part of unknown.reverse())
    known.set(part, isUnseeded(part) || Object.values(part).some((inner) => known.get(inner)));
  return known.get(root) === true;
}

function copied(part: unknown): unknown {
  if (!draws(part)) return part;
  if (Array.isArray(part)) return part.map(copied);
  return Object.fromEntries(Object.entries(part).map(([key, value]) => [key, copied(value)]));
}

export const withFreshDraws = (expr: UnresolvedExpr): UnresolvedExpr => copied(expr) as UnresolvedExpr;
