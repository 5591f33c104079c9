// What is written as Parquet reads back the same.
import fs from 'node:fs';
import fc from 'fast-check';
import { parquetReadObjects } from 'hyparquet';
import parquetjs from 'parquetjs-lite';
import * as t from '../../sql/columnar/data-type.ts';
import { threadHeap } from '../../sql/columnar/wasm/heap.ts';
import { anyTable, seededRandom } from './arbitraries.ts';
import { field, openTable, readRows, removeScratch, writeFile } from './harness.ts';

afterAll(removeScratch);
afterEach(() => expect(threadHeap().blockCount).toBe(0));

const CODECS = ['none', 'snappy', 'gzip', 'brotli', 'lz4', 'lz4_raw', 'zstd'];

test('what is written is read back, for every type, codec and page size', async () => {
  const options = fc.record({
    compression: fc.constantFrom(...CODECS),
    'parquet.page.size': fc.constantFrom('1', '40', '1000000'),
    'parquet.block.size': fc.constantFrom('1', '1000000'),
    'parquet.enable.dictionary': fc.constantFrom('true', 'false'),
  });
  const settings = fc.record({ 'spark.sql.parquet.outputTimestampType': fc.constantFrom('TIMESTAMP_MICROS', 'INT96') });
  await fc.assert(
    fc.asyncProperty(anyTable, options, settings, async ({ schema, rows }, options, settings) => {
      const table = await openTable(await writeFile(schema, [rows.slice(0, 9), rows.slice(9)], { options, settings }));
      expect(table.schema).toEqual(schema);
      expect(await table.rows()).toEqual(rows);
      expect(await table.rows({ keeps: (row) => row % 7 === 3 })).toEqual(rows.filter((_, row) => row % 7 === 3));
    }),
    { seed: 1, numRuns: 300 },
  );
});

describe('a table of many pages', () => {
  const random = seededRandom(2);
  const below = (limit: number) => Math.floor(random() * limit);
  const columns: [t.DataType, (row: number) => unknown][] = [
    [t.INT, () => below(50)],
    [t.INT, () => (random() < 0.1 ? null : below(3000))],
    [t.LONG, (row) => row * 1000],
    [t.LONG, (row) => (row === 30_000 ? 2n ** 60n : row % 5 === 0 ? null : row)],
    [t.DOUBLE, (row) => (Math.floor(row / 300) % 2 ? null : random())],
    [t.BOOLEAN, () => (random() < 0.3 ? null : random() < 0.5)],
    [t.STRING, (row) => `kind ${Math.floor(row / 20) % 9}`],
    // Outgrows its dictionary in the middle of a batch.
    [t.STRING, (row) => (row % 11 === 0 ? null : `${'text '.repeat(20)}${row < 15_000 ? row % 10 : row}`)],
    [t.arrayOf(t.INT), (row) => Array.from({ length: row % 4 }, () => below(9))],
    [
      t.structOf([field('a', t.STRING), field('b', t.LONG)]),
      (row) => (row % 97 ? [`s${row % 5}`, row % 13 ? 2n ** 60n + BigInt(row) : null] : null),
    ],
    [
      t.arrayOf(t.structOf([field('a', t.arrayOf(t.STRING)), field('b', t.DOUBLE)])),
      (row) =>
        row % 19 === 0
          ? null
          : Array.from({ length: row === 9000 ? 40_000 : below(3) }, (_, at) =>
              below(9) ? [[`${row}`, null].slice(below(3)), below(9) ? at : null] : null,
            ),
    ],
  ];
  const schema = columns.map(([type], at) => field(`c${at}`, type));
  const rows = Array.from({ length: 50_000 }, (_, row) => columns.map(([, valueAt]) => valueAt(row)));
  let table: Awaited<ReturnType<typeof openTable>>;

  beforeAll(async () => {
    table = await openTable(await writeFile(schema, [rows], { options: { 'parquet.page.size': '30000' } }));
  });

  test.each([
    ['all rows', () => true],
    ['most rows', (row) => row % 5 !== 0],
    ['a third of the rows', (row) => row % 3 === 0],
    ['few rows', (row) => row % 37 === 0],
    ['rows that are batches apart', (row) => row % 13_001 === 9000],
    ['clusters of rows', (row) => row % 500 < 20],
    ['the last row', (row) => row === 49_999],
  ])('gives %s', async (_name, keeps) => {
    const lines = (some) =>
      some.map((row) => JSON.stringify(row, (_, value) => (typeof value === 'bigint' ? `${value}` : value))).join('\n');
    expect(lines(await table.rows({ keeps })) === lines(rows.filter((_, row) => keeps(row)))).toBe(true);
  });

  test('gives dictionary strings as codes into one stable dictionary, and no mask without nulls', async () => {
    const dictionaries = new Set();
    for await (const batch of table.batches({ ordinals: [6] })) {
      const { dictionary, nulls } = batch.vector(0);
      expect([dictionary.stable, dictionary.size, nulls]).toEqual([true, 9, null]);
      dictionaries.add(dictionary);
    }
    expect(dictionaries.size).toBe(1);
  });

  test('tells the optimizer its rows, bounds, nulls and distinct values', () => {
    expect(table.statistics.rowCount).toBe(50_000);
    expect(table.statistics.columns[0]).toMatchObject({ min: 0, max: 49, nullCount: 0, distinctCount: 50 });
    expect(table.statistics.columns[3]).toMatchObject({ max: 2n ** 60n, nullCount: 9999 });
    expect(table.statistics.columns[6]).toMatchObject({ min: 'kind 0', distinctCount: 9, averageLength: 6 });
  });
});

test('one large row group is cut into slices for several threads', async () => {
  const rows = Array.from({ length: 2 ** 19 }, (_, row) => [row % 1000]);
  const table = await openTable(await writeFile([field('n', t.INT)], [rows]), { parallelism: 4 });
  let [count, misplaced] = [0, 0];
  for await (const batch of table.batches()) {
    const { values } = batch.vector(0);
    for (let row = 0; row < batch.size; row++) misplaced += Number(values[row] !== count++ % 1000);
  }
  expect([count, misplaced, table.splitCount()]).toEqual([2 ** 19, 0, 2]);
});

test('timestamps in milliseconds are rounded down', async () => {
  const settings = { 'spark.sql.parquet.outputTimestampType': 'TIMESTAMP_MILLIS' };
  const file = await writeFile([field('at', t.TIMESTAMP)], [[[1999], [-1]]], { settings });
  expect(await readRows(file)).toEqual([[1000], [-1000]]);
});

test.each([[t.CALENDAR_INTERVAL], [t.arrayOf(t.structOf([]))]])('%j is refused by name', async (type) => {
  await expect(writeFile([field('odd', type)], [])).rejects.toThrow(/UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE.*`odd/);
});

describe('other readers', () => {
  const schema = [field('id', t.INT), field('name', t.STRING), field('score', t.DOUBLE), field('ok', t.BOOLEAN)];
  const objects = Array.from({ length: 3000 }, (_, id) => ({
    id,
    name: `n${id % 7}`,
    score: id / 4,
    ok: id % 3 === 0,
  }));

  test.each(['none', 'snappy', 'gzip'])('parquetjs-lite reads plain types under %s', async (compression) => {
    const file = await writeFile(schema, [objects.map(Object.values)], { options: { compression } });
    const reader = await parquetjs.ParquetReader.openFile(file);
    const cursor = reader.getCursor();
    const read = [];
    for (let row = await cursor.next(); row; row = await cursor.next()) read.push(row);
    await reader.close();
    expect(read).toEqual(objects);
  });

  test('hyparquet reads nested types', async () => {
    const nested = [field('tags', t.arrayOf(t.STRING)), field('at', t.structOf([field('x', t.INT)]))];
    const file = await writeFile(nested, [
      [
        [['a', null], [1]],
        [[], [null]],
      ],
    ]);
    expect(await parquetReadObjects({ file: new Uint8Array(fs.readFileSync(file)).buffer })).toEqual([
      { tags: ['a', null], at: { x: 1 } },
      { tags: [], at: { x: null } },
    ]);
  });
});

test('batches of long lists have fewer rows', async () => {
  const rows = Array.from({ length: 1500 }, (_, id) => [id, Array.from({ length: 512 }, (_, at) => id + at / 2)]);
  const table = await openTable(await writeFile([field('id', t.INT), field('vector', t.arrayOf(t.FLOAT))], [rows]));
  const sizes = [];
  for await (const { size } of table.batches()) sizes.push(size);
  expect(sizes).toEqual([1024, 476]);
  expect((await table.rows()).join() === rows.join()).toBe(true);
});
