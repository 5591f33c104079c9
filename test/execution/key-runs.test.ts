// The rows of a join's build side, listed by key.
import fc from 'fast-check';
import { enterRows } from '../../sql/execution/join/index/key-runs.ts';

function rowsOf(entry: number, runs: Int32Array | null): number[] {
  if (entry === 0 || runs === null) return entry === 0 ? [] : [entry - 1];
  const end = runs.findIndex((row, place) => place >= entry - 1 && row < 0);
  return [...runs.subarray(entry - 1, end), ~runs[end]];
}

test('each key has its rows in order, whether they come unique, sorted, nearly sorted or with nulls', () => {
  const keys = fc.array(fc.integer({ min: 5, max: 12 }), { maxLength: 20 });
  fc.assert(
    fc.property(keys, fc.nat(20), fc.option(fc.nat(6), { freq: 2 }), (given, unsorted, nullEvery) => {
      const slots = Float64Array.from(given);
      slots.subarray(unsorted % 3 === 0 ? 0 : unsorted).sort();
      const skipped = nullEvery === null ? null : Uint8Array.from(slots, (_, row) => +(row % 7 === nullEvery));
      const entries = new Int32Array(8);
      const runs = enterRows({ slots, min: 5, skipped, rowCount: slots.length }, entries, false);
      expect([...entries].map((entry) => rowsOf(entry, runs))).toEqual(
        [...entries.keys()].map((slot) =>
          [...slots.keys()].filter((row) => slots[row] === slot + 5 && !skipped?.[row]),
        ),
      );
    }),
    { seed: 11, numRuns: 1000 },
  );
});
