// Finds each year's highest reading in lines of `station,date,celsius`: node examples/rdd/max-temperature.mjs [path]
import { fileURLToPath } from 'node:url';
import { SparkContext } from 'kindling';

const path = process.argv[2] ?? fileURLToPath(new URL('../data/temperatures.txt', import.meta.url));
const sc = new SparkContext();

const highest = await sc
  .textFile(path)
  .map((line) => line.split(','))
  .filter(([, , celsius]) => celsius !== '')
  .map(([, date, celsius]) => [date.slice(0, 4), Number(celsius)])
  .reduceByKey(Math.max)
  .sortByKey()
  .collect();

for (const [year, celsius] of highest) console.log(`${year} ${celsius}`);
await sc.stop();
