// Counts, sums, averages and extremes of numbers over the frames of a whole page, in one pass over typed arrays.

import { VectorWriter } from '../../columnar/build/vector-writer.ts';
import type { Vector } from '../../columnar/vector.ts';
import { foldOf } from '../../functions/traits/expression-traits.ts';
import type { AggregateCall } from '../../plan/expression.ts';
import { finisherOf } from '../aggregate/state-columns.ts';
import { numberKindOf } from '../aggregate/state-layout.ts';
import { type FrameBounds, frameBounds } from './frame-bounds.ts';
import type { Page } from './sorted-rows.ts';
import type { WindowColumnSpec } from './window-step.ts';

/** A sum of doubles is added up afresh when its start moves, since subtracting would leave rounding errors. */
const MAX_ROWS_TO_ADD_AGAIN = 48;

/** For each row, how many values in its frame are not null. */
function countsOf(nulls: Uint8Array | null, { starts, ends }: FrameBounds): Int32Array {
  const before = new Int32Array(starts.length + 1);
  for (let row = 0; row < starts.length; row++) before[row + 1] = before[row] + (nulls === null ? 1 : 1 - nulls[row]);
  const counts = new Int32Array(starts.length);
  for (let row = 0; row < starts.length; row++) counts[row] = before[ends[row]] - before[starts[row]];
  return counts;
}

/** Gives nothing if a sum on the way is not a safe integer. */
function exactSums(values: Float64Array, { starts, ends }: FrameBounds): Float64Array | undefined {
  const sums = new Float64Array(starts.length);
  let largest = 0;
  for (let row = 0, start = 0, end = 0, sum = 0; row < starts.length; row++) {
    if (starts[row] >= end) {
      start = end = starts[row];
      sum = 0;
    }
    for (; start < starts[row]; start++) {
      sum -= values[start];
      largest = Math.max(largest, Math.abs(sum));
    }
    for (; end < ends[row]; end++) {
      sum += values[end];
      largest = Math.max(largest, Math.abs(sum));
    }
    sums[row] = sum;
  }
  return largest <= Number.MAX_SAFE_INTEGER ? sums : undefined;
}

/** Gives nothing if long frames slide. */
function doubleSums(values: Float64Array, { starts, ends }: FrameBounds): Float64Array | undefined {
  const sums = new Float64Array(starts.length);
  for (let row = 0, start = 0, end = 0, sum = 0; row < starts.length; row++) {
    if (starts[row] !== start) {
      if (end - starts[row] > MAX_ROWS_TO_ADD_AGAIN) return undefined;
      start = end = starts[row];
      sum = 0;
    }
    for (; end < ends[row]; end++) sum += values[end];
    sums[row] = sum;
  }
  return sums;
}

/** Keeps a queue of the rows that no later one beats, whose head is the frame's best. NaN is the greatest double. */
function extremes(
  values: Float64Array,
  nulls: Uint8Array | null,
  { starts, ends }: FrameBounds,
  isMinimum: boolean,
): Float64Array {
  const isBelow = (a: number, b: number): boolean => a < b || (Number.isNaN(b) && !Number.isNaN(a));
  const best = new Float64Array(starts.length);
  const queue = new Int32Array(starts.length);
  for (let row = 0, end = 0, head = 0, tail = 0; row < starts.length; row++) {
    for (; end < ends[row]; end++) {
      if (nulls !== null && nulls[end] !== 0) continue;
      const value = values[end];
      while (
        tail > head &&
        (isMinimum ? isBelow(value, values[queue[tail - 1]]) : isBelow(values[queue[tail - 1]], value))
      )
        tail--;
      queue[tail++] = end;
    }
    while (head < tail && queue[head] < starts[row]) head++;
    if (head < tail) best[row] = values[queue[head]];
  }
  return best;
}

function totalsOf(
  call: AggregateCall,
  { values, nulls, isWide }: Vector,
  bounds: FrameBounds,
): Float64Array | undefined {
  if (isWide) return undefined;
  const numbers = new Float64Array(values.subarray(0, bounds.starts.length));
  const kind = numberKindOf(call);
  if (kind === 'min' || kind === 'max') return extremes(numbers, nulls, bounds, kind === 'min');
  if (nulls !== null) for (let row = 0; row < numbers.length; row++) if (nulls[row] !== 0) numbers[row] = 0;
  return kind === 'sumExact' ? exactSums(numbers, bounds) : doubleSums(numbers, bounds);
}

/** The column for a page of whole partitions, or nothing if it takes the function's own accumulator. */
export function numericFrames(
  { call, argumentOrdinals, start, end }: WindowColumnSpec,
  page: Page,
): Vector | undefined {
  if (call.kind !== 'aggregateCall' || call.distinct || call.filter !== undefined || call.args.length > 1)
    return undefined;
  const bounds = numberKindOf(call) && frameBounds(page.marks, start, end);
  if (bounds === undefined) return undefined;
  const argument = call.args.length === 0 ? undefined : page.vectors[argumentOrdinals[0]];
  const counts = countsOf(argument?.nulls ?? null, bounds);
  const totals = foldOf(call) === 'count' ? new Float64Array(counts) : totalsOf(call, argument as Vector, bounds);
  if (totals === undefined) return undefined;

  const writer = new VectorWriter(call.type, counts.length);
  const finish = finisherOf(call);
  let result = finish(0, 0);
  for (let row = 0, total = 0, count = 0; row < counts.length; row++) {
    if (!Object.is(totals[row], total) || counts[row] !== count) {
      total = totals[row];
      count = counts[row];
      result = finish(total, count);
    }
    writer.set(row, result);
  }
  return writer.finish();
}
