// Semi, anti and mark joins, which only ask whether a row has a match.

import { BATCH_ROWS, type Batch, LazyColumn } from '../../columnar/batch.ts';
import { batchesOfTable } from '../../columnar/table.ts';
import { allocateUncleared } from '../../columnar/typed-arrays.ts';
import { Vector } from '../../columnar/vector.ts';
import { Projector } from '../codegen/projector.ts';
import { NOTHING } from '../transform.ts';
import type { BuildSide, ExistenceShape, JoinStep, TableJoin } from './join-step.ts';
import { PairFinder, type Pairs, rowsFlagged } from './pair-finder.ts';

/** What is known of a row, ordered so that the answer over all its pairs is the greatest. */
const NO_MATCH = 0;
const UNKNOWN = 1;
const MATCH = 2;

export class ExistenceJoin implements TableJoin {
  readonly satisfied: boolean;
  private readonly step: JoinStep;
  private readonly shape: ExistenceShape;
  private readonly side: BuildSide;
  private readonly finder: PairFinder;
  private readonly membership: Projector | undefined;
  private readonly keysSuffice: boolean;
  /** By row of the subject: of the current batch, or of the build side. */
  private readonly verdicts: Uint8Array;
  private readonly kept = allocateUncleared(Int32Array, BATCH_ROWS);

  constructor(step: JoinStep, shape: ExistenceShape, side: BuildSide, partition: number) {
    this.step = step;
    this.shape = shape;
    this.side = side;
    this.finder = new PairFinder(step, side, partition);
    this.membership = shape.membership && new Projector([shape.membership], [...step.probe, ...step.build], partition);
    this.keysSuffice = step.residual === undefined && shape.membership === undefined;
    this.verdicts = new Uint8Array(shape.subject === 'probe' ? BATCH_ROWS : side.table.rowCount);
    this.satisfied = side.table.rowCount === 0 && (shape.kind === 'semi' || shape.subject === 'build');
  }

  push(batch: Batch): Iterable<Batch> {
    const { finder, verdicts, shape } = this;
    if (shape.subject === 'build') {
      const hits = finder.probe.probe(batch);
      if (this.keysSuffice) this.markRuns(hits);
      else for (const pairs of finder.pairs(hits)) this.record(pairs, pairs.buildRows);
      return NOTHING;
    }

    const hits = finder.probe.probe(this.keysSuffice ? batch : batch.pinned());
    if (this.keysSuffice && shape.kind === 'semi') return [hits];
    this.judge(batch, hits);
    return [this.judged(batch, verdicts)];
  }

  meet(batch: Batch, known: Uint8Array): Iterable<Batch> {
    if (this.shape.subject === 'build') return this.push(batch);
    const open = known.includes(MATCH) ? this.unmatched(batch, known) : batch;
    if (open.count > 0) this.judge(open, this.finder.probe.probe(open));
    for (let at = 0; at < open.count; at++) {
      const row = open.rows[at];
      known[row] = Math.max(known[row], this.verdicts[row]);
    }
    return NOTHING;
  }

  settle(batch: Batch, known: Uint8Array): Iterable<Batch> {
    return this.shape.subject === 'build' ? NOTHING : [this.judged(batch, known)];
  }

  *finish(): Generator<Batch> {
    if (this.shape.subject === 'probe') return;
    let first = 0;
    for (const batch of batchesOfTable(this.side.table)) {
      yield this.judged(batch, this.verdicts.subarray(first, first + batch.size));
      first += batch.size;
    }
  }

  private unmatched(batch: Batch, known: Uint8Array): Batch {
    const rows = batch.rows.subarray(0, batch.count).filter((row) => known[row] !== MATCH);
    return batch.select(rows, rows.length);
  }

  /** Sets the verdicts of the probe rows, of which `hits` have a key in the table. */
  private judge(batch: Batch, hits: Batch): void {
    const { finder, verdicts } = this;
    this.presume(batch);
    if (this.keysSuffice) for (let at = 0; at < hits.count; at++) verdicts[hits.rows[at]] = MATCH;
    else for (const pairs of finder.pairs(hits, (row) => verdicts[row] === MATCH)) this.record(pairs, pairs.probeRows);
  }

  /** Sets what holds of a probe row that turns out to have no match. */
  private presume(batch: Batch): void {
    const { table, index, whole } = this.side;
    const isNullAware = this.shape.nullAwareKey && (table.rowCount > 0 || whole !== undefined);
    const allUnknown = isNullAware && (whole ?? index).hasNullKey;
    this.verdicts.fill(allUnknown ? UNKNOWN : NO_MATCH, 0, batch.size);
    const nulls = isNullAware ? batch.vector(this.step.probeKeys[0].ordinal).nulls : null;
    if (nulls === null) return;
    for (let at = 0; at < batch.count; at++) if (nulls[batch.rows[at]] !== 0) this.verdicts[batch.rows[at]] = UNKNOWN;
  }

  private markRuns({ rows, count }: Batch): void {
    const { verdicts } = this;
    const { matches } = this.finder.probe;
    const { runs } = this.side.index;
    for (let at = 0; at < count; at++) {
      let place = matches[rows[at]];
      if (runs === null) verdicts[place] = MATCH;
      else if (runs[place] < 0 || verdicts[runs[place]] !== MATCH) {
        for (; runs[place] >= 0; place++) verdicts[runs[place]] = MATCH;
        verdicts[~runs[place]] = MATCH;
      }
    }
  }

  private record({ batch }: Pairs, subjectRows: Int32Array): void {
    const { verdicts } = this;
    const { rows, count } = batch;
    if (this.membership === undefined || count === 0) {
      for (let at = 0; at < count; at++) verdicts[subjectRows[rows[at]]] = MATCH;
      return;
    }
    const { values, nulls } = this.membership.project(batch).vector(0);
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      const verdict = nulls !== null && nulls[row] !== 0 ? UNKNOWN : values[row] === 0 ? NO_MATCH : MATCH;
      verdicts[subjectRows[row]] = Math.max(verdicts[subjectRows[row]], verdict);
    }
  }

  private judged(batch: Batch, verdicts: Uint8Array): Batch {
    const { kind } = this.shape;
    if (kind !== 'mark') {
      const wanted = kind === 'semi' ? MATCH : NO_MATCH;
      return batch.select(this.kept, rowsFlagged(verdicts, wanted, batch.rows, batch.count, this.kept));
    }
    const mark = (): Vector => {
      const own = verdicts.subarray(0, batch.size);
      const nulls = own.includes(UNKNOWN) ? own.map((verdict) => verdict & UNKNOWN) : null;
      return new Vector(
        own.map((verdict) => verdict >> 1),
        nulls,
      );
    };
    return batch.withColumns([...batch.columns, new LazyColumn(mark)]);
  }
}
