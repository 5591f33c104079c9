// A computed column does not fail on the rows that a condition keeps from it.
import { functions as F, SparkSession } from 'kindling';

let spark: SparkSession;
beforeAll(() => {
  spark = SparkSession.builder().master('local[2]').getOrCreate();
});
afterAll(() => spark.stop());

/** Of the 100,000 rows, 2,000 have `d` = 0, and 200 have `c` above 90,000. */
function ratios(length: number) {
  let frame = spark.range(100_000).withColumn('d', F.expr('id % 50')).withColumn('c', F.expr('id DIV d'));
  for (let at = 0; at < length; at++) frame = frame.withColumn(`x${at}`, F.expr('d + 1'));
  return frame;
}

describe.each([1, 20])('after %i more calls of withColumn', (length) => {
  test.each([
    ['d <> 0 AND c > 90000', 200],
    ['d = 0 OR c > 90000', 2200],
    ['if(d = 0, 0, c) > 90000', 200],
  ])('the filter %s', async (condition, count) => {
    expect(await ratios(length).filter(condition).count()).toBe(count);
  });

  test('a branch in an aggregate, and in a later column', async () => {
    expect(await ratios(length).selectExpr('max(if(d = 0, 0, c))').collectText()).toEqual(['99951']);
    const replaced = ratios(length).withColumn('c', F.expr('c + 1')).withColumn('c', F.expr('if(d = 0, 0, c)'));
    expect(await replaced.selectExpr('max(c)').collectText()).toEqual(['99952']);
  });

  test('a join on the column, after its guard', async () => {
    const keys = spark.range(99_950, 99_953).selectExpr('id AS c');
    expect(await ratios(length).filter('d <> 0').join(keys, 'c').count()).toBe(1);
  });

  test('without a guard it fails', async () => {
    await expect(ratios(length).filter('c > 90000').count()).rejects.toThrow('DIVIDE_BY_ZERO');
  });
});

test('a filter that stays above a projection keeps its order', async () => {
  const rows = 'SELECT id % 50 AS d, id DIV (id % 50) AS c, rand() AS r FROM range(100000)';
  const sql = `SELECT count(*) FROM (${rows}) WHERE d <> 0 AND c > 90000 AND r >= 0`;
  expect(await spark.sql(sql).collectText()).toEqual(['200']);
});
