// Lists the pairs of probe and build rows that match.

import { ALL_ROWS, BATCH_ROWS, Batch, LazyColumn } from '../../columnar/batch.ts';
import { Gatherer } from '../../columnar/build/gather.ts';
import { threshold } from '../../columnar/thresholds.ts';
import { allocateUncleared } from '../../columnar/typed-arrays.ts';
import { conjuncts } from '../../plan/build-expression.ts';
import { Selector } from '../codegen/selector.ts';
import { groupConditions } from '../steps/filter.ts';
import { RowRepeater } from '../steps/row-repeater.ts';
import { alternativeKeys } from './index/alternative-keys.ts';
import { IndexProbe } from './index/join-index.ts';
import { rangeSearch } from './index/range-search.ts';
import { EXHAUSTED, RunLister } from './index/run-lister.ts';
import type { BuildSide, JoinStep } from './join-step.ts';
import { MIN_ROWS_TO_SEARCH, type Search, type Shortcut } from './shortcut.ts';

/** Row `row` of the batch is made of the probe row `probeRows[row]` and the build row `buildRows[row]`. */
export interface Pairs {
  readonly batch: Batch;
  readonly probeRows: Int32Array;
  readonly buildRows: Int32Array;
}

/** Where one match may settle a row, it is tried with this many first, and then with this many times more each round. */
const FIRST_TRY = 2;
const TRY_GROWTH = 4;
const NO_LIMIT = 2 ** 30;

function openShortcut(step: JoinStep, side: BuildSide): Shortcut | undefined {
  const { shortcut } = step;
  if (shortcut === undefined || side.index.runs === null || side.table.rowCount < threshold(MIN_ROWS_TO_SEARCH))
    return undefined;
  return shortcut.kind === 'range'
    ? rangeSearch(shortcut.bounds, step, side)
    : alternativeKeys(shortcut.alternatives, step, side);
}

/** Columns of both sides are gathered only when they are read, and only for the pairs that are left by then. */
export class PairFinder {
  readonly probe: IndexProbe;
  private readonly side: BuildSide;
  private readonly residual: readonly Selector[];
  private readonly gatherers: readonly Gatherer[];
  private readonly shortcut: Shortcut | undefined;
  private repeater: RowRepeater | undefined;
  private buildRows: Int32Array | undefined;
  private openRows: Int32Array | undefined;

  constructor(step: JoinStep, side: BuildSide, partition: number) {
    const input = [...step.probe, ...step.build];
    this.side = side;
    this.probe = new IndexProbe(side.index, step.probeKeys);
    this.residual = groupConditions(conjuncts(step.residual)).map((part) => new Selector(part, input, partition));
    this.gatherers = step.build.map(() => new Gatherer());
    this.shortcut = openShortcut(step, side);
  }

  /** A negative build row gives nulls, if `orNull` is set. */
  buildColumns(buildRows: Int32Array, orNull = false): LazyColumn[] {
    return this.side.table.vectors.map((vector, ordinal) => {
      const gatherer = this.gatherers[ordinal];
      return new LazyColumn((rows, count) =>
        orNull
          ? gatherer.gatherOrNull(vector, buildRows, rows, count)
          : gatherer.gather(vector, buildRows, rows, count),
      );
    });
  }

  /** The pairs of a batch that `probe` has narrowed. No more are listed for a probe row once `isSettled` holds. */
  *pairs(hits: Batch, isSettled?: (probeRow: number) => boolean): Generator<Pairs> {
    if (hits.count === 0) return;
    const { matches } = this.probe;
    const { runs } = this.side.index;
    if (runs === null) {
      // With at most one match a row, the probe columns stay where they are.
      const batch = this.passing(hits.withColumns([...hits.columns, ...this.buildColumns(matches)]));
      yield { batch, probeRows: ALL_ROWS, buildRows: matches };
      return;
    }

    const searches = this.shortcut?.searches(hits, matches) ?? [{ open: hits, lister: new RunLister(matches, runs) }];
    for (const search of searches) yield* this.listed(hits, search, isSettled);
  }

  private *listed(hits: Batch, search: Search, isSettled?: (probeRow: number) => boolean): Generator<Pairs> {
    this.repeater ??= new RowRepeater();
    this.buildRows ??= allocateUncleared(Int32Array, BATCH_ROWS);
    const { repeater, buildRows } = this;
    const { lister, isNew } = search;
    let { open } = search;
    for (let limit = isSettled ? FIRST_TRY : NO_LIMIT; open.count > 0; limit = Math.min(NO_LIMIT, limit * TRY_GROWTH)) {
      for (const cursor = { at: 0 }; cursor.at < open.count; ) {
        const size = lister.list(open, cursor, limit, repeater.index, buildRows);
        if (size === 0) break;
        const pairs = new Batch([...repeater.columns(hits), ...this.buildColumns(buildRows)], size);
        yield { batch: this.passing(isNew?.select(pairs) ?? pairs), probeRows: repeater.index, buildRows };
        if (cursor.at < open.count && isSettled?.(open.rows[cursor.at])) cursor.at++;
      }
      if (isSettled === undefined) return;
      open = this.unsettled(open, lister.places, isSettled);
    }
  }

  private unsettled(open: Batch, places: Int32Array, isSettled: (probeRow: number) => boolean): Batch {
    this.openRows ??= allocateUncleared(Int32Array, BATCH_ROWS);
    const { openRows } = this;
    let kept = 0;
    for (let at = 0; at < open.count; at++) {
      const row = open.rows[at];
      if (places[row] !== EXHAUSTED && !isSettled(row)) openRows[kept++] = row;
    }
    return open.select(openRows, kept);
  }

  private passing(pairs: Batch): Batch {
    let batch = pairs;
    for (const selector of this.residual) if (batch.count > 0) batch = selector.select(batch);
    return batch;
  }
}

/** Writes to `target` the `rows` whose flag is `wanted`, and gives their number. */
export function rowsFlagged(
  flags: Uint8Array,
  wanted: number,
  rows: Int32Array,
  count: number,
  target: Int32Array,
): number {
  let kept = 0;
  for (let at = 0; at < count; at++) {
    target[kept] = rows[at];
    kept += +(flags[rows[at]] === wanted);
  }
  return kept;
}
