// The stored form of cached tables.
import { SparkSession } from 'kindling';

const COLUMNS = {
  tiny: 'cast(id % 200 - 100 AS INT)',
  small: 'CASE WHEN id % 7 > 0 THEN id % 30000 END',
  wide: 'id * 4611686018427 - 1',
  huge: 'cast(id AS DECIMAL(38,20)) / 3',
  fraction: "CASE WHEN id = 5 THEN double('NaN') ELSE id / -8 END",
  flag: 'nullif(id % 3 = 0, id % 5 = 0)',
  repeated: "CASE WHEN id % 9 > 0 THEN concat('é', id % 300) END",
  unique: "concat('row number ', id)",
  nothing: 'cast(NULL AS STRING)',
  nested: "named_struct('a', array(id))",
};
const SOURCE = `SELECT id, ${Object.entries(COLUMNS).map(([name, sql]) => `${sql} AS ${name}`)} FROM range(0, 70000, 1, 1)`;

// In the smaller executor the table is large enough to have its text compressed.
describe.each(['1g', '32m'])('a cached table, in an executor of %s', (memory) => {
  let spark: SparkSession;
  const ask = (sql: string) => spark.sql(sql).collectText();
  const digest = (table: string, condition: string) =>
    ask(
      `SELECT count(*), ${Object.keys(COLUMNS).map((name) => `sum(hash(id, ${name}))`)} FROM ${table} WHERE ${condition}`,
    );

  beforeAll(async () => {
    spark = SparkSession.builder().master('local[2]').config('spark.executor.memory', memory).getOrCreate();
    await ask(`CACHE TABLE cached AS ${SOURCE}`);
  });
  afterAll(() => spark.stop());

  test.each([
    'true',
    'id % 97 = 3',
    "repeated = 'é7' AND tiny < 50",
    "unique LIKE '%99%9%'",
    'small IS NULL',
    'fraction > 0',
  ])('has the rows of its query where %s', async (condition) =>
    expect(await digest('cached', condition)).toEqual(await digest(`(${SOURCE} WHERE id >= 0)`, condition)),
  );

  test('skips the stripes that a range rules out', async () => {
    expect(await ask('SELECT count(*) FROM cached WHERE id >= 69000')).toEqual(['1000']);
    const [newest] = (await spark.sparkContext.statusTracker.stages()).sort((a, b) => b.stageId - a.stageId);
    expect(newest.inputRecords).toBe(70_000 - 65_536);
  });
});
