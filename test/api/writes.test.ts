// Writes that would lose or hide rows, and reads that run beside writes.
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { functions as F } from 'kindling';
import { localFileSystem } from '../../packages/storage/local/local-file-system.ts';
import { filesIn, scratchFolder } from '../storage/scratch.ts';
import { failsWith, useSessions } from './session-fixture.ts';

const fixture = useSessions();
const scratch = scratchFolder();
const { sql } = fixture;

const rows = (values) => fixture.spark.sql(`SELECT * FROM VALUES ${values} t(n, day)`);
const rowsAt = async (path) => (await sql(`SELECT n, day FROM parquet.\`${path}\``)).sort();
const rowsOf = async (table) => (await sql(`SELECT n, day FROM ${table}`)).sort();

async function byDay() {
  const path = scratch.fresh();
  await rows('(1, 1), (2, 2)').write.partitionBy('day').parquet(path);
  return path;
}

/** Runs `slow` in a session of its own, where `hold(n)` keeps its tasks waiting until `meanwhile` has ended. */
async function during(slow, meanwhile) {
  const [reached, open] = [`${scratch.file('gate', '')}.reached`, scratch.fresh()];
  const session = fixture.spark.newSession();
  const hold = (value) => {
    fs.writeFileSync(reached, '');
    while (!fs.existsSync(open)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    return value;
  };
  session.udf.register('hold', F.udf(hold, 'int'));
  const outcome = Promise.resolve(slow(session)).catch((error) => error.errorClass);
  while (!fs.existsSync(reached)) await sleep(5);
  await Promise.resolve(meanwhile()).finally(() => scratch.put(open, ''));
  return outcome;
}

test.each([
  ['no partitions', (writer) => writer, /partitioned by \(day\)/],
  ['other partitions', (writer) => writer.partitionBy('n'), /partitioned by \(day\)/],
  ['another format', (writer) => writer.partitionBy('day').format('json'), /not json/],
  [
    'a dynamic overwrite without partitions',
    (writer) => writer.mode('overwrite').option('partitionOverwriteMode', 'dynamic'),
    /partitionBy/,
  ],
])('a write in another layout is refused: %s', async (_, change, message) => {
  const path = await byDay();
  await expect(change(rows('(3, 3)').write.mode('append')).save(path)).rejects.toThrow(message);
  expect(await rowsAt(path)).toEqual(['1|1', '2|2']);
});

test.each([
  ['parquet', {}, "'one' n, 1 day", {}, /`n` as int, not as string/i],
  ['arrow', {}, '1 other', {}, /none of these columns/],
  ['csv', { header: true }, '2 n, 2 day', {}, /has a header/],
  ['csv', {}, '2 n, 2 day', { header: true }, /none of these columns in a header/],
])(
  'an append to %s %j of %s %j is refused, but not one that adds a column',
  async (format, first, columns, next, message) => {
    const path = scratch.fresh();
    const append = (list, options) =>
      fixture.spark.sql(`SELECT ${list}`).write.mode('append').format(format).save(path, options);
    await append('1 n, 1 day', first);
    await expect(append(columns, next)).rejects.toThrow(message);
    await append('2.5D n, 2 day, 3 more', first);
    expect(filesIn(path)).toHaveLength(3);
  },
);

test("plain files are kept out of a bucketed table and out of another engine's log", async () => {
  const path = scratch.fresh();
  await rows('(1, 1)').write.bucketBy(2, 'n').option('path', path).saveAsTable('bucketed');
  await expect(rows('(2, 2)').write.mode('append').parquet(path)).rejects.toThrow(/in buckets/);
  const logged = scratch.folder({ '_delta_log/0.json': '{}' });
  await expect(rows('(2, 2)').write.mode('append').parquet(logged)).rejects.toThrow(/_delta_log says/);
});

test.each([{ replaceWhere: 'day = 2' }, { partitionOverwriteMod: 'dynamic' }, { pathGlobFilter: '*2*' }])(
  'an overwrite with %j is refused, of a path and of a table',
  async (options) => {
    const path = await byDay();
    await sql(`CREATE OR REPLACE TABLE limited USING parquet LOCATION '${path}'`);
    const writer = () => rows('(3, 2)').write.mode('overwrite').options(options);
    const [name] = Object.keys(options);
    await expect(writer().partitionBy('day').parquet(path)).rejects.toThrow(name);
    await expect(writer().insertInto('limited')).rejects.toThrow(name);
    await expect(writer().saveAsTable('limited')).rejects.toThrow(name);
    expect(await rowsAt(path)).toEqual(['1|1', '2|2']);
  },
);

test("an overwrite is refused if the table's own option for it is misspelt", async () => {
  const path = await byDay();
  await sql(`CREATE TABLE misspelt USING parquet OPTIONS (partitionOverwriteMod 'dynamic') LOCATION '${path}'`);
  await expect(sql('INSERT OVERWRITE misspelt VALUES (3, 2)')).rejects.toThrow(
    /no table option partitionOverwriteMod/i,
  );
  expect(await rowsAt(path)).toEqual(['1|1', '2|2']);
});

test("an overwrite passes over another format's option, but not a misspelt setting", async () => {
  const path = await byDay();
  const overwrite = () =>
    rows('(3, 2)').write.mode('overwrite').option('header', true).partitionBy('day').parquet(path);
  jest.spyOn(process.stderr, 'write').mockReturnValue(true);
  await overwrite();
  await sql('SET spark.sql.source.partitionOverwriteMode = dynamic').finally(() => jest.restoreAllMocks());
  await expect(overwrite()).rejects.toThrow(/no setting spark.sql.source.partitionOverwriteMode/);
});

test('saveAsTable takes a dynamic overwrite from its option, and does not guess from the setting', async () => {
  const writer = (values) => rows(values).write.mode('overwrite').partitionBy('day');
  for (const values of ['(1, 1), (2, 2)', '(3, 2)']) {
    await writer(values).option('partitionOverwriteMode', 'dynamic').saveAsTable('daily');
  }
  await sql('SET spark.sql.sources.partitionOverwriteMode = dynamic');
  await failsWith(writer('(4, 2)').saveAsTable('daily'), 'UNSUPPORTED_OVERWRITE');
  expect(await rowsOf('daily')).toEqual(['1|1', '3|2']);
  await sql('INSERT OVERWRITE daily PARTITION (day = 1) SELECT 5 WHERE false');
  expect(await rowsOf('daily')).toEqual(['3|2']);
});

test('a partition is replaced however its folder is spelt', async () => {
  const path = await byDay();
  fs.renameSync(`${path}/day=2`, `${path}/DAY=02`);
  await rows('(3, 2)')
    .write.mode('overwrite')
    .option('partitionOverwriteMode', 'dynamic')
    .partitionBy('day')
    .parquet(path);
  expect(await rowsAt(path)).toEqual(['1|1', '3|2']);
});

test.each([
  ["SELECT 1 n, X'FF' k", /hex\(\)/],
  ["SELECT 1 n, TIMESTAMP '2024-11-03 09:30:00Z' k", /2024-11-03 01:30:00.*UTC/],
])('a partition value that its folder would not give back is refused: %s', (query, message) =>
  expect(fixture.spark.sql(query).write.partitionBy('k').json(scratch.fresh())).rejects.toThrow(message),
);

test('rows that a table would not read back are refused', async () => {
  const append = (table, options = {}) => rows('(1, 1)').write.mode('append').options(options).insertInto(table);
  const create = (table, clause) => sql(`CREATE TABLE ${table} (n INT, day INT) USING csv ${clause}`);
  await create('plain', '');
  await create('titled', 'OPTIONS (skipRows 1)');
  await create('filtered', "OPTIONS (pathGlobFilter '*.txt')");
  await create('globbed', `LOCATION '${scratch.folder({ 'a.csv': '1,1' })}/*.csv'`);
  for (const table of ['titled', 'filtered', 'globbed']) await failsWith(append(table), 'INCOMPATIBLE_TABLE_LAYOUT');
  for (const options of [{ sep: ';' }, { header: true }]) await failsWith(append('plain', options), 'INCOMPATIBLE');
  await append('plain', { compression: 'gzip', sep: ',', maxRecordsPerFile: 1 });
  expect(await rowsOf('plain')).toEqual(['1|1']);
  await failsWith(rows('(1, 1)').write.option('extension', 'zip').csv(scratch.fresh()), 'INVALID_OPTION_VALUE');
});

test('a frame cannot overwrite its input once that has grown', async () => {
  const path = await byDay();
  const input = fixture.spark.read.parquet(path);
  await input.count();
  await rows('(3, 2)').write.mode('append').partitionBy('day').parquet(path);
  const dynamic = (frame) =>
    frame.write.mode('overwrite').option('partitionOverwriteMode', 'dynamic').partitionBy('day');
  await failsWith(dynamic(input).parquet(path), 'CONCURRENT_WRITE');
  await dynamic(input.filter('day = 1').withColumn('n', F.lit(7))).parquet(path);
  expect(await rowsAt(path)).toEqual(['2|2', '3|2', '7|1']);
});

test.each([
  ['INSERT OVERWRITE t SELECT hold(n), day FROM t', 'INSERT INTO t VALUES (2, 2)', ['1|1', '2|2']],
  ['CREATE OR REPLACE TABLE t AS SELECT hold(n) n, day, 0 more FROM t', 'INSERT INTO t VALUES (2, 2)', ['1|1', '2|2']],
  ['INSERT INTO t SELECT hold(n), day FROM t', 'ALTER TABLE t ADD COLUMNS (more INT)', ['1|1']],
  ['INSERT INTO t SELECT hold(int(id)), 2 FROM range(1)', 'CREATE OR REPLACE TABLE t AS SELECT 3 day, 3 n', ['3|3']],
])('%s is refused after %s', async (slow, quick, expected) => {
  await sql('DROP TABLE IF EXISTS t', 'CREATE TABLE t AS SELECT 1 n, 1 day');
  const outcome = await during(
    (session) => session.sql(slow).collect(),
    () => sql(quick),
  );
  expect([outcome, await rowsOf('t')]).toEqual(['CONCURRENT_WRITE', expected]);
  expect(fs.readdirSync(join(fixture.folder, 'warehouse')).filter((name) => /^t(-|$)/.test(name))).toHaveLength(1);
});

test.each(['INSERT OVERWRITE live VALUES (10)', 'CREATE OR REPLACE TABLE live AS SELECT 10 n, 0 more'])(
  'a query starts again after %s',
  async (overwrite) => {
    await sql('CREATE OR REPLACE TABLE live AS SELECT int(id) n FROM range(0, 4, 1, 4)');
    const query = (session) => session.table('live').coalesce(1).selectExpr('sum(hold(n))').collectText();
    expect(await during(query, () => sql(overwrite))).toEqual(['10']);
  },
);

test('two frames of one table in one query see one version of it', async () => {
  await sql('CREATE TABLE growing USING json AS SELECT 1 n');
  const { list } = localFileSystem;
  let looks = 0;
  const spy = jest.spyOn(localFileSystem, 'list').mockImplementation((folder, prefix) => {
    if (++looks === 3) scratch.put(`${folder}/late.json`, '{"n":2}');
    return list(folder, prefix);
  });
  const both = fixture.spark.table('growing').union(fixture.spark.sql('TABLE default.growing'));
  expect(await both.collectText().finally(() => spy.mockRestore())).toEqual(['1', '1']);
});

test('an RDD does not read a file that has been replaced', async () => {
  const path = scratch.file('lines.txt', 'a\nb\n');
  const lines = fixture.spark.sparkContext.textFile(path);
  expect(await lines.collect()).toEqual(['a', 'b']);
  fs.writeFileSync(path, 'c\nd\ne\n');
  await expect(lines.collect()).rejects.toThrow(/lines\.txt was replaced/);
});

test('a catalog of version 0.1 is read and changed', async () => {
  const columns = ['v INT', 'k STRING'].map((text) => ({ name: text[0], type: text.slice(2), nullable: true }));
  const table = { kind: 'table', managed: true, format: 'json', options: {}, partitionBy: ['k'], columns };
  const view = { kind: 'view', text: 'SELECT v + 1 n FROM shop.t', database: 'default', settings: {} };
  const entry = (content) => JSON.stringify({ version: 1, properties: {}, ...content });
  const files = {
    '_kindling.catalog/shop.json': entry({ folder: 'shop.db' }),
    '_kindling.catalog/shop/t.json': entry({ ...table, folder: 'shop.db/t' }),
    '_kindling.catalog/shop/v.json': entry({ ...view, columns: [{ name: 'n', source: 'n', type: 'INT' }] }),
    'shop.db/t/k=a/part-0.c000.json': '{"v":1}\n',
    'shop.db/t/k=a/part-1.c000.json': '{"v":100}\n',
    'shop.db/t/_commit-1.pending': '{"version":1,"added":["k=a/part-1.c000.json"],"replaced":[]}',
  };
  for (const [name, content] of Object.entries(files)) scratch.put(join(fixture.folder, 'warehouse', name), content);
  expect(await sql("INSERT INTO shop.t VALUES (2, 'b')", 'SELECT * FROM shop.v ORDER BY n')).toEqual(['2', '3']);
  await sql("ALTER TABLE shop.t DROP PARTITION (k = 'a')", 'ALTER TABLE shop.t RENAME TO u');
  expect(await sql('TABLE shop.u')).toEqual(['2|b']);
  await sql('DROP DATABASE shop CASCADE');
  expect(filesIn(join(fixture.folder, 'warehouse')).filter((name) => name.includes('shop'))).toEqual([]);
});
