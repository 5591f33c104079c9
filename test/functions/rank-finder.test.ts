// Finding ranks without a whole sort.
import fc from 'fast-check';
import { rankFinder } from '../../sql/functions/aggregate/quantiles/rank-finder.ts';

test.each([
  ['few values', fc.integer({ min: 0, max: 3 })],
  ['many values', fc.integer()],
  ['NaN and zeros', fc.constantFrom(Number.NaN, 0, -0, 1, -Infinity)],
])('ranks, asked for in any order, are those of a sort: %s', (_, value) => {
  const values = fc.array(value, { minLength: 1, maxLength: 400, size: 'max' });
  fc.assert(
    fc.property(values, fc.array(fc.nat(), { minLength: 1 }), (numbers, picks) => {
      const ranks = picks.map((pick) => pick % numbers.length);
      const sorted = new Float64Array(numbers).sort();
      expect(ranks.map(rankFinder(numbers))).toEqual(ranks.map((rank) => sorted[rank]));
    }),
    { seed: 5, numRuns: 200 },
  );
});
