import { SparkContext } from 'kindling';
import { failsWith, useSessions } from './session-fixture.ts';

const fixture = useSessions();
const { sql } = fixture;

test('a behaviour that we lack is refused, and the one that we have is accepted', async () => {
  await sql('SET spark.sql.legacy.ctePrecedencePolicy=corrected', 'SET spark.sql.legacy.interval.enabled=false');
  await expect(sql('SET spark.sql.legacy.ctePrecedencePolicy=LEGACY')).rejects.toThrow(/'CORRECTED'/);
  await failsWith(sql('SET spark.sql.storeAssignmentPolicy=STRICT'), 'INVALID_CONF_VALUE.UNSUPPORTED');
  expect(fixture.spark.conf.get('spark.sql.legacy.ctePrecedencePolicy')).toBe('corrected');
  expect(() => new SparkContext({ 'spark.sql.retainGroupColumns': 'false' })).toThrow(/would change results/);
});

test('the JSON functions obey the settings that files do, unless an option says otherwise', async () => {
  await sql('SET spark.sql.jsonGenerator.ignoreNullFields=false', 'SET spark.sql.columnNameOfCorruptRecord=bad');
  expect(
    await sql(
      "SELECT to_json(s), to_json(s, map('ignoreNullFields', 'true')) FROM VALUES (struct(int(NULL) a), 1) t(s, n)",
    ),
  ).toEqual(['{"a":null}|{}']);
  expect(await sql("SELECT from_json('{oops', 'a INT, bad STRING').bad")).toEqual(['{oops']);
});

test('quoted names in a select list can be patterns', async () => {
  await sql('SET spark.sql.parser.quotedRegexColumnNames=true');
  const from = 'FROM VALUES (1, 2, 3) t(x1, x2, y) WHERE `y` > 0';
  expect(await sql(`SELECT \`x.\`, \`t\`.\`y|z\` ${from}`)).toEqual(['1|2|3']);
});

test('positions in ORDER BY can reach unselected keys', async () => {
  const query = "SELECT name FROM VALUES ('a', 1), ('b', 2) t(name, rank) ORDER BY 2 DESC, rank";
  await failsWith(sql(query), 'ORDER_BY_POS_OUT_OF_RANGE');
  expect(await sql('SET spark.sql.prioritizeOrdinalResolutionInSort.enabled=false', query)).toEqual(['b', 'a']);
});

test('a setting stands in for its name in SQL text', async () => {
  const named = (name) => `$\{${name}}`;
  await sql('SET day=2024-01-31');
  expect(await sql(`SELECT DATE '${named('day')}', '${named('hivevar:day')}', '${named('unset')}'`)).toEqual([
    `2024-01-31|2024-01-31|${named('unset')}`,
  ]);
  await failsWith(sql(`SELECT '${named('env:HOME')}'`), 'UNRESOLVED_VARIABLE');
  expect(await sql('SET spark.sql.variable.substitute=false', `SELECT '${named('day')}'`)).toEqual([named('day')]);
});
