// Reads cached plans from their caches. A cached node is still resolved, since only that tells what its columns are
// called and where they came from. For a large frame or view this is remembered: a loop that uses each round's frame twice
// would otherwise double the work with every round.
import { sameType } from '../../columnar/data-type.ts';
import { threshold } from '../../columnar/thresholds.ts';
import { freshCopy } from '../../plan/build-expression.ts';
import type { Relation } from '../../plan/relation.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { type Environment, recordFrame } from '../environment.ts';
import type { Column, Scope } from '../scope.ts';
import { attributesOf, type ScopedPlan } from '../scoped-plan.ts';
import { scan } from './tables.ts';

/** A plan of fewer nodes is resolved anew by each query. */
const NODES_TO_REMEMBER = 48;

interface Outline {
  readonly relation: Relation;
  readonly scope: Scope;
  readonly hidesColumns: boolean;
  /** The frames that it is made of, if a column of theirs reaches its output. Depths are below its own. */
  readonly frames: readonly { readonly planId: number; readonly scope: Scope; readonly depth: number }[];
}

const outlines = new WeakMap<UnresolvedPlan, Outline>();

/** How far the analysis was when it came to a node. */
export interface Progress {
  readonly nodes: number;
  readonly frameUses: number;
}

export function readFromCache(
  node: UnresolvedPlan,
  resolved: ScopedPlan,
  before: Progress,
  env: Environment,
): ScopedPlan {
  const { host, analysis } = env;
  const cached = host.cached(node);
  // A cache does not hold `_metadata`.
  if (cached === undefined || resolved.scope.metadata.length > 0) return resolved;
  const { columns, hidden } = resolved.scope;
  const hidesColumns = hidden.length > 0 || resolved.behind !== undefined;
  if (hidesColumns && analysis.caches.isBypassed) return resolved;
  analysis.caches.mayHideColumns ||= hidesColumns;

  const relation = analysis.lookups.get(node, 'cache', () => cached);
  const scope = resolved.scope.with(columns);
  if (analysis.nodes - before.nodes >= threshold(NODES_TO_REMEMBER)) {
    const passed = new Set(columns.map(({ identity }) => identity));
    const frames = analysis.frameUses
      .slice(before.frameUses)
      .map((use) => ({ planId: use.planId, scope: use.scope(), depth: use.depth - env.depth }))
      .filter((use) => [...use.scope.columns, ...use.scope.hidden].some(({ identity }) => passed.has(identity)));
    outlines.set(node, { relation, scope, hidesColumns, frames });
  }
  return { plan: scan(relation, attributesOf(columns)), scope };
}

const isUnchanged = ({ relation: { schema }, scope: { columns } }: Outline): boolean =>
  schema.length === columns.length &&
  columns.every(
    ({ name, attribute }, at) =>
      name === schema[at].name &&
      attribute.nullable === schema[at].nullable &&
      sameType(attribute.type, schema[at].type),
  );

/** The scan of a cached frame, without resolving what it is made of, if its outline is known. */
export function recallCache(node: UnresolvedPlan, env: Environment): ScopedPlan | undefined {
  const outline = outlines.get(node);
  const { host, analysis, hints } = env;
  if (outline === undefined || hints.length > 0 || analysis.metadata.isOffered) return undefined;
  if (host.cached(node) !== outline.relation || !isUnchanged(outline)) return undefined;
  if (outline.hidesColumns && analysis.caches.isBypassed) return undefined;
  if (!host.skipInside?.(node)) return undefined;
  analysis.caches.mayHideColumns ||= outline.hidesColumns;
  // What is made of it must be remembered too, since this cache may end first.
  analysis.nodes += NODES_TO_REMEMBER;

  // Each use has columns of its own, as if it had been resolved.
  const attributes = new Map(outline.scope.columns.map(({ attribute }) => [attribute.id, freshCopy(attribute)]));
  const identities = new Map(
    outline.scope.columns.map(({ identity, attribute }) => [identity, attributes.get(attribute.id)?.id]),
  );
  const renew = (column: Column): Column => ({
    ...column,
    attribute: attributes.get(column.attribute.id) ?? column.attribute,
    identity: identities.get(column.identity) ?? column.identity,
  });
  for (const { planId, scope, depth } of outline.frames)
    recordFrame({ planId }, () => scope.map(renew), { analysis, depth: env.depth + depth });
  const scope = outline.scope.map(renew);
  return { plan: scan(outline.relation, attributesOf(scope.columns)), scope };
}
