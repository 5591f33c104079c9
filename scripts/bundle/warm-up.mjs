// Runs typical work on the bundle, and keeps the code that V8 compiled for it: one cache for drivers and one for executor
// threads. Loading the code of every function would take longer than compiling the few others when they are called.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { BroadcastChannel, isMainThread } from 'node:worker_threads';

const { ENTRIES, cacheFile, script } = await import('../../dist/load.js');
const channel = new BroadcastChannel('warm-up');
const keepCode = () => writeFileSync(cacheFile, script.createCachedData());
const sample = (name) => fileURLToPath(new URL(`../../examples/data/${name}`, import.meta.url));

const QUERIES = [
  `WITH totals AS (
     SELECT country, category, count(*) AS orders, sum(amount) AS revenue, avg(quantity) AS size, max(name) AS name
     FROM sales s LEFT JOIN products p ON s.product_id = p.product_id
     WHERE quantity BETWEEN 1 AND 50 AND (name LIKE '%e%' OR country IN ('FR', 'DE'))
     GROUP BY country, category HAVING count(*) > 0)
   SELECT upper(country), CASE WHEN revenue > 1.5 THEN round(revenue * 2, 1) END,
     rank() OVER (PARTITION BY country ORDER BY revenue DESC)
   FROM totals WHERE orders >= (SELECT min(orders) FROM totals) ORDER BY 1, 3 LIMIT 10`,
  `SELECT id % 7, count(DISTINCT id), year(DATE '2024-01-31' + INTERVAL 1 DAY) FROM range(0, 2000, 1, 2) r, products p
   WHERE r.id = p.product_id AND id > 0 AND EXISTS (SELECT 1 FROM sales s WHERE s.product_id = p.product_id) GROUP BY 1`,
];

async function work() {
  const { SparkSession } = ENTRIES.index();
  const spark = SparkSession.builder().master('local[1]').config('spark.ui.enabled', false).getOrCreate();
  spark.read.option('header', true).option('inferSchema', true).csv(sample('sales.csv')).createTempView('sales');
  spark.read.parquet(sample('products.parquet')).createTempView('products');
  for (const query of QUERIES) await spark.sql(query).collectText();
  await spark.sparkContext
    .textFile(sample('reviews.txt'))
    .map((line) => [line.length, 1])
    .reduceByKey((a, b) => a + b)
    .collect();

  channel.postMessage('keep');
  await new Promise((resolve) => {
    channel.onmessage = resolve;
  });
  channel.close();
  await spark.stop();

  process.argv.splice(1, Infinity, 'sql', '--master', 'local[1]', '-e', 'SELECT 1');
  await ENTRIES.cli().main();
  keepCode();
}

// This file is given to --import, so that the executor's thread runs it too.
if (isMainThread) await work();
else {
  channel.onmessage = () => {
    keepCode();
    channel.postMessage('kept');
  };
}
