// Averages the values of each key. Only a sum and a count for each key and task cross the shuffle.
import { SparkContext } from 'kindling';

const sc = new SparkContext();

const ratings = sc.parallelize([
  ['kettle', 4],
  ['lamp', 2],
  ['kettle', 5],
  ['tent', 5],
  ['lamp', 3],
  ['kettle', 3],
]);

const averages = await ratings
  .aggregateByKey(
    { sum: 0, count: 0 },
    ({ sum, count }, rating) => ({ sum: sum + rating, count: count + 1 }),
    (a, b) => ({ sum: a.sum + b.sum, count: a.count + b.count }),
  )
  .mapValues(({ sum, count }) => sum / count)
  .sortByKey()
  .collect();

for (const [product, average] of averages) console.log(`${product} ${average}`);
await sc.stop();
