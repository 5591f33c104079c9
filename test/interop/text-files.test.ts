// Spark, DuckDB and pyarrow read the CSV, JSON, partition folders and buckets that we write, and we read theirs.
import fs from 'node:fs';
import { SparkSession } from 'kindling';
import { scratchFolder } from '../storage/scratch.ts';
import { pythonWith, pythonWithSpark, runPython } from './servers/python.ts';

const scratch = scratchFolder();
const ours = scratch.fresh('ours');
const spark = SparkSession.builder()
  .master('local[2]')
  .config('spark.sql.warehouse.dir', scratch.fresh())
  .getOrCreate();
afterAll(() => spark.stop());

const schema = 'id INT, note STRING, price DOUBLE, day DATE, place STRING';
const day = new Date('2024-02-29');
const table = spark.createDataFrame(
  [
    { id: 1, note: 'a "quoted" word, and a comma', price: 1.5, day, place: 'a/b' },
    { id: 2, note: 'two\nlines', price: -0.25, day, place: 'x=y é' },
    { id: 3, note: 'back\\slash, twice\\', price: null, day: null, place: 'a/b' },
    { id: 4, note: null, price: 2.75, day, place: 'x=y é' },
  ],
  schema,
);
const rowsOf = (frame) => frame.select('id', 'note', 'price', 'day', 'place').orderBy('id').collectText();

beforeAll(async () => {
  const writer = () => table.coalesce(1).write.partitionBy('place');
  await writer().csv(`${ours}/csv`, { header: true, escape: '\\' });
  await writer().csv(`${ours}/rfc`, { header: true });
  await writer().json(`${ours}/json`);
  const keys = spark.sql("SELECT id, concat('k', id % 40) AS key FROM range(400)");
  await keys.write.bucketBy(5, 'key').option('path', `${ours}/buckets`).saveAsTable('ours');
});

const pythonWithReaders = () => pythonWith(['pyarrow==26.0.1', 'duckdb==2.0.1']);

test.each([
  ['spark', pythonWithSpark, ['csv', 'json']],
  ['duckdb', pythonWithReaders, ['csv', 'json']],
  ['pyarrow', pythonWithReaders, ['csv']],
])('%s', async (peer, python, formats) => {
  const theirs = scratch.fresh(peer);
  fs.mkdirSync(theirs, { recursive: true });
  const expected = await rowsOf(table);
  const seen = runPython(python(), 'test/interop/text-files/peers.py', { peer, ours, theirs, schema });
  expect(seen).toEqual(formats.map(() => expected));
  for (const format of formats)
    expect(await rowsOf(spark.sql(`FROM ${format}.\`${theirs}/${format}\``))).toEqual(expected);
  if (peer !== 'spark') return;

  const layout = `USING parquet CLUSTERED BY (key) INTO 5 BUCKETS LOCATION '${theirs}/buckets'`;
  await spark.sql(`CREATE TABLE theirs (id BIGINT, key STRING) ${layout}`).collect();
  expect(await spark.sql("SELECT * FROM theirs WHERE key IN ('k1', 'k2')").count()).toBe(20);
  expect(await spark.sql('SELECT /*+ SHUFFLE_HASH(ours) */ * FROM ours JOIN theirs USING (key)').count()).toBe(4000);
});
