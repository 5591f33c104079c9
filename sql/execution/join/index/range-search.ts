// Joins on inequalities, such as `time BETWEEN start AND stop`, by searching the build rows of each key.

import { BATCH_ROWS, type Batch } from '../../../columnar/batch.ts';
import { threshold } from '../../../columnar/thresholds.ts';
import { exactAt } from '../../../columnar/value-at.ts';
import type { Vector } from '../../../columnar/vector.ts';
import { Projector } from '../../codegen/projector.ts';
import type { Bound, BuildSide, JoinStep } from '../join-step.ts';
import { computeTerms, MIN_ROWS_TO_SEARCH, type Search, type Shortcut, tableOfTerms } from '../shortcut.ts';
import { BoundsLister, type BoundsTree, buildBoundsTree } from './bounds-tree.ts';
import type { JoinIndex } from './join-index.ts';

/** Sorting a run costs about as much as testing it against this many probe rows. */
const PROBES_TO_PAY_FOR_SORT = 8;

interface Searchable {
  readonly keyCount: number;
  /** Absent until a task needs it. Null if a bound could not be computed. */
  tree?: BoundsTree | null;
}

/** By the join's index, so that the tasks of a thread share the tree. */
const known = new WeakMap<JoinIndex, Searchable>();

/**
 * Puts values in the form in which a build row can match only if none of its own is greater than the probe row's.
 * Values that differ may become equal, which only lets more pairs through. A null becomes `ifNull`.
 */
function writeValues(
  bounds: readonly Bound[],
  vectors: readonly Vector[],
  { rows, count }: { readonly rows?: Int32Array; readonly count: number },
  ifNull: number,
  target: Float64Array,
): void {
  const width = bounds.length;
  for (const [column, vector] of vectors.entries()) {
    const { values, nulls, limbs } = vector;
    const sign = bounds[column].isLower ? 1 : -1;
    for (let at = 0; at < count; at++) {
      const row = rows === undefined ? at : rows[at];
      if (nulls !== null && nulls[row] !== 0) {
        target[row * width + column] = ifNull;
        continue;
      }
      const value = limbs.length === 0 ? values[row] : Number(exactAt(vector, row));
      target[row * width + column] = sign * (Number.isNaN(value) ? Infinity : value);
    }
  }
}

class RangeSearch implements Shortcut {
  private readonly projector: Projector;
  private limits: Float64Array | undefined;
  private probedRows = 0;

  constructor(
    private readonly bounds: readonly Bound[],
    private readonly step: JoinStep,
    private readonly side: BuildSide,
    private readonly searchable: Searchable,
  ) {
    const exprs = bounds.map(({ probe }) => probe);
    this.projector = new Projector(exprs, step.probe, 0);
  }

  searches(hits: Batch, matches: Int32Array): Search[] | undefined {
    const { bounds, searchable } = this;
    // Whether another task has built the tree must not count: a task that runs again gives its rows in the same order.
    this.probedRows += hits.count;
    if (this.probedRows < threshold(PROBES_TO_PAY_FOR_SORT) * searchable.keyCount) return undefined;
    if (searchable.tree === undefined) searchable.tree = this.buildTree();
    if (searchable.tree === null) return undefined;
    const terms = computeTerms(this.projector, hits);
    if (terms === undefined) return undefined;

    this.limits ??= new Float64Array(BATCH_ROWS * bounds.length);
    const vectors = bounds.map((_, at) => terms.vector(at));
    writeValues(bounds, vectors, hits, -Infinity, this.limits);
    return [{ open: hits, lister: new BoundsLister(matches, searchable.tree, this.limits) }];
  }

  private buildTree(): BoundsTree | null {
    const { bounds, side } = this;
    const exprs = bounds.map(({ build }) => build);
    const terms = tableOfTerms(exprs, this.step.build, side.table);
    if (terms === undefined) return null;
    const values = new Float64Array(terms.rowCount * bounds.length);
    writeValues(bounds, terms.vectors, { count: terms.rowCount }, Infinity, values);
    return buildBoundsTree(side.index, values, bounds.length);
  }
}

function countKeys(entries: Int32Array): number {
  let count = 0;
  for (let slot = 0; slot < entries.length; slot++) count += +(entries[slot] !== 0);
  return count;
}

export function rangeSearch(bounds: readonly Bound[], step: JoinStep, side: BuildSide): Shortcut | undefined {
  const searchable = known.get(side.index) ?? { keyCount: countKeys(side.index.entries as Int32Array) };
  known.set(side.index, searchable);
  const hasLongRuns = side.table.rowCount >= threshold(MIN_ROWS_TO_SEARCH) * searchable.keyCount;
  return hasLongRuns ? new RangeSearch(bounds, step, side, searchable) : undefined;
}
