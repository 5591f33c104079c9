// Groups and window frames, which keep their states in columns, against each function's own accumulator.
import { SparkSession } from 'kindling';

const COLUMNS = {
  i: 'CASE WHEN id % 7 <> 0 THEN cast(id * 31 % 53 - 20 AS INT) END',
  wide: 'CASE WHEN id % 5 <> 0 THEN (id * 17 % 29 - 14) * 700000000000001 END',
  id64: 'CASE WHEN id % 5 <> 1 THEN xxhash64(id % 50) END',
  huge: "CASE WHEN id % 6 <> 1 THEN cast(concat(xxhash64(id), repeat('7', int(id % 17))) AS DECIMAL(38,0)) END",
  p: 'CASE WHEN id % 9 <> 0 THEN cast((id * 13 % 211 - 90) / 8 AS DECIMAL(9,3)) END',
  x: "CASE WHEN id % 41 = 3 THEN double('NaN') WHEN id % 6 <> 0 THEN id * 11 % 97 / 4 - 9 END",
  y: 'CASE WHEN id % 4 <> 0 THEN id * 19 % 23 / 2 END',
  s: "CASE WHEN id % 8 <> 0 THEN concat(array('', 'é', '\uffff', '𝄞', 'z')[int(id * 3 % 5)], id * 7 % 11) END",
  b: 'CASE WHEN id % 3 <> 0 THEN id % 10 > 6 END',
  a: 'CASE WHEN id % 3 <> 1 THEN array(id % 4, id % 9) END',
};

let spark: SparkSession;
const ask = (sql: string) => spark.sql(sql).collectText();

beforeAll(async () => {
  spark = SparkSession.builder().master('local[2]').getOrCreate();
  const columns = Object.entries(COLUMNS).map(([name, sql]) => `${sql} AS ${name}`);
  await ask(`CREATE TEMP VIEW t AS SELECT id, int(sqrt(id * 37 % 600)) AS k, ${columns} FROM range(0, 600, 1, 3)`);
});
afterAll(() => spark.stop());

/** A window with a FILTER always goes through the accumulator. */
const ALWAYS = 'FILTER (WHERE hash(id) <> 42)';

test.each([
  ...[...'sba'].flatMap((column) => [`min(${column})`, `max(${column})`]),
  ...['i', 'wide', 'x', 's', 'b', 'a'].flatMap((column) => [`max_by(id, ${column})`, `min_by(s, ${column})`]),
  ...['first', 'last'].flatMap((fn) => [`${fn}(s)`, `${fn}(wide, true)`, `${fn}(a, true)`]),
  ...['id64', 'huge'].flatMap((column) => [
    `min(${column})`,
    `max(${column})`,
    `sum(cast(${column} AS DECIMAL(38,0)))`,
  ]),
  ...['id64', 's', 'a'].flatMap((column) => [`collect_list(${column})`, `collect_set(${column})`]),
  ...['percentile(x, 0.3)', 'percentile(y, array(0, 0.5))', 'last(nullif(s, "z3"))'],
  ...['stddev(y)', 'var_pop(x)', 'skewness(y)', 'kurtosis(i)', 'corr(y, i)', 'regr_intercept(p, y)'].map(
    (call) => `round(${call}, 6) + 0`,
  ),
])('%s of each group', async (text) => {
  const over = `${ALWAYS} OVER (PARTITION BY k ORDER BY id ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)`;
  const windowed = text.startsWith('round') ? text.replace('), 6', `) ${over}, 6`) : `${text} ${over}`;
  expect(await ask(`SELECT k, ${text} FROM t GROUP BY k ORDER BY k`)).toEqual(
    await ask(`SELECT DISTINCT k, ${windowed} FROM t ORDER BY k`),
  );
});

test('collected values are the same when they are filtered, merged from several tasks, or spilled', async () => {
  const calls = 'sort_array(collect_list(id64) FILTER (WHERE b)), sort_array(collect_set(s)), median(y), max(s)';
  const grouped = `SELECT ${calls} FROM t, range(40) copies(n) GROUP BY k, n % 20 ORDER BY k, n % 20`;
  expect(await ask(`SELECT ${calls} FROM t`)).toEqual(await ask(`SELECT ${calls} FROM t GROUP BY id * 0`));
  const expected = await ask(grouped);
  await ask('SET spark.sql.execution.operatorMemory=16k');
  expect(await ask(grouped).finally(() => ask('RESET spark.sql.execution.operatorMemory'))).toEqual(expected);
});

test.each([
  'PARTITION BY k',
  'PARTITION BY k ORDER BY i',
  'PARTITION BY k ORDER BY i RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING',
  'PARTITION BY k ORDER BY id ROWS BETWEEN 3 PRECEDING AND 1 FOLLOWING',
  'PARTITION BY k ORDER BY id ROWS BETWEEN 9 PRECEDING AND 4 PRECEDING',
  'PARTITION BY k ORDER BY id ROWS BETWEEN 5 FOLLOWING AND 2147483647 FOLLOWING',
  'ORDER BY id ROWS BETWEEN 100 PRECEDING AND CURRENT ROW',
])('counts, sums and extremes over (%s)', async (window) => {
  const calls = [
    'count(*)',
    'count(s)',
    ...['i', 'wide', 'p', 'x'].flatMap((column) => ['sum', 'avg', 'min', 'max'].map((fn) => `${fn}(${column})`)),
  ].filter((call) => call !== 'avg(wide)');
  const rowsWith = (filter: string) =>
    ask(`SELECT id, ${calls.map((call) => `${call} ${filter} OVER (${window})`)} FROM t ORDER BY id`);
  expect(await rowsWith('')).toEqual(await rowsWith(ALWAYS));
});
