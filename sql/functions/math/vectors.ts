// Lengths of, and distances between, arrays of floats.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, FLOAT } from '../../columnar/data-type.ts';
import { literal } from '../../plan/build-expression.ts';
import { scalar } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';

type Vector = readonly number[];

const VECTOR = arrayOf(FLOAT);
const EUCLIDEAN = { degree: literal(2, FLOAT) };

const isComplete = (vector: readonly (number | null)[]): vector is Vector => !vector.includes(null);

const innerProduct = (a: Vector, b: Vector): number => a.reduce((sum, item, at) => sum + item * b[at], 0);

function norm(vector: Vector, degree: number): number {
  if (degree === 1) return vector.reduce((sum, item) => sum + Math.abs(item), 0);
  if (degree === 2) return Math.sqrt(innerProduct(vector, vector));
  if (degree === Infinity) return vector.reduce((most, item) => Math.max(most, Math.abs(item)), 0);
  throw new SparkError(
    'INVALID_VECTOR_NORM_DEGREE',
    `The degree of a norm is ${degree}, but must be 1, 2 or infinity.`,
  );
}

function cosine(a: Vector, b: Vector): number | null {
  const lengths = norm(a, 2) * norm(b, 2);
  return lengths === 0 ? null : innerProduct(a, b) / lengths;
}

const ofPair = (name: string, summary: string, result: string, measure: (a: Vector, b: Vector) => number | null) =>
  scalar({
    names: [name],
    takes: { left: VECTOR, right: VECTOR },
    uncast: true,
    returns: FLOAT,
    nullable: true,
    summary,
    example: [`${name}(array(3F, 4F), array(6F, 8F))`, result],
    evaluate(a: (number | null)[], b: (number | null)[]) {
      if (a.length !== b.length) {
        throw new SparkError(
          'VECTOR_DIMENSION_MISMATCH',
          `The vectors of \`${name}\` have ${a.length} and ${b.length} items.`,
        );
      }
      const value = isComplete(a) && isComplete(b) ? measure(a, b) : null;
      return value === null ? null : Math.fround(value);
    },
  });

export const VECTORS: readonly ScalarFunction[] = [
  ofPair('vector_inner_product', 'The inner product of two vectors.', '50.0', innerProduct),
  ofPair('vector_cosine_similarity', 'The cosine of the angle between two vectors.', '1.0', cosine),
  ofPair('vector_l2_distance', 'The straight-line distance between two vectors.', '5.0', (a, b) =>
    norm(
      a.map((item, at) => item - b[at]),
      2,
    ),
  ),
  scalar({
    names: ['vector_norm'],
    takes: { vector: VECTOR, 'degree?': FLOAT },
    defaults: EUCLIDEAN,
    returns: FLOAT,
    nullable: true,
    summary: 'The length of a vector, by the norm of degree 1, 2 or infinity.',
    example: ['vector_norm(array(5F, -12F))', '13.0'],
    evaluate: (vector: (number | null)[], degree: number) =>
      isComplete(vector) ? Math.fround(norm(vector, degree)) : null,
  }),
  scalar({
    names: ['vector_normalize'],
    takes: { vector: VECTOR, 'degree?': FLOAT },
    defaults: EUCLIDEAN,
    returns: VECTOR,
    nullable: true,
    summary: 'A vector scaled to length 1, or NULL if its length is 0.',
    example: ['vector_normalize(array(1F, 3F), 1F)', '[0.25,0.75]'],
    evaluate(vector: (number | null)[], degree: number) {
      if (!isComplete(vector)) return null;
      const length = norm(vector, degree);
      return length === 0 && vector.length > 0 ? null : (vector as Vector).map((item) => Math.fround(item / length));
    },
  }),
];
