// The optimizer's rules, by the plans that they give.

import { typeName } from '../../sql/columnar/data-type.ts';
import { depthOf } from '../../sql/functions/traits/expression-traits.ts';
import { optionalRules } from '../../sql/optimizer/optimize.ts';
import { Fingerprints } from '../../sql/optimizer/sharing/fingerprint.ts';
import { conjuncts } from '../../sql/plan/build-expression.ts';
import type { LogicalPlan } from '../../sql/plan/logical-plan.ts';
import { planExprs } from '../../sql/plan/walk/walk-plan.ts';
import { nodesOf, optimized, table } from './planning.ts';

const TABLES = [
  table('t', 'a INT, b INT, s STRING, m DECIMAL(9,2), day DATE, f DOUBLE', 1_000_000),
  table('u', 'x INT, y INT, z STRING', 1_000),
  table('nested', 'id INT, p STRUCT<q: INT, r: STRUCT<v: INT, w: STRING>, big: STRING>', 1_000),
];

const plan = (sql: string, settings = {}) => optimized(sql, TABLES, settings);

const ofKind = <Kind extends LogicalPlan['kind']>(root: LogicalPlan, kind: Kind) =>
  nodesOf(root).filter((node): node is Extract<LogicalPlan, { kind: Kind }> => node.kind === kind);

async function haveSamePlan(first: string, second: string, settings = {}): Promise<boolean> {
  const fingerprints = new Fingerprints();
  return fingerprints.of(await plan(first, settings)) === fingerprints.of(await plan(second, settings));
}

const where = (condition: string) => `SELECT a FROM t WHERE ${condition}`;
const without = (rule: string) => ({ 'spark.sql.optimizer.excludedRules': rule });

/** For each rule, queries and what it must make of them. */
const REWRITES: Record<string, [string, string][]> = {
  ConstantFolding: [
    [where('a > 1 + 2'), where('a > 3')],
    [where('3 < a'), where('a > 3')],
    [where('NOT (a <= 3 OR b IS NULL)'), where('a > 3 AND b IS NOT NULL')],
    [where('a > 2.5'), where('a > 2')],
    [where('a < -2.5'), where('a <= -3')],
    [where('a IN (1L, 2L, 1L)'), where('a IN (1, 2)')],
    [where('a = 1 OR a = 2'), where('a IN (1, 2)')],
    [where('m >= 0.125'), where('m > 0.12')],
    [where("day >= TIMESTAMP_NTZ '2020-01-01 12:00:00'"), where("day > DATE '2020-01-01'")],
    [where('year(day) = 2020'), where("day >= DATE '2020-01-01' AND day < DATE '2021-01-01'")],
    [where("s LIKE 'ab%'"), where("startswith(s, 'ab')")],
    [where('(a = 1 AND b > 2) OR (a = 1 AND b < 0)'), where('a = 1 AND (b > 2 OR b < 0)')],
    ['SELECT CASE WHEN 1 = 2 THEN a WHEN true THEN b ELSE 0 END FROM t', 'SELECT b AS renamed FROM t'],
  ],
  PushDownPredicates: [
    ['SELECT a, sum(b) FROM t GROUP BY a HAVING a = 1', 'SELECT a, sum(b) FROM t WHERE a = 1 GROUP BY a'],
    ['SELECT b FROM t, u WHERE a = x AND y = 1', 'SELECT b FROM t JOIN (SELECT * FROM u WHERE y = 1) ON a = x'],
    [
      'FROM (SELECT a FROM t UNION ALL SELECT x FROM u) SELECT * WHERE a = 1',
      `${where('a = 1')} UNION ALL SELECT x FROM u WHERE x = 1`,
    ],
    [
      'SELECT * FROM (SELECT a, sum(b) OVER (PARTITION BY a) FROM t) WHERE a = 1',
      'SELECT a, sum(b) OVER (PARTITION BY a) FROM t WHERE a = 1',
    ],
    [
      'SELECT y FROM t LEFT JOIN u ON a = x AND y = 1',
      'SELECT y FROM t LEFT JOIN (SELECT * FROM u WHERE y = 1) ON a = x',
    ],
  ],
  InferFiltersFromConstraints: [
    ['SELECT b FROM t JOIN u ON a = x WHERE x < 5', 'SELECT b FROM t JOIN u ON a = x WHERE x < 5 AND a < 5'],
    ['SELECT y FROM t LEFT JOIN u ON a = x WHERE a < 5', 'SELECT y FROM t LEFT JOIN u ON a = x AND x < 5 WHERE a < 5'],
  ],
  PushExtraPredicateThroughJoin: [
    [
      'SELECT s FROM t, u WHERE (b = 1 AND y = 2) OR (b = 3 AND y = 4)',
      'SELECT s FROM t, u WHERE ((b = 1 AND y = 2) OR (b = 3 AND y = 4)) AND b IN (1, 3) AND y IN (2, 4)',
    ],
  ],
  EliminateOuterJoin: [
    ['SELECT b FROM t LEFT JOIN u ON a = x WHERE y + 1 > 2', 'SELECT b FROM t JOIN u ON a = x WHERE y + 1 > 2'],
    ['SELECT y FROM t FULL JOIN u ON a = x WHERE b > 2', 'SELECT y FROM t LEFT JOIN u ON a = x WHERE b > 2'],
  ],
  DetectAntiJoins: [['SELECT b FROM t LEFT JOIN u ON a = x WHERE x IS NULL', 'SELECT b FROM t ANTI JOIN u ON a = x']],
  PropagateEmptyRelation: [['SELECT a FROM t UNION ALL SELECT x FROM u WHERE 1 = 0', 'SELECT a AS renamed FROM t']],
  EliminateSorts: [
    ['SELECT sum(a) FROM (SELECT * FROM t ORDER BY b)', 'SELECT sum(a) FROM t'],
    ['SELECT a FROM (SELECT * FROM t ORDER BY b) ORDER BY a', 'SELECT a FROM t ORDER BY a'],
  ],
  ColumnPruning: [
    ['SELECT a FROM (SELECT a, max(s) FROM t GROUP BY a)', 'SELECT DISTINCT a FROM t'],
    ['SELECT a FROM t LEFT JOIN (SELECT x, max(y) FROM u GROUP BY x) ON a = x', 'SELECT a FROM t'],
  ],
  CollapseProject: [
    ['SELECT c * 2 FROM (SELECT a + b AS c FROM t)', 'SELECT (a + b) * 2 FROM t'],
    ['SELECT r.x * r.y FROM (SELECT struct(a + 1 AS x, b - 1 AS y) AS r FROM t)', 'SELECT (a + 1) * (b - 1) FROM t'],
  ],
  LimitPushDown: [
    ['SELECT * FROM (SELECT a FROM t LIMIT 10 OFFSET 2) LIMIT 20 OFFSET 3', 'SELECT a FROM t LIMIT 7 OFFSET 5'],
    [
      'SELECT y FROM t LEFT JOIN u ON a = x LIMIT 3',
      'SELECT y FROM (SELECT a FROM t LIMIT 3) LEFT JOIN u ON a = x LIMIT 3',
    ],
  ],
  RemoveRedundantAggregates: [
    ['SELECT DISTINCT a, count(*) FROM t GROUP BY a', 'SELECT a, count(*) FROM t GROUP BY a'],
    ['SELECT max(a) FROM (SELECT DISTINCT a FROM t)', 'SELECT max(a) FROM t'],
  ],
  OrderConjuncts: [[where("s LIKE '%a%b%' AND b = 1"), where("b = 1 AND s LIKE '%a%b%'")]],
};

describe.each(Object.entries(REWRITES))('%s', (rule, pairs) => {
  test.each(pairs)('%s', async (query, rewritten) => {
    expect(await haveSamePlan(query, rewritten)).toBe(true);
  });

  test('can be turned off', async () => {
    const [query, rewritten] = pairs[0];
    expect(optionalRules()).toContain(rule);
    expect(await haveSamePlan(query, rewritten, without(`org.apache.spark.sql.catalyst.optimizer.${rule}`))).toBe(
      false,
    );
  });
});

describe('rewrites that would change the answer are not made', () => {
  test.each([
    ['SELECT * FROM (SELECT a FROM t LIMIT 5) WHERE a = 1', `${where('a = 1')} LIMIT 5`],
    ['SELECT y FROM t LEFT JOIN u ON a = x AND b = 1', 'SELECT y FROM t LEFT JOIN u ON a = x WHERE b = 1'],
    [
      'SELECT b FROM t LEFT JOIN u ON a = x WHERE coalesce(y, 3) > 2',
      'SELECT b FROM t JOIN u ON a = x WHERE coalesce(y, 3) > 2',
    ],
    ['SELECT b FROM t LEFT JOIN u ON a = x WHERE y IS NULL', 'SELECT b FROM t ANTI JOIN u ON a = x'],
    ['SELECT b FROM t ANTI JOIN u ON a = x AND x < 5', 'SELECT b FROM t ANTI JOIN u ON a = x AND x < 5 WHERE a < 5'],
    ['SELECT collect_list(a) FROM (SELECT * FROM t ORDER BY b)', 'SELECT collect_list(a) FROM t'],
    [
      'SELECT * FROM (SELECT b, count(*) OVER (PARTITION BY a) FROM t) WHERE b = 1',
      'SELECT b, count(*) OVER (PARTITION BY a) FROM t WHERE b = 1',
    ],
  ])('%s', async (query, other) => {
    expect(await haveSamePlan(query, other)).toBe(false);
  });

  test('a conjunct that can fail stays behind its guard', async () => {
    const [filter] = ofKind(await plan(where("s RLIKE '^[0-9]+$' AND CAST(s AS INT) = 1")), 'filter');
    expect(conjuncts(filter.condition).map((part) => part.kind === 'call' && part.fn)).toEqual(['rlike', '=']);
  });

  test('a constant that fails is left for the rows that reach it', async () => {
    await expect(plan('SELECT CASE WHEN a = 1 THEN 1 / 0 END FROM t')).resolves.toBeDefined();
  });

  test('a costly or random column is computed once', async () => {
    for (const column of ['sha2(s, 256)', 'string(rand())']) {
      const projections = ofKind(
        await plan(`SELECT upper(c), lower(c) FROM (SELECT ${column} AS c FROM t)`),
        'project',
      );
      expect(projections).toHaveLength(2);
    }
  });
});

describe('subqueries', () => {
  test.each([
    [where('b IN (SELECT x FROM u)'), 'SELECT a FROM t SEMI JOIN u ON b = x'],
    [where('NOT EXISTS (SELECT 1 FROM u WHERE x = b)'), 'SELECT a FROM t ANTI JOIN u ON x = b'],
    ['SELECT y FROM t, LATERAL (SELECT y FROM u WHERE x = a)', 'SELECT y FROM t JOIN u ON a = x'],
    ['SELECT c FROM t, LATERAL (SELECT a + 1 AS c)', 'SELECT a + 1 FROM t'],
  ])('%s is a plain join', async (query, join) => {
    expect(await haveSamePlan(query, join)).toBe(true);
  });

  test('a correlated aggregate is grouped and joined, without a domain', async () => {
    const root = await plan(where('b > (SELECT max(y) FROM u WHERE x = a)'));
    expect(ofKind(root, 'join')).toMatchObject([{ type: 'inner' }]);
    expect(ofKind(root, 'scan')).toHaveLength(2);
  });

  test('what the planner needs is done with every optional rule off', async () => {
    const sql = `SELECT /*+ BROADCAST(u) */ count(DISTINCT a), count(DISTINCT b), avg(y) FROM t RIGHT JOIN u ON a = x
      WHERE b NOT IN (SELECT x FROM u EXCEPT ALL SELECT y FROM u) OR 1 < (SELECT count(*) FROM u v WHERE v.x < a)`;
    const joins = ofKind(await plan(sql, without(optionalRules().join())), 'join');
    expect(joins.filter(({ leftHint }) => leftHint?.strategy === 'broadcast').length).toBeGreaterThan(0);
  });
});

describe('repeated work', () => {
  const scans = async (sql: string, settings = {}) => ofKind(await plan(sql, settings), 'scan');
  const TOTALS = 'SELECT a, sum(b) AS total, max(s) AS last FROM t GROUP BY a';

  test('a costly table expression is computed once, for the columns and rows that its uses read', async () => {
    const root = await plan(`WITH c AS (${TOTALS}) SELECT p.total, q.total FROM c p, c q WHERE p.a > 1 AND q.a > 2`);
    expect(ofKind(root, 'scan').map(({ ordinals }) => ordinals)).toEqual([[0, 1]]);
    expect(ofKind(root, 'aggregate')[0].child.kind).toBe('filter');
  });

  test('a cheap one is inlined, unless it is random', async () => {
    expect(await scans('WITH c AS (SELECT a FROM t) SELECT * FROM c p JOIN c q USING (a)')).toHaveLength(2);
    expect(await scans('WITH c AS (SELECT rand() AS a FROM t) SELECT * FROM c p JOIN c q USING (a)')).toHaveLength(1);
  });

  test('an aggregate that is written twice is computed once', async () => {
    const sql = `SELECT p.a FROM (${TOTALS}) p JOIN (${TOTALS}) q ON p.total = q.a`;
    expect(await scans(sql)).toHaveLength(1);
    expect(await scans(sql, { 'spark.sql.exchange.reuse': 'false' })).toHaveLength(2);
  });

  test('scalar aggregates over one table take one pass', async () => {
    const sql = 'SELECT (SELECT sum(a) FROM t WHERE b = 1), (SELECT avg(m) FROM t WHERE b > 5)';
    expect(await scans(sql)).toHaveLength(1);
    expect(await scans(sql, without('MergeScalarSubqueries'))).toHaveLength(2);
  });

  test('a chain of table expressions that each use the last one twice stays small', async () => {
    const links = Array.from(
      { length: 24 },
      (_, at) => `c${at + 1} AS (SELECT a FROM c${at} UNION ALL SELECT a FROM c${at})`,
    );
    expect(nodesOf(await plan(`WITH c0 AS (SELECT a FROM t), ${links} SELECT * FROM c24`)).length).toBeLessThan(3000);
  });
});

test('only the fields of a struct that are used are read', async () => {
  const sql = 'SELECT p.r.w FROM nested JOIN u ON id = x WHERE p.q > 1';
  const readType = async (settings = {}) =>
    ofKind(await plan(sql, settings), 'scan').flatMap(({ output }) => output.filter(({ name }) => name === 'p'))[0]
      .type;
  expect(typeName(await readType())).toBe('struct<q:int,r:struct<w:string>>');
  expect(typeName(await readType({ 'spark.sql.optimizer.nestedSchemaPruning.enabled': 'false' }))).toContain('big');
});

test('the top rows of each group are picked below the window, if it only ranks', async () => {
  const top = (columns: string) =>
    `SELECT * FROM (SELECT ${columns} FROM t WINDOW w AS (PARTITION BY a ORDER BY b)) WHERE r < 4`;
  expect(ofKind(await plan(top('rank() OVER w AS r')), 'groupLimit')).toMatchObject([{ ranking: 'rank', count: 3 }]);
  expect(ofKind(await plan(top('rank() OVER w AS r, lead(b) OVER w')), 'groupLimit')).toEqual([]);
});

test('a column that doubles through 300 projections is not expanded', async () => {
  const steps = Array.from({ length: 300 }, () => '|> SELECT f + f AS f').join(' ');
  const exprs = nodesOf(await plan(`FROM t ${steps} |> WHERE f > 1`)).flatMap(planExprs);
  expect(Math.max(...exprs.map(depthOf))).toBeLessThan(12);
});
