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

describe.each([1, 40])('through %i columns that each read the last', (length) => {
  function chain(first = 'id DIV d', step = 'c + 1') {
    let frame = spark.range(2_000).withColumn('d', F.expr('id % 50')).withColumn('c', F.expr(first));
    for (let at = 0; at < length; at++) frame = frame.withColumn('c', F.expr(step));
    return frame.withColumn('ok', F.expr('d <> 0'));
  }
  const highest = `${1_951 + length}`;

  test.each([
    'max(if(ok, c, 0))',
    'max(c) FILTER (WHERE ok)',
    'max(coalesce(nullif(d = 0, false)::INT, c))',
    'max(DISTINCT CASE WHEN d = 0 THEN 0 WHEN c > 0 THEN c END) + 0 * count(DISTINCT d) * count(DISTINCT if(ok, c, 0))',
  ])('%s', async (expr) => {
    expect(await chain().selectExpr(expr).collectText()).toEqual([highest]);
  });

  test.each([
    ['ok AND c > 0', 1_960],
    ['NOT ok OR c > 0', 2_000],
    ['ok AND 100 DIV d > 0', 1_960],
    ['rand() >= 0 AND ok AND c > 0', 1_960],
  ])('the filter %s', async (condition, count) => {
    expect(await chain().filter(condition).count()).toBe(count);
  });

  test('past a nondeterministic column', async () => {
    const drawn = chain().withColumn('r', F.rand()).withColumn('c', F.expr('if(ok, c, r)'));
    expect(await drawn.selectExpr('CAST(max(c) AS INT)', 'max(r) < 1').collectText()).toEqual([`${highest}\ttrue`]);
  });

  test('as text, and in nested values', async () => {
    const text = chain('CAST(id DIV d AS STRING)', 'trim(c)');
    expect(await text.selectExpr('max(if(ok, length(c), 0))').collectText()).toEqual(['4']);
    const nested = chain("named_struct('list', array(id, id DIV d))", "named_struct('list', reverse(reverse(c.list)))");
    expect(await nested.selectExpr('max(if(ok, c.list[1], 0))').collectText()).toEqual(['1951']);
  });

  test('a guard that lets a failing row through does not hide its error', async () => {
    await expect(chain().selectExpr('max(if(id <> 0, c, 0))').collect()).rejects.toThrow('DIVIDE_BY_ZERO');
    await expect(chain().selectExpr('max(if(ok, c, 0))', 'min(c)').collect()).rejects.toThrow('DIVIDE_BY_ZERO');
  });
});

test('a nondeterministic condition guards those after it', async () => {
  const isSafe = F.udf((d) => d !== 0, 'boolean').asNondeterministic();
  const rows = spark.range(1000).filter(isSafe(F.col('id')).and(F.expr('1000 DIV id > 500')));
  expect(await rows.count()).toBe(1);
});

test('a field that is never read does not fail', async () => {
  const rows = ratios(0).selectExpr('struct(c, struct(1 DIV d AS share, d + 1 AS next) AS deep, id) AS r');
  expect(await rows.selectExpr('max(r.id + r.id)', 'max(r.deep.next * r.deep.next)').collectText()).toEqual([
    '199998\t2500',
  ]);
  await expect(rows.selectExpr('max(r.id)', 'max(r.deep.share)').collect()).rejects.toThrow('DIVIDE_BY_ZERO');
});
