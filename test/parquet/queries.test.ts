// Parquet through whole queries.
import fs from 'node:fs';
import { SparkSession } from 'kindling';
import { removeScratch, scratchPath } from './harness.ts';

const spark = SparkSession.builder().master('local[2]').getOrCreate();
const events = scratchPath();

beforeAll(async () => {
  const columns = [
    'id',
    "named_struct('kind', id % 3, 'body', sha2(string(id), 256)) AS event",
    'md5(string(id)) AS note',
  ];
  await spark
    .range(0, 40_000, 1, 4)
    .selectExpr(...columns)
    .write.parquet(events);
  await spark.read.parquet(events).createOrReplaceTempView('events');
});

afterAll(async () => {
  await spark.stop();
  removeScratch();
});

/** The rows of a query, and what its scans read. */
async function run(sql) {
  const { statusTracker } = spark.sparkContext;
  const before = new Set((await statusTracker.stages()).map(({ stageId }) => stageId));
  const rows = await spark.sql(sql).collectText();
  const stages = (await statusTracker.stages()).filter(({ stageId }) => !before.has(stageId));
  const total = (metric) => stages.reduce((sum, stage) => sum + stage[metric], 0);
  return { rows, bytes: total('inputBytes'), records: total('inputRecords') };
}

test('a filter skips the row groups that cannot match', async () => {
  expect(await run('SELECT event.kind FROM events WHERE id = 20002')).toMatchObject({ rows: ['1'], records: 10_000 });
});

test('a count reads no page', async () => {
  expect(await run('SELECT count(*) FROM events')).toMatchObject({ rows: ['40000'], bytes: 0 });
});

test('only the wanted field of a struct is read', async () => {
  const { rows, bytes } = await run('SELECT sum(event.kind) FROM events');
  expect(rows).toEqual(['39999']);
  expect(bytes).toBeLessThan(20_000);
});

test('a column is not read where no row passes the filter', async () => {
  const filterAlone = await run('SELECT count(*) FROM events WHERE id % 2 = 2');
  expect(await run('SELECT max(note) FROM events WHERE id % 2 = 2')).toEqual({ ...filterAlone, rows: ['NULL'] });
});

test('a file that is replaced is read anew', async () => {
  const path = scratchPath();
  for (const count of [3, 500]) {
    const folder = scratchPath();
    await spark.range(0, count, 1, 1).write.parquet(folder);
    fs.copyFileSync(`${folder}/${fs.readdirSync(folder).find((name) => name.endsWith('.parquet'))}`, path);
    expect(await spark.read.parquet(path).count()).toBe(count);
  }
});

test('a damaged file fails the query, unless it is to be ignored', async () => {
  const folder = scratchPath();
  await spark.range(5).write.parquet(folder);
  fs.writeFileSync(`${folder}/a-first.parquet`, 'PAR1 and then nothing of use');
  await expect(spark.read.parquet(folder).count()).rejects.toThrow(
    /a-first\.parquet: it does not end as a Parquet file/,
  );
  expect(await spark.read.option('ignoreCorruptFiles', true).parquet(folder).count()).toBe(5);
});

test('Arrow files are written and read through a session', async () => {
  const folder = scratchPath('arrow');
  await spark.table('events').limit(100).write.format('arrow').save(folder);
  expect(await spark.sql(`SELECT count(DISTINCT event.body) FROM arrow.\`${folder}\``).collectText()).toEqual(['100']);
});
