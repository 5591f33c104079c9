// Greenwald and Khanna's summary of a stream, which finds any rank to within `error` times the count.

import type { Exact } from '../../../columnar/values/exact.ts';
import { compareDoubles } from '../../../columnar/values/ordering.ts';

/** The value's rank is at least the sum of the `gap`s up to it, and at most `slack` more. */
type Entry = readonly [value: Exact, gap: number, slack: number];

export interface QuantileSummary {
  readonly entries: readonly Entry[];
  /** The number of values in `entries`. */
  readonly count: number;
  /** Values that are yet to be sorted in. */
  readonly buffer: Exact[];
}

const BUFFER_SIZE = 50_000;

const compare = (a: Exact, b: Exact): number => compareDoubles(a as number, b as number);

export const emptySummary = (): QuantileSummary => ({ entries: [], count: 0, buffer: [] });

export function insert(summary: QuantileSummary, value: Exact, error: number): QuantileSummary {
  return summary.buffer.push(value) < BUFFER_SIZE ? summary : flushed(summary, error);
}

function flushed({ entries, count, buffer }: QuantileSummary, error: number): QuantileSummary {
  const exact = buffer.toSorted(compare).map((value): Entry => [value, 1, 0]);
  return compressed(interleave(entries, exact), count + buffer.length, error);
}

export function mergeSummaries(first: QuantileSummary, second: QuantileSummary, error: number): QuantileSummary {
  const [a, b] = [flushed(first, error), flushed(second, error)];
  return compressed(interleave(a.entries, b.entries), a.count + b.count, error);
}

/** An entry becomes as much less sure of its rank as the other list is about the place where it falls. */
function interleave(a: readonly Entry[], b: readonly Entry[]): Entry[] {
  const merged: Entry[] = [];
  for (let [i, j] = [0, 0]; i < a.length || j < b.length; ) {
    const isFromA = j === b.length || (i < a.length && compare(a[i][0], b[j][0]) <= 0);
    const [value, gap, slack] = isFromA ? a[i++] : b[j++];
    const next: Entry | undefined = isFromA ? b[j] : a[i];
    merged.push([value, gap, next ? slack + next[1] + next[2] - 1 : slack]);
  }
  return merged;
}

/** Folds each entry into the next where the result stays sure enough. The least and the greatest always stay. */
function compressed(entries: readonly Entry[], count: number, error: number): QuantileSummary {
  const kept: Entry[] = [];
  for (let at = entries.length - 1; at >= 0; at--) {
    const next = kept.at(-1);
    const gap = entries[at][1];
    if (next && at > 0 && gap + next[1] + next[2] < 2 * error * count)
      kept[kept.length - 1] = [next[0], next[1] + gap, next[2]];
    else kept.push(entries[at]);
  }
  return { entries: kept.reverse(), count, buffer: [] };
}

/** Gives the value at each fraction, or `undefined` if the summary is empty. */
export function quantilesOf(summary: QuantileSummary, error: number): ((fraction: number) => Exact) | undefined {
  const { entries, count } = flushed(summary, error);
  if (count === 0) return undefined;
  const tolerance = Math.floor(entries.reduce((widest, [, gap, slack]) => Math.max(widest, gap + slack), 0) / 2);
  return (fraction) => {
    if (fraction <= error) return entries[0][0];
    const rank = Math.ceil(fraction * count);
    let lowest = 0;
    for (const [value, gap, slack] of fraction < 1 - error ? entries : []) {
      lowest += gap;
      if (lowest + slack - tolerance <= rank && rank <= lowest + tolerance) return value;
    }
    return entries[entries.length - 1][0];
  };
}
