// Splits both sides of a join by key on disk, and joins them part by part.
import { BATCH_ROWS, type Batch } from '../../../columnar/batch.ts';
import { TableBuilder } from '../../../columnar/table.ts';
import { allocateUncleared } from '../../../columnar/typed-arrays.ts';
import type { Attribute } from '../../../plan/expression.ts';
import { MAX_SPILL_DEPTH, SPILL_FANOUT, SpillPartitions } from '../../exchange/spill-partitions.ts';
import { NOTHING, type StepContext } from '../../transform.ts';
import { joinWithTable } from '../held-rows.ts';
import type { JoinKey } from '../index/join-index.ts';
import { type BuildFacts, givesLoneBuildRows, type JoinStep, type SpilledJoin, type TableJoin } from '../join-step.ts';
import { SpilledRows } from './spilled-rows.ts';

export class GraceJoin implements SpilledJoin {
  private readonly build: SpillPartitions;
  private readonly probe: SpillPartitions;
  /** Rows with a null key would all fall into one part, though they match nothing. So they are kept out of the parts. */
  private readonly loneBuildRows: SpilledRows;
  private joinOfLoneProbeRows: TableJoin | undefined;
  private readonly matchable = allocateUncleared(Int32Array, BATCH_ROWS);
  private readonly lone = allocateUncleared(Int32Array, BATCH_ROWS);

  constructor(
    private readonly step: JoinStep,
    private readonly context: StepContext,
    private readonly whole: BuildFacts,
    private readonly depth: number,
    private readonly joinOfPart: (depth: number, buildRows: Iterable<Batch>) => Omit<SpilledJoin, 'addBuildRows'>,
  ) {
    const spillFor = (columns: readonly Attribute[], keys: readonly JoinKey[]): SpillPartitions =>
      new SpillPartitions(
        columns.map(({ type }) => type),
        keys.map(({ ordinal }) => ordinal),
        depth,
        context.task,
      );
    this.build = spillFor(step.build, step.buildKeys);
    this.probe = spillFor(step.probe, step.probeKeys);
    this.loneBuildRows = new SpilledRows(
      step.build.map(({ type }) => type),
      context.task,
    );
  }

  addBuildRows(batch: Batch): void {
    const lone = this.writeMatchable(batch, this.step.buildKeys, this.build);
    if (lone === undefined) return;
    this.whole.hasNullKey = true;
    if (givesLoneBuildRows(this.step)) this.loneBuildRows.write(lone);
  }

  push(batch: Batch): Iterable<Batch> {
    const { step, whole, context } = this;
    const lone = this.writeMatchable(batch, step.probeKeys, this.probe);
    if (lone === undefined) return NOTHING;
    const noRows = new TableBuilder(step.build.map(({ type }) => type)).table();
    this.joinOfLoneProbeRows ??= joinWithTable(noRows, whole, step, context.partition);
    return this.joinOfLoneProbeRows.push(lone);
  }

  *finish(): Generator<Batch> {
    const { build, probe, step, whole, context } = this;
    const buildRows = build.rowCounts.reduce((sum, count) => sum + count);
    for (let part = 0; part < SPILL_FANOUT; part++) {
      if (!probe.has(part) && !(build.has(part) && givesLoneBuildRows(step))) continue;
      // A part with most of the rows has a hot key, which another split would only write once more.
      const depth = 2 * build.rowCounts[part] > buildRows ? MAX_SPILL_DEPTH : this.depth + 1;
      const join = this.joinOfPart(depth, build.read(part));
      for (const batch of probe.read(part)) yield* join.push(batch);
      yield* join.finish();
    }
    for (const batch of this.loneBuildRows.read()) {
      const table = { rowCount: batch.size, vectors: step.build.map((_, ordinal) => batch.vector(ordinal)) };
      yield* joinWithTable(table, whole, step, context.partition).finish();
    }
    this.loneBuildRows.remove();
  }

  /** Gives the other rows, if there are any. */
  private writeMatchable(given: Batch, keys: readonly JoinKey[], parts: SpillPartitions): Batch | undefined {
    const { rows, count } = given;
    const masks = keys.flatMap(({ ordinal, nullSafe }) => (nullSafe ? [] : (given.vector(ordinal).nulls ?? [])));
    if (masks.length === 0) {
      parts.write(given);
      return undefined;
    }
    const { matchable, lone } = this;
    let found = 0;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      if (masks.some((nulls) => nulls[row] !== 0)) lone[at - found] = row;
      else matchable[found++] = row;
    }
    const batch = given.pinned();
    if (found > 0) parts.write(batch.select(matchable, found));
    return found < count ? batch.select(lone, count - found) : undefined;
  }
}
