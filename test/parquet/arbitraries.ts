// Random schemas, and rows that reach the edges of each type.
import fc from 'fast-check';
import * as t from '../../sql/columnar/data-type.ts';
import { MAX_LONG, MIN_LONG, toExact } from '../../sql/columnar/values/exact.ts';
import { field } from './harness.ts';

const decimalType = fc
  .integer({ min: 1, max: 38 })
  .chain((precision) => fc.integer({ min: 0, max: precision }).map((scale) => t.decimalOf(precision, scale)));

export const flatType = fc.oneof(
  { weight: 1, arbitrary: decimalType },
  {
    weight: 4,
    arbitrary: fc.constantFrom(
      ...[t.BOOLEAN, t.BYTE, t.SHORT, t.INT, t.LONG, t.FLOAT, t.DOUBLE, t.STRING, t.BINARY, t.DATE],
      ...[t.TIMESTAMP, t.TIMESTAMP_NTZ, t.YEAR_MONTH_INTERVAL, t.DAY_TIME_INTERVAL, t.timeOf(2), t.timeOf(9)],
    ),
  },
);

const NAMES = ['a', '__proto__', 'with space', 'é.ü'];
const fieldsOf = (types) => types.map((type, at) => field(NAMES[at], type));

function anyType(depth: number) {
  if (depth === 0) return flatType;
  const inner = anyType(depth - 1);
  return fc.oneof(
    flatType,
    inner.map((element) => t.arrayOf(element)),
    fc.tuple(flatType, inner).map(([key, value]) => t.mapOf(key, value)),
    fc.array(inner, { minLength: 1, maxLength: 3 }).map((types) => t.structOf(fieldsOf(types))),
  );
}

const exact = (min: bigint, max: bigint) =>
  fc.oneof(fc.bigInt({ min, max }), fc.bigInt({ min: -9n, max: 9n })).map(toExact);

export function presentValue(type) {
  switch (type.kind) {
    case 'boolean':
      return fc.boolean();
    case 'byte':
      return fc.integer({ min: -128, max: 127 });
    case 'short':
      return fc.integer({ min: -32768, max: 32767 });
    case 'int':
    case 'date':
    case 'yearMonthInterval':
      return fc.integer();
    case 'time':
      return fc
        .bigInt({ min: 0n, max: 86_400n * 10n ** BigInt(type.precision) - 1n })
        .map((ticks) => Number(ticks) * 10 ** (9 - type.precision));
    case 'float':
      return fc.oneof(fc.float(), fc.constantFrom(Number.NaN, -0, 0, 1));
    case 'double':
      return fc.oneof(fc.double(), fc.constantFrom(Number.NaN, -0, 0, 1));
    case 'decimal':
      return exact(1n - 10n ** BigInt(type.precision), 10n ** BigInt(type.precision) - 1n);
    case 'string':
      return fc
        .tuple(fc.constantFrom('', '', 'x'.repeat(62), 'é'.repeat(31)), fc.string({ unit: 'binary', maxLength: 6 }))
        .map((parts) => parts.join(''));
    case 'binary':
      return fc.oneof(fc.uint8Array(), fc.constant(new Uint8Array(70).fill(255)));
    case 'array':
      return fc.array(nullableValue(type.element), { maxLength: 3 });
    case 'map':
      return fc
        .array(fc.tuple(presentValue(type.key), nullableValue(type.value)), { maxLength: 3 })
        .map((entries) => ({ keys: entries.map(([key]) => key), values: entries.map(([, value]) => value) }));
    case 'struct':
      return fc.tuple(...type.fields.map((child) => nullableValue(child.type)));
    default:
      return exact(MIN_LONG, MAX_LONG);
  }
}

export const nullableValue = (type) => fc.option(presentValue(type), { freq: 5 });

export const anyTable = fc.array(anyType(3), { minLength: 1, maxLength: 4 }).chain((types) =>
  fc.record({
    schema: fc.constant(fieldsOf(types)),
    rows: fc.array(fc.tuple(...types.map(nullableValue)), { maxLength: 40, size: 'max' }),
  }),
);

/** A quick seeded generator of numbers in [0, 1), for data too large to shrink. */
export function seededRandom(seed: number) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}
