// Lists the pairs of probe and build rows that match.

import { ALL_ROWS, BATCH_ROWS, Batch, LazyColumn } from '../../columnar/batch.ts';
import { Gatherer } from '../../columnar/gather.ts';
import type { Table } from '../../columnar/table.ts';
import { allocateUncleared } from '../../columnar/typed-arrays.ts';
import { conjuncts } from '../../plan/build-expression.ts';
import { Selector } from '../codegen/selector.ts';
import { groupConditions } from '../steps/filter.ts';
import { RowRepeater } from '../steps/row-repeater.ts';
import { IndexProbe, type JoinIndex } from './join-index.ts';
import type { JoinStep } from './join-step.ts';

export interface BuildSide {
  readonly table: Table;
  readonly index: JoinIndex;
}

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
const EXHAUSTED = -1;

/** Columns of both sides are gathered only when they are read, and only for the pairs that are left by then. */
export class PairFinder {
  readonly probe: IndexProbe;
  private readonly side: BuildSide;
  private readonly residual: readonly Selector[];
  private readonly gatherers: readonly Gatherer[];
  private repeater: RowRepeater | undefined;
  private buildRows: Int32Array | undefined;
  private openRows: Int32Array | undefined;

  constructor(step: JoinStep, side: BuildSide, partition: number) {
    const input = [...step.probe, ...step.build];
    this.side = side;
    this.probe = new IndexProbe(side.index, step.probeKeys);
    this.residual = groupConditions(conjuncts(step.residual)).map((part) => new Selector(part, input, partition));
    this.gatherers = step.build.map(() => new Gatherer());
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
    if (this.side.index.runs === null) {
      // With at most one match a row, the probe columns stay where they are.
      const batch = this.passing(hits.withColumns([...hits.columns, ...this.buildColumns(matches)]));
      yield { batch, probeRows: ALL_ROWS, buildRows: matches };
      return;
    }

    this.repeater ??= new RowRepeater();
    this.buildRows ??= allocateUncleared(Int32Array, BATCH_ROWS);
    const { repeater, buildRows } = this;
    let open = hits;
    for (let limit = isSettled ? FIRST_TRY : NO_LIMIT; open.count > 0; limit = Math.min(NO_LIMIT, limit * TRY_GROWTH)) {
      for (const cursor = { at: 0 }; cursor.at < open.count; ) {
        const size = this.list(open, cursor, limit, repeater.index, buildRows);
        const batch = this.passing(new Batch([...repeater.columns(hits), ...this.buildColumns(buildRows)], size));
        yield { batch, probeRows: repeater.index, buildRows };
        if (cursor.at < open.count && isSettled?.(open.rows[cursor.at])) cursor.at++;
      }
      if (isSettled === undefined) return;
      open = this.unsettled(open, isSettled);
    }
  }

  /** Lists up to `limit` further pairs for each row from the cursor on, and leaves in `matches` where its rest starts. */
  private list(
    { rows, count }: Batch,
    cursor: { at: number },
    limit: number,
    probeRows: Int32Array,
    buildRows: Int32Array,
  ): number {
    const { matches } = this.probe;
    const runs = this.side.index.runs as Int32Array;
    let { at } = cursor;
    let size = 0;
    for (; at < count && size < BATCH_ROWS; at++) {
      const row = rows[at];
      let place = matches[row];
      let entry = 0;
      for (const end = Math.min(BATCH_ROWS, size + limit); entry >= 0 && size < end; size++) {
        entry = runs[place++];
        probeRows[size] = row;
        buildRows[size] = entry ^ (entry >> 31);
      }
      matches[row] = entry < 0 ? EXHAUSTED : place;
      if (entry >= 0 && size === BATCH_ROWS) break;
    }
    cursor.at = at;
    return size;
  }

  private unsettled(open: Batch, isSettled: (probeRow: number) => boolean): Batch {
    this.openRows ??= allocateUncleared(Int32Array, BATCH_ROWS);
    const { openRows } = this;
    const { matches } = this.probe;
    let kept = 0;
    for (let at = 0; at < open.count; at++) {
      const row = open.rows[at];
      if (matches[row] !== EXHAUSTED && !isSettled(row)) openRows[kept++] = row;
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
