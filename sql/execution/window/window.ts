// Computes window functions over rows that arrive sorted by partition and order.
import type { MemoryReservation } from '../../../packages/core/engine.ts';
import type { Batch } from '../../columnar/batch.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { batchesOfTable, type Table, TableBuilder } from '../../columnar/table.ts';
import { ascending } from '../../columnar/typed-arrays.ts';
import type { Value } from '../../columnar/value.ts';
import type { Vector } from '../../columnar/vector.ts';
import { VectorWriter } from '../../columnar/vector-writer.ts';
import { definitionOf } from '../../functions/built-ins.ts';
import type { WindowFunction, WindowPartition } from '../../functions/definition.ts';
import { boundariesOf, NEW_PARTITION } from '../sort/row-order.ts';
import { NOTHING, type StepContext, type Transform } from '../transform.ts';
import { frameAggregator } from './frame-aggregate.ts';
import { PartitionView, peersOf } from './partition-view.ts';
import type { WindowColumnSpec, WindowStep } from './window-step.ts';

type PartitionEvaluator = (partition: WindowPartition) => (row: number) => Value;

function evaluatorOf({ call }: WindowColumnSpec): PartitionEvaluator {
  if (call.kind === 'aggregateCall') return frameAggregator(call);
  return (definitionOf(call.fn) as WindowFunction).evaluator(call);
}

const ROWS_PER_ROUND = 1 << 15;

/** Holds rows until their window partition has ended. One window partition must fit in memory. */
export class Window implements Transform {
  private readonly step: WindowStep;
  private readonly types: readonly DataType[];
  private readonly evaluators: readonly PartitionEvaluator[];
  private readonly memory: MemoryReservation;
  private rows: TableBuilder;
  private nextRound = ROWS_PER_ROUND;

  constructor(step: WindowStep, context: StepContext) {
    this.step = step;
    this.types = step.types;
    this.evaluators = step.columns.map(evaluatorOf);
    this.memory = context.reserveMemory();
    this.rows = new TableBuilder(step.types);
  }

  push(batch: Batch): Iterable<Batch> {
    this.rows.append(batch);
    this.memory.resize(this.rows.memory);
    return this.rows.rowCount < this.nextRound || this.step.partitionBy.length === 0 ? NOTHING : this.round(false);
  }

  finish(): Iterable<Batch> {
    return this.rows.rowCount === 0 ? NOTHING : this.round(true);
  }

  private *round(isLast: boolean): Generator<Batch> {
    const table = this.rows.table();
    const all = ascending(table.rowCount);
    const marks = boundariesOf(table, this.types, all, this.step.partitionBy, this.step.orderBy);
    const complete = isLast ? table.rowCount : marks.lastIndexOf(NEW_PARTITION);
    this.nextRound = Math.max(ROWS_PER_ROUND, 2 * (table.rowCount - complete));
    if (complete === 0) return;

    const computed = this.compute(table, marks.subarray(0, complete));
    yield* batchesOfTable({ vectors: [...table.vectors, ...computed], rowCount: complete });
    this.rows = new TableBuilder(this.types);
    this.rows.appendRows(table.vectors, all.subarray(complete));
  }

  private compute(table: Table, marks: Uint8Array): Vector[] {
    const peers = peersOf(marks);
    return this.step.columns.map((column, index) => {
      const writer = new VectorWriter(column.call.type, marks.length);
      const view = new PartitionView(table, peers, this.step, column);
      for (let start = 0, end = 1; start < marks.length; start = end++) {
        while (end < marks.length && marks[end] !== NEW_PARTITION) end++;
        view.moveTo(start, end);
        const valueOfRow = this.evaluators[index](view);
        for (let row = start; row < end; row++) writer.set(row, valueOfRow(row - start));
      }
      return writer.finish();
    });
  }
}
