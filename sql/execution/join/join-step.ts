// The description of a hash join, in terms of the side that streams (probe) and the side that is held (build).
import type { BroadcastHandle } from '../../../packages/core/engine.ts';
import type { Batch } from '../../columnar/batch.ts';
import type { Table } from '../../columnar/table.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import type { Transform } from '../transform.ts';
import type { BuildSummary } from './build-summary.ts';
import type { JoinIndex, JoinKey } from './index/join-index.ts';

export interface BuildSide {
  readonly table: Table;
  readonly index: JoinIndex;
  /** Set if the table is only a part of the build side, which then has rows. */
  readonly whole?: BuildFacts;
}

/** What NOT IN must know of the whole build side. It is complete before any probe row comes. */
export interface BuildFacts {
  hasNullKey: boolean;
}

/** A join with one table in memory. Where that is one chunk of several, `meet` and `settle` take the place of `push`. */
export interface TableJoin extends Transform {
  /** Gives the batch's pairs. `known` has a byte for each row, zero at first, to carry on to the next chunk. */
  meet(batch: Batch, known: Uint8Array): Iterable<Batch>;
  /** Gives what had to wait until the batch had met every chunk. */
  settle(batch: Batch, known: Uint8Array): Iterable<Batch>;
  finish(): Iterable<Batch>;
}

/** A join whose build side is on disk. It takes all of that before any probe row. */
export interface SpilledJoin extends Transform {
  addBuildRows(batch: Batch): void;
  finish(): Iterable<Batch>;
}

/** Outputs the probe columns, then the build columns. */
export interface PairsShape {
  readonly kind: 'pairs';
  /** Rows of that side without a match are kept, with nulls for the other. */
  readonly keepsProbe: boolean;
  readonly keepsBuild: boolean;
  /** A probe row with two matches is an error. */
  readonly single: boolean;
}

/** Outputs the columns of the `subject` side, and for `mark` a boolean after them. */
export interface ExistenceShape {
  readonly kind: 'semi' | 'anti' | 'mark';
  readonly subject: 'probe' | 'build';
  /** A pair for which this is null leaves its row's fate unknown. */
  readonly membership?: Expr;
  /** The one key is IN's comparison, so a null on either side leaves unmatched probe rows unknown. */
  readonly nullAwareKey: boolean;
}

/** Two numbers of one type, one from each side. */
export interface Bound {
  readonly build: Expr;
  readonly probe: Expr;
  /** A pair can match only if `build <= probe`. If unset, only if `build >= probe`. */
  readonly isLower: boolean;
}

/** The keys of one branch of an OR. */
export interface Alternative {
  readonly build: readonly Expr[];
  readonly probe: readonly Expr[];
  readonly nullSafe: readonly boolean[];
  /** True for the pairs whose keys are equal. */
  readonly test: Expr;
}

export interface JoinStep {
  readonly kind: 'join';
  readonly shape: PairsShape | ExistenceShape;
  readonly probe: readonly Attribute[];
  readonly build: readonly Attribute[];
  readonly probeKeys: readonly JoinKey[];
  readonly buildKeys: readonly JoinKey[];
  /** What a pair must pass besides having equal keys. */
  readonly residual?: Expr;
  /** What the residual implies: that a pair is within all the bounds, or has the keys of some alternative. */
  readonly shortcut?:
    | { readonly kind: 'range'; readonly bounds: readonly Bound[] }
    | { readonly kind: 'alternatives'; readonly alternatives: readonly Alternative[] };
  readonly source: { readonly broadcast: BroadcastHandle<BuildSummary> } | { readonly sideInput: number };
}

/** Whether a build row that matches nothing comes out. */
export const givesLoneBuildRows = ({ shape }: JoinStep): boolean =>
  shape.kind === 'pairs' ? shape.keepsBuild : shape.subject === 'build' && shape.kind !== 'semi';
