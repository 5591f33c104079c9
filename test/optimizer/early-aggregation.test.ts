// These rules fire only on inputs that are larger than those of the random queries.
import { SparkSession } from 'kindling';

const EXCLUDED = 'spark.sql.optimizer.excludedRules';

let spark: SparkSession;

beforeAll(() => {
  spark = SparkSession.builder().master('local[2]').getOrCreate();
  spark.sql(`CREATE TEMP VIEW sale AS SELECT id % 9000 AS buyer, nullif(id % 7, 3) AS shop, nullif(id % 11, 0) AS units,
    CAST(nullif(id % 9000, 5) * (id % 13) / 100 AS DECIMAL(9,2)) AS price FROM range(120000)`);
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
])('%s keeps the rows of %s', async (rule, sql) => {
  const [on, off] = [await run(sql, ''), await run(sql, rule)];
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
