// Rows of a join's build side in a task's own memory, and the join with them.
import type { MemoryReservation } from '../../../packages/core/engine.ts';
import type { Batch } from '../../columnar/batch.ts';
import { MAX_WHOLE_BYTES } from '../../columnar/batch-bytes.ts';
import { type Table, TableBuilder } from '../../columnar/table.ts';
import type { StepContext } from '../transform.ts';
import { ExistenceJoin } from './existence-join.ts';
import { buildIndex, INDEX_BYTES_PER_ROW } from './index/join-index.ts';
import type { BuildFacts, BuildSide, JoinStep, TableJoin } from './join-step.ts';
import { PairsJoin } from './pairs-join.ts';
import { shortcutBytesPerRow } from './shortcut.ts';

/** Spilling fewer rows would cost more memory than it frees. */
const MIN_ROWS_TO_SPILL = 256;

export function joinWith(side: BuildSide, step: JoinStep, partition: number): TableJoin {
  const { shape } = step;
  return shape.kind === 'pairs'
    ? new PairsJoin(step, shape, side, partition)
    : new ExistenceJoin(step, shape, side, partition);
}

export const joinWithTable = (
  table: Table,
  whole: BuildFacts | undefined,
  step: JoinStep,
  partition: number,
): TableJoin => joinWith({ table, index: buildIndex(table, step.buildKeys, false), whole }, step, partition);

export class HeldRows {
  readonly rows: TableBuilder;
  private readonly memory: MemoryReservation;
  private readonly bytesPerRow: number;

  constructor(step: JoinStep, context: StepContext) {
    this.rows = new TableBuilder(step.build.map(({ type }) => type));
    this.memory = context.reserveMemory();
    this.bytesPerRow = INDEX_BYTES_PER_ROW + shortcutBytesPerRow(step.shortcut);
  }

  /** Gives whether there is room for more. */
  add(batch: Batch): boolean {
    const { rows } = this;
    rows.append(batch);
    // Growing arrays may be half empty, and an index has its own copy of a key that is text.
    const bytes = 2 * rows.memory + this.bytesPerRow * rows.rowCount;
    return this.memory.resize(bytes) || (rows.rowCount < MIN_ROWS_TO_SPILL && bytes < MAX_WHOLE_BYTES);
  }

  release(): void {
    this.memory.resize(0);
  }
}
