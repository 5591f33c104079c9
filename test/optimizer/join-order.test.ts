// The order that the optimizer gives to joins.
import { estimate } from '../../sql/optimizer/statistics/estimate.ts';
import type { LogicalPlan } from '../../sql/plan/logical-plan.ts';
import { inputsOf } from '../../sql/plan/walk/traverse.ts';
import { nodesOf, optimized, table } from './planning.ts';

const key = (count: number) => ({ min: 1, max: count });

const TABLES = [
  table('sales', 'shop INT, buyer INT, day INT, amount INT', 10_000_000, {
    shop: key(100),
    buyer: key(500_000),
    day: { min: 40_001, max: 41_000 },
    amount: key(1000),
  }),
  table('shops', 'shop_id INT, town INT', 100, { shop_id: key(100), town: key(50) }),
  table('buyers', 'buyer_id INT, age INT', 500_000, { buyer_id: key(500_000), age: key(100) }),
  table('towns', 'town_id INT, size INT', 50, { town_id: key(50), size: key(50) }),
  table('calendar', 'day_id INT, decade INT, weekday INT', 70_000, {
    day_id: key(70_000),
    decade: key(700),
    weekday: key(7),
  }),
];

/** The tree of joins, with the sides of each inner join in alphabetical order. */
function shapeOf(plan: LogicalPlan): string {
  if (plan.kind === 'scan') return plan.relation.description;
  const sides = inputsOf(plan).map(shapeOf);
  if (plan.kind !== 'join') return sides.join();
  return plan.type === 'inner'
    ? `(${sides.sort().join(plan.condition ? ' ' : ' cross ')})`
    : `(${sides.join(` ${plan.type} `)})`;
}

const order = async (sql: string, settings = {}) => shapeOf(await optimized(sql, TABLES, settings));

const SNOWFLAKE = `SELECT amount, age FROM buyers, towns, sales, shops
  WHERE buyer = buyer_id AND shop = shop_id AND town = town_id AND size = 1`;

test('small tables are joined to each other first, and the most selective join comes early', async () => {
  expect(await order(SNOWFLAKE)).toBe('(((shops towns) sales) buyers)');
});

test('without the cost model, joins are as written but for cross products', async () => {
  expect(await order(SNOWFLAKE, { 'spark.sql.cbo.joinReorder.enabled': 'false' })).toBe(
    '(((buyers sales) shops) towns)',
  );
});

test('a semi join goes where it is cheapest', async () => {
  const sql =
    'SELECT amount FROM sales JOIN shops ON shop = shop_id WHERE town IN (SELECT town_id FROM towns WHERE size = 1)';
  expect(await order(sql)).toBe('((shops semi towns) sales)');
});

test('a left join waits for the inner joins that drop rows', async () => {
  const sql = 'SELECT age FROM sales LEFT JOIN buyers ON buyer = buyer_id JOIN shops ON shop = shop_id AND town = 1';
  expect(await order(sql)).toBe('((sales shops) left buyers)');
});

test('a hint moves with its table', async () => {
  const root = await optimized(SNOWFLAKE.replace('SELECT', 'SELECT /*+ BROADCAST(buyers) */'), TABLES);
  const hinted = nodesOf(root).flatMap((node) =>
    node.kind === 'join' ? [...(node.leftHint ? [node.left] : []), ...(node.rightHint ? [node.right] : [])] : [],
  );
  expect(hinted.map(shapeOf)).toEqual(['buyers']);
});

test('a chain of 40 tables has no cross product', async () => {
  const names = Array.from({ length: 40 }, (_, at) => `s${at}`);
  const links = names.slice(1).map((name, at) => `${name}.shop_id = s${at}.town`);
  expect(
    await order(`SELECT 1 FROM ${names.map((name) => `shops ${name}`)} WHERE ${links.join(' AND ')}`),
  ).not.toContain('cross');
});

test.each([
  ['sales WHERE amount BETWEEN 101 AND 200', 1_000_000],
  ['sales JOIN buyers ON buyer = buyer_id WHERE age = 1', 100_000],
  ['sales JOIN calendar ON day = day_id WHERE decade = 1', 1_000_000],
  ['sales JOIN calendar ON day = day_id WHERE weekday = 1', 10_000_000 / 7],
  ['(SELECT DISTINCT shop, day FROM sales)', 100_000],
])('the rows of %s are estimated from ranges', async (from, rows) => {
  expect(estimate(await optimized(`SELECT * FROM ${from}`, TABLES)).rows / rows).toBeCloseTo(1, 1);
});
