// Arbitrary values of each type, crowded at the edges where a fast path could differ from the general one.
import fc from 'fast-check';
import type { DataType } from '../../sql/columnar/data-type.ts';
import { toExact } from '../../sql/columnar/values/exact.ts';
import type { Value } from '../../sql/columnar/values/value.ts';

function integers(max: bigint, min = -max) {
  const edges = [0n, 1n, 2n, 7n, 100n, 2n ** 31n - 1n, 2n ** 31n, 2n ** 32n, 2n ** 53n - 1n, 2n ** 53n, 2n ** 53n + 1n];
  const near = [...edges, ...edges.map((edge) => -edge), min, max].filter((edge) => edge >= min && edge <= max);
  return fc.oneof(fc.constantFrom(...near), fc.bigInt(-9n, 9n), fc.bigInt(min, max)).map(toExact);
}

const texts = fc.string({ unit: fc.constantFrom('a', 'b', 'ab', 'Z', '\0', 'é', '\uffff', '𝄞', '%'), maxLength: 7 });

function present(type: DataType): fc.Arbitrary<Value> {
  switch (type.kind) {
    case 'boolean':
      return fc.boolean();
    case 'int':
      return integers(2n ** 31n - 1n, -(2n ** 31n));
    case 'date':
      return fc.oneof(fc.constantFrom(0, -1, 4096, -4096, 8192), fc.integer({ min: -50_000, max: 50_000 }));
    case 'long':
      return integers(2n ** 63n - 1n, -(2n ** 63n));
    case 'decimal':
      return integers(10n ** BigInt(type.precision) - 1n);
    case 'double':
      return fc.oneof(fc.constantFrom(0, -0, 1, -1, 0.5, Number.NaN, Infinity, -Infinity), fc.double());
    case 'string':
      return texts;
    case 'binary':
      return fc.uint8Array({ maxLength: 5 });
    case 'array':
      return fc.array(valuesOf(type.element), { maxLength: 3 });
    case 'struct':
      return fc.tuple(...type.fields.map((field) => valuesOf(field.type)));
    case 'map':
      return fc
        .uniqueArray(fc.tuple(present(type.key), valuesOf(type.value)), { maxLength: 3, selector: ([key]) => `${key}` })
        .map((entries) => ({ keys: entries.map(([key]) => key), values: entries.map(([, value]) => value) }));
    default:
      throw new Error(`No values are made for ${type.kind}`);
  }
}

export const valuesOf = (type: DataType): fc.Arbitrary<Value> => fc.option(present(type), { nil: null });

export const sampleRows = (types: readonly DataType[], count: number, seed: number): Value[][] =>
  fc.sample(fc.tuple(...types.map(valuesOf)), { numRuns: count, seed });
