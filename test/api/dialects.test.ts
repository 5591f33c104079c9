// Queries in other dialects.
import { failsWith, useSessions } from './session-fixture.ts';

const fixture = useSessions();
const inDialect = (dialect, query) =>
  fixture.sql(
    "CREATE OR REPLACE TEMP VIEW t AS VALUES (1, 'a'), (2, 'b'), (3, NULL) AS t(n, `s s`)",
    `SET spark.sql.dialect=${dialect}`,
    query,
  );

describe.each(['mysql', 'postgresql', 'sqlite', 'transactsql', 'bigquery', 'snowflake'])('%s', (dialect) => {
  test("operators group as Spark's do", async () => {
    expect(await inDialect(dialect, 'SELECT n, 10 - n - 1, (n + 1) * 2 FROM t WHERE n = 1 OR n = 2 AND n = 3')).toEqual(
      ['1|8|4'],
    );
  });

  test('joins, subqueries, groups and unions', async () => {
    const query = `WITH big AS (SELECT n FROM t WHERE n NOT IN (SELECT min(n) FROM t))
      SELECT count(*) AS c FROM t LEFT JOIN big ON t.n = big.n WHERE big.n IS NOT NULL GROUP BY t.n > 0 HAVING count(*) > 1
      UNION ALL SELECT CASE WHEN 1 BETWEEN 0 AND 2 THEN 7 ELSE 8 END ORDER BY 1 DESC`;
    expect(await inDialect(dialect, query)).toEqual(['7', '2']);
  });

  test('a join word is not taken for an alias', () =>
    failsWith(inDialect(dialect, 'SELECT * FROM t ANTI JOIN t u ON 1 = 1'), 'UNSUPPORTED_FEATURE'));
});

test.each([
  ['postgresql', `SELECT "s s", n::text || 'it''s', 'a\\d' FROM t ORDER BY n LIMIT 1 OFFSET 1`, ["b|2it's|a\\d"]],
  ['postgresql', 'SELECT sum(n) OVER (ORDER BY n ROWS BETWEEN 1 PRECEDING AND CURRENT ROW) FROM t', ['1', '3', '5']],
  ['mysql', 'SELECT ifnull(`s s`, "it\'s"), CAST(n AS SIGNED) FROM t ORDER BY n LIMIT 2, 1', ["it's|3"]],
  ['transactsql', "SELECT TOP 1 isnull([s s], N'none') FROM t ORDER BY n DESC", ['none']],
  ['transactsql', 'SELECT n FROM t ORDER BY n OFFSET 1 ROWS FETCH NEXT 1 ROWS ONLY', ['2']],
  ['bigquery', "SELECT * EXCEPT (`s s`), SAFE_CAST('x' AS INT64) FROM t WHERE n = 1", ['1|NULL']],
  [
    'snowflake',
    'SELECT iff(n > 2, 1, 0) FROM t QUALIFY row_number() OVER (PARTITION BY n > 0 ORDER BY n DESC) = 1',
    ['1'],
  ],
])('%s: %s', async (dialect, query, rows) => {
  expect(await inDialect(dialect, query)).toEqual(rows);
});

test.each([
  ['mysql', 'SELECT 0.1234567890123456789'],
  ['mysql', "SELECT 'a' || 'b'"],
  ['postgresql', 'SELECT DISTINCT ON (n) n FROM t'],
  ['postgresql', "SELECT to_char(n, '999') FROM t"],
  ['transactsql', 'SELECT m = n FROM t'],
  ['transactsql', 'SELECT TOP 50 PERCENT n FROM t'],
  ['bigquery', '(SELECT 2) UNION ALL (SELECT 1) ORDER BY 1'],
])('%s: %s is refused', (dialect, query) => failsWith(inDialect(dialect, query), 'UNSUPPORTED_FEATURE.SQL_DIALECT'));

test('parameters keep their places', async () => {
  fixture.spark.conf.set('spark.sql.dialect', 'postgresql');
  expect(await fixture.spark.sql('SELECT $2, $1', ['a', 'b']).collectText()).toEqual(['b\ta']);
});

test('a syntax error has its place', async () => {
  await expect(inDialect('mysql', 'SELECT n\nFROM t WHERE )')).rejects.toMatchObject({
    errorClass: 'PARSE_SYNTAX_ERROR',
    line: 2,
  });
});
