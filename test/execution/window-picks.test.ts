// Window functions that rank rows or pick another row's value, against plain array code.
import { useSessions } from '../api/session-fixture.ts';

const fixture = useSessions();

const COUNT = 300;
const ROWS = Array.from({ length: COUNT }, (_, id) => ({
  id,
  part: Math.floor(Math.sqrt(id)),
  tie: Math.floor(id / 3),
  n: (id * id) % 7 < 2 ? null : id,
}));
const TABLE = `(SELECT id, floor(sqrt(id)) AS part, id DIV 3 AS tie, if(id * id % 7 < 2, NULL, id) AS n FROM range(${COUNT}))`;

async function gives(call: string, expected) {
  const values = ROWS.map((row) => {
    const rows = ROWS.filter(({ part }) => part === row.part);
    return `${expected(rows, rows.indexOf(row)) ?? 'NULL'}`;
  });
  expect(await fixture.sql(`SELECT ${call} FROM ${TABLE} ORDER BY id`)).toEqual(values);
}

const BY_ID = 'PARTITION BY part ORDER BY id';
const BY_TIE = 'PARTITION BY part ORDER BY tie';

test('ranks', async () => {
  await gives(`row_number() OVER (${BY_ID})`, (_, at) => at + 1);
  await gives(`rank() OVER (${BY_TIE})`, (rows, at) => rows.findIndex(({ tie }) => tie === rows[at].tie) + 1);
  await gives(`dense_rank() OVER (${BY_TIE})`, (rows, at) => rows[at].tie - rows[0].tie + 1);
  await gives(`last(tie) OVER (${BY_TIE}) - first(tie) OVER (${BY_TIE})`, (rows, at) => rows[at].tie - rows[0].tie);
});

describe.each([
  ['int(N)', (n) => n],
  ["concat('é', N)", (n) => `é${n}`],
  ['N + 9007199254740900', (n) => BigInt(n) + 9007199254740900n],
  ['N % 2 = 0', (n) => n % 2 === 0],
  ['if(N IS NULL, NULL, array(N))', (n) => `[${n}]`],
])('of %s', (form, show) => {
  const [input, fallback] = ['n', 'nullif(id, 4)'].map((value) =>
    form.replaceAll('N ', `${value} `).replace('N)', `${value})`),
  );
  const shown = (n) => (n == null ? null : show(n));

  test.each([0, 1, 5, -2])('lag and lead by %i', async (offset) => {
    await gives(`lag(${input}, ${offset}) OVER (${BY_ID})`, (rows, at) => shown(rows[at - offset]?.n));
    await gives(`lead(${input}, ${offset}, ${fallback}) OVER (${BY_ID})`, (rows, at) =>
      shown(rows[at + offset] ? rows[at + offset].n : rows[at].id === 4 ? null : rows[at].id),
    );
  });

  test.each([
    ['UNBOUNDED PRECEDING AND CURRENT ROW', -COUNT, 0],
    ['2 PRECEDING AND 1 FOLLOWING', -2, 1],
    ['3 FOLLOWING AND UNBOUNDED FOLLOWING', 3, COUNT],
    ['4 PRECEDING AND 2 PRECEDING', -4, -2],
  ])('first, last and nth of %s', async (frame, from, to) => {
    for (const nulls of ['RESPECT', 'IGNORE']) {
      const calls = { [`first_value(${input})`]: 0, [`last_value(${input})`]: -1, [`nth_value(${input}, 3)`]: 2 };
      for (const [call, place] of Object.entries(calls)) {
        await gives(`${call} ${nulls} NULLS OVER (${BY_ID} ROWS BETWEEN ${frame})`, (rows, at) => {
          const counted = rows.filter(
            ({ n }, i) => i >= at + from && i <= at + to && (nulls === 'RESPECT' || n !== null),
          );
          return shown(counted.at(place)?.n);
        });
      }
    }
  });
});

test('rows share a long list that their window gives them all', async () => {
  const rows = 'SELECT id, if(id = 0, sequence(1, 50000), NULL) AS list FROM range(50000)';
  const lists =
    'collect_set(id) OVER (PARTITION BY id % 2) AS own, lag(list) IGNORE NULLS OVER (ORDER BY id) AS earlier';
  // A copy for each row would take tens of gigabytes.
  expect(await fixture.sql(`SELECT sum(size(earlier)) FROM (SELECT ${lists} FROM (${rows}))`)).toEqual(['2499950000']);
  expect(await fixture.sql(`SELECT sum(size(own)) FROM (SELECT ${lists} FROM (${rows}))`)).toEqual(['1250000000']);
});

test('long results of aggregates come in pieces that line up with their rows', async () => {
  const rows = "SELECT id, id DIV 2500 AS part, lpad(id, 20, '0') AS text FROM range(5100)";
  const columns = `collect_list(id) OVER w AS list, listagg(text) OVER w AS joined, count(*) OVER w AS n,
    lag(text) OVER w AS earlier, collect_list(id) OVER (PARTITION BY part) AS whole`;
  const agrees = `size(list) = n AND list[n - 1] = id AND octet_length(joined) = 20 * n AND endswith(joined, text)
    AND n = id % 2500 + 1 AND (n = 1 OR earlier = id - 1) AND array_contains(whole, id)`;
  const windowed = `SELECT *, ${columns} FROM (${rows}) WINDOW w AS (PARTITION BY part ORDER BY id)`;
  expect(await fixture.sql(`SELECT count(*), count_if(${agrees}) FROM (${windowed})`)).toEqual(['5100|5100']);
});
