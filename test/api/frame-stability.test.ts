// A DataFrame keeps its files and its settings, and a cache answers only what it would compute now.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { functions as F } from 'kindling';
import { failsWith, useSessions } from './session-fixture.ts';

const fixture = useSessions();
const { sql } = fixture;
const ZONE = 'spark.sql.session.timeZone';
const newPath = () => join(mkdtempSync(join(fixture.folder, 'data-')), 'rows');
const append = (path, count) => fixture.spark.range(count).write.mode('append').parquet(path);

afterEach(() => fixture.spark.catalog.clearCache());

describe('listings', () => {
  const READS = {
    reader: (path) => fixture.spark.read.parquet(path),
    SQL: (path) => fixture.spark.sql(`SELECT * FROM parquet.\`${path}\``),
  };

  test.each(Object.keys(READS))('an incremental load by %s does not see its own append', async (way) => {
    const path = newPath();
    await append(path, 2);
    const fresh = fixture.spark.range(5).join(READS[way](path), 'id', 'left_anti');
    await fresh.write.mode('append').parquet(path);
    expect((await fresh.collectText()).sort()).toEqual(['2', '3', '4']);
    expect(await READS[way](path).count()).toBe(5);
  });

  test.each(Object.keys(READS))('a frame by %s has the files of its place in the program', async (way) => {
    const path = newPath();
    await append(path, 2);
    const before = READS[way](path);
    await append(path, 3);
    expect(await before.count()).toBe(2);
    await fixture.spark.catalog.refreshByPath(path);
    expect(await before.count()).toBe(5);
  });

  test('a view of files keeps them until it is refreshed, and a view of SQL text does not', async () => {
    const path = newPath();
    await append(path, 2);
    await sql(`CREATE TEMP VIEW files USING parquet OPTIONS (path '${path}')`);
    await sql(`CREATE TEMP VIEW text AS FROM parquet.\`${path}\``);
    await append(path, 3);
    const counts = 'SELECT (SELECT count(*) FROM files), (SELECT count(*) FROM text)';
    expect(await sql(counts)).toEqual(['2|5']);
    expect(await sql('REFRESH TABLE files', counts)).toEqual(['5|5']);
  });

  test('cached frames and tables follow writes, and a failed listing is not kept', async () => {
    const path = newPath();
    const early = fixture.spark.read.parquet(path);
    await failsWith(early.count(), 'PATH_NOT_FOUND');
    await append(path, 2);
    expect(await early.cache().count()).toBe(2);
    await append(path, 3);
    expect(await early.count()).toBe(5);

    await sql('CREATE TABLE growing AS FROM range(2)');
    const table = fixture.spark.table('growing');
    await table.count();
    await sql('INSERT INTO growing VALUES (7)');
    expect(await table.count()).toBe(3);
  });
});

describe('settings', () => {
  test('each frame keeps those that it was made under', async () => {
    const { spark } = fixture;
    const hour = 'hour(timestamp_seconds(id))';
    const west = spark.range(1).selectExpr('id', `${hour} AS west`);
    spark.conf.set(ZONE, 'Asia/Tokyo');
    const both = west.selectExpr('west', hour);
    spark.conf.set(ZONE, 'UTC');
    expect(await both.collectText()).toEqual(['16\t9']);

    spark.conf.set('spark.sql.ansi.enabled', false);
    const lenient = spark.range(1).select(F.lit('x').cast('int').as('n'));
    spark.conf.set('spark.sql.ansi.enabled', true);
    spark.conf.set('spark.sql.caseSensitive', true);
    expect(await lenient.collect()).toEqual([{ n: null }]);
    await failsWith(lenient.select('N').collect(), 'UNRESOLVED_COLUMN');
  });

  test('a cache does not answer for another zone', async () => {
    const path = `${newPath()}.csv`;
    writeFileSync(path, '1970-01-01 09:00:00\n');
    const frames = (session) => [
      session.sql('SELECT hour(timestamp_seconds(id)) FROM range(1)'),
      session.read.schema('t TIMESTAMP').csv(path),
    ];
    for (const frame of frames(fixture.spark)) await frame.cache().count();
    const tokyo = fixture.spark.newSession();
    tokyo.conf.set(ZONE, 'Asia/Tokyo');
    const texts = await Promise.all(frames(tokyo).map((frame) => frame.collectText()));
    expect(texts).toEqual([['9'], ['1970-01-01 09:00:00']]);
  });
});

describe('caches', () => {
  test('a query written again is answered only while its captured values are the same', async () => {
    const calls = fixture.spark.sparkContext.accumulator(0);
    const rates = { now: 2 };
    const scaled = F.udf((id: number) => {
      calls.add(1);
      return id * rates.now;
    }, 'bigint');
    const query = () => fixture.spark.range(1, 2).select(scaled('id'));
    expect(await query().cache().collectText()).toEqual(['2']);
    expect([await query().collectText(), calls.value]).toEqual([['2'], 1]);
    rates.now = 3;
    expect(await query().collectText()).toEqual(['3']);
    expect(await query().cache().collectText()).toEqual(['3']);
  });

  test('a cached view does not answer after its function is registered anew', async () => {
    fixture.spark.udf.register('label', () => 'old');
    await sql('CREATE TEMP VIEW labels AS SELECT label() FROM range(1)', 'CACHE TABLE labels');
    fixture.spark.udf.register('label', () => 'new');
    expect(await sql('FROM labels')).toEqual(['new']);
  });

  test('caching hides no column that the frame could name', async () => {
    const rows = fixture.spark.sql("SELECT * FROM VALUES (1, 'a'), (2, 'b') t(id, g)");
    expect(await rows.select('g').cache().filter('id = 2').collectText()).toEqual(['b']);
    expect(await rows.drop('id').cache().orderBy(F.desc('id')).collectText()).toEqual(['b', 'a']);
    const other = fixture.spark.range(2, 3);
    const joined = rows.join(other, 'id', 'left').cache();
    expect((await joined.select(other.col('id')).collectText()).sort()).toEqual(['2', 'NULL']);
  });

  test('cancelling the query that fills a cache spares another that waits for it', async () => {
    const wait = F.udf(
      (id: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300 + id),
      'string',
    );
    await fixture.spark.range(0, 1, 1, 1).select(wait('id')).cache().createOrReplaceGlobalTempView('filling');
    const sessions = [fixture.spark.newSession(), fixture.spark.newSession(), fixture.spark.newSession()];
    const answers = [];
    for (const session of sessions) {
      answers.push(
        session
          .table('global_temp.filling')
          .count()
          .catch((error) => error.errorClass),
      );
      await sleep(20);
    }
    sessions[2].interruptAll();
    sessions[0].interruptAll();
    expect(await Promise.all(answers)).toEqual(['SPARK_JOB_CANCELLED', 1, 'SPARK_JOB_CANCELLED']);
  });
});

test('each use of a random function in SQL text draws anew, and each frame keeps its draws', async () => {
  const key = F.upper(F.expr('uuid()'));
  const keyed = (from) => fixture.spark.range(from, from + 5).select(key.as('a'), key.as('b'));
  const all = keyed(0).union(keyed(100));
  const rows = await all.collect();
  expect(new Set(rows.flatMap(Object.values)).size).toBe(20);
  expect(await all.collect()).toEqual(rows);

  const seeded = F.rand();
  expect(await fixture.spark.range(5).filter(seeded.neq(seeded)).count()).toBe(0);
});
