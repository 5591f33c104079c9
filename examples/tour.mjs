// A short tour: the same small data set queried with SQL, with DataFrame calls and with an RDD job.
import { fileURLToPath } from 'node:url';
import { functions as F, SparkSession, Window } from 'kindling';

const sample = (name) => fileURLToPath(new URL(`data/${name}`, import.meta.url));
const spark = SparkSession.builder().appName('tour').getOrCreate();

const sales = spark.read.option('header', true).option('inferSchema', true).csv(sample('sales.csv'));
const products = spark.read.parquet(sample('products.parquet'));

console.log('SQL: revenue by category, from a CSV file joined to a Parquet file');
sales.createOrReplaceTempView('sales');
products.createOrReplaceTempView('products');
await spark
  .sql(`
    SELECT category, count(*) AS orders, sum(amount) AS revenue
    FROM sales JOIN products USING (product_id)
    GROUP BY category
    ORDER BY revenue DESC`)
  .show();

console.log('DataFrames: the product that sells the most units in each country');
const bestFirst = Window.partitionBy('country').orderBy(F.desc('units'), 'name');
await sales
  .join(products, 'product_id')
  .groupBy('country', 'name')
  .agg(F.sum('quantity').as('units'))
  .withColumn('place', F.row_number().over(bestFirst))
  .filter(F.col('place').eq(1))
  .drop('place')
  .orderBy('country')
  .show();

console.log('RDDs: the commonest words in the reviews');
// An ordinary variable. It travels to the worker threads with the function that uses it.
const dull = new Set(['a', 'and', 'in', 'is', 'the', 'to']);
const counts = spark.sparkContext
  .textFile(sample('reviews.txt'))
  .flatMap((line) => line.toLowerCase().match(/[a-z]+/g) ?? [])
  .filter((word) => !dull.has(word))
  .map((word) => [word, 1])
  .reduceByKey((a, b) => a + b);
await spark.createDataFrame(counts, 'word STRING, uses INT').orderBy(F.desc('uses'), 'word').limit(5).show();

await spark.stop();
