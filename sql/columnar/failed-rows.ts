// A column is computed for all selected rows at once, even if only a branch that few rows take will read it. So a row
// that fails keeps its error, which is raised only if that row's value is really used.
import { Vector } from './vector.ts';

/** What stands at a row that has failed is valid, but means nothing. */
export class PartlyFailedVector extends Vector {
  readonly failures: ReadonlyMap<number, Error>;

  constructor({ values, nulls, entries, limbs }: Vector, failures: ReadonlyMap<number, Error>) {
    super(values, nulls, entries, limbs);
    this.failures = failures;
  }
}

export const hasFailures = (vector: Vector): vector is PartlyFailedVector => vector instanceof PartlyFailedVector;

/** `vector`, failed in each row in which one of its `sources` has. */
export function withFailuresOf(sources: readonly Vector[], vector: Vector): Vector {
  if (!sources.some(hasFailures)) return vector;
  return new PartlyFailedVector(vector, new Map(sources.filter(hasFailures).flatMap(({ failures }) => [...failures])));
}

/** For a reader that uses all of `rows`. */
export function raiseFailures(vector: PartlyFailedVector, rows: Int32Array, count: number): void {
  for (let at = 0; at < count; at++) if (vector.failures.has(rows[at])) throw vector.failures.get(rows[at]);
}
