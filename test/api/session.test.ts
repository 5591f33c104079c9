// Program order, settings, temporary views and caches.
import { join } from 'node:path';
import { functions as F, SparkSession } from 'kindling';
import { failsWith, useSessions } from './session-fixture.ts';

const fixture = useSessions();
const { sql } = fixture;

describe('program order', () => {
  test('commands take effect without being awaited', async () => {
    const { spark } = fixture;
    spark.sql('CREATE TEMP VIEW v AS SELECT 1 AS n');
    const before = spark.table('v');
    before.withColumn('n', F.col('n').plus(1)).createOrReplaceTempView('v');
    const after = spark.sql('SELECT n FROM v');
    spark.sql('DROP VIEW v');
    expect([await after.first(), await before.first()]).toEqual([{ n: 2 }, { n: 1 }]);
  });

  test('an action keeps the settings that it was called under', async () => {
    const { spark } = fixture;
    spark.sql('SET spark.sql.ansi.enabled = false');
    expect(spark.conf.get('spark.sql.ansi.enabled')).toBe('false');
    const lenient = spark.sql('SELECT 1 / 0').collectText();
    spark.conf.unset('spark.sql.ansi.enabled');
    expect(await lenient).toEqual(['NULL']);
    await failsWith(sql('SELECT 1 / 0'), 'DIVIDE_BY_ZERO');
  });

  test('a failure that nobody awaited stops later commands, and reaches the next action once', async () => {
    const { spark } = fixture;
    await sql('CREATE TABLE precious AS SELECT 1 AS n');
    spark.sql('CREATE TABLE backup AS SELECT typo FROM precious');
    spark.sql('DROP TABLE precious');
    await failsWith(spark.range(1).count(), 'UNRESOLVED_COLUMN');
    expect(await sql('TABLE precious')).toEqual(['1']);
  });

  test('an awaited failure is reported only there', async () => {
    await failsWith(fixture.spark.sql('DROP VIEW missing'), 'TABLE_OR_VIEW_NOT_FOUND');
    await failsWith(fixture.spark.sql('CRATE VIEW v'), 'PARSE_SYNTAX_ERROR');
    await failsWith(fixture.spark.conf.set('spark.sql.ansi.enabled', 'maybe'), 'INVALID_CONF_VALUE');
    expect(await sql('SELECT 1')).toEqual(['1']);
  });

  test('a command runs once, however often its result is read', async () => {
    await sql('CREATE TABLE once (n INT)');
    const insert = fixture.spark.sql('INSERT INTO once VALUES (1)');
    expect([await insert.collect(), await (await insert).collectText()]).toEqual([[], []]);
    expect(await sql('TABLE once')).toEqual(['1']);
  });

  test('DROP waits for a query that started before it', async () => {
    await sql('CREATE TABLE doomed AS SELECT id FROM range(1000)');
    const total = fixture.spark.sql('SELECT sum(id) FROM doomed').collectText();
    await sql('DROP TABLE doomed');
    expect(await total).toEqual(['499500']);
  });

  test('stop reports a lost failure, and stops all the same', async () => {
    const { spark } = fixture;
    spark.sql('USE nowhere');
    await failsWith(spark.stop(), 'SCHEMA_NOT_FOUND');
    await failsWith(spark.range(1).count(), 'SESSION_STOPPED');
    expect(SparkSession.getActiveSession()).toBeNull();
  });

  test('interruptAll cancels what runs, and not what follows', async () => {
    const endless = fixture.spark.sql('SELECT max(hash(id)) FROM range(0, 100000000000, 1, 50000)').collect();
    setTimeout(() => fixture.spark.interruptAll(), 200);
    await failsWith(endless, 'SPARK_JOB_CANCELLED');
    expect(await sql('SELECT 1')).toEqual(['1']);
  });
});

describe('settings', () => {
  test('SET takes raw text, and hides secrets', async () => {
    expect(await sql("SET my.path = /a b/it's;", 'SET my.path')).toEqual(["my.path|/a b/it's"]);
    expect(await sql('SET my.password=hunter2')).toEqual(['my.password|*********(redacted)']);
    expect(await sql('RESET', 'SET my.path')).toEqual(['my.path|<undefined>']);
  });

  test('SET TIME ZONE', async () => {
    expect(await sql("SET TIME ZONE INTERVAL '-5:30' HOUR TO MINUTE", 'SELECT timestamp_seconds(0)')).toEqual([
      '1969-12-31 18:30:00',
    ]);
    await failsWith(sql("SET TIME ZONE 'Mars/Olympus'"), 'INVALID_CONF_VALUE.TIME_ZONE');
  });

  test("the cluster's settings cannot change", async () => {
    await failsWith(sql('SET spark.executor.memory=9g'), 'CANNOT_MODIFY_CONFIG');
    await failsWith(sql('SET spark.sql.warehouse.dir=/x'), 'CANNOT_MODIFY_STATIC_CONFIG');
  });
});

describe('temporary views', () => {
  test('sessions share only global views', async () => {
    await sql('CREATE TEMP VIEW mine AS SELECT 1', 'CREATE GLOBAL TEMP VIEW ours AS SELECT 2', 'SET my.key=1');
    const other = fixture.spark.newSession();
    expect(await other.table('global_temp.ours').collectText()).toEqual(['2']);
    expect([await other.catalog.tableExists('mine'), other.conf.get('my.key', null)]).toEqual([false, null]);
    expect(await other.catalog.dropGlobalTempView('ours')).toBe(true);
  });

  test('a view in SQL follows what it names, under its own settings', async () => {
    await sql(
      'SET spark.sql.ansi.enabled=false',
      'CREATE TEMP VIEW a AS SELECT 1 AS n',
      'CREATE TEMP VIEW b AS SELECT 1 / n FROM a',
      'RESET',
    );
    expect(await sql('CREATE OR REPLACE TEMP VIEW a AS SELECT 0 AS n', 'TABLE b')).toEqual(['NULL']);
    await failsWith(sql('CREATE OR REPLACE TEMP VIEW a AS SELECT * FROM b'), 'RECURSIVE_VIEW');
  });

  test('a frame keeps the views that it reaches through others, and suggests the rest', async () => {
    await sql(
      'CREATE GLOBAL TEMP VIEW base AS SELECT 1',
      'CREATE TEMP VIEW middle AS TABLE global_temp.base',
      'CREATE TEMP VIEW top AS SELECT (TABLE Middle)',
    );
    const frame = fixture.spark.range(1).selectExpr('(SELECT * FROM top)');
    await expect(sql('TABLE midle')).rejects.toThrow(/Did you mean `middle`/);
    await sql('DROP VIEW middle', 'DROP VIEW global_temp.base');
    expect(await frame.collectText()).toEqual(['1']);
  });

  test('a view may hide the table that it reads', async () => {
    expect(
      await sql(
        'CREATE TABLE hidden AS SELECT 1 AS n',
        'CREATE TEMP VIEW hidden AS SELECT n + 1 FROM hidden',
        'TABLE hidden',
      ),
    ).toEqual(['2']);
  });

  test('a view over files sees what is written there once it is refreshed', async () => {
    const path = join(fixture.folder, 'growing');
    await fixture.spark.range(2).write.json(path);
    await fixture.spark.sql('CREATE TEMP VIEW files USING json OPTIONS (path :path)', { path });
    await fixture.spark.range(3).write.json(path, { mode: 'append' });
    expect(await sql('REFRESH TABLE files', 'SELECT count(*) FROM files')).toEqual(['5']);
  });
});

describe('caches', () => {
  const isCached = async (frame) => /cache/i.test(await frame.explainString());
  afterEach(() => fixture.spark.catalog.clearCache());

  test('a cached frame is computed once, wherever it occurs', async () => {
    const draws = fixture.spark
      .range(3)
      .select(
        'id',
        F.udf(() => Math.random(), 'double')
          .asNondeterministic()()
          .as('draw'),
      )
      .cache();
    draws.createOrReplaceTempView('draws');
    expect(
      await sql('SELECT count(*) FROM draws a JOIN draws b USING (draw) WHERE draw IN (SELECT draw FROM draws)'),
    ).toEqual(['3']);
    const first = await draws.collect();
    expect([await draws.collect(), (await draws.storageLevel()).name]).toEqual([first, 'MEMORY_AND_DISK']);
    expect(await draws.unpersist().collect()).not.toEqual(first);
  });

  test('the same query, written again, finds the cache', async () => {
    const evens = () => fixture.spark.range(10).filter('id % 2 = 0');
    evens().cache();
    expect([
      await isCached(evens().agg(F.sum('id'))),
      await isCached(fixture.spark.range(10).filter('id % 2 = 1')),
    ]).toEqual([true, false]);
    expect(await evens().sameSemantics(evens().toDF('n'))).toBe(true);
  });

  test('a write refreshes the caches that read it, through other caches too', async () => {
    await sql('CREATE TABLE counted AS SELECT 1 AS n', 'CACHE TABLE counted');
    const total = fixture.spark.table('counted').agg(F.sum('n')).cache();
    expect([await total.collectText(), await isCached(fixture.spark.table('counted'))]).toEqual([['1'], true]);
    await sql('INSERT INTO counted VALUES (2)');
    expect([await total.collectText(), await fixture.spark.catalog.isCached('counted')]).toEqual([['3'], true]);
    await sql('UNCACHE TABLE counted');
    expect(await fixture.spark.catalog.isCached('counted')).toBe(false);
  });

  test('a cached view does not outlive what it is made of', async () => {
    await sql('CREATE TEMP VIEW a AS VALUES (1)', 'CREATE TEMP VIEW b AS SELECT * FROM a', 'CACHE TABLE b');
    expect(await fixture.spark.catalog.isCached('b')).toBe(true);
    expect(await sql('CREATE OR REPLACE TEMP VIEW a AS VALUES (2)', 'TABLE b')).toEqual(['2']);
  });

  test('CACHE TABLE AS pins its rows', async () => {
    expect(await sql('CACHE TABLE pinned AS SELECT uuid()', 'TABLE pinned')).toEqual(await sql('TABLE pinned'));
  });

  test('localCheckpoint cuts the plan', async () => {
    const cut = await fixture.spark.range(5).filter('id > 2').toDF('n').localCheckpoint();
    expect(await cut.collect()).toEqual([{ n: 3 }, { n: 4 }]);
    expect(await cut.explainString('extended')).not.toMatch(/range/i);
  });
});
