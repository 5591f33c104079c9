// Vectors of nothing but nulls, such as for a column or a field that a file lacks.

import type { DataType } from '../data-type.ts';
import type { Vector } from '../vector.ts';
import { VectorWriter } from './vector-writer.ts';

/** Gives vectors of at least `size` nulls. */
export function nullVectors(type: DataType): (size: number) => Vector {
  let vector: Vector | undefined;
  return (size) => {
    const length = vector?.nulls?.length ?? 0;
    if (vector !== undefined && length >= size) return vector;
    const capacity = Math.max(size, 2 * length);
    vector = new VectorWriter(type, capacity).finish().withNulls(new Uint8Array(capacity).fill(1));
    return vector;
  };
}
