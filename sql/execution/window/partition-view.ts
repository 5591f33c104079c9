// One window partition of a sorted table, as a window function sees it.

import type { Table } from '../../columnar/table.ts';
import { allocate } from '../../columnar/typed-arrays.ts';
import type { Value } from '../../columnar/value.ts';
import { valueAt } from '../../columnar/vector.ts';
import type { WindowPartition } from '../../functions/definition.ts';
import { type CellComparator, cellComparator, firstWhere, SAME_PEERS } from '../sort/row-order.ts';
import type { FrameEdge, WindowColumnSpec, WindowStep } from './window-step.ts';

/** The runs of rows that tie. */
export interface Peers {
  readonly runOfRow: Int32Array;
  /** Ends with the number of rows. */
  readonly runStarts: Int32Array;
}

export function peersOf(marks: Uint8Array): Peers {
  const runOfRow = allocate(Int32Array, marks.length);
  const runStarts = allocate(Int32Array, marks.length + 1);
  let runs = 0;
  for (let row = 0; row < marks.length; row++) {
    if (marks[row] !== SAME_PEERS) runStarts[runs++] = row;
    runOfRow[row] = runs - 1;
  }
  runStarts[runs] = marks.length;
  return { runOfRow, runStarts };
}

export class PartitionView implements WindowPartition {
  size = 0;
  private first = 0;
  private readonly table: Table;
  private readonly peers: Peers;
  private readonly step: WindowStep;
  private readonly column: WindowColumnSpec;
  private compareKey: CellComparator | undefined;

  constructor(table: Table, peers: Peers, step: WindowStep, column: WindowColumnSpec) {
    this.table = table;
    this.peers = peers;
    this.step = step;
    this.column = column;
  }

  moveTo(start: number, end: number): void {
    this.first = start;
    this.size = end - start;
  }

  argument(index: number, row: number): Value {
    const ordinal = this.column.argumentOrdinals[index];
    return valueAt(this.table.vectors[ordinal], this.step.types[ordinal], this.first + row);
  }

  peerStart(row: number): number {
    return this.peers.runStarts[this.peers.runOfRow[this.first + row]] - this.first;
  }

  peerEnd(row: number): number {
    return this.peers.runStarts[this.peers.runOfRow[this.first + row] + 1] - this.first;
  }

  peerGroup(row: number): number {
    return this.peers.runOfRow[this.first + row] - this.peers.runOfRow[this.first];
  }

  frameStart(row: number): number {
    return this.edge(this.column.start, row, false);
  }

  frameEnd(row: number): number {
    return Math.max(this.frameStart(row), this.edge(this.column.end, row, true));
  }

  private edge(edge: FrameEdge, row: number, isEnd: boolean): number {
    switch (edge.kind) {
      case 'unbounded':
        return isEnd ? this.size : 0;
      case 'peers':
        return isEnd ? this.peerEnd(row) : this.peerStart(row);
      case 'rows':
        return Math.max(0, Math.min(this.size, row + edge.offset + Number(isEnd)));
      case 'value':
        return this.search(edge.ordinal, row, isEnd);
    }
  }

  /** The bound of a null key is null, and so finds the other null keys. */
  private search(boundOrdinal: number, row: number, isEnd: boolean): number {
    const [key] = this.step.orderBy;
    this.compareKey ??= cellComparator(this.step.types[key.ordinal], key);
    const { compareKey, first } = this;
    const keys = this.table.vectors[key.ordinal];
    const bounds = this.table.vectors[boundOrdinal];
    return firstWhere(0, this.size, (other) => {
      const order = compareKey(keys, first + other, bounds, first + row);
      return isEnd ? order > 0 : order >= 0;
    });
  }
}
