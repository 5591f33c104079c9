// Prints the most frequent words of a text: node examples/rdd/word-count.mjs [path]
import { fileURLToPath } from 'node:url';
import { SparkContext } from 'kindling';

const path = process.argv[2] ?? fileURLToPath(new URL('../data/reviews.txt', import.meta.url));
const sc = new SparkContext();

// An ordinary variable: it travels with the function that refers to it.
const ignored = new Set(['a', 'and', 'is', 'it', 'the']);

const mostFrequent = await sc
  .textFile(path)
  .flatMap((line) => line.toLowerCase().match(/\p{L}+/gu) ?? [])
  .filter((word) => !ignored.has(word))
  .map((word) => [word, 1])
  .reduceByKey((a, b) => a + b)
  .takeOrdered(5, ([word, count]) => [-count, word]);

for (const [word, count] of mostFrequent) console.log(`${word} ${count}`);
await sc.stop();
