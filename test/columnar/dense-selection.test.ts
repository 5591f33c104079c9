// SIMD filters over whole batches, against plain array code.
import fc from 'fast-check';
import { BATCH_ROWS } from '../../sql/columnar/batch.ts';
import { Vector } from '../../sql/columnar/vector.ts';
import { selectMembers, selectRange } from '../../sql/columnar/wasm/dense-selection.ts';

const KINDS = [Int8Array, Int16Array, Int32Array, Float64Array];
const EDGES = [0, 127, -128, 2 ** 15, -(2 ** 15), 2 ** 31, -(2 ** 31), 2 ** 40, 2 ** 53 - 200, 200 - 2 ** 53];

const columns = fc
  .record({
    Kind: fc.constantFrom(...KINDS),
    centre: fc.constantFrom(...EDGES),
    count: fc.oneof(fc.integer({ min: 1, max: 700 }), fc.constant(BATCH_ROWS)),
    nullEvery: fc.constantFrom(0, 1, 7),
  })
  .map(({ Kind, centre, count, nullEvery }) => {
    const values = Kind.from({ length: count }, (_, row) => centre + ((row * 37) % 101) - 50);
    const nulls = nullEvery === 0 ? null : Uint8Array.from(values, (_, row) => Number(row % nullEvery === 0));
    return { vector: new Vector(values, nulls), count, centre };
  });

function rowsWhere({ values, nulls }: Vector, passes: (value: number) => boolean): string {
  return [...values.keys()].filter((row) => !nulls?.[row] && passes(values[row])).join();
}

function selected(count: number, select: (kept: Int32Array) => number): string {
  const kept = Int32Array.from({ length: count }, (_, row) => row);
  return kept.subarray(0, select(kept)).join();
}

test('a range keeps the rows within it, whether or not its ends fit the array', () => {
  const offsets = fc.oneof(fc.integer({ min: -60, max: 60 }), fc.constantFrom(-Infinity, Infinity));
  fc.assert(
    fc.property(columns, offsets, offsets, ({ vector, count, centre }, low, high) => {
      const [min, max] = [centre + low, centre + high];
      expect(selected(count, (kept) => selectRange(vector, count, min, max, kept))).toBe(
        rowsWhere(vector, (value) => value >= min && value <= max),
      );
    }),
    { seed: 3, numRuns: 400 },
  );
});

test('a bit set keeps its members', () => {
  const offsets = fc.uniqueArray(fc.nat(95), { maxLength: 60, size: 'max' });
  fc.assert(
    fc.property(columns, fc.integer({ min: -70, max: 40 }), offsets, ({ vector, count, centre }, shift, members) => {
      const [min, span] = [centre + shift, Math.max(-1, ...members) + 1];
      const bits = new Int32Array((span >> 5) + 1);
      for (const member of members) bits[member >> 5] |= 1 << member;
      const offsetOf = (value: number) =>
        vector.values instanceof Float64Array ? value - min : (value - (min | 0)) >>> 0;
      expect(selected(count, (kept) => selectMembers(vector, count, { bits, min, span }, kept))).toBe(
        rowsWhere(vector, (value) => members.includes(offsetOf(value))),
      );
    }),
    { seed: 4, numRuns: 400 },
  );
});
