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
  return {
    *push(batch) {
      const shown = projectors.length === 1 ? batch : batch.pinned();
      for (const projector of projectors) for (const piece of projector.piecesOf(shown)) yield projector.project(piece);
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
  return {
    *push(batch) {
      for (const piece of projector.piecesOf(batch)) yield projector.extend(piece);
    },
  };
}
