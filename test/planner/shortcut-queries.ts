// Seeded random queries over extreme and nested values. None fails as written, and each has one right answer.
import type { Dice } from '../optimizer/random-queries.ts';

export const ROW_COUNTS = { large: 18_000, mid: 2_500, small: 400 };

/** Each column's values, from `@`, which is one of 900 numbers. */
const NUMBERS = {
  dense: 'CAST(@ AS INT)',
  hot: 'CAST(if(@ % 3 = 0, 7, @) AS INT)',
  sparse: '@ * 97 - 40000',
  far: '@ * 4294967296 + @ % 3',
  wide: '(@ - 450) * 20000000000000001',
  mixed: 'if(id % 1000 > 900, @ + 9007199254740500, @)',
  price: 'CAST((@ - 300) * 0.25 AS DECIMAL(9, 2))',
  huge: 'CAST(CAST(@ - 450 AS DECIMAL(4, 0)) * 1234567890123456789012345.000001 AS DECIMAL(36, 6))',
};
const ODD =
  "CASE @ % 90 WHEN 0 THEN double('NaN') WHEN 1 THEN double('-Infinity') WHEN 2 THEN double(if(id % 2 = 0, '0.0', '-0.0')) ELSE @ / 8 END";
const FLAT = {
  ...NUMBERS,
  odd: ODD,
  run: 'id DIV 5',
  day: "date_add(DATE '1969-01-01', CAST(@ AS INT))",
  word: "concat(elt(CAST(@ % 4 + 1 AS INT), '', 'é', '😀', 'a long prefix that many share '), @)",
  bytes: 'unhex(hex(@ * 255))',
};
const ORDERED = {
  ...FLAT,
  list: 'slice(array(@ % 30, nullif(@ % 7, 0), @ * 10000000000000001), 1, CAST(@ % 23 AS INT))',
  odds: `array(${ODD})`,
  pair: `named_struct('odd', ${ODD}, 'words', array(concat('w', @ % 5)))`,
};
const COLUMNS = { ...ORDERED, tags: "if(id % 2 = 0, map('a', @, 'b', @ % 2), map('b', @ % 2, 'a', @))" };

export function tableQuery(rows: number, partitions: number): string {
  const columns = Object.entries(COLUMNS).map(([name, value], at) => {
    const drawn = value.replaceAll('@', `pmod(hash(id, ${at + rows}), 900L)`);
    return `if(pmod(hash(${at}, id), 20) = 0, NULL, ${drawn}) AS ${name}`;
  });
  return `SELECT id, CAST(id * 7 % 11 AS INT) AS few, ${columns} FROM range(0, ${rows}, 1, ${partitions})`;
}

/** Of values that are equal but unlike, a group or a sort may show any. These forms are the same for all of them. */
const CANONICAL = {
  odd: '@ + 0',
  odds: '@[0] + 0',
  pair: 'struct(@.odd + 0, @.words)',
  tags: 'sort_array(map_entries(@))',
};
const canonical = (column: string, value: string) => (CANONICAL[column] ?? '@').replaceAll('@', value);

export function shapesOf(dice: Dice): Record<string, () => string> {
  const among = (columns: object) => dice.pick(...Object.keys(columns));
  const maybe = (text: string) => dice.pick(text, '');
  const joinType = () => dice.pick('JOIN', 'JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN');
  const ordering = (expr: string) => `${expr} ${dice.pick('ASC', 'DESC')} NULLS ${dice.pick('FIRST', 'LAST')}`;

  const test = (t: string) =>
    dice.pick(
      `${t}.${among(NUMBERS)} ${dice.pick('<', '>=', '<>')} ${dice.pick(7, 450, 9007199254740993n)}`,
      `${t}.dense BETWEEN 100 AND ${dice.pick(130, 800)}`,
      `${t}.${among(COLUMNS)} IS NOT NULL`,
      `${t}.word ${dice.pick("LIKE '%1%'", "> 'é'", "NOT IN ('4', 'é5')")}`,
      `(${t}.few < 4 OR year(${t}.day) = 1970)`,
      `${t}.odd >= 0`,
    );
  const source = (name = dice.pick('large', 'mid', 'mid', 'cached')) =>
    dice.pick(
      name,
      name,
      `(SELECT * FROM ${name} t WHERE ${test('t')})`,
      `(SELECT /*+ REPARTITION(9) */ * FROM ${name})`,
    );

  /** Changes if a value is lost, repeated or put in the wrong row. */
  const checksum = (t: string) => `sum(hash(${t}.id, CAST(${t}.${among(COLUMNS)} AS STRING)))`;
  const splittable = (t: string) => {
    const column = among(ORDERED);
    return dice.pick(
      'count(*)',
      `count(${t}.${among(COLUMNS)})`,
      `sum(${t}.${dice.pick('dense', 'far', 'price', 'id')})`,
      `avg(${t}.price)`,
      `bit_xor(${t}.wide)`,
      canonical(column, `${dice.pick('min', 'max')}(${t}.${column})`),
    );
  };
  const aggregate = (t: string) =>
    dice.pick(
      splittable(t),
      splittable(t),
      `count(DISTINCT ${t}.${among(COLUMNS)})`,
      `try_sum(${t}.huge)`,
      `sum(CAST(${t}.wide AS DECIMAL(20, 0))) FILTER (WHERE ${test(t)})`,
      `CAST(max_by(${t}.${among(COLUMNS)}, ${t}.id) AS STRING)`,
      `hash(sort_array(collect_list(${t}.${dice.pick('wide', 'word', 'list')})))`,
      `median(${t}.sparse)`,
    );

  const equal = (key = among(ORDERED)) => `l.${key} ${dice.pick('=', '=', '=', '<=>')} r.${key}`;
  const unlikeKeys = () => dice.pick('l.dense = r.id', 'l.mixed = r.dense', 'l.hot = r.id', 'l.run = r.sparse');
  const joined = (on: string, left = source(), right = source('small')) => {
    const type = dice.pick(joinType(), joinType(), 'SEMI JOIN', 'ANTI JOIN');
    const sums = /SEMI|ANTI/.test(type) ? checksum('l') : `${checksum('l')}, ${checksum('r')}, sum(hash(l.id, r.id))`;
    return `SELECT l.few, count(*), ${sums} FROM ${left} l ${type} ${right} r ON ${on} GROUP BY 1`;
  };
  /** The rows of `inner` whose `k` is a multiple of 10 are dropped at last, by keys that most other rows have. */
  const dropTenths = (inner: string) =>
    `SELECT count(*), sum(v) FROM (${inner}) t JOIN (SELECT DISTINCT id + 0 AS k FROM mid WHERE id % 10 <> 0 AND id < 900) s ON t.k = s.k`;

  return {
    'a scan': () => `SELECT t.few, ${checksum('t')} FROM ${source()} t WHERE ${test('t')} AND ${test('t')} GROUP BY 1`,
    'a join on keys': () =>
      joined(
        dice.pick(equal(), equal(), unlikeKeys()) +
          maybe(` AND ${dice.pick('l.few = r.few', 'l.id % 7 < r.few', test('r'))}`),
      ),
    'a join on alternatives': () => joined(`${equal()} OR ${dice.pick(equal(), unlikeKeys())}`, source('mid')),
    'a join on a range'() {
      const x = dice.pick('dense', 'wide', 'mixed', 'price', 'huge', 'odd', 'day');
      return joined(
        `${maybe('l.few = r.few AND ')}l.${x} >= r.${x} AND ${dice.pick(`l.${x} <= r.${x}`, 'l.id < r.dense')}`,
        source('mid'),
      );
    },
    'a chain of joins'() {
      const key = among(FLAT);
      const totals = `(SELECT ${key}, count(*) AS n FROM ${source()} t GROUP BY 1)`;
      return `SELECT count(*), sum(r.n), ${checksum('l')}, ${checksum('s')} FROM ${source('mid')} l ${joinType()} ${totals} r ON ${equal(key)}
        ${joinType()} (SELECT * FROM small t WHERE ${test('t')}) s ON s.${key} = ${dice.pick('l', 'r')}.${key}`;
    },
    groups() {
      const key = among(COLUMNS);
      return `SELECT ${canonical(key, key)}, ${aggregate('t')}, ${aggregate('t')} FROM ${source()} t GROUP BY ${key}${maybe(', few')}`;
    },
    'grouping sets'() {
      const key = dice.pick(among(FLAT), `CAST(${among(CANONICAL)} AS STRING)`).replace(/^odd$/, 'odd + 0');
      return `SELECT ${key}, few, ${splittable('t')}, ${splittable('t')} FROM ${source('mid')} t GROUP BY ${dice.pick('ROLLUP', 'CUBE')} (${key}, few)`;
    },
    'groups of a join'() {
      const key = dice.pick(
        'r.word',
        'l.few',
        `CAST(l.${among(CANONICAL)} AS STRING)`,
        `CAST(l.${among(CANONICAL)} AS STRING)`,
      );
      return `SELECT ${key}, ${splittable('l')}, ${splittable('l')} FROM ${source('large')} l ${dice.pick('JOIN', 'LEFT JOIN')} small r ON l.few = r.id GROUP BY 1`;
    },
    'sums that overflow in the rows that a join drops': () =>
      `SELECT r.id, sum(l.${dice.pick('v', 'w')}) FROM (SELECT few, if(few = 0, 9000000000000000000, id) AS v,
        CAST(if(few = 0, ${'9'.repeat(38)}, id) AS DECIMAL(38, 0)) AS w FROM large) l JOIN (SELECT id + 1 AS id FROM small) r ON l.few = r.id GROUP BY 1`,
    'a remainder that a join guards'() {
      const tenths = '(SELECT dense AS k FROM large WHERE dense % 10 = 0) r';
      return dropTenths(
        dice.pick(
          `SELECT dense AS k, sum(1000 % (dense % 10)) AS v FROM large l ANTI JOIN ${tenths} ON dense = r.k GROUP BY 1`,
          `SELECT l.id AS k, sum(1000 % coalesce(r.n, 0)) AS v FROM mid l LEFT JOIN (SELECT id, few + 1 AS n FROM large) r ON l.id = r.id GROUP BY 1`,
        ),
      );
    },
    'a subquery'() {
      const key = among(ORDERED);
      const condition = dice.pick(
        `l.${among(NUMBERS)} ${maybe('NOT')} IN (SELECT r.mixed FROM small r WHERE r.mixed IS NOT NULL)`,
        `${maybe('NOT')} EXISTS (SELECT 1 FROM ${source('small')} r WHERE ${equal(key)} AND r.few <> l.few)`,
        `l.few > (SELECT count(*) FROM ${source('mid')} r WHERE ${equal(key)})`,
      );
      return `SELECT count(*), ${checksum('l')} FROM ${source()} l WHERE ${condition} ${maybe(`OR ${test('l')}`)}`;
    },
    'a window'() {
      const by = `PARTITION BY ${dice.pick('few', among(ORDERED))}`;
      const total = `${by} ORDER BY ${ordering(among(ORDERED))}, id`;
      const frame = `ROWS BETWEEN ${dice.pick(2, 70)} PRECEDING AND ${dice.pick('CURRENT ROW', '1 FOLLOWING')}`;
      const fold = dice.pick('sum(far)', 'max(wide)', 'min(word)', 'count(list)', 'avg(price)', 'max(huge)');
      const call = dice.pick(
        `${fold} OVER (${by})`,
        `${fold} OVER (${by})`,
        `${fold} OVER (${total} ${frame})`,
        `rank() OVER (${by} ORDER BY ${ordering(among(ORDERED))})`,
        `lag(${among(COLUMNS)}) OVER (${total})`,
      );
      return `SELECT few, sum(hash(id, CAST(w AS STRING))) FROM (SELECT id, few, ${call} AS w FROM ${source()} t) GROUP BY 1`;
    },
    'the top of each group': () =>
      `SELECT id, place FROM (SELECT id, ${dice.pick('rank', 'dense_rank')}() OVER (PARTITION BY few ORDER BY ${ordering(among(ORDERED))}) AS place
        FROM ${source('mid')} t) WHERE place <= 3`,
    'a sort': () =>
      `SELECT id, ${among(COLUMNS)} FROM ${source('mid')} t ORDER BY ${ordering(among(ORDERED))}, id ${maybe(`LIMIT ${dice.pick(5, 700)}`)}`,
    'a set operation'() {
      const key = among(ORDERED);
      const side = () => `SELECT ${key} AS k, few % 2 FROM ${source('mid')} t`;
      const operation = `${dice.pick('UNION', 'INTERSECT', 'EXCEPT')} ${maybe('ALL')}`;
      return `SELECT ${canonical(key, 'k')}, count(*) FROM (${side()} ${operation} ${side()}) GROUP BY k`;
    },
    'a generator': () =>
      `SELECT item, count(*), ${checksum('t')} FROM ${source()} t LATERAL VIEW ${maybe('OUTER')} explode(list) AS item GROUP BY 1`,
  };
}
