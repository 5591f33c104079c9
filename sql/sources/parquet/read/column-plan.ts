// What a task is told: how each wanted column is made from a file's columns, and where a row group has those.
import type { DataType, Field } from '../../../columnar/data-type.ts';
import type { ChunkLocation } from '../metadata/footer.ts';
import type { Leaf, Levels } from '../metadata/stored-schema.ts';
import type { Rebase } from './values/julian-calendar.ts';

export interface LeafPlan {
  readonly kind: 'leaf';
  readonly leaf: Leaf;
  /** Which of a slice's chunks holds it. */
  readonly slot: number;
  /** Of kind `null` if only the levels are wanted. */
  readonly type: DataType;
  readonly rebase: Rebase;
}

export interface StructPlan extends Levels {
  readonly kind: 'struct';
  readonly fields: readonly ColumnPlan[];
  /** Set if the file has none of the fields: some other column within, whose levels tell where the struct is null. */
  readonly witness?: { readonly plan: ColumnPlan; readonly type: DataType };
}

export type ColumnPlan =
  | { readonly kind: 'missing' }
  | LeafPlan
  | StructPlan
  | (Levels & { readonly kind: 'array'; readonly element: ColumnPlan })
  | (Levels & { readonly kind: 'map'; readonly key: ColumnPlan; readonly value: ColumnPlan });

export interface ScanParams {
  readonly columns: readonly Field[];
  /** A plan for each wanted column, for each different schema among the files. */
  readonly layouts: readonly (readonly ColumnPlan[])[];
  readonly verifiesChecksums: boolean;
}

/** Rows `[from, to)` of a row group. */
export interface RowGroupSlice {
  readonly layout: number;
  readonly from: number;
  readonly to: number;
  /** Of the whole row group. */
  readonly groupRows: number;
  readonly chunks: readonly ChunkLocation[];
}
