// Joins sides that no hash can split: without keys, or with one key on most rows. As much of the build side as fits
// meets every probe row, then the next chunk does. What is known of each probe row goes to disk between the passes.
import type { SpillFile } from '../../../../packages/core/engine.ts';
import type { Batch } from '../../../columnar/batch.ts';
import { NOTHING, type StepContext } from '../../transform.ts';
import { HeldRows, joinWithTable } from '../held-rows.ts';
import { type BuildFacts, givesLoneBuildRows, type JoinStep, type SpilledJoin, type TableJoin } from '../join-step.ts';
import { SpilledRows } from './spilled-rows.ts';

export class ChunkedJoin implements SpilledJoin {
  private readonly build: SpilledRows;
  private readonly probe: SpilledRows;
  /** A block for each batch of probe rows. Absent before the first pass has ended. */
  private known: SpillFile | undefined;

  constructor(
    private readonly step: JoinStep,
    private readonly context: StepContext,
    private readonly whole: BuildFacts,
  ) {
    [this.build, this.probe] = [step.build, step.probe].map(
      (columns) =>
        new SpilledRows(
          columns.map(({ type }) => type),
          context.task,
        ),
    );
  }

  addBuildRows(batch: Batch): void {
    this.build.write(batch);
  }

  push(batch: Batch): Iterable<Batch> {
    this.probe.write(batch);
    return NOTHING;
  }

  *finish(): Generator<Batch> {
    const { step, context, build, probe } = this;
    const held = new HeldRows(step, context);
    let unread = build.rowCount;
    for (const batch of probe.rowCount > 0 || givesLoneBuildRows(step) ? build.read() : NOTHING) {
      unread -= batch.count;
      if (held.add(batch) && unread > 0) continue;
      yield* this.pass(joinWithTable(held.rows.table(), this.whole, step, context.partition), unread === 0);
      held.rows.clear();
    }
    held.release();
    for (const file of [build, probe, this.known]) file?.remove();
  }

  private *pass(join: TableJoin, isLast: boolean): Generator<Batch> {
    const earlier = this.known?.blocks()[Symbol.iterator]();
    const later = this.context.task.createSpillFile();
    for (const batch of this.probe.read()) {
      const known: Uint8Array = earlier?.next().value ?? new Uint8Array(batch.size);
      yield* join.meet(batch, known);
      if (isLast) yield* join.settle(batch, known);
      else later.append(known);
    }
    yield* join.finish();
    this.known?.remove();
    this.known = later;
  }
}
