// Parquet through whole queries.
import fs from 'node:fs';
import { SparkSession } from 'kindling';
import { assembledFile, group, int32s, leaf, REQUIRED } from './assembled-file.ts';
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

describe('structs in arrays', () => {
  beforeAll(async () => {
    const folder = scratchPath();
    const item =
      "named_struct('text', sha2(string(id * 9 + n), 256), 'qty', n, 'size', named_struct('w', id % 5, 'h', id % 7))";
    const items = `if(id % 11 = 0, NULL, transform(sequence(0, id % 3), n -> if(id % 13 = n, NULL, ${item})))`;
    await spark
      .range(0, 3000, 1, 1)
      .selectExpr('id', `${items} AS items`, `reverse(${items}) AS others`)
      .write.parquet(folder);
    await spark.read.parquet(folder).createOrReplaceTempView('orders');
  });

  test.each([
    ['SELECT sum(i.size.h) FROM (SELECT explode(items) i FROM orders)', true],
    [
      'SELECT sum(p * i.qty), count(*) FROM (SELECT posexplode_outer(items) AS (p, i) FROM orders) WHERE i IS NOT NULL',
      true,
    ],
    ['SELECT sum(size(filter(items, i -> i.qty > 0))), count_if(exists(others, i -> i.size.w = 2)) FROM orders', true],
    ['SELECT max(items.qty), max(get(items, 1).size), max(element_at(items, -1).qty) FROM orders', true],
    ['SELECT max(transform(items, i -> size(filter(others, o -> o.size.w > i.qty)))) FROM orders', true],
    [
      'SELECT max(s), sum(s.h) FROM (SELECT i.size s FROM (SELECT explode(items) i FROM orders) ORDER BY i.qty LIMIT 99999)',
      true,
    ],
    ['SELECT count_if(forall(items, i -> i.size.h > i.qty)) FROM orders', true],
    ['SELECT max(filter(items, i -> i.qty > 0)), max(items[0].qty) FROM orders', false],
    [
      'SELECT sum(i.qty), count(DISTINCT i) FROM (SELECT explode(items) i FROM orders UNION ALL SELECT items[0] FROM orders)',
      false,
    ],
    ['SELECT sum(qty) FROM (SELECT inline(items) FROM orders)', false],
  ])('are narrowed only where that changes nothing: %s', async (sql, isNarrowed) => {
    const key = 'spark.sql.optimizer.nestedSchemaPruning.enabled';
    await spark.sql(`SET ${key} = false`).collect();
    const whole = await run(sql);
    await spark.sql(`SET ${key} = true`).collect();
    const { rows, bytes } = await run(sql);
    expect(rows).toEqual(whole.rows);
    if (isNarrowed) expect(bytes).toBeLessThan(50_000);
  });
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

test('so does damage in a field of a struct, which is read late', async () => {
  const fields = [group('s', REQUIRED, [leaf('a', REQUIRED), leaf('b', REQUIRED)])];
  const file = assembledFile(fields, 2, [{ values: int32s(1, 2) }, { values: int32s(1) }]);
  await expect(spark.read.parquet(file).collect()).rejects.toThrow(
    `${file}: in column \`s\`, a page's values are damaged`,
  );
  expect(await spark.read.option('ignoreCorruptFiles', true).parquet(file).collect()).toEqual([]);
});

test('Arrow files are written and read through a session', async () => {
  const folder = scratchPath('arrow');
  await spark.table('events').limit(100).write.format('arrow').save(folder);
  expect(await spark.sql(`SELECT count(DISTINCT event.body) FROM arrow.\`${folder}\``).collectText()).toEqual(['100']);
});

test('rows that wait on disk for their partition folder arrive whole', async () => {
  const path = scratchPath();
  const rows = spark
    .range(0, 40_000, 1, 1)
    .selectExpr("array(named_struct('n', id << 45, 's', nullif(string(id % 7), '0'))) AS items", 'int(id % 100) AS p');
  await rows.write.partitionBy('p').parquet(path);
  const back = spark.read.parquet(path);
  expect([await back.count(), await rows.exceptAll(back).count()]).toEqual([40_000, 0]);
});
