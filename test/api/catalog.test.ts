// Databases, tables and permanent views, and the writer.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { failsWith, useSessions } from './session-fixture.ts';

const fixture = useSessions();
const { sql } = fixture;
const inWarehouse = (...names) => join(fixture.folder, 'warehouse', ...names);

let databases = 0;
let database: string;
beforeEach(() => {
  database = `d${++databases}`;
  return sql(`CREATE DATABASE ${database}`, `USE ${database}`);
});

test('tables and views survive a restart', async () => {
  await sql(
    "CREATE TABLE t (id INT NOT NULL COMMENT 'key', `odd name` STRUCT<`a b`: DECIMAL(9,2)>, tag VARCHAR(3) DEFAULT 'new', day DATE) PARTITIONED BY (day)",
    "INSERT INTO t (day, id) VALUES (DATE '2024-01-01', 1)",
    'CREATE VIEW v (n) AS SELECT id + 1 FROM t',
  );
  const definition = await sql('SHOW CREATE TABLE t');
  await fixture.restart();
  expect(await sql(`SELECT * FROM ${database}.t, spark_catalog.${database}.v`)).toEqual(['1|NULL|new|2024-01-01|2']);
  expect(await sql(`USE ${database}`, 'DROP TABLE t', definition[0], 'SHOW CREATE TABLE t')).toEqual(definition);
});

test('what a crash leaves behind is neither read nor removed', async () => {
  mkdirSync(inWarehouse(`${database}.db/t`), { recursive: true });
  writeFileSync(inWarehouse(`${database}.db/t/part-0.parquet`), 'half a file');
  mkdirSync(inWarehouse('_kindling.catalog', database));
  writeFileSync(inWarehouse('_kindling.catalog', database, '.1.draft'), '{"vers');
  expect(await sql('SHOW TABLES')).toEqual([]);
  expect(await sql('CREATE TABLE t AS SELECT 1', 'TABLE t')).toEqual(['1']);
  await sql('DROP TABLE t');
  expect(readdirSync(inWarehouse(`${database}.db`))).toEqual(['t']);
});

test('an entry of a later version is refused by name', async () => {
  await sql('CREATE TABLE t (n INT)');
  const file = inWarehouse('_kindling.catalog', database, 't.json');
  writeFileSync(file, readFileSync(file, 'utf8').replace('"version": 1', '"version": 2'));
  await expect(sql('TABLE t')).rejects.toThrow(/t\.json: it has format version 2/);
});

test('a failed write changes nothing', async () => {
  const failing = 'SELECT CAST(10 / (id - 3) AS INT) AS n FROM range(5)';
  await failsWith(sql(`CREATE TABLE t AS ${failing}`), 'DIVIDE_BY_ZERO');
  expect([await sql('SHOW TABLES'), existsSync(inWarehouse(`${database}.db/t`))]).toEqual([[], false]);
  await sql('CREATE TABLE t AS SELECT 7 AS n');
  await failsWith(sql(`INSERT OVERWRITE t ${failing}`), 'DIVIDE_BY_ZERO');
  await failsWith(sql(`CREATE OR REPLACE TABLE t AS SELECT n, 1 AS m FROM (${failing})`), 'DIVIDE_BY_ZERO');
  expect(await sql('TABLE t')).toEqual(['7']);
});

test('a table can be replaced by a query of itself', async () => {
  await sql('CREATE TABLE t AS SELECT 1 AS n');
  await fixture.spark.sql('SELECT n + 1 AS n FROM t').write.mode('overwrite').saveAsTable('t');
  await fixture.spark.sql("SELECT n, 'x' AS s FROM t").write.mode('overwrite').saveAsTable('t');
  expect([await sql('TABLE t'), readdirSync(inWarehouse(`${database}.db`)).length]).toEqual([['2|x'], 1]);
});

test('partitions are written, replaced and dropped', async () => {
  await sql(
    'CREATE TABLE t (n INT) PARTITIONED BY (a STRING, b INT)',
    "INSERT INTO t VALUES (1, 'x/y', 1), (2, 'x/y', 2), (3, NULL, 1), (4, 'z', 1)",
  );
  await sql("INSERT OVERWRITE t PARTITION (a = 'x/y', b) VALUES (9, 3)", "ALTER TABLE t DROP PARTITION (a = 'z')");
  expect(await sql('SELECT * FROM t ORDER BY n')).toEqual(['3|NULL|1', '9|x/y|3']);
  expect(await sql('SHOW PARTITIONS t PARTITION (b = 3)')).toEqual(['a=x%2Fy/b=3']);
  await sql('SET spark.sql.sources.partitionOverwriteMode=dynamic', "INSERT OVERWRITE t VALUES (8, 'x/y', 3)");
  expect(await sql('SELECT n FROM t ORDER BY n')).toEqual(['3', '8']);
  expect(await sql('TRUNCATE TABLE t', 'TABLE t')).toEqual([]);
});

test('INSERT takes column lists, names, DEFAULT and WITH', async () => {
  await sql(
    "CREATE TABLE t (n INT, s STRING DEFAULT 'd')",
    'INSERT INTO t VALUES (1, DEFAULT)',
    "INSERT INTO t BY NAME SELECT 'b' AS s, 2 AS n",
    'WITH three AS (SELECT 3) INSERT INTO t (n) TABLE three',
    'FROM range(4, 6) INSERT INTO t (n) SELECT id WHERE id = 4 INSERT INTO t SELECT id, NULL WHERE id = 5',
  );
  expect(await sql('SELECT * FROM t ORDER BY n')).toEqual(['1|d', '2|b', '3|d', '4|d', '5|NULL']);
});

test('a default is worked out at each insert', async () => {
  await sql(
    'CREATE TABLE t (n INT, at TIMESTAMP DEFAULT current_timestamp())',
    'INSERT INTO t (n) VALUES (1)',
    'INSERT INTO t (n) VALUES (2)',
  );
  expect(await sql('SELECT count(DISTINCT at) FROM t')).toEqual(['2']);
});

test('an external table finds its columns and partitions, and leaves its files', async () => {
  const path = join(fixture.folder, 'external');
  await fixture.spark.sql('SELECT id, id % 2 AS odd FROM range(4)').write.partitionBy('odd').parquet(path);
  await fixture.spark.catalog.createTable('t', { path });
  expect(await fixture.spark.catalog.listColumns('t')).toMatchObject([
    { name: 'id', isPartition: false },
    { name: 'odd', isPartition: true },
  ]);
  expect(await sql('INSERT INTO t VALUES (9, 1)', 'SELECT sum(id) FROM t WHERE odd = 1')).toEqual(['13']);
  await failsWith(sql('TRUNCATE TABLE t'), 'UNSUPPORTED_FEATURE');
  await sql('DROP TABLE t');
  expect(await fixture.spark.read.parquet(path).count()).toBe(5);
});

test('tables with the same buckets join without a shuffle', async () => {
  for (const name of ['a', 'b']) await fixture.spark.range(100).write.bucketBy(4, 'id').sortBy('id').saveAsTable(name);
  await sql('SET spark.sql.autoBroadcastJoinThreshold=-1');
  const joined = fixture.spark.sql('SELECT * FROM a JOIN b USING (id)');
  expect(await joined.count()).toBe(100);
  expect(await joined.explainString()).not.toMatch(/Exchange/);
});

test('an append matches columns by name, and keeps the layout', async () => {
  const { spark } = fixture;
  await spark.sql('SELECT 1 AS a, 2 AS b').write.format('csv').saveAsTable('t');
  await spark.sql('SELECT 4 AS b, 3 AS a').write.mode('append').saveAsTable('t');
  await spark.sql('SELECT 5 AS b, 6 AS a').write.insertInto('t');
  await spark.range(1).write.mode('ignore').saveAsTable('t');
  expect(await sql('SELECT * FROM t ORDER BY a')).toEqual(['1|2', '3|4', '5|6']);
  await failsWith(spark.table('t').write.mode('append').partitionBy('a').saveAsTable('t'), 'INCOMPATIBLE_TABLE_LAYOUT');
});

test('ALTER renames, adds columns and sets properties', async () => {
  await sql('CREATE TABLE t AS SELECT 1 AS n', 'CREATE VIEW v AS SELECT * FROM t', 'ALTER TABLE t ADD COLUMN s STRING');
  expect(await sql('TABLE v')).toEqual(['1']);
  await sql(
    'ALTER TABLE t RENAME TO u',
    'CREATE TABLE t (other INT)',
    "ALTER TABLE u SET TBLPROPERTIES ('__proto__' = 'x')",
  );
  expect([await sql('TABLE u'), await sql('TABLE t'), await sql('SHOW TBLPROPERTIES u')]).toEqual([
    ['1|NULL'],
    [],
    ['__proto__|x'],
  ]);
  await failsWith(sql('TABLE v'), 'INCOMPATIBLE_VIEW_SCHEMA_CHANGE');
  expect(await sql('ALTER VIEW v AS SELECT s FROM u', 'TABLE v')).toEqual(['NULL']);
});

test('ANALYZE TABLE measures columns for the optimizer', async () => {
  await sql(
    'CREATE TABLE t USING csv AS SELECT CAST(id % 5 / 2 AS DECIMAL(3,1)) AS d FROM range(1000)',
    'ANALYZE TABLE t COMPUTE STATISTICS FOR ALL COLUMNS',
  );
  expect(await sql('DESCRIBE EXTENDED t d')).toEqual(
    expect.arrayContaining(['min|0.0', 'max|2.0', 'num_nulls|0', 'distinct_count|5']),
  );
  expect((await sql('EXPLAIN COST SELECT DISTINCT d FROM t'))[0]).toMatch(/rowCount=5\b/);
});

test('the catalog lists what there is', async () => {
  const { catalog } = fixture.spark;
  await sql(
    "CREATE TABLE orders (n INT) COMMENT 'all'",
    'CREATE VIEW open_orders AS TABLE orders',
    'CREATE TEMP VIEW scratch AS SELECT 1',
  );
  expect(await catalog.listTables()).toEqual([
    { name: 'open_orders', database, description: null, tableType: 'VIEW', isTemporary: false },
    { name: 'orders', database, description: 'all', tableType: 'MANAGED', isTemporary: false },
    { name: 'scratch', database: null, description: null, tableType: 'TEMPORARY', isTemporary: true },
  ]);
  expect([await sql("SHOW TABLES LIKE 'o*s|x'"), await sql('SHOW VIEWS'), await sql('DESCRIBE orders')]).toEqual([
    ['open_orders', 'orders'],
    ['open_orders', 'scratch'],
    ['n|int|'],
  ]);
  expect([
    await catalog.currentDatabase(),
    await catalog.databaseExists('nope'),
    await catalog.functionExists('abs'),
    await catalog.dropTempView('orders'),
  ]).toEqual([database, false, true, false]);
  await failsWith(sql(`DROP DATABASE ${database}`), 'SCHEMA_NOT_EMPTY');
  await sql(`DROP DATABASE ${database} CASCADE`);
  expect([await catalog.listDatabases(database), existsSync(inWarehouse(`${database}.db`))]).toEqual([[], false]);
});

test("the catalog's methods do what the commands do", async () => {
  const { catalog } = fixture.spark;
  catalog.createDatabase('shop');
  await sql(
    "CREATE TABLE shop.t PARTITIONED BY (p) TBLPROPERTIES (k = 'v') AS SELECT 1 AS n, 2 AS p",
    'CREATE VIEW shop.v AS TABLE shop.t',
  );
  catalog.analyzeTable('shop.t');
  expect(await sql('DESCRIBE EXTENDED shop.t')).toContainEqual(expect.stringMatching(/^Statistics.*1 rows/));
  expect([await catalog.listPartitions('shop.t'), await catalog.getTableProperties('shop.t')]).toEqual([
    [{ partition: 'p=2' }],
    new Map([['k', 'v']]),
  ]);
  expect(await catalog.listViews('shop')).toMatchObject([{ name: 'v' }]);
  catalog.truncateTable('shop.t');
  expect(await sql('TABLE shop.v')).toEqual([]);
  catalog.dropView('shop.v');
  catalog.dropTable('shop.t');
  catalog.dropDatabase('shop');
  expect(await catalog.databaseExists('shop')).toBe(false);
});

test('EXPLAIN does not run a command', async () => {
  expect((await sql('EXPLAIN CREATE TABLE t AS SELECT * FROM range(3)'))[0]).toMatch(/Physical Plan/);
  expect(await sql('SHOW TABLES')).toEqual([]);
});

test.each([
  ['CREATE TABLE t (n INT)', 'TABLE_OR_VIEW_ALREADY_EXISTS'],
  ['CREATE TABLE `../up` (n INT)', 'INVALID_SCHEMA_OR_RELATION_NAME'],
  ['CREATE DATABASE `../up`', 'INVALID_SCHEMA_OR_RELATION_NAME'],
  ['CREATE TABLE u (n INT, N INT)', 'COLUMN_ALREADY_EXISTS'],
  ['CREATE TABLE u (n INT) USING nope', 'DATA_SOURCE_NOT_FOUND'],
  ['CREATE TABLE nope.u (n INT)', 'SCHEMA_NOT_FOUND'],
  ['CREATE VIEW w AS TABLE scratch', 'INVALID_TEMP_OBJ_REFERENCE'],
  ['CREATE VIEW w (a, b) AS TABLE t', 'CREATE_VIEW_COLUMN_ARITY_MISMATCH'],
  ['CREATE OR REPLACE VIEW t AS SELECT 1 AS n', 'EXPECT_VIEW_NOT_TABLE'],
  ['DROP VIEW t', 'WRONG_COMMAND_FOR_OBJECT_TYPE'],
  ['INSERT INTO scratch VALUES (1)', 'EXPECT_TABLE_NOT_VIEW'],
  ['INSERT INTO t VALUES (1, 2)', 'INSERT_COLUMN_ARITY_MISMATCH'],
  ['INSERT INTO t VALUES (NULL)', 'NOT_NULL_ASSERT_VIOLATION'],
  ['INSERT INTO t PARTITION (n = 1) VALUES (1)', 'NON_PARTITION_COLUMN'],
])('%s fails with %s', async (statement, errorClass) => {
  await sql('CREATE TABLE t (n INT NOT NULL)', 'CREATE TEMP VIEW scratch AS SELECT 1 AS n');
  await failsWith(sql(statement), errorClass);
});

test('a process that is killed in the middle of a write leaves the old table', async () => {
  await sql('CREATE TABLE t AS SELECT 7 AS n');
  const program = `
    import { functions as F, SparkSession } from 'kindling';
    const spark = SparkSession.builder().master('local[1]').config('spark.sql.warehouse.dir', process.argv[1]).getOrCreate();
    const fatal = F.udf((id) => (id === 3 ? process.kill(process.pid, 'SIGKILL') : true), 'boolean');
    await spark.range(0, 4, 1, 4).withColumn('alive', fatal('id')).write.mode('overwrite').saveAsTable('${database}.t');`;
  expect(spawnSync(process.execPath, ['--input-type=module', '-e', program, inWarehouse()]).status).not.toBe(0);
  expect(readdirSync(inWarehouse(`${database}.db`))).toEqual(['t', 't-2']);
  expect(await sql('TABLE t')).toEqual(['7']);
  expect(await sql('CREATE OR REPLACE TABLE t AS SELECT 8 AS m', 'TABLE t')).toEqual(['8']);
});

test('the catalog describes one database, table or function, and fails for a missing one', async () => {
  const { catalog } = fixture.spark;
  await sql("CREATE TABLE t (id INT) COMMENT 'ids'");
  fixture.spark.udf.register('twice', (n) => n * 2, 'int');

  expect(await catalog.getDatabase(database)).toMatchObject({ name: database });
  expect(await catalog.getTable('t')).toMatchObject({ name: 't', database, description: 'ids', tableType: 'MANAGED' });
  expect(await catalog.getFunction('twice')).toEqual({ name: 'twice', isTemporary: true });
  await failsWith(catalog.getDatabase('nope'), 'SCHEMA_NOT_FOUND');
  await failsWith(catalog.getTable('nope'), 'TABLE_OR_VIEW_NOT_FOUND');
  await failsWith(catalog.getFunction('nope'), 'UNRESOLVED_ROUTINE');
});

test('a global view of a frame is replaced only when asked', async () => {
  const { spark } = fixture;
  await spark.range(1).createGlobalTempView('ids');
  await failsWith(spark.range(2).createGlobalTempView('ids'), 'TEMP_TABLE_OR_VIEW_ALREADY_EXISTS');
  await spark.range(3).createOrReplaceGlobalTempView('ids');
  expect(await spark.newSession().table('global_temp.ids').count()).toBe(3);
  expect(await spark.catalog.dropGlobalTempView('ids')).toBe(true);
});

test("a path under one of Spark's other formats is refused for its format, and not as a missing table", async () => {
  await failsWith(sql(`SELECT * FROM orc.\`${fixture.folder}\``), 'DATA_SOURCE_NOT_FOUND');
  await failsWith(sql('SELECT * FROM nowhere.events'), 'TABLE_OR_VIEW_NOT_FOUND');
});
