// One window partition of the sorted rows, as a window function sees it.

import { type CellComparator, cellComparator } from '../../columnar/keys/compare-cells.ts';
import { hasChildren } from '../../columnar/layout.ts';
import { EntryReader, valueAt } from '../../columnar/value-at.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Vector } from '../../columnar/vector.ts';
import type { WindowPartition } from '../../functions/definition.ts';
import { SAME_PEERS } from '../sort/row-order.ts';
import type { SortedRows } from './sorted-rows.ts';
import type { FrameEdge, WindowColumnSpec, WindowStep } from './window-step.ts';

/** Peers and frames are asked for in the order of the rows, so each is found by moving on from the last. */
export class PartitionView implements WindowPartition {
  size = 0;
  private first = 0;
  private readonly rows: SortedRows;
  private readonly step: WindowStep;
  private readonly column: WindowColumnSpec;
  /** Many rows may pick the value of one. */
  private readonly readers = new WeakMap<Vector, EntryReader>();
  private compareKey: CellComparator | undefined;
  private readonly peers = { start: 0, end: 0, group: -1 };
  private readonly searched = { start: 0, end: 0 };

  constructor(rows: SortedRows, step: WindowStep, column: WindowColumnSpec) {
    this.rows = rows;
    this.step = step;
    this.column = column;
  }

  moveTo(start: number, end: number): void {
    this.first = start;
    this.size = end - start;
    this.peers.end = 0;
    this.peers.group = -1;
    this.searched.start = 0;
    this.searched.end = 0;
  }

  argument(index: number, row: number): Value {
    const ordinal = this.column.argumentOrdinals[index];
    const page = this.rows.pageOf(this.first + row);
    const [vector, type, at] = [page.vectors[ordinal], this.step.types[ordinal], this.first + row - page.first];
    if (!hasChildren(type) || vector.isNull(at)) return valueAt(vector, type, at);
    if (!this.readers.has(vector)) this.readers.set(vector, new EntryReader(vector, type));
    return (this.readers.get(vector) as EntryReader).at(at);
  }

  peerStart(row: number): number {
    return this.peersOf(row).start;
  }

  peerEnd(row: number): number {
    return this.peersOf(row).end;
  }

  peerGroup(row: number): number {
    return this.peersOf(row).group;
  }

  frameStart(row: number): number {
    return this.edge(this.column.start, row, 'start');
  }

  frameEnd(row: number): number {
    return Math.max(this.frameStart(row), this.edge(this.column.end, row, 'end'));
  }

  private peersOf(row: number): { start: number; end: number; group: number } {
    const { peers } = this;
    while (row >= peers.end) {
      peers.start = peers.end++;
      peers.group++;
      while (peers.end < this.size && this.tiesWithPrevious(peers.end)) peers.end++;
    }
    return peers;
  }

  private tiesWithPrevious(row: number): boolean {
    const page = this.rows.pageOf(this.first + row);
    return page.marks[this.first + row - page.first] === SAME_PEERS;
  }

  private edge(edge: FrameEdge, row: number, side: 'start' | 'end'): number {
    const isEnd = side === 'end';
    switch (edge.kind) {
      case 'unbounded':
        return isEnd ? this.size : 0;
      case 'peers':
        return isEnd ? this.peerEnd(row) : this.peerStart(row);
      case 'rows':
        return Math.max(0, Math.min(this.size, row + edge.offset + Number(isEnd)));
      case 'value':
        this.searched[side] = this.search(edge.ordinal, row, this.searched[side], isEnd);
        return this.searched[side];
    }
  }

  /** The first row from `from` on that reaches the row's bound, or for an end passes it. A null key's bound is null. */
  private search(boundOrdinal: number, row: number, from: number, isEnd: boolean): number {
    const [key] = this.step.orderBy;
    this.compareKey ??= cellComparator(this.step.types[key.ordinal], key);
    const { compareKey, first, rows } = this;
    const own = rows.pageOf(first + row);
    let other = from;
    for (; other < this.size; other++) {
      const page = rows.pageOf(first + other);
      const order = compareKey(
        page.vectors[key.ordinal],
        first + other - page.first,
        own.vectors[boundOrdinal],
        first + row - own.first,
      );
      if (isEnd ? order > 0 : order >= 0) break;
    }
    return other;
  }
}
