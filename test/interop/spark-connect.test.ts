// Runs the DataFrame API on a real Apache Spark server, through Spark Connect.
import { join } from 'node:path';
import { Decimal, functions as F, SparkSession, StorageLevel, Window } from 'kindling';
import { checkFrameCase, FRAME_CASES } from '../api/frame-cases.ts';
import { failsWith } from '../api/session-fixture.ts';
import { startSparkConnect } from './servers/spark-connect.ts';

const TOKEN = 'interop-token';
const { col, lit } = F;

let server: Awaited<ReturnType<typeof startSparkConnect>>;
let spark: SparkSession;

const connect = (token = TOKEN) =>
  SparkSession.builder()
    .remote(`${server.url}/;token=${token}`)
    .config('spark.sql.session.timeZone', 'America/Los_Angeles')
    .getOrCreate();
const rowsOf = async (frame) => (await frame.collectText()).map((row) => row.replaceAll('\t', '|')).sort();

beforeAll(async () => {
  server = await startSparkConnect({
    'spark.connect.authenticate.token': TOKEN,
    // The server then cuts its streams often.
    'spark.connect.execute.reattachable.senderMaxStreamSize': '1m',
  });
});
beforeEach(() => {
  spark = connect();
});
afterEach(() => spark.stop());
afterAll(() => server?.stop());

test.each(FRAME_CASES)('$name', (frameCase) => checkFrameCase(spark, frameCase));

test('a TIME crosses with all its digits', async () => {
  await spark.conf.set('spark.sql.timeType.enabled', true);
  const rows = [{ coarse: '08:05:01', fine: '23:59:59.999999999' }];
  const frame = spark.createDataFrame(rows, 'coarse TIME(0), fine TIME(9)');
  expect(await frame.collect()).toEqual(rows);
  expect(await frame.select(F.col('fine').cast('time(2)')).collectText()).toEqual(['23:59:59.99']);
});

describe('gives what a local run gives', () => {
  const TYPED = `b BOOLEAN, t TINYINT, s SMALLINT, l BIGINT, f FLOAT, d DECIMAL(38,10), x BINARY, day DATE, at TIMESTAMP,
    wall TIMESTAMP_NTZ, a ARRAY<ARRAY<INT>>, m MAP<STRING, DOUBLE>, r STRUCT<\`a b\`: STRING>`;
  const instant = new Date('1969-07-20T20:17:40.123Z');
  const wide = Decimal.from('-1234567890123456789012345678.0123456789');
  const row = [
    true,
    -128,
    7,
    -(2n ** 63n),
    0.1,
    wide,
    Uint8Array.of(0, 255),
    new Date('1500-03-01'),
    instant,
    instant,
    [[1, null], null],
    new Map([['k', -0]]),
    { 'a b': '日本' },
  ];
  const literals = [
    null,
    -1,
    -(2n ** 62n),
    Number.NaN,
    wide,
    Decimal.from('0.05'),
    instant,
    Uint8Array.of(1),
    [],
    [1, null],
    [['a']],
    new Map([['k', [1.5]]]),
    { a: 1, b: { c: null } },
  ];

  const programs = {
    'local data of each type': (spark) => spark.createDataFrame([row, row.map(() => null)], TYPED),
    'no rows': (spark) => spark.createDataFrame([], TYPED),
    'no columns': (spark) => spark.range(2).select(),
    literals: (spark) => spark.range(1).select(literals.map((value, at) => lit(value).as(`c${at}`))),
    parameters: (spark) => spark.sql(`SELECT ${literals.map((_, at) => `? AS c${at}`)}`, literals),
    intervals: (spark) =>
      spark.sql("SELECT INTERVAL '-1-2' YEAR TO MONTH AS y, INTERVAL 3 HOURS AS h, make_interval(1, 2, 0, 3, 4) AS c"),
    'intervals in local data': (spark) =>
      spark.createDataFrame([[{ months: 0, days: 0, microseconds: 3600e6 }, 'a']], 'h INTERVAL HOUR, s STRING'),
    'repeated names': (spark) => spark.sql("SELECT 1 AS a, 'x' AS a, named_struct('f', 1, 'f', 'y') AS s"),
    'repeated names in local data': (spark) => spark.createDataFrame([[1, 'x']], 'a INT, a STRING'),
    'odd names': (spark) =>
      spark.createDataFrame([[1, 2]], '`a``.b` INT, __proto__ INT').select(col('`a``.b`'), '__proto__'),
    'SQL inside a column': (spark) =>
      spark.range(4).agg(F.expr("count(*) FILTER (WHERE id > (SELECT 1)) + year(DATE '2000-01-01')").as('n')),
    'a single fill is cast': (spark) => spark.createDataFrame([[null]], 's STRING').na.fill({ s: 1 }),
    'a constant ordering': (spark) => spark.range(1).orderBy(lit(7)),
    'a subquery in withColumn': (spark) => spark.range(2).withColumn('top', spark.range(5).agg(F.max('id')).scalar()),
    'skipped nulls': (spark) =>
      spark
        .createDataFrame(
          [
            [1, null],
            [2, 5],
          ],
          'id INT, v INT',
        )
        .select(F.nth_value('v', 1, true).over(Window.orderBy('id').rowsBetween(-1, 1)).as('v')),
    'time units': (spark) =>
      spark
        .range(1)
        .select(
          F.timestamp_add('DAY', 1, lit(instant)).as('next'),
          F.timestamp_diff('HOUR', lit(instant), lit(new Date(0))).as('hours'),
        ),
    'ranges and hints': (spark) =>
      spark.range(5).repartitionByRange(2, F.desc('id')).hint('repartition', 2, 'id').orderBy('id'),
    'a long chain': (spark) =>
      Array.from({ length: 100 }).reduce((df) => df.withColumn('id', col('id').plus(1)), spark.range(1)),
  };
  const outcomeOf = async (frame) => [await frame.dtypes(), await frame.collect(), await frame.collectText()];

  test.each(Object.entries(programs))('%s', async (_, program) => {
    const remote = await outcomeOf(program(spark));
    await spark.stop();
    spark = SparkSession.builder()
      .master('local[1]')
      .config('spark.sql.session.timeZone', 'America/Los_Angeles')
      .getOrCreate();
    expect(remote).toEqual(await outcomeOf(program(spark)));
  });
});

describe('sessions', () => {
  test('files are written and read', async () => {
    const path = join(server.folder, 'files');
    const frame = spark.range(4).withColumn('odd', col('id').mod(2));
    await frame.write.partitionBy('odd').parquet(path);
    await failsWith(frame.write.parquet(path), 'PATH_ALREADY_EXISTS');
    expect(await rowsOf(spark.read.parquet(path).filter('odd = 1'))).toEqual(['1|1', '3|1']);

    await frame.write.mode('overwrite').format('csv').options({ path, header: true, sep: ';' }).save();
    const read = spark.read.schema('id INT, odd INT').csv(path, { header: true, sep: ';' });
    expect(await rowsOf(read)).toEqual(['0|0', '1|1', '2|0', '3|1']);
  });

  test('tables and the catalog', async () => {
    const { catalog } = spark;
    await catalog.createDatabase('shop', false, { note: "it's" });
    await catalog.setCurrentDatabase('shop');
    const frame = spark.range(2).withColumn('part', lit('a'));
    await frame.write.partitionBy('part').bucketBy(2, 'id').sortBy('id').saveAsTable('orders');
    await frame.write.insertInto('orders');
    const description = "a\\'b $" + '{system:user.name}';
    await catalog.createTable('notes', {
      schema: "text STRING COMMENT 'words'",
      description,
      options: { compression: 'none' },
    });
    await catalog.recoverPartitions('orders');
    await catalog.analyzeTable('orders');
    await catalog.cacheTable('orders');

    expect(await spark.table('orders').count()).toBe(4);
    expect([await catalog.currentCatalog(), await catalog.currentDatabase()]).toEqual(['spark_catalog', 'shop']);
    expect((await catalog.listDatabases('sh*')).map(({ name }) => name)).toEqual(['shop']);
    expect(await catalog.listTables()).toMatchObject([
      { name: 'notes', description, tableType: 'MANAGED' },
      { name: 'orders', database: 'shop' },
    ]);
    expect(await catalog.listColumns('orders')).toMatchObject([
      { name: 'id', dataType: 'bigint', isPartition: false },
      { name: 'part', isPartition: true },
    ]);
    expect(await catalog.listPartitions('orders')).toEqual([{ partition: 'part=a' }]);
    expect(await catalog.getCreateTableString('notes')).toMatch(/USING parquet/);
    expect(await catalog.getTableProperties('notes')).toEqual(new Map([['option.compression', 'none']]));
    expect(await catalog.listFunctions('abs')).toEqual([{ name: 'abs', isTemporary: false }]);
    expect([
      await catalog.functionExists('nope'),
      await catalog.databaseExists('nope'),
      await catalog.isCached('orders'),
    ]).toEqual([false, false, true]);
    expect(await spark.sql('SHOW TABLES').collectText()).toEqual(['notes', 'orders']);

    await catalog.uncacheTable('orders');
    await catalog.refreshByPath(server.folder);
    await catalog.clearCache();
    await catalog.truncateTable('orders');
    expect(await spark.table('orders').count()).toBe(0);
    const before = spark.table('orders');
    await catalog.setCurrentDatabase('default');
    await failsWith(before.count(), 'UNSUPPORTED_CONNECT_FEATURE');
    await catalog.dropDatabase('shop', false, true);
  });

  test('a frame keeps the views that it was made with', async () => {
    spark.range(1).createOrReplaceTempView('v');
    spark.sql('CREATE TEMPORARY VIEW w (n) AS SELECT id + 10 FROM v');
    const frames = [
      spark.table('v'),
      spark.sql('WITH t AS (SELECT V.id FROM V) SELECT id FROM t WHERE id < :n;', { n: 9 }),
      spark.sql('SELECT n FROM w'),
    ];
    for (let step = 0; step < 2; step++) spark.sql('SELECT id + 1 AS id FROM v').createOrReplaceTempView('v');
    expect(await Promise.all([...frames, spark.table('v'), spark.table('w')].map(rowsOf))).toEqual([
      ['0'],
      ['0'],
      ['10'],
      ['2'],
      ['12'],
    ]);
    expect(await rowsOf(spark.table('w'))).toEqual(['12']);
    expect(await spark.catalog.dropTempView('v')).toBe(true);
    frames[1].createTempView('v');
    expect(await rowsOf(spark.table('v').union(frames[1]))).toEqual(['0', '0']);
  });

  test('each query has the settings that it was asked under', async () => {
    const hour = () => spark.sql('SELECT hour(timestamp_seconds(0))').collectText();
    const first = hour();
    spark.sql("SET TIME ZONE 'Asia/Tokyo'");
    const second = hour();
    spark.sql('RESET');
    expect(await Promise.all([first, second, hour()])).toEqual([['16'], ['9'], ['16']]);

    spark.conf.set('spark.sql.ansi.enabled', false);
    expect(await rowsOf(spark.sql('SELECT 1 / 0'))).toEqual(['NULL']);
    await failsWith(spark.newSession().sql('SELECT 1 / 0').collect(), 'DIVIDE_BY_ZERO');
    spark.conf.unset('spark.sql.ansi.enabled');
    expect(await rowsOf(spark.sql('SET spark.sql.ansi.enabled'))).toEqual(['spark.sql.ansi.enabled|true']);
  });

  test("Spark's own SQL runs, and a type that cannot be held is refused", async () => {
    spark.sql('DECLARE VARIABLE n = 1');
    spark.sql('SET VAR n = n + 1');
    expect(await rowsOf(spark.sql(`SELECT n, parse_json('{"a":3}'):a::int`))).toEqual(['2|3']);
    await failsWith(spark.sql("SELECT parse_json('1')").collect(), 'UNSUPPORTED_DATATYPE');
  });

  test('caches, checkpoints and plans', async () => {
    const frame = spark.range(5).filter('id > 1').persist(StorageLevel.DISK_ONLY);
    expect(await frame.storageLevel()).toBe(StorageLevel.DISK_ONLY);
    expect(await frame.explainString('formatted')).toMatch(/InMemoryRelation/);
    expect(await frame.unpersist().storageLevel()).toBe(StorageLevel.NONE);
    expect(await (await frame.localCheckpoint()).count()).toBe(3);
    expect([await frame.sameSemantics(frame), await frame.sameSemantics(frame.limit(1))]).toEqual([true, false]);
  });

  test('a result arrives whole over many cut streams', async () => {
    let next = 0;
    for await (const { id } of spark.range(0, 1_000_000, 1, 4).toLocalIterator()) if (id === next) next++;
    expect(next).toBe(1_000_000);
  });

  test('a cancelled query frees the cores', async () => {
    const endless = failsWith(spark.range(0, 1e15, 1, 2).filter('hash(id) = 1').count(), 'SPARK_JOB_CANCELLED');
    await new Promise((resolve) => setTimeout(resolve, 2000));
    spark.interruptAll();
    await endless;
    expect(await spark.range(3).count()).toBe(3);
  });

  test('errors have their condition and place', async () => {
    await expect(spark.sql('SELECT 1,\n  nope').collect()).rejects.toMatchObject({
      errorClass: 'UNRESOLVED_COLUMN.WITHOUT_SUGGESTION',
      line: 2,
      column: 3,
    });
    await failsWith(spark.sql('SELEKT 1'), 'PARSE_SYNTAX_ERROR');
    await failsWith(spark.range(2).select(F.raise_error('no')).collect(), 'USER_RAISED_EXCEPTION');
  });

  test('a wrong token is refused', async () => {
    await spark.stop();
    spark = connect('wrong');
    await failsWith(spark.range(1).count(), 'CONNECT_ACCESS_DENIED');
  });
});
