// These rules fire only on inputs that are larger than those of the random queries.
import { SparkSession } from 'kindling';

const EXCLUDED = 'spark.sql.optimizer.excludedRules';
const RULES = ['AggregateBeforeJoin', 'AggregateBeforeExpand', 'AggregateEachSet', 'JoinPartitionTotals'];

let spark: SparkSession;

beforeAll(() => {
  spark = SparkSession.builder().master('local[2]').getOrCreate();
  spark.sql(`CREATE TEMP VIEW sale AS SELECT id % 9000 AS buyer, nullif(id % 7, 3) AS shop, nullif(id % 11, 0) AS units,
    try_cast(try_multiply(nullif(id % 9000, 5), id % 13) / 100 AS DECIMAL(9,2)) AS price FROM range(120000)`);
  spark.sql(`CREATE TEMP VIEW visit AS SELECT id, nullif(id % 5, 3) AS k,
    CASE id % 4 WHEN 0 THEN double('NaN') WHEN 1 THEN 0D WHEN 2 THEN double('-0') END AS d FROM range(120000)`);
  // Some buyers come twice, and some have no sales.
  spark.sql('CREATE TEMP VIEW buyer AS SELECT id % 10000 AS id, id % 8000 AS town FROM range(11000)');
});

afterAll(() => spark.stop());

async function run(sql: string, excluded: string) {
  spark.conf.set(EXCLUDED, excluded);
  const frame = spark.sql(sql);
  const aggregates = (await frame.explainString()).match(/Aggregate/g)?.length ?? 0;
  return { aggregates, rows: (await frame.collectText()).sort() };
}

const MEASURES = 'count(units), sum(units), min(price), avg(price), avg(units), sum(price) FILTER (WHERE shop = 1)';

test.each([
  ['AggregateBeforeJoin', `SELECT town, count(*), ${MEASURES} FROM sale JOIN buyer ON buyer = id GROUP BY town`],
  ['AggregateBeforeJoin', 'SELECT id, count(units), max(price) FROM buyer LEFT JOIN sale ON buyer = id GROUP BY id'],
  [
    'AggregateBeforeExpand',
    `SELECT shop, buyer % 50, grouping_id(), ${MEASURES} FROM sale GROUP BY CUBE (shop, buyer % 50)`,
  ],
  [
    'AggregateBeforeExpand',
    'SELECT shop, units, count(*), sum(units) FROM sale GROUP BY GROUPING SETS ((shop), (shop), (units))',
  ],
  [
    'AggregateBeforeJoin',
    `SELECT a, b, sum(n) FROM (SELECT id % 50000 AS k, id AS n FROM range(120000))
      JOIN (SELECT id AS k, concat('a', id) AS a, concat('b', id) AS b FROM range(50000)) USING (k) GROUP BY a, b`,
  ],
  ['JoinPartitionTotals', 'SELECT id, round(stddev(id) OVER (PARTITION BY k), 3) FROM visit'],
  ['JoinPartitionTotals', 'SELECT id, count(*) OVER (), avg(k) OVER (), max(NULLIF(k, k)) OVER () FROM visit'],
  ...['k', 'k, d', 'd', 'array(k)', '1'].map((keys) => [
    'JoinPartitionTotals',
    `SELECT id, sum(id) OVER w, min(d) FILTER (WHERE id > 99) OVER w FROM visit WINDOW w AS (PARTITION BY ${keys})`,
  ]),
  ['AggregateEachSet', `SELECT shop, count(DISTINCT buyer), sum(DISTINCT units), ${MEASURES} FROM sale GROUP BY shop`],
  ['AggregateEachSet', 'SELECT count(DISTINCT k), count(DISTINCT d, k) FILTER (WHERE id > 5), count(*) FROM visit'],
  ['AggregateEachSet', 'SELECT k, id % 3, grouping_id(), median(id) FROM visit GROUP BY ROLLUP (k, id % 3)'],
  ['AggregateEachSet', 'SELECT k, median(id) FROM visit GROUP BY GROUPING SETS ((k), (k), ())'],
])('%s keeps the rows of %s', async (rule, sql) => {
  const [on, off] = [await run(sql, `${RULES.filter((other) => other !== rule)}`), await run(sql, `${RULES}`)];
  expect(on.aggregates).toBeGreaterThan(off.aggregates);
  expect(on.rows).toEqual(off.rows);
});

test.each([
  ['counts the rows that a left join pads', 'SELECT id, count(*) FROM buyer LEFT JOIN sale ON buyer = id GROUP BY id'],
  [
    'could fail on a row that the join drops',
    'SELECT town, sum(1 / (buyer - 1)) FROM sale JOIN buyer ON buyer = id + 2 GROUP BY town',
  ],
])('an aggregate that %s stays above it', async (_, sql) => {
  const [on, off] = [await run(sql, ''), await run(sql, 'AggregateBeforeJoin')];
  expect(on.aggregates).toBe(off.aggregates);
});

test.each([
  'SELECT sum(r) OVER () FROM (SELECT rand() AS r FROM visit)',
  'SELECT sum(id) OVER (PARTITION BY k ORDER BY id) FROM visit',
  'SELECT sum(id) OVER () FROM (FROM visit ORDER BY id DESC)',
])('%s stays a window', async (sql) => {
  spark.conf.unset(EXCLUDED);
  expect(await spark.sql(sql).explainString()).toContain('Window');
});

test("a user's RDD is not computed twice", async () => {
  spark.conf.unset(EXCLUDED);
  const seen = spark.sparkContext.accumulator(0);
  const rows = spark.sparkContext.range(0, 10).map((n) => {
    seen.add(1);
    return [n];
  });
  await spark.createDataFrame(rows, 'n INT').selectExpr('sum(n) OVER ()').collect();
  expect(seen.value).toBe(10);
});
