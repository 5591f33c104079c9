// How DataFrame columns find the frames that they were taken from, and what a late clause can still name.
import { functions as F } from 'kindling';
import { failsWith, useSessions } from '../api/session-fixture.ts';

const sessions = useSessions();
const staff = () =>
  sessions.spark.sql("SELECT * FROM VALUES (1, NULL, 'ada'), (2, 1, 'bo'), (3, 1, 'cy') AS t(id, boss, name)");
const rowsOf = async (frame) => (await frame.collectText()).map((row) => row.replaceAll('\t', '|'));

describe('self-joins', () => {
  test('a column means the occurrence of its frame that is a direct input', async () => {
    const all = staff();
    const juniors = all.filter(F.col('id').gt(1));
    const joined = all.join(juniors, all.col('id').eq(juniors.col('boss')));
    expect((await rowsOf(joined.select(juniors.col('name')))).sort()).toEqual(['bo', 'cy']);
    await failsWith(joined.select(all.col('name')).count(), 'AMBIGUOUS_COLUMN_REFERENCE');
  });

  test('a column that equals itself compares the two sides', async () => {
    const all = staff();
    expect(await all.join(all, all.col('id').eq(all.col('id'))).count()).toBe(3);
  });

  test('a column that could be either side is refused', async () => {
    const all = staff();
    await failsWith(all.join(all, all.col('id').eq(all.col('boss'))).count(), 'AMBIGUOUS_COLUMN_REFERENCE');
  });

  test('the key of the side that a USING join hides can still be selected', async () => {
    const [all, one] = [staff(), sessions.spark.range(2, 3)];
    const joined = all.join(one, 'id', 'left').select(all.col('id'), one.col('id'));
    expect((await rowsOf(joined)).sort()).toEqual(['1|NULL', '2|2', '3|NULL']);
  });
});

describe('columns of other frames', () => {
  test('one survives a union, a cache and a grouping', async () => {
    const all = staff();
    const grouped = all.union(staff()).cache().groupBy(all.col('boss')).count();
    expect(await rowsOf(grouped.filter(all.col('boss').isNotNull()))).toEqual(['1|4']);
  });

  test('one that has been replaced, or was never there, is refused', async () => {
    const all = staff();
    await failsWith(all.withColumn('id', F.lit(0)).select(all.col('id')).count(), 'CANNOT_RESOLVE_DATAFRAME_COLUMN');
    await failsWith(all.select(staff().col('id')).count(), 'CANNOT_RESOLVE_DATAFRAME_COLUMN');
  });

  test('a filter and a sort may name what was dropped, and the result stays without it', async () => {
    const names = staff().drop('boss').select('name').filter(F.col('boss').eq(1)).orderBy(F.col('id').desc());
    expect(await rowsOf(names)).toEqual(['cy', 'bo']);
  });
});

test('a time window that is a key is also a column of the result', async () => {
  const counts = staff()
    .groupBy(F.window(F.timestamp_seconds('id'), '2 seconds'))
    .count();
  expect(await rowsOf(counts.orderBy('window.start').select('count'))).toEqual(['1', '2']);
});

describe('random values without a seed', () => {
  test('are the same in every frame that is made from one', async () => {
    const drawn = sessions.spark
      .sql('SELECT uuid() AS u, * FROM range(50) TABLESAMPLE (50 PERCENT)')
      .withColumn('r', F.rand());
    expect(await rowsOf(drawn.select('*'))).toEqual(await rowsOf(drawn.filter(F.lit(true))));
  });

  test('differ between the uses of a SQL view', async () => {
    const sql = ['CREATE TEMP VIEW drawn AS SELECT uuid() AS u', 'SELECT a.u = b.u FROM drawn a, drawn b'];
    expect(await sessions.sql(...sql)).toEqual(['false']);
  });
});

describe('a long run of withColumn', () => {
  const run = (length, step) =>
    Array.from({ length }, (_, at) => at + 1).reduce(step, sessions.spark.range(2).toDF('c0'));

  test('each call sees those before it', async () => {
    const frame = run(200, (df, at) =>
      df.withColumn(`c${at}`, df.col(`c${at - 1}`).plus(at)).withColumn('c0', F.col('c0').multiply(-1)),
    );
    expect((await rowsOf(frame.select('c0', 'c1', 'c200'))).sort()).toEqual(['0|1|20100', '1|2|20101']);
    expect((await frame.schema()).fields).toHaveLength(201);
  });

  test('its plan is as long as the run, and it can be filtered, joined with itself and read twice by SQL', async () => {
    const frame = run(300, (df, at) => df.withColumn(`c${at}`, F.expr(`abs(c${at - 1}) % 1000 + sign(c${at - 1})`)));
    expect((await frame.explainString()).split('\n').length).toBeLessThan(8);
    expect(await rowsOf(frame.filter('c0 = 1 AND c7 = 8').join(frame.select('c0', 'c2'), 'c0').select('c300'))).toEqual(
      ['301.0'],
    );
    frame.createOrReplaceTempView('chain');
    const sql = 'WITH t AS (SELECT * FROM chain) SELECT a.c9, b.c5 FROM t a, t b WHERE a.c0 = 0 AND b.c0 = 1';
    expect(await rowsOf(sessions.spark.sql(sql))).toEqual(['0.0|6.0']);
  });

  test('a random column is drawn once, however many later ones read it', async () => {
    const frame = run(40, (df, at) => df.withColumn(`c${at}`, at === 1 ? F.rand() : F.col(`c${at - 1}`)));
    expect(await frame.filter(F.col('c1').eq(F.col('c40'))).count()).toBe(2);
  });

  test('a column of a frame in its middle still resolves', async () => {
    const frames = [];
    const last = run(40, (df, at) => {
      frames.push(df);
      return df.withColumn(`c${at}`, F.lit(at));
    });
    expect(await rowsOf(last.select(frames[20].col('c20')).distinct())).toEqual(['20']);
    await failsWith(last.select(frames[20].col('c21')).count(), 'UNRESOLVED_COLUMN');
  });
});
