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

/** Where the listing of a batch's pairs has got to. `buildRow` is negative between probe rows. */
interface Cursor {
  at: number;
  buildRow: number;
}

/** Columns of both sides are gathered only when they are read, and only for the pairs that are left by then. */
export class PairFinder {
  readonly probe: IndexProbe;
  private readonly side: BuildSide;
  private readonly residual: readonly Selector[];
  private readonly gatherers: readonly Gatherer[];
  private repeater: RowRepeater | undefined;
  private buildRows: Int32Array | undefined;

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
    if (this.side.index.nextRows === null) {
      // With at most one match a row, the probe columns stay where they are.
      const batch = this.passing(hits.withColumns([...hits.columns, ...this.buildColumns(matches)]));
      yield { batch, probeRows: ALL_ROWS, buildRows: matches };
      return;
    }

    this.repeater ??= new RowRepeater();
    this.buildRows ??= allocateUncleared(Int32Array, BATCH_ROWS);
    const { repeater, buildRows } = this;
    for (const cursor = { at: 0, buildRow: -1 }; cursor.at < hits.count; ) {
      const size = this.list(hits, cursor, repeater.index, buildRows);
      const batch = this.passing(new Batch([...repeater.columns(hits), ...this.buildColumns(buildRows)], size));
      yield { batch, probeRows: repeater.index, buildRows };
      if (cursor.buildRow >= 0 && isSettled?.(hits.rows[cursor.at])) {
        cursor.at++;
        cursor.buildRow = -1;
      }
    }
  }

  private list({ rows, count }: Batch, cursor: Cursor, probeRows: Int32Array, buildRows: Int32Array): number {
    const { matches } = this.probe;
    const nextRows = this.side.index.nextRows as Int32Array;
    let { at, buildRow } = cursor;
    let size = 0;
    while (at < count && size < BATCH_ROWS) {
      const row = rows[at];
      if (buildRow < 0) buildRow = matches[row];
      probeRows[size] = row;
      buildRows[size++] = buildRow;
      buildRow = nextRows[buildRow] - 1;
      at += buildRow >>> 31;
    }
    cursor.at = at;
    cursor.buildRow = buildRow;
    return size;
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
