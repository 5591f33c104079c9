// Range searches and indexes of alternatives must give the pairs that testing every pair gives.
import { failsWith, useSessions } from '../api/session-fixture.ts';

const fixture = useSessions();

const COLUMNS = `id, id % 3 AS k,
  nullif(pmod(hash(id, SEED), 500), 7) AS a,
  nullif(pmod(hash(id, SEED), 500) + pmod(hash(id), 40) - 5, 9) AS b,
  CASE pmod(hash(id, 1, SEED), 20) WHEN 0 THEN double('nan') WHEN 1 THEN double('inf') WHEN 2 THEN double('-inf')
    WHEN 3 THEN double('-0.0') WHEN 4 THEN 0d WHEN 5 THEN NULL ELSE hash(id, 2, SEED) / 1e9d END AS d,
  9007199254740990 + pmod(hash(id, 3, SEED), 9) AS big,
  cast(pmod(hash(id, 4, SEED), 900) / 10 AS DECIMAL(6, 1)) AS price,
  nullif(string(pmod(hash(id, 5, SEED), 300)), '5') AS s`;

beforeEach(() =>
  fixture.sql(
    `CREATE TEMP VIEW l AS SELECT ${COLUMNS.replaceAll('SEED', '11')} FROM range(0, 400, 1, 2)`,
    `CREATE TEMP VIEW r AS SELECT ${COLUMNS.replaceAll('SEED', '12')} FROM range(0, 333, 1, 2)`,
  ),
);

const QUERIES = [
  ...['INNER', 'LEFT', 'FULL'].map((type) => `SELECT l.id x, r.id y FROM l ${type} JOIN r ON $`),
  ...['SEMI', 'ANTI'].map((type) => `SELECT l.id x, 0 y FROM l ${type} JOIN r ON $`),
  'SELECT r.id x, 0 y FROM r SEMI JOIN l ON $',
];

const digestOf = (query: string, condition: string) =>
  fixture.sql(`SELECT count(*), sum(hash(x, y)) FROM (${query.replace('$', condition)})`);

const [RANGE, ALTERNATIVES] = ['range search', 'an index for each alternative'];

test.each([
  ['l.a BETWEEN r.a AND r.b', RANGE],
  ['r.a > l.a AND r.a < l.b', RANGE],
  ['l.a <= r.b AND r.a <= l.b AND l.s <> r.s', RANGE],
  ['l.a < r.a', RANGE],
  ['l.k = r.k AND l.a >= r.a AND l.a < r.b', RANGE],
  ['nullif(l.k, 1) = nullif(r.k, 2) AND l.a > r.b', RANGE],
  ['l.d >= r.d', RANGE],
  ['l.d < r.d AND l.a > r.a + 300', RANGE],
  ['l.big > r.big AND l.big <= r.big + 1', RANGE],
  ['l.price BETWEEN r.price - 0.25 AND r.price + 1 AND r.a BETWEEN l.a - 50 AND l.a + 50', RANGE],
  ['l.a = r.a OR l.s = r.s', ALTERNATIVES],
  ['l.id = r.id OR l.id = r.a OR r.id + 1 = l.b', ALTERNATIVES],
  ['l.a <=> r.a OR l.d = r.d', ALTERNATIVES],
  ['(l.k = r.k AND l.big = r.big AND l.a < r.a) OR l.k = r.k - 1 OR (l.k = r.k AND l.s > r.s)', ALTERNATIVES],
])('%s', async (condition, shortcut) => {
  const opaque = `hash(CASE WHEN ${condition} THEN 1 ELSE 0 END) = hash(1)`;
  const planOf = async (on: string) => (await fixture.sql(`EXPLAIN ${QUERIES[0].replace('$', on)}`))[0];
  expect(await planOf(condition)).toContain(shortcut);
  expect(await planOf(opaque)).not.toContain(shortcut);
  for (const query of QUERIES) expect(await digestOf(query, condition)).toEqual(await digestOf(query, opaque));
});

test('a shuffled join searches each partition', async () => {
  const condition = 'l.k = r.k AND l.a BETWEEN r.a AND r.b';
  const expected = await digestOf(QUERIES[0], condition);
  fixture.spark.conf.set('spark.sql.autoBroadcastJoinThreshold', -1);
  expect(await digestOf(QUERIES[0], condition)).toEqual(expected);
});

test('a bound fails only for the pairs that reach it', async () => {
  const count = (on: string) => fixture.sql(`SELECT count(*) FROM range(100) l JOIN range(50) r ON ${on}`);
  expect(await count('l.id < r.id AND l.id < 100 DIV r.id')).toEqual(
    await count('l.id < r.id AND (l.id + 1) * r.id <= 100'),
  );
  expect(await count('r.id < l.id AND r.id < 100 DIV l.id')).toEqual(
    await count('r.id < l.id AND (r.id + 1) * l.id <= 100'),
  );
  await failsWith(count('l.id < 100 DIV r.id'), 'DIVIDE_BY_ZERO');
});

test('a pair that has the keys of two alternatives is one match', async () => {
  const sql = 'SELECT sum((SELECT r.id FROM range(50) r WHERE r.id = l.id OR r.id + 1 = l.id + 1)) FROM range(60) l';
  expect(await fixture.sql(sql)).toEqual(['1225']);
});
