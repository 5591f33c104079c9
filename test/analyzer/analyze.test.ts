// The analyzer by itself: its messages, its questions to the session, and the size of what it makes.
import { analyze } from '../../sql/analyzer/analyze.ts';
import { INT, STRING } from '../../sql/columnar/data-type.ts';
import { parseDataType, parseExpression, parseQuery } from '../../sql/parser/parse.ts';
import { outputOf, planChildren, planExprs } from '../../sql/plan/walk/walk-plan.ts';

const PLANT = [
  { name: 'id', type: INT, nullable: false },
  { name: 'name', type: STRING, nullable: false },
];

function hostOf(asked: string[] = []) {
  return {
    settings: {},
    currentDatabase: 'default',
    parseType: parseDataType,
    async findTable(name) {
      asked.push(name.join('.'));
      return name[0].startsWith('plant') ? { relation: { schema: PLANT }, qualifier: name } : undefined;
    },
    tableNames: async () => ['plant', 'sale'],
    cached: () => undefined,
    userFunction: () => undefined,
  };
}

const analyzed = (sql: string, host = hostOf()) => analyze(parseQuery(sql), host);
const nodesOf = (plan) => [plan, ...planChildren(plan).flatMap(nodesOf)];
const list = (length: number, item: (at: number) => string) => Array.from({ length }, (_, at) => item(at));

test.each([
  ['SELECT id,\n  nmae FROM plant', 'Did you mean `name`', 2, 3],
  ['SELECT 1 FROM plnt', 'Did you mean `plant`', 1, 15],
  ['SELECT 1 + uper(name) FROM plant', 'Did you mean `upper`', 1, 12],
  ["SELECT named_struct('size', 1).sise", 'Did you mean `size`', 1, 31],
  ['SELECT max(id), name FROM plant', '`name` may differ between the rows of a group', 1, 17],
  ['SELECT max(a), b FROM plant AS t(a, b)', '`b` may differ', 1, 16],
  ['SELECT 1 FROM plant a, plant b WHERE id = 1', '`a.id` or `b.id`', 1, 38],
])('%j is refused with its place and a way out', async (sql, advice, line, column) => {
  await expect(analyzed(sql)).rejects.toMatchObject({ message: expect.stringContaining(advice), line, column });
});

test('each table is asked for once, and each use of it has attributes of its own', async () => {
  const asked = [];
  const plan = await analyzed(
    'SELECT *, (SELECT max(id) FROM plant2) FROM plant a, plant b WHERE EXISTS (TABLE plant2)',
    hostOf(asked),
  );
  expect(asked.toSorted()).toEqual(['plant', 'plant2']);
  expect(new Set(outputOf(plan).map(({ id }) => id)).size).toBe(5);
});

test.each([
  [
    'SELECT a.id, b.id, b.id + 1, coalesce(b.id, 0) FROM plant a LEFT JOIN plant b ON false',
    [false, true, true, false],
  ],
  ['SELECT id, a.name FROM plant a RIGHT JOIN plant b USING (id)', [false, true]],
  ['SELECT id, abs(id + 1), count(*), grouping(id) FROM plant GROUP BY ROLLUP (id)', [true, true, false, false]],
  ['SELECT 1 + hash(id) AS h, h * 2 FROM plant GROUP BY CUBE (hash(id))', [true, true]],
  ['SELECT id, name FROM plant UNION ALL SELECT NULL, name FROM plant', [true, false]],
  ['SELECT id, x FROM plant LEFT JOIN LATERAL explode(array(id)) AS t(x)', [false, true]],
  ['WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT NULL FROM t) TABLE t', [true]],
])('%s knows which columns may be null', async (sql, nullable) => {
  expect(outputOf(await analyzed(sql)).map((attribute) => attribute.nullable)).toEqual(nullable);
});

test('the uses of a common table expression share one plan', async () => {
  const plan = await analyzed('WITH t AS (TABLE plant) SELECT * FROM t a, t b');
  const [first, second] = nodesOf(plan).filter(({ kind }) => kind === 'shared');
  expect(first.child).toBe(second.child);
  expect(first.output[0].id).not.toBe(second.output[0].id);
});

test('long lists, conditions and unions need no deep stack', async () => {
  const inList = await analyzed(`SELECT 1 FROM plant WHERE id IN (${list(10_000, String)})`);
  expect(nodesOf(inList)).toHaveLength(3);
  const anyOf = await analyzed(`SELECT 1 FROM plant WHERE ${list(4000, (at) => `id = ${at}`).join(' OR ')}`);
  expect(nodesOf(anyOf)).toHaveLength(3);
  const union = await analyzed(list(1000, (at) => `SELECT ${at}`).join(' UNION ALL '));
  expect(planChildren(union)).toHaveLength(1000);
});

test.each([
  ['independent', () => 'id + 1', 1],
  ['dependent', (at) => `${at > 0 ? `c${at - 1}` : 'id'} + 1`, 15],
])('500 %s withColumn calls make a plan of about that size', async (_, valueAt, exprsPerCall) => {
  const columns = list(500, valueAt).map((value, at) => [{ name: `c${at}`, expr: parseExpression(value) }]);
  const chain = columns.reduce(
    (child, edit) => ({ kind: 'withColumns', child, columns: edit }),
    parseQuery('TABLE plant'),
  );
  const plan = await analyze(chain, hostOf());
  expect(outputOf(plan)).toHaveLength(502);
  expect(nodesOf(plan).flatMap(planExprs).length).toBeLessThanOrEqual(502 * exprsPerCall);
});
