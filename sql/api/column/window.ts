// Which rows a window function sees.

import type { FrameBoundNode, FrameNode, WindowSpecNode } from '../../plan/unresolved/expression.ts';
import { invalidArgument } from '../argument-checks.ts';
import { refuseSurplusIn } from '../surplus-arguments.ts';
import { type ColumnOrName, columnExpr, type SortColumn, sortOrderOf } from './column.ts';
import { literalOf } from './literal.ts';

type OneOrMany<T> = readonly (T | readonly T[])[];

function frameBound(offset: number): FrameBoundNode {
  if (typeof offset !== 'number' || Number.isNaN(offset)) throw invalidArgument("A frame's bound", 'a number', offset);
  if (offset <= Number.MIN_SAFE_INTEGER) return { kind: 'unboundedPreceding' };
  if (offset >= Number.MAX_SAFE_INTEGER) return { kind: 'unboundedFollowing' };
  if (offset === 0) return { kind: 'currentRow' };
  return { kind: offset < 0 ? 'preceding' : 'following', offset: literalOf(Math.abs(offset)) };
}

/** Each method gives a new window. */
export class WindowSpec {
  /** @internal */
  readonly node: WindowSpecNode;

  /** @internal */
  constructor(node: WindowSpecNode) {
    this.node = node;
  }

  /** A row's window holds only rows that agree with it on these columns. */
  partitionBy(...columns: OneOrMany<ColumnOrName>): WindowSpec {
    return new WindowSpec({ ...this.node, partitionBy: columns.flat().map(columnExpr) });
  }

  /** The order within a partition. Unless a frame is given, it then ends at the current row and its ties. */
  orderBy(...keys: OneOrMany<ColumnOrName | SortColumn>): WindowSpec {
    return new WindowSpec({ ...this.node, orderBy: keys.flat().map(sortOrderOf) });
  }

  /** Bounds count rows from the current one, and are included. */
  rowsBetween(start: number, end: number): WindowSpec {
    return this.framed('rows', start, end);
  }

  /** Bounds are distances from the current row's sort key, and are included. */
  rangeBetween(start: number, end: number): WindowSpec {
    return this.framed('range', start, end);
  }

  private framed(unit: FrameNode['unit'], start: number, end: number): WindowSpec {
    return new WindowSpec({ ...this.node, frame: { unit, start: frameBound(start), end: frameBound(end) } });
  }
}

class AllRows extends WindowSpec {
  readonly unboundedPreceding: number = Number.NEGATIVE_INFINITY;
  readonly unboundedFollowing: number = Number.POSITIVE_INFINITY;
  readonly currentRow: number = 0;
}

/**
 * Where windows start.
 *
 * @example
 * const soFar = Window.partitionBy('country').orderBy('day').rowsBetween(Window.unboundedPreceding, Window.currentRow);
 * sales.withColumn('running', F.sum('amount').over(soFar));
 */
export const Window: AllRows = new AllRows({ partitionBy: [], orderBy: [] });

refuseSurplusIn(WindowSpec);
