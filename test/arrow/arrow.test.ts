import fs from 'node:fs';
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import * as t from '../../sql/columnar/data-type.ts';
import { format } from '../../sql/sources/arrow/format.ts';
import { anyTable, seededRandom } from '../parquet/arbitraries.ts';
import { field, openTable, readRows, removeScratch, saved, writeFile } from '../parquet/harness.ts';
import { arrowTableOf, rowsOfArrow } from './tables.ts';

afterAll(removeScratch);

test('every type survives a table, a slice of it, a stream and a file', async () => {
  await fc.assert(
    fc.asyncProperty(anyTable, async ({ schema, rows }) => {
      const table = arrowTableOf(schema, rows, 'UTC');
      expect(await rowsOfArrow(table)).toEqual({ schema, rows });
      expect((await rowsOfArrow(table.slice(3))).rows).toEqual(rows.slice(3));
      const stream = arrow.tableToIPC(table, 'stream');
      expect((await rowsOfArrow(stream)).rows).toEqual(rows);
      expect(await readRows(saved(stream, 'arrow'), { format })).toEqual(rows);
      expect(await readRows(await writeFile(schema, [rows], { format }), { format })).toEqual(rows);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test('void and calendar intervals survive too', async () => {
  const schema = [field('nothing', t.NULL), field('span', t.CALENDAR_INTERVAL)];
  const rows = [
    [null, { months: -1, days: 2, micros: 3 }],
    [null, null],
  ];
  expect(await rowsOfArrow(arrow.tableToIPC(arrowTableOf(schema, rows, 'UTC')))).toEqual({ schema, rows });
});

test('the library reads our tables', () => {
  const schema = [field('id', t.LONG), field('tags', t.arrayOf(t.STRING)), field('at', t.TIMESTAMP)];
  const table = arrowTableOf(schema, [[7, ['a', null], 1_000_001]], 'Europe/Oslo');
  expect(table.getChild('id').get(0)).toBe(7n);
  expect([...table.getChild('tags').get(0)]).toEqual(['a', null]);
  expect(table.getChild('at').data[0].values[0]).toBe(1_000_001n);
  expect(table.schema.fields[2].type.timezone).toBe('Europe/Oslo');
});

test.each([
  [new arrow.Uint8(), 255, 'smallint', 255],
  [new arrow.Uint64(), 2n ** 64n - 1n, 'decimal(20,0)', 2n ** 64n - 1n],
  [new arrow.Float16(), 1.5, 'float', 1.5],
  [new arrow.LargeUtf8(), 'é', 'string', 'é'],
  [new arrow.Utf8View(), 'longer than twelve bytes', 'string', 'longer than twelve bytes'],
  [new arrow.Dictionary(new arrow.Utf8(), new arrow.Int16()), 'a', 'string', 'a'],
  [new arrow.FixedSizeBinary(2), Uint8Array.of(1, 2), 'binary', Uint8Array.of(1, 2)],
  [new arrow.FixedSizeList(2, new arrow.Field('item', new arrow.Int32(), true)), [1, 2], 'array<int>', [1, 2]],
  [new arrow.DateMillisecond(), new Date('1969-12-30'), 'date', -2],
  [new arrow.TimeSecond(), 61, 'time(0)', 61e9],
  [new arrow.TimeMicrosecond(), 5n, 'time(6)', 5000],
  [new arrow.TimestampSecond('UTC'), 5000, 'timestamp', 5_000_000],
  [new arrow.DurationNanosecond(), 5000n, 'interval day to second', 5],
])("reads the library's %s", async (type, value, typeName, expected) => {
  const { schema, rows } = await rowsOfArrow(new arrow.Table({ v: arrow.vectorFromArray([null, value], type) }));
  expect([t.typeName(schema[0].type), rows]).toEqual([typeName, [[null], [expected]]]);
});

test('refuses a type that SQL lacks, and a nanosecond that would be lost', async () => {
  const read = (value, type) => rowsOfArrow(new arrow.Table({ v: arrow.vectorFromArray([value], type) }));
  await expect(read(null, new arrow.Decimal(0, 60, 256))).rejects.toThrow(/UNSUPPORTED_ARROWTYPE.*`v`/);
  await expect(read(1n, new arrow.DurationNanosecond())).rejects.toThrow(/1 nanoseconds/);
  await expect(read(86_400, new arrow.TimeSecond())).rejects.toThrow(/not within a day/);
});

test('a large file is split between its record batches', async () => {
  const rows = Array.from({ length: 60_000 }, (_, id) => [`${'x'.repeat(40)}${id}`]);
  const table = await openTable(await writeFile([field('text', t.STRING)], [rows], { format }), { format });
  expect((await table.rows()).join() === rows.join()).toBe(true);
  expect(table.splitCount()).toBe(3);
});

test('columns are matched by name, and a missing one is null', async () => {
  const file = await writeFile([field('a', t.INT), field('b', t.STRING)], [[[1, 'x']]], { format });
  expect(await readRows(file, { format, schema: [field('B', t.STRING), field('c', t.INT)] })).toEqual([['x', null]]);
  await expect(readRows(file, { format, schema: [field('b', t.INT)] })).rejects.toThrow('`b` is string, and not int');
});

test.each(['file', 'stream'])('mutated bytes of a %s give rows or an error, and never hang', async (kind) => {
  const schema = [field('a', t.INT), field('s', t.STRING), field('l', t.arrayOf(t.LONG))];
  const original = arrow.tableToIPC(
    arrowTableOf(
      schema,
      [
        [1, 'x', [1, 2]],
        [null, null, null],
      ],
      'UTC',
    ),
    kind,
  );
  const random = seededRandom(1);
  const outcomes = new Set();
  for (let at = 0; at < original.length; at += 2) {
    const bytes = original.slice().fill([0, 0x7f, 0xff][Math.floor(3 * random())], at, at + 2);
    const outcome = readRows(saved(bytes, 'arrow'), { format }).then((rows) => rows.length <= 2);
    outcomes.add(await outcome.catch(() => 'refused'));
  }
  expect(outcomes).toEqual(new Set([true, 'refused']));
});

test('a cut or foreign file is named', async () => {
  const bytes = fs.readFileSync(await writeFile([field('a', t.INT)], [[[1]]], { format }));
  for (const [contents, reason] of [
    [bytes.subarray(0, 60), 'it is cut short'],
    [Buffer.from('a,b\n1,2\n3,4\n5,6\n'), 'it is not an Arrow'],
  ]) {
    const file = saved(contents, 'arrow');
    await expect(readRows(file, { format })).rejects.toThrow(`${file}: ${reason}`);
  }
});
