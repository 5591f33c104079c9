// Each line of a fixture is an expression, what Spark 4.3 gives for it in Los Angeles, and what it gives with ANSI mode
// off if that was found to differ. An outcome is a type and a value, or `error` and a condition.
import { readdirSync, readFileSync } from 'node:fs';
import { SparkSession } from 'kindling';

const FOLDER = 'test/functions/fixtures';

let ansi: SparkSession;
let legacy: SparkSession;

beforeAll(() => {
  ansi = SparkSession.builder()
    .master('local[1]')
    .config('spark.sql.session.timeZone', 'America/Los_Angeles')
    .getOrCreate();
  legacy = ansi.newSession();
  legacy.conf.set('spark.sql.ansi.enabled', 'false');
});

afterAll(() => ansi.stop());

async function outcome(spark: SparkSession, expression: string) {
  try {
    const frame = spark.sql(`SELECT ${expression}`);
    const [row] = await frame.collectText();
    const { fields } = await frame.schema();
    return `${fields[0].dataType.simpleString()} ${row}`;
  } catch (error) {
    return `error ${error.errorClass?.split('.')[0] ?? error.stack}`;
  }
}

test.each(readdirSync(FOLDER))('%s', async (file) => {
  const expected = readFileSync(`${FOLDER}/${file}`, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const actual = [];
  for (const [expression, , withoutAnsi] of expected) {
    const sessions = withoutAnsi === undefined ? [ansi] : [ansi, legacy];
    actual.push([expression, ...(await Promise.all(sessions.map((spark) => outcome(spark, expression))))]);
  }
  expect(actual).toEqual(expected);
});

test.each([
  ["lenght('a')", 'UNRESOLVED_ROUTINE', '`length`'],
  ["substring('a')", 'WRONG_NUM_ARGS', 'substring(str, pos, len?)'],
  ["mask('a', lowerCar => 'x')", 'UNRECOGNIZED_PARAMETER_NAME', '`lowerChar`'],
  ["mask('a', str => 'x')", 'DUPLICATE_ROUTINE_PARAMETER_ASSIGNMENT', '`str`'],
  ["mask(lowerChar => 'x')", 'REQUIRED_PARAMETER_NOT_FOUND', '`str`'],
  ['sqrt(array(1))', 'DATATYPE_MISMATCH', 'argument 1 must be DOUBLE, not array<int>'],
  ['2147483647 + 1', 'ARITHMETIC_OVERFLOW', 'try_add'],
  ["int('twelve')", 'CAST_INVALID_INPUT', "'twelve'"],
  ["'a' RLIKE '[a'", 'INVALID_PARAMETER_VALUE', "'[a'"],
  ["repeat('abc', 2000000000)", 'EXCEED_LIMIT_LENGTH', '6000000000 characters'],
])('the error of %s says what is wrong', async (expression, condition, words) => {
  await expect(ansi.sql(`SELECT ${expression}`).collect()).rejects.toMatchObject({
    errorClass: expect.stringContaining(condition),
    message: expect.stringContaining(words),
  });
});

test('a random value that an expression uses twice is drawn once', async () => {
  const [{ inside }] = await ansi
    .sql('SELECT count(*) AS inside FROM range(1000) WHERE rand(1) BETWEEN 0.6 AND 0.4')
    .collect();
  expect(inside).toBe(0);
});

test('partitions draw different random values, and UUIDs do not repeat', async () => {
  const query =
    'SELECT count(DISTINCT r), count(DISTINCT u) FROM (SELECT rand(1) AS r, uuid() AS u FROM range(0, 2000, 1, 4))';
  expect(await ansi.sql(query).collectText()).toEqual(['2000\t2000']);
});

test('functions that use an argument twice can be nested deeply', async () => {
  const nested = Array.from({ length: 40 }, (_, at) => at + 5).reduce(
    (inner, value) => `nullif(${inner}, ${value})`,
    'id',
  );
  expect(await ansi.sql(`SELECT sum(${nested}) FROM range(50)`).collectText()).toEqual([
    `${10 + 45 + 46 + 47 + 48 + 49}`,
  ]);
});
