// Keeps the first few rows of an order, in all or in each group, without holding or sorting the rest.
import type { MemoryReservation } from '../../../packages/core/engine.ts';
import type { Batch } from '../../columnar/batch.ts';
import { BOOLEAN, type DataType } from '../../columnar/data-type.ts';
import { batchesInOrder, type Table, TableBuilder } from '../../columnar/table.ts';
import { valueAt } from '../../columnar/value-at.ts';
import { anyOf, coreCall, isNull, literal } from '../../plan/build-expression.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import { Selector } from '../codegen/selector.ts';
import type { StepContext, Transform } from '../transform.ts';
import { sortRows } from './radix-sort.ts';
import { boundariesOf, NEW_PARTITION, NEW_PEERS, type OrderKey } from './row-order.ts';

/** It may let more rows through than asked, if keeping them would not pay, so a sort and a limit must follow. */
export interface TopRowsStep {
  readonly kind: 'topRows';
  readonly input: readonly Attribute[];
  readonly partitionBy: readonly OrderKey[];
  readonly orderBy: readonly OrderKey[];
  readonly ranking: 'row_number' | 'rank' | 'dense_rank';
  readonly count: number;
}

const MIN_ROWS_TO_PRUNE = { ungrouped: 2048, grouped: 32768 };
/** If pruning leaves this share of the rows, nearly every row is among the first of its group. */
const USELESS_SHARE = 0.8;

export class TopRows implements Transform {
  private readonly step: TopRowsStep;
  private readonly types: readonly DataType[];
  private readonly partition: number;
  private readonly memory: MemoryReservation;
  private rows: TableBuilder;
  private pruneAt: number;
  /** Without groups, drops the rows whose first key is already too late, before their other columns are read. */
  private cutoff: Selector | undefined;
  private steppedAside = false;

  constructor(step: TopRowsStep, context: StepContext) {
    this.step = step;
    this.types = step.input.map(({ type }) => type);
    this.partition = context.partition;
    this.memory = context.reserveMemory();
    this.rows = new TableBuilder(this.types);
    this.pruneAt = Math.max(2 * step.count, MIN_ROWS_TO_PRUNE[step.partitionBy.length > 0 ? 'grouped' : 'ungrouped']);
  }

  *push(batch: Batch): Generator<Batch> {
    const { pruneAt } = this;
    if (this.cutoff !== undefined || this.step.partitionBy.length > 0 || batch.count < 2 * pruneAt)
      yield* this.take(batch);
    else {
      // The first few rows give a cutoff that most of the others miss.
      const pinned = batch.pinned();
      yield* this.take(pinned.select(batch.rows.subarray(0, pruneAt), pruneAt));
      yield* this.take(pinned.select(batch.rows.subarray(pruneAt), batch.count - pruneAt));
    }
  }

  private *take(input: Batch): Generator<Batch> {
    const batch = this.cutoff?.select(input) ?? input;
    if (this.steppedAside) yield batch;
    if (this.steppedAside || batch.count === 0) return;

    this.rows.append(batch);
    const fits = this.memory.resize(2 * this.rows.memory);
    if (fits && this.rows.rowCount < this.pruneAt) return;

    const table = this.rows.table();
    const leaders = this.leaders(table);
    this.rows = new TableBuilder(this.types);
    this.steppedAside = leaders.length > USELESS_SHARE * table.rowCount;
    if (this.steppedAside || !fits) {
      yield* batchesInOrder(table, leaders);
      this.memory.resize(0);
    } else this.rows.appendRows(table.vectors, leaders);
    this.pruneAt = Math.max(this.pruneAt, 3 * leaders.length);
    const isFull = leaders.length > 0 && leaders.length < table.rowCount;
    if (isFull && this.step.partitionBy.length === 0) this.cutOffAt(table, leaders[leaders.length - 1]);
  }

  finish(): Iterable<Batch> {
    const table = this.rows.table();
    return batchesInOrder(table, this.leaders(table));
  }

  /** The rows whose rank is within the count, in order. */
  private leaders(table: Table): Int32Array {
    const { partitionBy, orderBy, ranking, count } = this.step;
    const order = sortRows(table, this.types, [...partitionBy, ...orderBy]);
    if (partitionBy.length === 0 && ranking === 'row_number') return order.subarray(0, count);

    const marks = boundariesOf(table, this.types, order, partitionBy, ranking === 'row_number' ? [] : orderBy);
    let kept = 0;
    for (let at = 0, position = 0, rank = 0; at < order.length; at++) {
      position = marks[at] === NEW_PARTITION ? 1 : position + 1;
      if (marks[at] === NEW_PARTITION || ranking === 'row_number') rank = position;
      else if (marks[at] === NEW_PEERS) rank = ranking === 'rank' ? position : rank + 1;
      if (rank <= count) order[kept++] = order[at];
    }
    return order.subarray(0, kept);
  }

  private cutOffAt({ vectors }: Table, lastRow: number): void {
    if (this.step.orderBy.length === 0) return;
    const { ordinal, ascending, nullsFirst } = this.step.orderBy[0];
    const key = this.step.input[ordinal];
    const last = valueAt(vectors[ordinal], key.type, lastRow);
    if (last === null && !nullsFirst) return;
    const wanted: Expr[] = nullsFirst ? [isNull(key)] : [];
    if (last !== null) wanted.push(coreCall(ascending ? '<=' : '>=', [key, literal(last, key.type)], BOOLEAN));
    this.cutoff = new Selector(anyOf(wanted), this.step.input, this.partition);
  }
}
