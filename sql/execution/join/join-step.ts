// The description of a hash join, in terms of the side that streams (probe) and the side that is held (build).
import type { BroadcastHandle } from '../../../packages/core/engine.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import type { BuildSummary } from './build-summary.ts';
import type { JoinKey } from './join-index.ts';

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

export interface JoinStep {
  readonly kind: 'join';
  readonly shape: PairsShape | ExistenceShape;
  readonly probe: readonly Attribute[];
  readonly build: readonly Attribute[];
  readonly probeKeys: readonly JoinKey[];
  readonly buildKeys: readonly JoinKey[];
  /** What a pair must pass besides having equal keys. */
  readonly residual?: Expr;
  readonly source: { readonly broadcast: BroadcastHandle<BuildSummary> } | { readonly sideInput: number };
}
