// Each physical optimization fires by itself, shows in `explain`, and can be turned off without changing the answer.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkSession } from 'kindling';

const NO_BROADCAST = { 'spark.sql.autoBroadcastJoinThreshold': -1, 'spark.sql.shuffle.partitions': 8 };
const CLICKS = '(SELECT CASE WHEN id % 5 = 0 THEN id % 50000 ELSE 7 END AS k, id AS v FROM range(0, 600000, 1, 2))';
const USERS = '(SELECT id AS k, id % 10 AS w FROM range(0, 45000, 1, 2))';

let root: SparkSession;
let folder: string;
beforeAll(() => {
  root = SparkSession.builder().master('local[2]').getOrCreate();
  folder = mkdtempSync(join(tmpdir(), 'kindling-effects-'));
});
afterAll(async () => {
  await root.stop();
  rmSync(folder, { recursive: true });
});

async function measure(sql: string, settings = {}, setUp: string[] = []) {
  const spark = root.newSession();
  for (const [key, value] of Object.entries(settings)) spark.conf.set(key, value);
  for (const statement of setUp) await spark.sql(statement).collect();
  const stages = () => root.sparkContext.statusTracker.stages();
  const before = new Set((await stages()).map(({ stageId }) => stageId));
  const rows = await spark.sql(sql).collectText();
  const ran = (await stages()).filter(({ stageId }) => !before.has(stageId));
  const sum = (field: string) => ran.reduce((total, stage) => total + stage[field], 0);
  const reads = ran.flatMap(({ tasks }) => tasks.map((task) => task.shuffleReadRecords));
  const [plan] = await spark.sql(`EXPLAIN ANALYZE ${sql}`).collectText();
  const figures = { read: sum('inputRecords'), shuffled: sum('shuffleWriteRecords'), spilled: sum('diskBytesSpilled') };
  return { rows, plan, ...figures, largestTask: Math.max(...reads), tasks: reads.length };
}

async function onAndOff(sql: string, setting: string, settings = {}, setUp: string[] = []) {
  const on = await measure(sql, settings, setUp);
  const off = await measure(sql, { ...settings, [setting]: false }, setUp);
  expect(on.rows).toEqual(off.rows);
  return { on, off };
}

test('partial aggregation shrinks the shuffle', async () => {
  const sql = 'SELECT max(n) FROM (SELECT count(DISTINCT id % 7) n FROM range(0, 100000, 1, 2) GROUP BY id % 10)';
  const { on, off } = await onAndOff(sql, 'spark.sql.execution.partialAggregation.enabled');
  expect(on.plan).toMatch(/HashAggregate .*partial/);
  expect(on.shuffled).toBeLessThan(300);
  expect(off.shuffled).toBeGreaterThanOrEqual(100_000);
});

test('a partial aggregate that does not reduce steps aside, and a hot key among the rest is merged in two phases', async () => {
  const skewed = `SELECT count(*), max(n) FROM (SELECT count(*) n FROM range(0, 1400000, 1, 2)
    GROUP BY CASE WHEN id % 700000 < 150000 THEN id ELSE -1 END)`;
  const { on, off } = await onAndOff(skewed, 'spark.sql.adaptive.skewAggregate.enabled', NO_BROADCAST);
  expect(on.rows).toEqual(['300001\t1100000']);
  expect(on.plan).toContain('salt removed');
  expect(on.largestTask).toBeLessThan(off.largestTask / 4);
});

test.each(['JOIN', 'LEFT JOIN', 'SEMI JOIN', 'ANTI JOIN'])('the hot key of a %s is salted', async (type) => {
  const sql = `SELECT count(*), sum(v)${/SEMI|ANTI/.test(type) ? '' : ', sum(w)'} FROM ${CLICKS} ${type} ${USERS} USING (k)`;
  const { on, off } = await onAndOff(sql, 'spark.sql.adaptive.skewJoin.enabled', NO_BROADCAST);
  expect(on.plan).toContain('hot keys salted');
  expect(off.largestTask).toBeGreaterThan(480_000);
  expect(on.largestTask).toBeLessThan(150_000);
});

test('a SKEW hint salts keys that are too small to be found', async () => {
  const few = '(SELECT CASE WHEN id % 2 = 0 THEN id ELSE 7 END AS k FROM range(0, 4000, 1, 2))';
  const { rows, plan } = await measure(
    `SELECT /*+ SKEW('c', 'k', (7)) */ count(*) FROM ${few} c JOIN ${USERS} u ON c.k = u.k`,
  );
  expect(rows).toEqual(['4000']);
  expect(plan).toContain('hot keys salted');
});

test('cached tables that are partitioned on the keys join in place', async () => {
  const setUp = ['a', 'b'].map(
    (name) => `CACHE TABLE ${name} AS SELECT /*+ REPARTITION(4, k) */ id AS k, '${name}' AS ${name} FROM range(50000)`,
  );
  const { on, off } = await onAndOff(
    'SELECT count(*) FROM a JOIN b USING (k)',
    'spark.sql.execution.reusePartitioning.enabled',
    NO_BROADCAST,
    setUp,
  );
  expect(on.plan).not.toContain('hashpartitioning');
  expect(on.shuffled).toBeLessThan(10);
  expect(off.shuffled).toBeGreaterThanOrEqual(100_000);
});

test('the keys of the small side filter the large side before it is shuffled', async () => {
  const sql = 'SELECT count(*) FROM range(200000) a JOIN (SELECT id * 1000 AS id FROM range(100)) b USING (id)';
  const { on, off } = await onAndOff(sql, 'spark.sql.optimizer.runtime.bloomFilter.enabled', NO_BROADCAST);
  expect(on.plan).toContain('runtime filters');
  expect(on.shuffled).toBeLessThan(300);
  expect(off.shuffled).toBeGreaterThan(200_000);
});

test('filters and join keys skip partition folders', async () => {
  await root
    .sql("SELECT id, concat('p', id % 10) AS part FROM range(10000)")
    .write.partitionBy('part')
    .parquet(`${folder}/parts`);
  const parts = `parquet.\`${folder}/parts\``;
  const filtered = await onAndOff(
    `SELECT sum(id) FROM ${parts} WHERE part = 'p3'`,
    'spark.sql.sources.filterPushdown.enabled',
  );
  expect([filtered.on.read, filtered.off.read]).toEqual([1000, 10_000]);

  const sql = `SELECT sum(id) FROM ${parts} JOIN (SELECT concat('p', id) AS part FROM range(2)) USING (part)`;
  const joined = await onAndOff(sql, 'spark.sql.optimizer.dynamicPartitionPruning.enabled');
  expect(joined.on.plan).toContain('dynamic pruning');
  expect([joined.on.read, joined.off.read]).toEqual([2002, 10_002]);
});

test('a heavy join without keys is spread over the cores', async () => {
  const { rows, plan } = await measure(
    'SELECT count(*) FROM range(0, 3000, 1, 1) a JOIN range(0, 3000, 1, 1) b ON a.id < b.id',
  );
  expect(rows).toEqual([`${(3000 * 2999) / 2}`]);
  expect(plan).toContain('roundrobin(2)');
});

test('a side that the user has coalesced is not spread', async () => {
  const { plan } = await measure(
    'SELECT count(*) FROM (SELECT /*+ COALESCE(1) */ id FROM range(9000)) a JOIN range(1000) b ON a.id < b.id',
  );
  expect(plan).not.toContain('roundrobin');
});

test('many string keys are shuffled, though they would fit a broadcast', async () => {
  const side = (step) => `(SELECT concat('key ', id * ${step}) AS k FROM range(0, 450000, 1, 2))`;
  const { rows, plan } = await measure(`SELECT count(*) FROM ${side(1)} JOIN ${side(3)} USING (k)`);
  expect(rows).toEqual(['150000']);
  expect(plan).toContain('ShuffledHashJoin');
});

test('small partitions are read together', async () => {
  const sql = 'SELECT max(n) FROM (SELECT count(*) n FROM range(0, 10000, 1, 2) GROUP BY id % 1000)';
  const { on, off } = await onAndOff(sql, 'spark.sql.adaptive.coalescePartitions.enabled', {
    'spark.sql.shuffle.partitions': 50,
  });
  expect(on.plan).toContain('coalesced from 50');
  expect(on.tasks).toBeLessThan(6);
  expect(off.tasks).toBeGreaterThan(50);
});

test('a side that turns out small is broadcast, though it was planned for a shuffle', async () => {
  const sql =
    'SELECT count(*) FROM range(900000) a JOIN (SELECT id FROM range(400000) WHERE sqrt(id) < 3) b USING (id)';
  const { on, off } = await onAndOff(sql, 'spark.sql.adaptive.enabled', {
    'spark.sql.autoBroadcastJoinThreshold': '10k',
    'spark.sql.optimizer.runtime.bloomFilter.enabled': false,
  });
  expect(on.plan).toContain('BroadcastHashJoin');
  expect(off.plan).toContain('ShuffledHashJoin');
});

test.each([
  [
    'an aggregate',
    'SELECT count(*), sum(n) FROM (SELECT count(*) n FROM range(60000) GROUP BY id % 30000)',
    '30000\t60000',
  ],
  ['a join', 'SELECT count(*), sum(a.id) FROM range(30000) a JOIN range(40000) b ON a.id = b.id', '30000\t449985000'],
  [
    'a window',
    'SELECT max(r), sum(r) FROM (SELECT rank() OVER (PARTITION BY id % 10000 ORDER BY id) r FROM range(40000))',
    '4\t100000',
  ],
])('%s spills when it is short of memory', async (_, sql, answer) => {
  const settings = { ...NO_BROADCAST, 'spark.sql.shuffle.partitions': 2, 'spark.sql.execution.operatorMemory': '100k' };
  const { rows, spilled } = await measure(sql, settings);
  expect(rows).toEqual([answer]);
  expect(spilled).toBeGreaterThan(0);
});

test('explain runs nothing, and each mode adds its own detail', async () => {
  const query = root.sql(
    'SELECT id % 3 AS k, sum(id * 2) FROM range(100) JOIN range(10) USING (id) WHERE id > 4 GROUP BY 1',
  );
  const stageCount = async () => (await root.sparkContext.statusTracker.stages()).length;
  const before = await stageCount();
  expect(await query.explainString()).toMatch(
    /^== Physical Plan ==\nHashAggregate final[\s\S]*BroadcastHashJoin inner/,
  );
  expect(await query.explainString('extended')).toContain('== Optimized Logical Plan ==');
  expect(await query.explainString('formatted')).toMatch(/\(1\) Range\nOutput \[1\]/);
  expect(await query.explainString('cost')).toMatch(/Range .*Statistics\(rowCount=100, sizeInBytes=800.0 B\)/);
  expect(await query.explainString('codegen')).toContain('function aggregate(vectors, rows, count, constants, target)');
  expect(await stageCount()).toBe(before);
  expect((await measure('SELECT count(*) FROM range(100) WHERE id % 4 = 0')).plan).toMatch(
    /Filter \(rows=25, time=[\d.]+ ms\)/,
  );
});
