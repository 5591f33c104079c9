// Slips that JavaScript lets through are errors, and values survive a trip through rows and RDDs.
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { functions as F, Window } from 'kindling';
import { useSessions } from './session-fixture.ts';

const fixture = useSessions();
const [a, b] = [F.col('a'), F.col('b')];
const ID = Number('1234567890123456007');

test.each([
  [() => a.and(b === 'x'), /eq/],
  [() => a.or(b !== 'x'), /eq/],
  [() => F.not(b === 'x'), /eq/],
  [() => F.count_if(b === 'x'), /eq/],
  [() => `${a}-x`, /template/],
  [() => [a, b].join(), /template/],
  [() => F.lit([a]), /No SQL type/],
  [(df) => df.join(df, undefined), /crossJoin/],
  [(df) => df.join(df, [], 'left'), /crossJoin/],
  [(df) => df.lateralJoin(df, a === b), /Column/],
  [() => F.sum(a).over(undefined), /Window/],
  [() => a.eq(1, 2), /no use for the argument 2/],
  [() => a.isNull(b), /takes none/],
  [() => F.desc('a', 1), /no use/],
  [() => F.when(a, 1, 2), /no use/],
  [() => F.col('a', 'b'), /no use/],
  [() => Window.rowsBetween(-1, 0, 1), /no use/],
  [(df) => df.intersect(df, df), /no use/],
  [(df) => df.withColumn('c', a, b), /no use/],
  [(df) => df.sample(0.5, 1, true), /no use/],
  [(df) => df.join(df, 'id', 'left', 'id'), /no use/],
  [(df) => df.cache('DISK_ONLY'), /no use/],
  [(df) => df.write.mode('append', 'x'), /no use/],
  [() => a.eq(ID), /bigint/],
  [() => a.eq(1e18), /bigint/],
  [() => a.isin([1, ID]), /bigint/],
  [() => a.gt(ID), /bigint/],
  [() => F.lit({ ids: [-ID] }), /bigint/],
  [(df) => df.sparkSession.sql('SELECT :id', { id: ID }).collect(), /bigint/],
])('%s is refused', async (slip, message) => {
  await expect(async () => slip(fixture.spark.range(1))).rejects.toThrow(message);
});

test('scales, bounds and functions given to map stay as they are meant', async () => {
  const ids = fixture.spark.sql("SELECT 1000000000000000000L + id AS a, ' 0 ' AS b FROM range(3)");
  expect(await ids.filter(a.gt(1e18)).count()).toBe(2);
  const row = ids.limit(1).select(a.divide(1e18), a.multiply(2 ** 60).gt(1e36), F.lit(1e300), ...['b'].map(F.trim));
  expect(await row.collectText()).toEqual(['1.0\ttrue\t1.0E300\t0']);
});

describe('a trip', () => {
  const TRIPS = {
    rows: (df) => df.collect(),
    'an RDD': (df) => df.rdd.map((row) => row),
    'a shuffle': (df) => df.rdd.repartition(2),
    'the driver': async (df) => df.sparkSession.sparkContext.parallelize(await df.rdd.collect()),
    'a closure': async (df) => {
      const rows = await df.collect();
      return df.sparkSession.sparkContext.range(1).flatMap(() => rows);
    },
  };

  test.each(Object.keys(TRIPS))('through %s keeps dates, microseconds, maps and the order of columns', async (way) => {
    const df = fixture.spark.sql(`SELECT DATE '2024-01-31' AS day, TIMESTAMP '2024-01-31 01:02:03.456789' AS \`2024\`,
      array(TIMESTAMP_NTZ '1960-01-01 00:00:00.000001') AS \`2023\`, named_struct('b', 1L, '7', 2L) AS s, map('k', 1L) AS m`);
    const back = fixture.spark.createDataFrame(await TRIPS[way](df));
    expect([await back.dtypes(), await back.collectText()]).toEqual([await df.dtypes(), await df.collectText()]);
  });

  test('names do not go by position where JavaScript has reordered the keys', () => {
    expect(() => fixture.spark.createDataFrame([{ shop: 7, 2023: 10 }], ['a', 'b'])).toThrow(/position/);
  });

  test('timestamps that differ in microseconds are different keys', async () => {
    const times = fixture.spark.sql('SELECT timestamp_micros(3 - id % 3) AS t FROM range(6)').rdd.map(({ t }) => t);
    const sorted = fixture.spark.createDataFrame(times.distinct().sortBy((time) => time));
    expect(await sorted.selectExpr('unix_micros(value)').collectText()).toEqual(['1', '2', '3']);
  });

  test("microseconds and decimals survive in an aggregate's state", async () => {
    const any = { zero: () => null, reduce: (_, value) => value, merge: (x, y) => x ?? y, finish: (value) => value };
    const rows = fixture.spark.range(0, 4, 1, 2).selectExpr('struct(timestamp_micros(1) AS t, 1.5 AS x) AS s');
    const kept = rows.agg(F.udaf(any, 'struct<t: timestamp, x: decimal(2,1)>')('s').as('s'));
    expect(await kept.selectExpr('unix_micros(s.t)', 's.x').collectText()).toEqual(['1\t1.5']);
  });

  test('a MAP is an object in JSON', async () => {
    const df = fixture.spark.sql("SELECT map(DATE '2024-01-31', map('__proto__', 1)) AS m, map(array(1), 2) AS n");
    for (const rows of [await df.collect(), await df.rdd.repartition(2).collect()])
      expect(JSON.stringify(rows)).toBe('[{"m":{"2024-01-31T00:00:00.000Z":{"__proto__":1}},"n":{"[1]":2}}]');
  });

  test("inferring a schema runs none of an RDD's functions twice", async () => {
    const file = join(fixture.folder, 'calls');
    const rows = fixture.spark.sparkContext.range(0, 4000, 1, 8).map((n) => {
      appendFileSync(file, '.');
      return { n };
    });
    expect(await fixture.spark.createDataFrame(rows).count()).toBe(4000);
    expect(readFileSync(file).length).toBe(4000);
  });
});

describe("PySpark's other forms", () => {
  const staff = () => fixture.spark.sql("FROM VALUES (1, 30, 'a'), (2, 50, 'b'), (3, 45, 'a') t(id, age, g)");
  const nested = () =>
    fixture.spark.sql("SELECT array(struct(1 b, 2 A), NULL) xs, map('k', struct(3 b, array(struct(4 d, 5 c)) a)) m");
  const withMost = (how) => {
    const all = staff();
    return all.join(all.groupBy('g').agg(F.max('age').as('most')), 'g', how).select(all.col('g'), 'most');
  };

  test.each([
    [() => staff().groupBy(3).count(), 'a|2 b|1'],
    [() => staff().rollup([3]).count(), 'NULL|3 a|2 b|1'],
    [() => staff().orderBy(-2).limit(1), '2|50|b'],
    [() => staff().replace({ a: 'b', b: 'a' }).select('g'), 'a b b'],
    [() => staff().replace({ 1: 9, 30: null }, { subset: 'age' }).drop('g'), '1|NULL 2|50 3|45'],
    [
      () =>
        staff()
          .replace(new Map([[1, 9]]))
          .select('id'),
      '2 3 9',
    ],
    [() => fixture.spark.sql('SELECT int(NULL) `a.b`').na.fill({ '`a.b`': 7 }), '7'],
    [() => ((all) => all.select(all.colRegex('`(id|G)?+.+`')))(staff()), '30 45 50'],
    [() => withMost('inner'), 'a|45 a|45 b|50'],
    [() => withMost('full'), 'a|45 a|45 b|50'],
    [() => nested().to('xs ARRAY<STRUCT<a: BIGINT, c: INT>>, z INT'), '[{"a":2,"c":null},null]|NULL'],
    [() => nested().to('m MAP<STRING, STRUCT<a: ARRAY<STRUCT<c: INT>>>>'), '{"k":{"a":[{"c":5}]}}'],
    [
      () =>
        staff()
          .limit(1)
          .select(F.from_json(F.lit('[1]'), '{"type":"array","elementType":"long"}').getItem(0)),
      '1',
    ],
  ])('%s', async (frame, rows) => {
    expect((await frame().collectText()).sort().join(' ').replaceAll('\t', '|')).toBe(rows);
  });
});

test("a user's aggregate that fails on no rows fails a correlated subquery only where it has none", async () => {
  const latest = { zero: () => null, reduce: (_, id) => id, merge: (x, y) => y ?? x, finish: (id) => id.toFixed(1) };
  fixture.spark.udf.register('latest', F.udaf(latest, 'string'));
  const query = (count) =>
    `SELECT (SELECT latest(id) FROM range(2) r WHERE r.id = l.id) FROM range(${count}) l ORDER BY 1`;
  expect(await fixture.sql(query(2))).toEqual(['0.0', '1.0']);
  await expect(fixture.sql(query(3))).rejects.toThrow(/threw TypeError/);
});
