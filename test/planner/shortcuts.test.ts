// Random queries must give the same rows with every shortcut as with none.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { functions as F, SparkSession } from 'kindling';
import { optionalRules } from '../../sql/optimizer/optimize.ts';
import { Dice } from '../optimizer/random-queries.ts';
import { ROW_COUNTS, shapesOf, tableQuery } from './shortcut-queries.ts';

// For a longer hunt: QUERY_SEEDS=100-200 npx jest shortcuts.test
const [FIRST_SEED, LAST_SEED] = (process.env.QUERY_SEEDS ?? '1-4').split('-').map(Number);
const SEEDS = Array.from({ length: LAST_SEED - FIRST_SEED + 1 }, (_, at) => FIRST_SEED + at);
const SHAPES = Object.keys(shapesOf(new Dice(0)));

const SCALE = 'spark.sql.test.thresholdScale';
const EXCLUDED = 'spark.sql.optimizer.excludedRules';

const GENERAL = {
  [SCALE]: 'Infinity',
  // Without pruning, the general path would carry every nested column everywhere, and take most of the time.
  [EXCLUDED]: optionalRules()
    .filter((name) => name !== 'ColumnPruning')
    .join(),
  'spark.sql.shuffle.partitions': '1',
  'spark.sql.adaptive.enabled': 'false',
  'spark.sql.optimizer.runtime.bloomFilter.enabled': 'false',
  'spark.sql.optimizer.dynamicPartitionPruning.enabled': 'false',
  'spark.sql.sources.filterPushdown.enabled': 'false',
  'spark.sql.execution.partialAggregation.enabled': 'false',
  'spark.sql.execution.reusePartitioning.enabled': 'false',
};

const EAGER = { [SCALE]: '0', 'spark.sql.files.minPartitionNum': '8' };
const SHUFFLED = { 'spark.sql.autoBroadcastJoinThreshold': '-1', 'spark.sql.shuffle.partitions': '11' };
const EACH_SET = { [EXCLUDED]: 'AggregateBeforeExpand' };
const VARIANTS = [
  { ...EAGER, ...SHUFFLED, 'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': '1k' },
  { ...SHUFFLED, [SCALE]: '0.01', 'spark.sql.shuffle.partitions': '2', 'spark.sql.execution.operatorMemory': '32k' },
  { ...EAGER, ...SHUFFLED, ...EACH_SET, 'spark.sql.adaptive.enabled': 'false' },
  { 'spark.sql.files.minPartitionNum': '1' },
];

let spark: SparkSession;
let folder: string;

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'kindling-shortcuts-'));
  spark = SparkSession.builder().master('local[2]').getOrCreate();
  for (const [name, rows] of Object.entries(ROW_COUNTS)) {
    await spark.sql(tableQuery(rows, { large: 1, mid: 8, small: 2 }[name])).write.parquet(join(folder, name));
    await spark.sql(`CREATE TEMPORARY VIEW ${name} AS SELECT * FROM parquet.\`${join(folder, name)}\``).collect();
  }
  await spark.sql(`CACHE TABLE cached AS ${tableQuery(3_000, 9)}`).collect();
}, 60_000);

afterAll(async () => {
  await spark.stop();
  rmSync(folder, { recursive: true });
});

async function under<T>(settings: Record<string, string>, work: () => Promise<T>): Promise<T> {
  for (const [key, value] of Object.entries(settings)) spark.conf.set(key, value);
  try {
    return await work();
  } finally {
    for (const key of Object.keys(settings)) spark.conf.unset(key);
  }
}

async function rowsUnder(settings: Record<string, string>, sql: string): Promise<string[]> {
  const rows = await under(settings, () => spark.sql(sql).collectText());
  return /^SELECT id, \w+ FROM .* ORDER BY [^()]*$/.test(sql) ? rows : rows.sort();
}

describe.each(SHAPES)('%s', (shape) => {
  test.each(SEEDS)(
    'query %i',
    async (seed) => {
      const sql = shapesOf(new Dice(seed * 7919 + SHAPES.indexOf(shape)))[shape]();
      const expected = await rowsUnder(GENERAL, sql).catch((error) => [`${sql} failed: ${error}`]);
      for (const settings of [EAGER, VARIANTS[seed % VARIANTS.length]]) {
        const rows = await rowsUnder(settings, sql).catch((error) => [String(error)]);
        const at = expected.findIndex((row, index) => row !== rows[index]);
        expect({ sql, settings, count: rows.length, row: rows[at] }).toEqual({
          sql,
          settings,
          count: expected.length,
          row: expected[at],
        });
      }
    },
    60_000,
  );
});

test.each([
  [
    'grouping before a join',
    'SELECT r.word, sum(l.id) FROM mid l JOIN small r ON l.few = r.id GROUP BY 1',
    /Join.*HashAggregate/s,
  ],
  [
    'grouping before a rollup',
    'SELECT few, count(*) FROM small GROUP BY ROLLUP (few)',
    /(Expand|Union).*HashAggregate.*Exchange.*Scan/s,
  ],
  ['a scan for each distinct set', 'SELECT count(DISTINCT few), count(DISTINCT day) FROM small', /Union/, EACH_SET],
  ['totals by a join', 'SELECT sum(id) OVER (PARTITION BY few) FROM small', /Join/],
  ['a sort by ranges', 'SELECT id FROM mid ORDER BY word', /rangepartitioning/],
])('small tables reach %s only by the scale', async (_, sql, sign, more = {}) => {
  const planUnder = (settings) => under({ ...EAGER, ...more, ...settings }, () => spark.sql(sql).explainString());
  expect(await planUnder({})).toMatch(sign);
  expect(await planUnder({ [SCALE]: '1' })).not.toMatch(sign);
});

test('the tasks of a thread can share the indexes of a join on alternatives', async () => {
  const sql =
    'SELECT count(*) FROM range(0, 80000, 1, 8) l JOIN range(2000) r ON l.id % 2000 = r.id OR l.id % 1000 = r.id - 1000';
  expect(await spark.sql(sql).collectText()).toEqual(['120000']);
});

test.each(['wide', 'mixed', 'huge'])('a join on a range of %s numbers finds every pair', async (x) => {
  const sql = `SELECT count(*) FROM small l JOIN small r ON l.${x} >= r.${x}`;
  expect(await rowsUnder(EAGER, sql)).toEqual(await rowsUnder(GENERAL, sql));
});

describe('what must run once a row', () => {
  const tagOfFew = "SELECT concat('tag', few) AS tag, date_add(DATE '2024-01-01', few) AS day FROM mid";
  beforeAll(async () => {
    await spark.sql(tagOfFew).write.parquet(join(folder, 'tags'));
    spark.read.parquet(join(folder, 'tags')).createOrReplaceTempView('tags');
  });

  test.each(['tag', 'CAST(day AS STRING)', "'constant'"])(
    'aes_encrypt of %s draws a vector for each',
    async (input) => {
      const sql = `SELECT count(DISTINCT aes_encrypt(${input}, 'sixteen byte key')) FROM tags`;
      expect(await spark.sql(sql).collectText()).toEqual([`${ROW_COUNTS.mid}`]);
    },
  );

  test.each(['tag', 'day'])('a user function of %s is called for each', async (column) => {
    const draw = F.udf(() => Math.random(), 'double');
    const draws = spark.table('tags').select(draw(F.col(column)));
    expect(await draws.distinct().count()).toBe(ROW_COUNTS.mid);
  });
});

test.each([
  ['SELECT count(*) FROM (SELECT z FROM zeros GROUP BY z) WHERE CAST(z AS STRING) = "0.0"', '1'],
  [
    'SELECT max(n) FROM (SELECT z, count(*) OVER (PARTITION BY z) AS n FROM zeros) WHERE CAST(z AS STRING) = "-0.0"',
    '4',
  ],
  ['SELECT count(*) FROM zeros l JOIN zeros r ON array(l.z) = r.list WHERE CAST(r.list AS STRING) = "[0.0]"', '8'],
  ['SELECT count(*) FROM zeros l JOIN zeros r ON l.list = r.list WHERE CAST(r.list AS STRING) = "[0.0]"', '8'],
  [
    'SELECT max(concat(CAST(array(0D, z * z) AS STRING), CAST(if(z = 0, array(-0D), NULL) AS STRING), CAST(if(z = 0, array(0D), NULL) AS STRING))) FROM zeros',
    '[0.0, 0.0][-0.0][0.0]',
  ],
])('0.0 and -0.0 stay apart in %s', async (sql, result) => {
  const zeros = "SELECT z, array(z) AS list FROM (SELECT double(if(id % 2 = 0, '0.0', '-0.0')) AS z FROM range(4))";
  await spark.sql(`CREATE OR REPLACE TEMPORARY VIEW zeros AS ${zeros}`).collect();
  expect(await spark.sql(sql).collectText()).toEqual([result]);
});
