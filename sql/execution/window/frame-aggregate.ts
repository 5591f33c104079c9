// An aggregate over each row's frame. Both ends of a frame only move forward, so most of the work carries over.

import { structOf } from '../../columnar/data-type.ts';
import { threshold } from '../../columnar/thresholds.ts';
import { equalityTextOf } from '../../columnar/values/ordering.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Accumulator, WindowPartition } from '../../functions/definition.ts';
import type { AggregateCall } from '../../plan/expression.ts';
import { accumulatorOf, aggregateOf } from '../aggregate/state-layout.ts';

/** Whether its state has a fixed size, so that one can be kept for each row. */
function hasSmallState(call: AggregateCall): boolean {
  const { fold, statistic } = aggregateOf(call);
  return statistic !== undefined || (fold !== undefined && fold !== 'minBy' && fold !== 'maxBy');
}

/** A shorter frame is cheaper to add up again than to merge. */
const MIN_ROWS_TO_MERGE = 48;

/** Of these functions, only those whose state is a list of numbers change it in place. */
const copyOf = (state: unknown): unknown => (Array.isArray(state) ? state.slice() : state);

/**
 * The frame is split at `middle`. For the rows before it there is a state from each row up to `middle`; those after
 * it are in one running state. When the start passes `middle`, the split moves to the frame's end.
 */
class MovingFrame {
  private readonly call: AggregateCall;
  private readonly accumulator: Accumulator;
  private readonly partition: WindowPartition;
  private readonly distinctKey: ((args: Value) => string) | undefined;
  private readonly seen: Set<string> | undefined;
  private start = -1;
  private middle = -1;
  private end = -1;
  /** `tails[n]` covers the last `n + 1` rows before `middle`. */
  private tails: unknown[] = [];
  private running: unknown;
  private result: Value = null;

  constructor(call: AggregateCall, accumulator: Accumulator, partition: WindowPartition) {
    this.call = call;
    this.accumulator = accumulator;
    this.partition = partition;
    if (!call.distinct) return;
    this.distinctKey = equalityTextOf(structOf(call.args.map(({ type }) => ({ name: '', type, nullable: true }))));
    this.seen = new Set();
  }

  valueAt(row: number): Value {
    const start = this.partition.frameStart(row);
    const end = this.partition.frameEnd(row);
    if (start === this.start && end === this.end) return this.result;
    if (start > this.middle || start < this.start || end < this.end) this.restart(start, end);
    this.start = start;
    while (this.end < end) this.running = this.add(this.running, this.end++);

    const { accumulator, running, middle } = this;
    const state = start === middle ? running : accumulator.merge(copyOf(this.tails[middle - start - 1]), running);
    this.result = accumulator.finish(state);
    return this.result;
  }

  private restart(start: number, end: number): void {
    const { accumulator, call } = this;
    const slides =
      this.start >= 0 && end - start >= threshold(MIN_ROWS_TO_MERGE) && hasSmallState(call) && !call.distinct;
    this.middle = slides ? end : start;
    this.end = this.middle;
    this.running = accumulator.create();
    this.seen?.clear();
    if (!slides) return;
    this.tails = [];
    for (let row = end - 1; row >= start; row--) {
      const own = this.add(accumulator.create(), row);
      this.tails.push(row === end - 1 ? own : accumulator.merge(own, this.tails.at(-1)));
    }
  }

  private add(state: unknown, row: number): unknown {
    const { call, partition, seen } = this;
    const accumulator = this.accumulator as { add(state: unknown, ...args: Value[]): unknown };
    if (call.filter !== undefined && partition.argument(call.args.length, row) !== true) return state;
    if (call.args.length === 1 && seen === undefined) return accumulator.add(state, partition.argument(0, row));

    const args = call.args.map((_, index) => partition.argument(index, row));
    if (this.distinctKey !== undefined && seen?.size === seen?.add(this.distinctKey(args)).size) return state;
    return accumulator.add(state, ...args);
  }
}

export function frameAggregator(call: AggregateCall): (partition: WindowPartition) => (row: number) => Value {
  const accumulator = accumulatorOf(call);
  return (partition) => {
    const frame = new MovingFrame(call, accumulator, partition);
    return (row) => frame.valueAt(row);
  };
}
