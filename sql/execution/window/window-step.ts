// The description of a window step. Whatever it reads has been computed as a column of its input.
import type { DataType } from '../../columnar/data-type.ts';
import type { AggregateCall, WindowCall } from '../../plan/expression.ts';
import type { OrderKey } from '../sort/row-order.ts';

export type FrameEdge =
  | { readonly kind: 'unbounded' }
  | { readonly kind: 'peers' }
  | { readonly kind: 'rows'; readonly offset: number }
  /** The column `ordinal` holds the value of the order key at which the frame starts or ends. */
  | { readonly kind: 'value'; readonly ordinal: number };

export interface WindowColumnSpec {
  readonly call: AggregateCall | WindowCall;
  /** The columns that hold the call's arguments, and after them its FILTER if it has one. */
  readonly argumentOrdinals: readonly number[];
  readonly start: FrameEdge;
  readonly end: FrameEdge;
}

export interface WindowStep {
  readonly kind: 'window';
  readonly types: readonly DataType[];
  readonly partitionBy: readonly OrderKey[];
  readonly orderBy: readonly OrderKey[];
  readonly columns: readonly WindowColumnSpec[];
}
