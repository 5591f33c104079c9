import type { MemoryReservation } from '../../../packages/core/engine.ts';
import type { Batch } from '../../columnar/batch.ts';
import { readBlock } from '../../columnar/codec/block.ts';
import { batchesOfTable, TableBuilder } from '../../columnar/table.ts';
import type { Attribute } from '../../plan/expression.ts';
import { MAX_SPILL_DEPTH, SPILL_FANOUT, SpillPartitions } from '../exchange/spill-partitions.ts';
import { NOTHING, type StepContext, type Transform } from '../transform.ts';
import { tableOfSummary } from './build-summary.ts';
import { ExistenceJoin } from './existence-join.ts';
import { buildIndex, INDEX_BYTES_PER_ROW, type JoinIndex, type JoinKey } from './index/join-index.ts';
import type { BuildSide, JoinStep } from './join-step.ts';
import { PairsJoin } from './pairs-join.ts';

function joinWith(side: BuildSide, step: JoinStep, partition: number): Transform {
  const { shape } = step;
  return shape.kind === 'pairs'
    ? new PairsJoin(step, shape, side, partition)
    : new ExistenceJoin(step, shape, side, partition);
}

/** Splitting a build side of fewer rows would cost more memory than it frees. */
const MIN_ROWS_TO_SPILL = 256;

/** A grace hash join: if the build side does not fit, both sides are split by key on disk and joined part by part. */
class PartitionJoin implements Transform {
  private readonly step: JoinStep;
  private readonly context: StepContext;
  private readonly depth: number;
  private readonly memory: MemoryReservation;
  private held: TableBuilder | undefined;
  private inMemory: Transform | undefined;
  private spilled: { build: SpillPartitions; probe: SpillPartitions } | undefined;

  constructor(step: JoinStep, context: StepContext, depth: number) {
    this.step = step;
    this.context = context;
    this.depth = depth;
    this.memory = context.reserveMemory();
    this.held = new TableBuilder(step.build.map(({ type }) => type));
  }

  get satisfied(): boolean {
    return this.inMemory?.satisfied === true;
  }

  addBuildRows(batch: Batch): void {
    const { held, step } = this;
    if (held === undefined) {
      this.spilled?.build.write(batch);
      return;
    }
    held.append(batch);
    if (this.memory.resize(2 * held.memory + INDEX_BYTES_PER_ROW * held.rowCount)) return;
    const needsAllRows = step.buildKeys.length === 0 || (step.shape.kind !== 'pairs' && step.shape.nullAwareKey);
    if (needsAllRows || this.depth === MAX_SPILL_DEPTH || held.rowCount < MIN_ROWS_TO_SPILL) return;

    this.spilled = {
      build: this.spillFor(step.build, step.buildKeys),
      probe: this.spillFor(step.probe, step.probeKeys),
    };
    for (const part of batchesOfTable(held.table())) this.spilled.build.write(part);
    this.held = undefined;
    this.memory.resize(0);
  }

  endBuild(): void {
    const table = this.held?.table();
    if (table === undefined) return;
    this.inMemory = joinWith(
      { table, index: buildIndex(table, this.step.buildKeys, false) },
      this.step,
      this.context.partition,
    );
  }

  push(batch: Batch): Iterable<Batch> {
    this.spilled?.probe.write(batch);
    return this.inMemory?.push(batch) ?? NOTHING;
  }

  *finish(): Generator<Batch> {
    yield* this.inMemory?.finish?.() ?? NOTHING;
    this.inMemory = undefined;
    this.held = undefined;
    this.memory.resize(0);
    if (this.spilled === undefined) return;

    const { build, probe } = this.spilled;
    for (let part = 0; part < SPILL_FANOUT; part++) {
      if (!build.has(part) && !probe.has(part)) continue;
      const join = new PartitionJoin(this.step, this.context, this.depth + 1);
      for (const batch of build.read(part)) join.addBuildRows(batch);
      join.endBuild();
      for (const batch of probe.read(part)) yield* join.push(batch);
      yield* join.finish();
    }
  }

  private spillFor(columns: readonly Attribute[], keys: readonly JoinKey[]): SpillPartitions {
    const types = columns.map(({ type }) => type);
    const ordinals = keys.map(({ ordinal }) => ordinal);
    return new SpillPartitions(types, ordinals, this.depth, this.context.task);
  }
}

export async function openJoin(step: JoinStep, context: StepContext): Promise<Transform> {
  if ('broadcast' in step.source) {
    const summary = await context.task.broadcastValue(step.source.broadcast);
    return joinWith({ table: tableOfSummary(summary), index: summary.index as JoinIndex }, step, context.partition);
  }
  const join = new PartitionJoin(step, context, 0);
  const types = step.build.map(({ type }) => type);
  for await (const blocks of context.sideInput(step.source.sideInput)) {
    for (const block of blocks) join.addBuildRows(readBlock(block, types));
  }
  join.endBuild();
  return join;
}
