// Sorting rows by their keys.
import fc from 'fast-check';
import { BATCH_ROWS } from '../../sql/columnar/batch.ts';
import { blocksOfBatches, readBlock } from '../../sql/columnar/codec/block.ts';
import { arrayOf, BINARY, BOOLEAN, DOUBLE, decimalOf, INT, LONG, STRING } from '../../sql/columnar/data-type.ts';
import { batchesOfRows, rowsOfBatch, vectorOf } from '../../sql/columnar/rows.ts';
import { TableBuilder } from '../../sql/columnar/table.ts';
import { comparatorOf } from '../../sql/columnar/values/ordering.ts';
import { sortRows } from '../../sql/execution/sort/radix-sort.ts';
import { sampleRows } from './values.ts';

const TYPES = [INT, LONG, DOUBLE, STRING, BINARY, BOOLEAN, decimalOf(15, 2), arrayOf(INT)];

const orderKey = fc.record({ ordinal: fc.nat(TYPES.length - 1), ascending: fc.boolean(), nullsFirst: fc.boolean() });

test('the radix sort is a stable sort by the keys', () => {
  const all = sampleRows(TYPES, 1500, 3);
  const comparators = TYPES.map(comparatorOf);
  fc.assert(
    fc.property(fc.array(orderKey, { minLength: 1, maxLength: 3 }), fc.nat(all.length), (keys, rowCount) => {
      const rows = all.slice(0, rowCount);
      const compare = (a: number, b: number): number => {
        for (const { ordinal, ascending, nullsFirst } of keys) {
          const [x, y] = [rows[a][ordinal], rows[b][ordinal]];
          const order = comparators[ordinal](x, y);
          if (order !== 0) return (x === null || y === null ? nullsFirst : ascending) ? order : -order;
        }
        return 0;
      };
      const vectors = TYPES.map((type, at) =>
        vectorOf(
          type,
          rows.map((row) => row[at]),
        ),
      );
      expect([...sortRows({ vectors, rowCount }, TYPES, keys)]).toEqual([...rows.keys()].sort(compare));
    }),
    { seed: 5, numRuns: 120 },
  );
});

test('strings that repeat, and are in their dictionary more than once, are sorted stably', () => {
  const texts = ['b', null, 'ab', '', 'é'];
  const rows = Array.from({ length: 400 }, (_, row) => texts[(row * 7) % 5]);
  const entries = new TableBuilder([STRING]);
  entries.appendRows([vectorOf(STRING, [...texts, ...texts])], Int32Array.from([...texts, ...texts].keys()));
  const table = new TableBuilder([STRING]);
  table.appendRows(
    entries.table().vectors,
    Int32Array.from(rows.keys(), (row) => (row * 7) % 10),
  );
  const compare = comparatorOf(STRING);
  expect([...sortRows(table.table(), [STRING], [{ ordinal: 0, ascending: false, nullsFirst: false }])]).toEqual(
    [...rows.keys()].sort((a, b) => compare(rows[b], rows[a])),
  );
});

test('strings that share a long beginning are sorted without deep recursion', () => {
  const texts = Array.from({ length: 50 }, (_, at) => 'x'.repeat(60_000 - at));
  const order = sortRows(
    { vectors: [vectorOf(STRING, texts)], rowCount: 50 },
    [STRING],
    [{ ordinal: 0, ascending: true, nullsFirst: true }],
  );
  expect([...order]).toEqual([...texts.keys()].reverse());
});

test('blocks give back the rows of every layout', () => {
  const rows = sampleRows(TYPES, BATCH_ROWS + 100, 9);
  const blocks = [...blocksOfBatches(TYPES, batchesOfRows(TYPES, rows))];
  expect(blocks).toHaveLength(2);
  expect(blocks.flatMap((block) => rowsOfBatch(TYPES, readBlock(block, TYPES)))).toEqual(rows);
});
