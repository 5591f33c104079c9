// Many callers on one set of executors. No test here can end unless the short query passes the endless ones.
import { SparkSession } from 'kindling';
import { useSessions } from '../api/session-fixture.ts';

const fixture = useSessions();
const endless = (session, partitions = 2) => session.range(0, 1e15, 1, partitions).selectExpr('max(hash(id))');
const total = (session) => session.sql('SELECT sum(id) FROM range(1000)').collectText();
const errorOf = (promise) =>
  promise.then(
    () => 'no error',
    (error) => error.errorClass,
  );
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

describe('sharing the cores', () => {
  test('a short query passes more endless ones than there are cores', async () => {
    const { spark } = fixture;
    const others = spark.newSession();
    const running = [2, 50, 1].map((partitions) => errorOf(endless(others, partitions).collect()));
    await pause(100);
    expect(await total(spark)).toEqual(['499500']);
    expect(
      await spark.sparkContext
        .range(0, 100, 1, 10)
        .map((n) => [n % 3, n])
        .groupByKey()
        .count(),
    ).toBe(3);
    others.interruptAll();
    expect(await Promise.all(running)).toEqual(Array(3).fill('SPARK_JOB_CANCELLED'));
  });
});

describe('streaming', () => {
  test('a task computes only a little more than its reader has taken', async () => {
    const sc = fixture.spark.sparkContext;
    const made = new Int32Array(new SharedArrayBuffer(4));
    const records = sc.range(0, 1e12, 1, 1).map((n) => `${Atomics.add(made, 0, 1) && n}`.padEnd(1000));
    const reader = records.toLocalIterator();
    await reader.next();
    await pause(300);
    expect(Atomics.load(made, 0)).toBeGreaterThan(0);
    expect(Atomics.load(made, 0)).toBeLessThan(20_000);
    await reader.return();
  });

  test('rows come whole and in order over many pauses', async () => {
    let next = 0;
    const frame = fixture.spark.range(0, 60_000, 1, 3).selectExpr('id', "concat(id, repeat('x', 600)) text");
    for await (const { id, text } of frame.toLocalIterator()) if (id === next && text.startsWith(`${id}x`)) next++;
    expect(next).toBe(60_000);
  });

  test('readers that hold every core do not stop the queries that they wait for', async () => {
    const { spark } = fixture;
    const readers = [1, 2, 3].map(() => spark.range(0, 1e15, 1, 1).toLocalIterator());
    for (const reader of readers) expect((await reader.next()).value).toEqual({ id: 0 });
    expect(await total(spark)).toEqual(['499500']);
    for (const reader of readers) await reader.return();
  });

  test('a reader can run actions on the cached RDD that it reads', async () => {
    const cached = fixture.spark.sparkContext
      .range(0, 20_000, 1, 1)
      .map((n) => `${n}`.padEnd(1000))
      .cache();
    await cached.count();
    const reader = cached.toLocalIterator();
    await reader.next();
    expect(await cached.count()).toBe(20_000);
    await reader.return();
    await cached.unpersist();
  });
});

describe('cancelling', () => {
  const actions = {
    collect: (frame, options) => frame.collect(options),
    count: (frame, options) => frame.filter('`max(hash(id))` > 0').count(options),
    head: (frame, options) => frame.head(options),
    tail: (frame, options) => frame.tail(1, options),
    show: (frame, options) => frame.show(options),
    toArrow: (frame, options) => frame.toArrow(options),
    toLocalIterator: (frame, options) => frame.toLocalIterator(options).next(),
    foreach: (frame, options) => frame.foreach(() => {}, options),
    localCheckpoint: (frame, options) => frame.localCheckpoint(options),
    'an RDD of it': (frame, options) => frame.rdd.count(options),
    'a summary': (frame, options) => frame.summary().collect(options),
    'the values of a pivot': (frame, options) => frame.toDF('a').groupBy().pivot('a').count().schema(options),
    approxQuantile: (frame, options) => frame.toDF('a').stat.approxQuantile('a', [0.5], 0.1, options),
    'a write': (frame, options) => frame.toDF('a').write.parquet(`${fixture.folder}/never`, options),
    saveAsTable: (frame, options) => frame.toDF('a').write.saveAsTable('never', options),
    'a command': async ({ sparkSession }, options) =>
      sparkSession.sql('CREATE TABLE never AS SELECT max(hash(id)) a FROM range(1e15)', options),
    "a command's frame": ({ sparkSession }, options) =>
      sparkSession.sql('CACHE TABLE v AS SELECT max(hash(id)) FROM range(1e15)').collect(options),
  };

  test.each(Object.keys(actions))('a signal stops %s', async (name) => {
    const { spark } = fixture;
    expect(await errorOf(actions[name](endless(spark), { signal: AbortSignal.timeout(30) }))).toBe(
      'SPARK_JOB_CANCELLED',
    );
    expect(await spark.catalog.tableExists('never')).toBe(false);
  });

  test.each(['frame', 'RDD'])('a reader of a %s gets no row after its signal', async (kind) => {
    const frame = fixture.spark.range(0, 1000, 1, 1);
    const controller = new AbortController();
    const reader = (kind === 'RDD' ? frame.rdd : frame).toLocalIterator({ signal: controller.signal });
    await reader.next();
    controller.abort();
    expect(await errorOf(reader.next())).toBe('SPARK_JOB_CANCELLED');
  });

  test('what is not a signal is refused', async () => {
    for (const options of [{ signal: 5 }, { singal: AbortSignal.abort() }])
      expect(await errorOf(fixture.spark.range(1).collect(options))).toBe('INVALID_ARGUMENT');
  });

  test('an action that waits behind a command is cancelled at once', async () => {
    const { spark } = fixture;
    const command = errorOf(endless(spark).toDF('a').write.saveAsTable('never'));
    expect(await errorOf(spark.range(1).collect({ signal: AbortSignal.timeout(20) }))).toBe('SPARK_JOB_CANCELLED');
    spark.interruptAll();
    expect(await command).toBe('SPARK_JOB_CANCELLED');
  });

  test('the time-out belongs to its session', async () => {
    const { spark } = fixture;
    const hurried = spark.newSession();
    hurried.conf.set('spark.kindling.sql.queryTimeout', '30ms');
    expect(await errorOf(endless(hurried).collect())).toBe('QUERY_TIMEOUT');
    expect(await total(spark)).toEqual(['499500']);
  });

  test("interruptAll stops its session's RDD actions, and no later or other ones", async () => {
    const [mine, theirs] = [fixture.spark.newSession(), fixture.spark.newSession()];
    const small = mine.range(5).rdd;
    const running = errorOf(
      mine
        .range(1e15)
        .rdd.map(({ id }) => id)
        .count(),
    );
    const other = theirs.range(2).rdd.foreach(() => new Promise((resolve) => setTimeout(resolve, 200)));
    await pause(50);
    mine.interruptAll();
    expect([await running, await errorOf(other), await small.count()]).toEqual(['SPARK_JOB_CANCELLED', 'no error', 5]);
  });

  test('a cache is computed once, though the query that began it is cancelled', async () => {
    const { spark } = fixture;
    const state = new Int32Array(new SharedArrayBuffer(8));
    const rows = spark.sparkContext.range(0, 1, 1, 1).map((n) => {
      Atomics.add(state, 0, 1);
      Atomics.wait(state, 1, 0);
      return [n];
    });
    const cached = spark.createDataFrame(rows, 'n INT').cache();
    const controller = new AbortController();
    const [first, second] = [errorOf(cached.count({ signal: controller.signal })), cached.count()];
    while (Atomics.load(state, 0) === 0) await pause(5);
    controller.abort();
    expect(await first).toBe('SPARK_JOB_CANCELLED');
    Atomics.store(state, 1, 1);
    Atomics.notify(state, 1);
    expect([await second, state[0]]).toEqual([1, 1]);
  });

  test('a session closes alone, with the caches of its views', async () => {
    const { spark } = fixture;
    const session = spark.newSession();
    await session.sql('CACHE TABLE numbers AS SELECT id FROM range(77)');
    const isCached = async () => (await spark.sql('SELECT id FROM range(77)').storageLevel()).useMemory;
    expect(await isCached()).toBe(true);
    const running = errorOf(endless(session).collect());
    await session.close();
    expect([await running, await errorOf(total(session))]).toEqual(['SPARK_JOB_CANCELLED', 'SESSION_STOPPED']);
    expect([await isCached(), await total(spark)]).toEqual([false, ['499500']]);
    expect(SparkSession.getActiveSession()).not.toBeNull();
  });
});
