// A row goes to the first range whose bound it does not pass.
import fc from 'fast-check';
import { Batch } from '../../sql/columnar/batch.ts';
import { DOUBLE, INT, STRING } from '../../sql/columnar/data-type.ts';
import { vectorOf } from '../../sql/columnar/rows.ts';
import { rangeRouter } from '../../sql/execution/exchange/range-router.ts';
import { rowComparator } from '../../sql/execution/sort/row-order.ts';

const TYPES = [STRING, INT, DOUBLE];
const row = fc.tuple(
  fc.constantFrom(null, '', 'a', 'prefix-a', 'prefix-b', 'prefix-c'),
  fc.constantFrom(null, 1, 2, 3),
  fc.constantFrom(null, Number.NaN, Infinity, -Infinity, 0, -0),
);
const keys = fc
  .tuple(fc.shuffledSubarray([0, 1, 2], { minLength: 1 }), fc.array(fc.boolean(), { minLength: 6, maxLength: 6 }))
  .map(([ordinals, flags]) =>
    ordinals.map((ordinal, at) => ({ ordinal, ascending: flags[at], nullsFirst: flags[3 + at] })),
  );

const vectorsOf = (rows) =>
  TYPES.map((type, at) =>
    vectorOf(
      type,
      rows.map((values) => values[at]),
    ),
  );

test('with ties in any of the keys', () => {
  const some = fc.array(row, { maxLength: 30, size: 'max' });
  const routesRightly = (order, samples, rows) => {
    const compareRows = rowComparator(TYPES, order);
    const compare = (a, b) => compareRows(vectorsOf([a]), 0, vectorsOf([b]), 0);
    const bounds = samples.toSorted(compare);
    const route = rangeRouter(
      TYPES,
      order,
      bounds.map((bound) => order.map(({ ordinal }) => bound[ordinal])),
    );
    const targets = route(Batch.of(vectorsOf(rows), rows.length)).subarray(0, rows.length);
    expect([...targets]).toEqual(rows.map((one) => bounds.filter((bound) => compare(one, bound) > 0).length));
  };
  fc.assert(fc.property(keys, some, some, routesRightly), { seed: 5, numRuns: 150 });
});
