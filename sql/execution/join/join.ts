// Opens a join: with a broadcast table, or with a partition's own build rows, which go to disk if they do not fit.
import type { Batch } from '../../columnar/batch.ts';
import { readBlock } from '../../columnar/codec/block.ts';
import { batchesOfTable } from '../../columnar/table.ts';
import { MAX_SPILL_DEPTH } from '../exchange/spill-partitions.ts';
import type { StepContext, Transform } from '../transform.ts';
import { tableOfSummary } from './build-summary.ts';
import { HeldRows, joinWith, joinWithTable } from './held-rows.ts';
import type { JoinIndex } from './index/join-index.ts';
import type { BuildFacts, JoinStep, SpilledJoin, TableJoin } from './join-step.ts';
import { ChunkedJoin } from './spill/chunked-join.ts';
import { GraceJoin } from './spill/grace-join.ts';

class PartitionJoin implements Transform {
  private held: HeldRows | undefined;
  private spilled: SpilledJoin | undefined;
  private join: TableJoin | SpilledJoin | undefined;

  /** `whole` is given if this joins one part of a build side that has been split `depth` times. */
  constructor(
    private readonly step: JoinStep,
    private readonly context: StepContext,
    private readonly depth = 0,
    private readonly whole?: BuildFacts,
  ) {
    this.held = new HeldRows(step, context);
  }

  get satisfied(): boolean {
    return this.join?.satisfied === true;
  }

  addBuildRows(batch: Batch): void {
    const { held } = this;
    this.spilled?.addBuildRows(batch);
    if (held === undefined || held.add(batch)) return;
    this.spilled = this.spill();
    for (const part of batchesOfTable(held.rows.table())) this.spilled.addBuildRows(part);
    this.release();
  }

  endBuild(): void {
    const { held, step, whole, context } = this;
    this.join = held === undefined ? this.spilled : joinWithTable(held.rows.table(), whole, step, context.partition);
  }

  push(batch: Batch): Iterable<Batch> {
    return (this.join as Transform).push(batch);
  }

  *finish(): Generator<Batch> {
    yield* (this.join as TableJoin).finish();
    this.join = undefined;
    this.spilled = undefined;
    this.release();
  }

  private release(): void {
    this.held?.release();
    this.held = undefined;
  }

  private spill(): SpilledJoin {
    const { step, context, whole = { hasNullKey: false } } = this;
    if (step.buildKeys.length === 0 || this.depth === MAX_SPILL_DEPTH) return new ChunkedJoin(step, context, whole);
    return new GraceJoin(step, context, whole, this.depth, (depth, buildRows) => {
      const join = new PartitionJoin(step, context, depth, whole);
      for (const batch of buildRows) join.addBuildRows(batch);
      join.endBuild();
      return join;
    });
  }
}

export async function openJoin(step: JoinStep, context: StepContext): Promise<Transform> {
  if ('broadcast' in step.source) {
    const summary = await context.task.broadcastValue(step.source.broadcast);
    return joinWith({ table: tableOfSummary(summary), index: summary.index as JoinIndex }, step, context.partition);
  }
  const join = new PartitionJoin(step, context);
  const types = step.build.map(({ type }) => type);
  for await (const blocks of context.sideInput(step.source.sideInput)) {
    for (const block of blocks) join.addBuildRows(readBlock(block, types));
  }
  join.endBuild();
  return join;
}
