// Work that passes a task's memory gives the answers that it gives with room to spare, or a refusal that names the limit.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { SparkSession } from 'kindling';

let roomy: SparkSession;
let tight: SparkSession;
beforeAll(() => {
  roomy = SparkSession.builder()
    .master('local[2]')
    .config('spark.executor.memory', '192m')
    .config('spark.task.maxFailures', 1)
    .getOrCreate();
  tight = roomy.newSession();
  tight.conf.set('spark.sql.execution.operatorMemory', '64k');
  tight.conf.set('spark.sql.autoBroadcastJoinThreshold', -1);
  tight.conf.set('spark.sql.shuffle.partitions', 2);
});
afterAll(() => roomy.stop());

const answer = async (spark: SparkSession, sql: string) => (await spark.sql(sql).collectText()).sort();
const agree = async (sql: string) => expect(await answer(tight, sql)).toEqual(await answer(roomy, sql));

/** Rows with a distinct string `s` of about `width` characters. */
const wide = (rows: number, width: number, more = 'id') =>
  `(SELECT ${more}, concat(string(id), repeat('x', ${width})) s FROM range(0, ${rows}, 1, 2))`;

describe('a join whose build side no hash can split', () => {
  const side = (rows: number, key: string) => `(SELECT id, ${key} k FROM range(0, ${rows}, 1, 2))`;
  const HOT = side(50_000, 'CASE WHEN id % 7 = 0 THEN NULL WHEN id % 50 = 1 THEN id ELSE 3 END');
  const SPREAD = side(60_000, 'CASE WHEN id % 5 = 0 THEN NULL WHEN id % 9000 = 2 THEN 3 ELSE id END');

  test.each(['INNER', 'LEFT', 'FULL', 'SEMI', 'ANTI'])('a %s join with a hot key and null keys', async (type) => {
    const sums = type === 'SEMI' || type === 'ANTI' ? 'sum(a.id)' : 'count(a.id), sum(a.id), count(b.id), sum(b.id)';
    for (const [left, right] of [
      [HOT, SPREAD],
      [SPREAD, HOT],
    ]) {
      await agree(`SELECT count(*), ${sums} FROM ${left} a ${type} JOIN ${right} b ON a.k = b.k`);
      await agree(`SELECT count(*), ${sums} FROM ${left} a ${type} JOIN ${right} b ON a.k = b.k AND a.id < b.id`);
    }
  });

  test('a full join on a range or on alternatives', async () => {
    for (const on of ['a.id BETWEEN b.k AND b.k + 1', 'a.id = b.k OR a.id = b.id * 2']) {
      await agree(`SELECT count(*), sum(a.id), sum(b.id) FROM ${HOT} a FULL JOIN ${SPREAD} b ON ${on}`);
    }
  });

  test('a second match in a later chunk still fails a scalar subquery', async () => {
    const sql = (test: string) =>
      `SELECT sum((SELECT b.id FROM ${HOT} b WHERE b.k = a.k AND ${test})) FROM ${SPREAD} a`;
    await agree(sql('b.id BETWEEN a.id AND a.id + 0.5'));
    await expect(answer(tight, sql('b.id % 40000 = a.id + 0.0 - b.id * 0 + a.id % 2'))).rejects.toMatchObject({
      errorClass: 'SCALAR_SUBQUERY_TOO_MANY_ROWS',
    });
  });
});

describe('a side that is too large to broadcast', () => {
  const LARGE = wide(4000, 20_000);

  test('NOT IN sees a null or a match anywhere in it', async () => {
    const probe = `(SELECT if(id = 4, NULL, s) s FROM ${wide(12, 20_000)})`;
    const count = (value: string) =>
      answer(roomy, `SELECT count(*) FROM ${probe} WHERE s NOT IN (SELECT ${value} FROM ${LARGE} WHERE id > 9)`);
    expect(await count("nullif(s, 'a')")).toEqual(['9']);
    expect(await count('if(id = 3999, NULL, s)')).toEqual(['0']);
  });

  test('a hint does not force it into memory', async () => {
    const sql = `SELECT /*+ BROADCAST(b) */ count(*), max(length(b.s)) FROM range(0, 9000, 1, 2) a JOIN ${LARGE} b USING (id)`;
    expect(await answer(roomy, sql)).toEqual(['4000\t20004']);
  });
});

describe('a group that is larger than memory', () => {
  const VALUES =
    "(SELECT id, CASE WHEN id % 11 = 0 THEN NULL WHEN id = 5 THEN double('NaN') ELSE hash(id) % 9999 END v FROM range(0, 90000, 1, 2))";
  const CALLS =
    'percentile(v, array(0, 0.25, 0.999, 1)), median(v), percentile_disc(0.3) WITHIN GROUP (ORDER BY v DESC), size(collect_list(v))';

  test('has exact percentiles', async () => {
    await agree(`SELECT ${CALLS} FROM ${VALUES}`);
    await agree(`SELECT ${CALLS} FROM ${VALUES} GROUP BY if(id % 100 = 0, id, -1 - id % 2)`);
  });

  test('has the mode that one tally gives', async () => {
    const tallying = roomy.newSession();
    tallying.conf.set('spark.sql.optimizer.excludedRules', 'CountValuesFirst');
    const modes = (value: string) => `mode(${value}), mode() WITHIN GROUP (ORDER BY ${value} DESC), count(*), avg(id)`;
    for (const sql of [
      `SELECT ${modes('v')} FROM ${VALUES}`,
      `SELECT ${modes('v')} FROM ${VALUES} WHERE id < 0`,
      `SELECT ${modes('array(string(v))')} FROM ${VALUES} GROUP BY id % 11`,
      `SELECT ${modes('string(v)')} FROM ${VALUES} GROUP BY id % 11`,
    ]) {
      expect(await answer(tight, sql)).toEqual(await answer(tallying, sql));
    }
  });

  test('keeps the order of a list whose partial states are given away early', async () => {
    const sql = 'SELECT collect_list(id) = sequence(0L, 89999L), first(id), last(id) FROM range(0, 90000, 1, 1)';
    expect(await answer(tight, sql)).toEqual(['true\t0\t89999']);
  });

  test('is refused if its result itself cannot fit', async () => {
    await expect(answer(roomy, `SELECT size(collect_list(s)) FROM ${wide(2500, 100_000)}`)).rejects.toThrow(
      /collect_list.*spark\.executor\.memory, which is 192 MB/,
    );
  });
});

describe('long values', () => {
  test('cross a shuffle and a sort in pieces', async () => {
    const sql = `SELECT id, length(s) FROM (SELECT * FROM ${wide(700, 60_000)} DISTRIBUTE BY id SORT BY s)`;
    const expected = Array.from({ length: 700 }, (_, id) => `${id}\t${60_000 + `${id}`.length}`);
    expect(await answer(roomy, sql)).toEqual(expected.sort());
  });

  test('a row that fails keeps its error in whichever piece it falls', async () => {
    const rows =
      '(SELECT id, concat(string(1 / (id - 700)), repeat(string(id), int(id % 3))) s FROM range(0, 2000, 1, 1))';
    const sql = (skipped: number) =>
      `SELECT count(t) FROM (SELECT if(id = ${skipped}, NULL, upper(s)) t, s FROM ${rows})`;
    expect(await answer(roomy, sql(700))).toEqual(['1999']);
    await expect(answer(roomy, sql(701))).rejects.toMatchObject({ errorClass: 'DIVIDE_BY_ZERO' });
  });

  test('rows of hundreds of columns cross a shuffle in pieces', async () => {
    const names = Array.from({ length: 300 }, (_, at) => `c${at}`);
    const rows = `SELECT ${names.map((name, at) => `id + ${at} ${name}`)} FROM range(0, 20000, 1, 1) WHERE id % 10 > 0 DISTRIBUTE BY c0`;
    const sums = names.map((_, at) => 180_000_000 + 18_000 * at);
    expect(await answer(roomy, `SELECT ${names.map((name) => `sum(${name})`)} FROM (${rows})`)).toEqual([
      sums.join('\t'),
    ]);
  });

  test('a small gzip file that unpacks to a huge record is refused by name', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'kindling-memory-'));
    const [json, text] = [join(folder, 'one.json.gz'), join(folder, 'all.txt.gz')];
    try {
      writeFileSync(json, gzipSync(`{"a":[${'1,'.repeat(9_000_000)}1]}`));
      writeFileSync(text, Buffer.concat(Array(130).fill(gzipSync(Buffer.alloc(2 ** 20, 'a\n')))));
      await expect(roomy.read.json(json).count()).rejects.toThrow(/one\.json\.gz.*more than \d+ values/);
      await expect(roomy.sparkContext.wholeTextFiles(text).count()).rejects.toThrow(/all\.txt\.gz.*maxRecordBytes/);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  test('a sequence is exploded without being made', async () => {
    expect(await answer(roomy, 'SELECT explode(sequence(5, 2000000000)) LIMIT 2')).toEqual(['5', '6']);
    const rows = (list: string) =>
      answer(
        roomy,
        `SELECT count(*), count(pos), sum(pos * col + id) FROM range(0, 9, 1, 1) LATERAL VIEW OUTER posexplode(${list}) t`,
      );
    const list = 'sequence(nullif(id, 3), id * -7000, -2)';
    expect(await rows(list)).toEqual(await rows(`reverse(reverse(${list}))`));
  });

  test.each([
    'size(array_repeat(id, 60000000))',
    'size(sequence(id, 60000000))',
    "hash(repeat('é', 400000000 + int(id)))",
  ])('%s is refused', async (value) => {
    await expect(answer(roomy, `SELECT ${value} FROM range(1)`)).rejects.toThrow(/spark\.executor\.memory/);
  });
});

test('many DISTINCT sets, of mixed types and with filters, stay apart', async () => {
  const calls = Array.from({ length: 60 }, (_, at) => {
    const value = at % 2 === 0 ? `id % ${at + 1}` : `string(id % ${at + 1})`;
    return `count(DISTINCT ${value})${at % 3 === 0 ? ' FILTER (WHERE id < 7)' : ''}`;
  });
  const expected = calls.map((_, at) => Math.min(at + 1, at % 3 === 0 ? 7 : 100));
  expect(await answer(roomy, `SELECT ${calls}, sum(id) FROM range(100)`)).toEqual([[...expected, 4950].join('\t')]);
});
