// What keeps the driver responsive and small, whatever its callers ask.
import { functions as F, SparkSession, setLogger } from 'kindling';
import { PartitionFeed } from '../../packages/core/driver/partition-feed.ts';
import { globMatcher } from '../../packages/storage/glob.ts';

const spark = SparkSession.builder().master('local[2]').config('spark.driver.maxResultSize', '8m').getOrCreate();
afterAll(() => spark.stop());

const BACKTRACKS = `'${'a'.repeat(45)}!' RLIKE '^(a+)+$'`;

test.each([
  `SELECT ${BACKTRACKS}`,
  `SELECT s RLIKE '^(a+)+$' FROM VALUES ('${'a'.repeat(45)}!') t(s)`,
  'SELECT aggregate(sequence(1, 99999), 0, (a, x) -> aggregate(sequence(1, 99999), 0, (b, y) -> x))',
  "SELECT sha2(repeat('x', 100000000), 256) RLIKE 'a'",
])('what is too slow to fold is left to a task: %s', async (query) => {
  expect(await spark.sql(query).explainString()).toMatch(/^\W*Project/m);
});

test('a constant that planning needs has a limit', async () => {
  await expect(spark.sql(`VALUES (${BACKTRACKS})`).collect()).rejects.toThrow(/limit in planning/);
  expect(await spark.sql("VALUES ('a' RLIKE 'a')").collectText()).toEqual(['true']);
});

test('a glob of many stars does not backtrack', () => {
  const matches = globMatcher(`{x*y*z,${'*a'.repeat(30)}*b}`);
  const names = ['a'.repeat(200), `${'a'.repeat(29)}b`, `${'a-'.repeat(30)}bb`, 'xzyyz', 'xzy'];
  expect(names.map(matches)).toEqual([false, false, true, true, false]);
});

test('a shuffle of far more partitions than records loses none', async () => {
  const pairs = spark.sparkContext.range(0, 300, 1, 100).map((n) => [n % 150, n]);
  const sums = await pairs.reduceByKey((a, b) => a + b, 400).collect();
  expect(sums.sort(([a], [b]) => a - b)).toEqual(Array.from({ length: 150 }, (_, key) => [key, 2 * key + 150]));
});

test('maxResultSize counts rows as objects, and not for those who make none', async () => {
  const frame = spark.range(300_000);
  await expect(frame.collect()).rejects.toThrow(/maxResultSize/);
  await expect(frame.rdd.collect()).rejects.toThrow(/maxResultSize/);
  expect((await frame.toArrow()).numRows).toBe(300_000);
  expect(await frame.tail(1)).toEqual([{ id: 299_999 }]);
});

test('a loop that caches each round can be long, and keeps the columns of its first frame', async () => {
  const first = spark.range(10).withColumn('v', F.lit(0));
  let frame = first;
  for (let round = 0; round < 30; round++) {
    const last = frame;
    frame = last.join(last.selectExpr('id', 'v + 1 AS w'), 'id').select('id', F.col('w').as('v')).cache();
    await frame.count();
    last.unpersist();
  }
  expect(await frame.filter(first.col('id').eq(3)).collect()).toEqual([{ id: 3, v: 30 }]);
  const pairs = frame.alias('a').join(frame.alias('b'), F.expr('a.id < b.id'));
  expect(await pairs.count()).toBe(45);
  await expect(frame.select('missing').collect()).rejects.toThrow(/UNRESOLVED_COLUMN/);
});

test('a long chain of cached views follows a change of its first', async () => {
  const session = spark.newSession();
  await session.sql('CREATE TEMP VIEW v0 AS SELECT id FROM range(3)');
  for (let n = 1; n <= 25; n++) {
    await session.sql(`CREATE TEMP VIEW v${n} AS SELECT id FROM v${n - 1} UNION SELECT id FROM v${n - 1}`);
    await session.sql(`CACHE TABLE v${n}`);
  }
  expect(await session.table('v25').count()).toBe(3);
  await expect(session.sql('CREATE OR REPLACE TEMP VIEW v0 AS SELECT id FROM v25')).rejects.toThrow(/RECURSIVE_VIEW/);
  await session.sql('CREATE OR REPLACE TEMP VIEW v0 AS SELECT id FROM range(5)');
  expect(await session.table('v7').count()).toBe(5);
  await session.close();
});

test("logs go to the program's logger, as records", async () => {
  const records = [];
  setLogger((record) => records.push(record));
  try {
    SparkSession.builder().config('spark.executor.memory', '1g').getOrCreate();
  } finally {
    setLogger(null);
  }
  expect(records).toEqual([
    { level: 'warn', message: expect.stringMatching(/already running/), time: expect.anything() },
  ]);
});

test('a streaming task that runs again must repeat what was delivered', async () => {
  const feed = new PartitionFeed(Infinity);
  const send = (index, value) => feed.add({ index, bytes: Uint8Array.of(value) });
  send(0, 7);
  expect(await feed.take()).toEqual([Uint8Array.of(7)]);
  send(0, 7);
  send(1, 8);
  expect(await feed.take()).toEqual([Uint8Array.of(8)]);
  expect(() => send(0, 9)).toThrow(/INDETERMINATE_STAGE_RETRY/);
  feed.end(1);
  await expect(feed.take()).rejects.toThrow(/INDETERMINATE_STAGE_RETRY/);
});
