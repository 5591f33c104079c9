// Each operator against plain array code, under every way that it can run.
import { SparkSession } from 'kindling';

const STRATEGIES = {
  'the defaults': {},
  'shuffled joins in 7 partitions': {
    'spark.sql.autoBroadcastJoinThreshold': -1,
    'spark.sql.shuffle.partitions': 7,
    'spark.sql.adaptive.enabled': false,
  },
  spilling: {
    'spark.sql.autoBroadcastJoinThreshold': -1,
    'spark.sql.shuffle.partitions': 2,
    'spark.sql.execution.operatorMemory': '24k',
  },
  salting: {
    'spark.sql.autoBroadcastJoinThreshold': -1,
    'spark.sql.shuffle.partitions': 5,
    'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': 1,
    'spark.sql.adaptive.skewJoin.skewedPartitionFactor': 0,
  },
};

/** Ways to write a small integer as a key of another type, keeping which are equal. */
const KEY_FORMS = {
  int: 'cast(K AS INT)',
  'sparse bigint': 'K * 1000000007',
  'wide bigint': 'K * 3 + 9007199254740000',
  string: "concat('key ', K)",
  double: "CASE WHEN K = 1 THEN double('NaN') WHEN K = 0 AND id % 2 = 0 THEN -0D ELSE K / 4 END",
  array: 'CASE WHEN K IS NOT NULL THEN array(K, NULL) END',
};

const upTo = (count: number) => Array.from({ length: count }, (_, id) => id);
const BIG = upTo(12_000).map((id) => ({ id, k: id % 11 === 0 ? null : id % 4 === 0 ? 3 : (id * 7) % 2500 }));
const SMALL = upTo(1500).map((id) => ({ id, k: id % 500 === 9 ? null : (id * 3) % 3900 }));
const VIEWS = {
  big: 'SELECT id, CASE WHEN id % 11 = 0 THEN NULL WHEN id % 4 = 0 THEN 3 ELSE id * 7 % 2500 END AS n FROM (SELECT * FROM range(0, 9000, 1, 1) UNION ALL SELECT * FROM range(9000, 12000, 1, 2))',
  small: 'SELECT id, CASE WHEN id % 500 = 9 THEN NULL ELSE id * 3 % 3900 END AS n FROM range(0, 1500, 1, 2)',
};
const ROWS = { big: BIG, small: SMALL };

function groupsOf(rows) {
  const groups = new Map();
  for (const row of rows)
    groups
      .set(row.k, groups.get(row.k) ?? [])
      .get(row.k)
      .push(row);
  return groups;
}

const total = (numbers: number[]) => numbers.reduce((sum, number) => sum + number, 0);
const line = (...cells) => cells.map((cell) => cell ?? 'NULL').join('\t');

function joined(type: string, left, right, passes) {
  const byKey = groupsOf(right.filter(({ k }) => k !== null));
  const matched = new Set();
  const lines = left.flatMap((a) => {
    const matches = (byKey.get(a.k) ?? []).filter((b) => passes(a, b));
    for (const b of matches) matched.add(b);
    if (type === 'SEMI' || type === 'ANTI') return matches.length > 0 === (type === 'SEMI') ? [line(a.id)] : [];
    return matches.length === 0 && type !== 'INNER' ? [line(a.id, null)] : matches.map((b) => line(a.id, b.id));
  });
  return type === 'FULL' ? [...lines, ...right.filter((b) => !matched.has(b)).map((b) => line(null, b.id))] : lines;
}

let root: SparkSession;
beforeAll(() => {
  root = SparkSession.builder().master('local[2]').getOrCreate();
});
afterAll(() => root.stop());

describe.each(Object.entries(STRATEGIES))('with %s', (_, settings) => {
  let spark: SparkSession;
  const ordered = (sql: string) => spark.sql(sql).collectText();
  const gives = async (sql: string, expected: string[]) =>
    expect((await ordered(sql)).sort().join('\n')).toBe(expected.toSorted().join('\n'));
  const useKeys = async (form: string) => {
    for (const [name, sql] of Object.entries(VIEWS)) {
      await ordered(
        `CREATE OR REPLACE TEMP VIEW ${name} AS SELECT id, n, ${form.replaceAll('K', 'n')} AS k FROM (${sql})`,
      );
    }
  };

  beforeAll(() => {
    spark = root.newSession();
    for (const [key, value] of Object.entries(settings)) spark.conf.set(key, value);
  });

  test.each(['INNER', 'LEFT', 'FULL', 'SEMI', 'ANTI'])('a %s join, with either side the larger', async (type) => {
    await useKeys(KEY_FORMS.int);
    const columns = type === 'SEMI' || type === 'ANTI' ? 'a.id' : 'a.id, b.id';
    for (const [left, right] of [
      ['big', 'small'],
      ['small', 'big'],
    ]) {
      const sql = `SELECT ${columns} FROM ${left} a ${type} JOIN ${right} b ON a.k = b.k`;
      await gives(
        sql,
        joined(type, ROWS[left], ROWS[right], () => true),
      );
      await gives(
        `${sql} AND (a.id + b.id) % 3 = 0`,
        joined(type, ROWS[left], ROWS[right], (a, b) => (a.id + b.id) % 3 === 0),
      );
    }
  });

  test.each(Object.entries(KEY_FORMS))('joins and groups by a key of type %s', async (_name, form) => {
    await useKeys(form);
    await gives(
      'SELECT a.id, b.id FROM big a LEFT JOIN small b ON a.k = b.k',
      joined('LEFT', BIG, SMALL, () => true),
    );
    const sizes = groupsOf(SMALL);
    await gives('SELECT count(*) FROM big a JOIN small b ON a.k <=> b.k', [
      line(total(BIG.map(({ k }) => sizes.get(k)?.length ?? 0))),
    ]);
    await gives(
      'SELECT min(n), count(*), count(n), sum(id), max(id), size(collect_list(id)), max(string(id)) FROM big GROUP BY k',
      [...groupsOf(BIG)].map(([k, rows]) => {
        const ids = rows.map(({ id }) => id);
        return line(
          k,
          ids.length,
          k === null ? 0 : ids.length,
          total(ids),
          Math.max(...ids),
          ids.length,
          ids.map(String).sort().at(-1),
        );
      }),
    );
  });

  test('maps with the same entries in another order are one group', async () => {
    const maps = 'SELECT if(id < 20, map(1, id, 3, 4), map(3, 4, 1, id - 20)) AS m FROM range(0, 40, 1, 2)';
    for (const key of ['m', 'array(struct(m))']) {
      await gives(`SELECT count(*) FROM (${maps}) GROUP BY ${key}`, new Array(20).fill('2'));
    }
  });

  test('IN and NOT IN under three-valued logic', async () => {
    await useKeys(KEY_FORMS.int);
    const known = new Set(SMALL.map(({ k }) => k));
    const verdict = (k, otherwise) => (k === null ? null : known.has(k) || otherwise);
    await gives(
      'SELECT id, k IN (SELECT k FROM small) FROM big',
      BIG.map(({ id, k }) => line(id, verdict(k, null) ?? false)),
    );
    await gives('SELECT count(*) FROM big WHERE k NOT IN (SELECT k FROM small)', ['0']);
    await gives(
      'SELECT id FROM big WHERE k NOT IN (SELECT k FROM small WHERE id % 500 <> 9)',
      BIG.filter(({ k }) => verdict(k, false) === false).map(({ id }) => line(id)),
    );
  });

  test('a join without keys', async () => {
    await useKeys(KEY_FORMS.int);
    const below = (limit) => BIG.filter(({ id }) => id * 9 < limit).length;
    await gives(
      'SELECT a.id, count(b.id) FROM (SELECT * FROM small WHERE id < 60) a LEFT JOIN big b ON b.id * 9 < a.id GROUP BY 1',
      upTo(60).map((id) => line(id, below(id))),
    );
  });

  test('sorts, with and without a limit', async () => {
    await useKeys(KEY_FORMS['wide bigint']);
    const expected = BIG.toSorted((a, b) => (b.k ?? Infinity) - (a.k ?? Infinity) || a.id - b.id).map(({ id }) =>
      line(id),
    );
    const sql = 'SELECT id FROM big ORDER BY k DESC NULLS FIRST, id';
    expect(await ordered(sql)).toEqual(expected);
    expect(await ordered(`${sql} LIMIT 1500 OFFSET 3`)).toEqual(expected.slice(3, 1503));
  });

  test('one window over all rows', async () => {
    await useKeys(KEY_FORMS.int);
    const over = 'ORDER BY id DIV 5000';
    await gives(
      `SELECT id, rank() OVER (${over}), count(*) OVER (${over}), lead(id, 6000) OVER (ORDER BY id), max(id) OVER (),
         min(id) OVER (ORDER BY id RANGE 4500 PRECEDING) FROM big`,
      BIG.map(({ id }) => {
        const first = id - (id % 5000);
        return line(
          id,
          first + 1,
          Math.min(first + 5000, 12_000),
          id < 6000 ? id + 6000 : null,
          11_999,
          Math.max(0, id - 4500),
        );
      }),
    );
  });

  test('windows with growing, sliding and range frames', async () => {
    await useKeys(KEY_FORMS.string);
    const over = 'PARTITION BY k ORDER BY id';
    await gives(
      `SELECT id, row_number() OVER (${over}), sum(id) OVER (${over}), sum(id) OVER (${over} ROWS BETWEEN 70 PRECEDING AND 2 FOLLOWING),
         count(*) OVER (${over} RANGE BETWEEN 40 PRECEDING AND CURRENT ROW) FROM big`,
      [...groupsOf(BIG).values()].flatMap((rows) => {
        const ids = rows.map(({ id }) => id);
        const near = (id) => ids.filter((other) => other <= id && other >= id - 40).length;
        return ids.map((id, at) =>
          line(id, at + 1, total(ids.slice(0, at + 1)), total(ids.slice(Math.max(0, at - 70), at + 3)), near(id)),
        );
      }),
    );
  });
});

test.each(['SEMI', 'ANTI'])('a %s join finds a match at any depth of a run that spans batches', async (type) => {
  const sql = `SELECT /*+ BROADCAST(b) */ a.id FROM range(60) a ${type} JOIN range(100000) b
    ON a.id % 2 = b.id % 2 AND b.id BETWEEN a.id * a.id * a.id AND a.id * a.id * a.id + 1 ORDER BY 1`;
  const expected = upTo(60).filter((id) => id ** 3 < 100_000 === (type === 'SEMI'));
  expect(await root.sql(sql).collectText()).toEqual(expected.map(String));
});

test('a sum stays exact beyond 2^53, and overflow is an error', async () => {
  const ask = (sql: string) => root.sql(sql).collectText();
  const [count, step] = [10_000n, 900_719_925_474n];
  expect(
    await ask(`SELECT sum(id * ${step} + 1), min(-id * ${step} * 9) FROM range(0, ${count}, 1, 3) WHERE id < 4000`),
  ).toEqual([line((step * 3999n * 4000n) / 2n + 4000n, -3999n * step * 9n)]);
  await expect(ask(`SELECT sum(id * ${step}) FROM range(${count})`)).rejects.toMatchObject({
    errorClass: 'ARITHMETIC_OVERFLOW',
  });
});

test('a large sort is partitioned by range', async () => {
  const sorted = root.sql('SELECT id * 7919 % 150001 AS k FROM range(0, 150001, 1, 3) ORDER BY k DESC');
  expect(await sorted.explainString()).toContain('rangepartitioning');
  expect((await sorted.collectText()).join()).toBe(upTo(150_001).reverse().join());
});

test.each([
  'CASE WHEN id % 9 > 0 THEN id % 1000 - 500 END DESC NULLS LAST',
  "CASE id % 5 WHEN 0 THEN double('NaN') WHEN 1 THEN double('inf') WHEN 2 THEN NULL WHEN 3 THEN -0D ELSE id % 7 - 3 END",
  "concat(repeat('é', id % 5), id % 13) DESC",
  'id % 11 + 9007199254740990',
  'array(id % 3, id % 5)',
])('ranges of %s follow one another', async (key) => {
  const rows = root.sql(`SELECT id FROM range(0, 110000, 1, 3) ORDER BY ${key}, id DESC`);
  const inOneTask = root.sql(`SELECT id FROM range(0, 110000, 1, 1) ORDER BY ${key}, id DESC`);
  expect((await rows.collectText()).join()).toBe((await inOneTask.collectText()).join());
});

test.each(['K', "concat('key ', K)", 'K * 1000000007'])(
  'a large table by %s is indexed while it is copied',
  async (form) => {
    const side = (count: number) =>
      `(SELECT id, ${form.replace('K', 'nullif(id % 30000, 7)')} AS k FROM range(0, ${count}, 1, 3))`;
    const sql = `SELECT /*+ BROADCAST(b) */ count(*), count_if((a.id - b.id) % 30000 = 0) FROM ${side(90_000)} a JOIN ${side(60_000)} b USING (k)`;
    expect(await root.sql(sql).collectText()).toEqual([line(29_999 * 6, 29_999 * 6)]);
  },
);

test('literal rows need no job, and come as copies', async () => {
  const rows = root.sql("SELECT array('a') AS letters");
  const jobs = async () => (await root.sparkContext.statusTracker.jobs()).length;
  const before = await jobs();
  (await rows.collect())[0].letters.push('b');
  expect(await rows.collect()).toEqual([{ letters: ['a'] }]);
  expect(await jobs()).toBe(before);
});

test('a limit ends a join whose output is too large to finish', async () => {
  const sql = 'SELECT a.id + b.id FROM range(3000000) a, range(300000) b WHERE a.id <> b.id LIMIT 3';
  expect(await root.sql(sql).collectText()).toHaveLength(3);
});
