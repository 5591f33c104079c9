// The tree of operators that a query was lowered to, for `explain` and for metrics.
import type { Step } from '../execution/step.ts';
import { freshId } from '../plan/build-expression.ts';
import type { Attribute } from '../plan/expression.ts';

export interface PhysicalNode {
  /** Names the node's counters. */
  readonly id: number;
  readonly name: string;
  /** A function, since most queries are never explained. */
  readonly detail: () => string;
  readonly children: readonly PhysicalNode[];
  readonly output: readonly Attribute[];
  readonly step?: Step;
  /** The optimizer's guess. */
  estimate?: () => Size;
}

export interface Size {
  readonly rows: number;
  readonly bytes: number;
}

export const physicalNode = (node: Omit<PhysicalNode, 'id'>): PhysicalNode => ({ id: freshId(), ...node });
