// The frames of all rows of a page at once, where they follow from the rows' places alone.
import { NEW_PARTITION, NEW_PEERS } from '../sort/row-order.ts';
import type { FrameEdge } from './window-step.ts';

/** Rows of the page. An end is exclusive, and never before its start. Neither goes down from one row to the next. */
export interface FrameBounds {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/** For each row, the first row of its run, where a mark of at least `level` begins a run. */
function runStarts(marks: Uint8Array, level: number): Int32Array {
  const starts = new Int32Array(marks.length);
  for (let row = 0, start = 0; row < marks.length; row++) {
    if (marks[row] >= level) start = row;
    starts[row] = start;
  }
  return starts;
}

function runEnds(marks: Uint8Array, level: number): Int32Array {
  const ends = new Int32Array(marks.length);
  for (let row = marks.length - 1, end = marks.length; row >= 0; row--) {
    ends[row] = end;
    if (marks[row] >= level) end = row;
  }
  return ends;
}

function shifted(marks: Uint8Array, offset: number): Int32Array {
  const places = runStarts(marks, NEW_PARTITION);
  const ends = runEnds(marks, NEW_PARTITION);
  for (let row = 0; row < marks.length; row++) places[row] = Math.max(places[row], Math.min(ends[row], row + offset));
  return places;
}

/** The page must hold whole partitions. Gives nothing for an edge that depends on the value of the order key. */
export function frameBounds(marks: Uint8Array, start: FrameEdge, end: FrameEdge): FrameBounds | undefined {
  if (start.kind === 'value' || end.kind === 'value') return undefined;
  const levelOf = ({ kind }: FrameEdge): number => (kind === 'peers' ? NEW_PEERS : NEW_PARTITION);
  const starts = start.kind === 'rows' ? shifted(marks, start.offset) : runStarts(marks, levelOf(start));
  const ends = end.kind === 'rows' ? shifted(marks, end.offset + 1) : runEnds(marks, levelOf(end));
  for (let row = 0; row < ends.length; row++) ends[row] = Math.max(starts[row], ends[row]);
  return { starts, ends };
}
