// Spark, DuckDB and pyarrow read the Parquet and Arrow files that we write, and we read theirs.
import fs from 'node:fs';
import * as t from '../../sql/columnar/data-type.ts';
import { toExact } from '../../sql/columnar/values/exact.ts';
import { format as arrow } from '../../sql/sources/arrow/format.ts';
import { field, openTable, removeScratch, scratchPath, writeFile } from '../parquet/harness.ts';
import { pythonWith, pythonWithSpark, runPython } from './servers/python.ts';

afterAll(removeScratch);

/** Each with its value in a row, and how that of row 1 reads in Spark, DuckDB and Python. */
const COLUMNS = [
  ['id', t.INT, (id) => id, '1'],
  ['flag', t.BOOLEAN, (id) => id % 3 === 1, 'true', 'true', 'True'],
  ['tiny', t.BYTE, (id) => (id % 256) - 128, '-127'],
  ['big', t.LONG, (id) => toExact(-(2n ** 62n) / BigInt(id + 1)), '-2305843009213693952'],
  ['ratio', t.DOUBLE, (id) => id / 8, '0.125'],
  ['single', t.FLOAT, (id) => id + 0.5, '1.5'],
  ['price', t.decimalOf(9, 2), (id) => -id - 100, '-1.01'],
  ['huge', t.decimalOf(38, 3), (id) => -BigInt(id + 1) * 10n ** 25n, '-20000000000000000000000.000'],
  ['text', t.STRING, (id) => `text ${id % 1000} é`, 'text 1 é'],
  ['bytes', t.BINARY, (id) => Uint8Array.of(96 + (id % 26)), 'a', 'a', "b'a'"],
  ['day', t.DATE, (id) => -300_000 + 20 * id, '1148-09-07'],
  [
    'moment',
    t.TIMESTAMP,
    (id) => id * 1_000_001,
    '1970-01-01 00:00:01.000001',
    '1970-01-01 00:00:01.000001+00',
    '1970-01-01 00:00:01.000001+00:00',
  ],
  ['clock', t.TIMESTAMP_NTZ, (id) => 0 - id, '1969-12-31 23:59:59.999999'],
  ['list', t.arrayOf(t.INT), (id) => [id, null, 3].slice(0, (id + 1) % 4), '[1, null]', '[1, NULL]', '[1, None]'],
  ['map', t.mapOf(t.INT, t.arrayOf(t.INT)), (id) => ({ keys: [id], values: [[]] }), '{1 -> []}', '{1=[]}', '[(1, [])]'],
  [
    'pair',
    t.structOf([field('a', t.INT), field('b', t.INT)]),
    (id) => [id, null],
    '{1, null}',
    "{'a': 1, 'b': NULL}",
    "{'a': 1, 'b': None}",
  ],
];

const schema = COLUMNS.map(([name, type]) => field(name, type));
const rows = Array.from({ length: 9000 }, (_, id) =>
  COLUMNS.map(([, , valueAt], at) => (at > 0 && id > 1 && (id + at) % 17 === 0 ? null : valueAt(id))),
);
const textOf = (row) => JSON.stringify(row, (_, value) => (typeof value === 'bigint' ? `${value}n` : value));

const pythonWithReaders = () => pythonWith(['pyarrow==26.0.1', 'duckdb==2.0.1']);

test.each([
  ['spark', 0, pythonWithSpark, ['gzip', 'zstd', 'lz4', 'lz4_raw'], 4],
  ['duckdb', 1, pythonWithReaders, ['gzip', 'zstd', 'brotli', 'lz4_raw'], 2],
  ['pyarrow', 2, pythonWithReaders, ['gzip', 'zstd', 'brotli', 'lz4', 'lz4_raw'], 7],
])('%s', async (peer, spelling, python, codecs, styleCount) => {
  const files = [
    await writeFile(schema, [rows], { options: { 'parquet.block.size': '1', 'parquet.page.size': '9000' } }),
  ];
  for (const compression of ['none', ...codecs])
    files.push(await writeFile(schema, [rows], { options: { compression } }));
  const arrowFile = await writeFile(schema, [rows], {
    format: arrow,
    settings: { 'spark.sql.session.timeZone': 'UTC' },
  });
  const folder = scratchPath(peer);
  fs.mkdirSync(folder);

  const request = { peer, files, arrowFile, folder, condition: "id >= 8000 AND text > 'text 9'" };
  const { first, digests, passing } = runPython(python(), 'test/interop/parquet/peers.py', request);
  expect(first).toEqual(COLUMNS.map(([, , , ...texts]) => texts[spelling] ?? texts[0]));
  expect(digests).toEqual(digests.map(() => [rows.length, digests[0][1]]));
  expect(passing).toBe(rows.filter((row) => row[0] >= 8000 && row[8] > 'text 9').length);

  const theirs = fs.readdirSync(folder, { recursive: true }).filter((name) => /\.(parquet|arrow)$/.test(name));
  expect(theirs).toHaveLength(styleCount);
  for (const name of theirs) {
    const table = await openTable(`${folder}/${name}`, name.endsWith('.arrow') ? { format: arrow } : {});
    expect(table.schema).toEqual(schema);
    const read = await table.rows();
    const differing = rows.findIndex((row, at) => textOf(row) !== textOf(read[at]));
    expect([name, read.length, read[differing]]).toEqual([name, rows.length, rows[differing]]);
  }
});
