// Inner and outer joins.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BATCH_ROWS, type Batch, LazyColumn } from '../../columnar/batch.ts';
import { constantVector } from '../../columnar/build/constant-vector.ts';
import { batchesOfTable } from '../../columnar/table.ts';
import { allocate, allocateUncleared } from '../../columnar/typed-arrays.ts';
import type { Attribute } from '../../plan/expression.ts';
import type { BuildSide, JoinStep, PairsShape, TableJoin } from './join-step.ts';
import { PairFinder, type Pairs, rowsFlagged } from './pair-finder.ts';

const nullColumns = (attributes: readonly Attribute[]): LazyColumn[] =>
  attributes.map(({ type }) => new LazyColumn(() => constantVector(type, null)));

export class PairsJoin implements TableJoin {
  readonly satisfied: boolean;
  private readonly step: JoinStep;
  private readonly shape: PairsShape;
  private readonly side: BuildSide;
  private readonly finder: PairFinder;
  private readonly probeMatched = allocate(Uint8Array, BATCH_ROWS);
  private readonly buildMatched: Uint8Array;
  private readonly scratch = allocateUncleared(Int32Array, BATCH_ROWS);
  private readonly nullBuild: readonly LazyColumn[];

  constructor(step: JoinStep, shape: PairsShape, side: BuildSide, partition: number) {
    this.step = step;
    this.shape = shape;
    this.side = side;
    this.finder = new PairFinder(step, side, partition);
    this.buildMatched = new Uint8Array(shape.keepsBuild ? side.table.rowCount : 0);
    this.nullBuild = nullColumns(step.build);
    this.satisfied = side.table.rowCount === 0 && !shape.keepsProbe;
  }

  *push(input: Batch): Generator<Batch> {
    const { finder, probeMatched, scratch } = this;
    if (!this.shape.keepsProbe) {
      for (const pairs of finder.pairs(finder.probe.probe(input))) {
        if (this.shape.keepsBuild) this.record(pairs, probeMatched);
        yield pairs.batch;
      }
      return;
    }

    const batch = input.pinned();
    probeMatched.fill(0, 0, batch.size);
    if (this.side.index.runs !== null) {
      yield* this.meet(batch, probeMatched);
      yield* this.settle(input, probeMatched);
      return;
    }

    // Each row comes out once, so matched and unmatched rows can share the batch.
    scratch.fill(-1, 0, batch.size);
    for (const pairs of finder.pairs(finder.probe.probe(batch))) {
      this.record(pairs, probeMatched);
      const { rows, count } = pairs.batch;
      for (let at = 0; at < count; at++) scratch[rows[at]] = pairs.buildRows[rows[at]];
    }
    yield input.withColumns([...input.columns, ...finder.buildColumns(scratch, true)]);
  }

  *meet(batch: Batch, matched: Uint8Array): Generator<Batch> {
    for (const pairs of this.finder.pairs(this.finder.probe.probe(batch))) {
      this.record(pairs, matched);
      yield pairs.batch;
    }
  }

  *settle(batch: Batch, matched: Uint8Array): Generator<Batch> {
    if (!this.shape.keepsProbe) return;
    const unmatched = batch.select(this.scratch, rowsFlagged(matched, 0, batch.rows, batch.count, this.scratch));
    yield unmatched.withColumns([...batch.columns, ...this.nullBuild]);
  }

  *finish(): Generator<Batch> {
    if (!this.shape.keepsBuild) return;
    const nullProbe = nullColumns(this.step.probe);
    let first = 0;
    for (const batch of batchesOfTable(this.side.table)) {
      const count = rowsFlagged(this.buildMatched.subarray(first), 0, batch.rows, batch.count, this.scratch);
      yield batch.select(this.scratch, count).withColumns([...nullProbe, ...batch.columns]);
      first += batch.size;
    }
  }

  private record({ batch: { rows, count }, probeRows, buildRows }: Pairs, probeMatched: Uint8Array): void {
    const { buildMatched } = this;
    const { keepsBuild, single } = this.shape;
    for (let at = 0; at < count; at++) {
      const probeRow = probeRows[rows[at]];
      if (single && probeMatched[probeRow] !== 0) throw tooManyRows();
      probeMatched[probeRow] = 1;
      if (keepsBuild) buildMatched[buildRows[rows[at]]] = 1;
    }
  }
}

export const tooManyRows = (): SparkError =>
  new SparkError(
    'SCALAR_SUBQUERY_TOO_MANY_ROWS',
    'A subquery that stands for one value gave more than one row. Aggregate it, or add LIMIT 1.',
  );
