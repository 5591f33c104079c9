// Computes columns: one set for a projection, or several from each row for grouping sets.
import type { Attribute, Expr } from '../../plan/expression.ts';
import { Projector } from '../codegen/projector.ts';
import type { StepContext, Transform } from '../transform.ts';

export interface ProjectStep {
  readonly kind: 'project';
  readonly input: readonly Attribute[];
  readonly projections: readonly (readonly Expr[])[];
}

export function openProject({ input, projections }: ProjectStep, { partition }: StepContext): Transform {
  const projectors = projections.map((exprs) => new Projector(exprs, input, partition));
  if (projectors.length === 1) return { push: (batch) => [projectors[0].project(batch)] };
  return {
    *push(batch) {
      const pinned = batch.pinned();
      for (const projector of projectors) yield projector.project(pinned);
    },
  };
}

/** `output` is the input's columns and then one for each of `exprs`, which may read those before it. */
export interface ExtendStep {
  readonly kind: 'extend';
  readonly output: readonly Attribute[];
  readonly exprs: readonly Expr[];
}

export function openExtend({ output, exprs }: ExtendStep, { partition }: StepContext): Transform {
  const projector = new Projector(exprs, output, partition);
  return { push: (batch) => [projector.extend(batch)] };
}
