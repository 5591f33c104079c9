// Reduces and sorts 20 million distinct keys into one partition with 512 MB, and reports the process's peak memory.
import { parseArgs } from 'node:util';
import { SparkContext } from 'kindling';

const KEYS = 20_000_000;
/** Shares no factor with the number of keys, so multiplying by it permutes them. */
const STRIDE = 7_368_787;

const { values: options } = parseArgs({ options: { strings: { type: 'boolean', default: false } } });
const keyOf = options.strings ? (n) => `key-${String(n).padStart(8, '0')}` : (n) => n;

const sc = new SparkContext({ 'spark.master': 'local[2]', 'spark.executor.memory': '512m' });
const began = performance.now();
const [inPlace] = await sc
  .range(0, KEYS, 1, 4)
  .map((i) => [keyOf((i * STRIDE) % KEYS), 1])
  .reduceByKey((a, b) => a + b, 1)
  .sortByKey(true, 1)
  .mapPartitions((pairs) => {
    let next = 0;
    for (const [key, count] of pairs) if (key === keyOf(next) && count === 1) next++;
    return [next];
  })
  .collect();

const stages = await sc.statusTracker.stages();
console.table({
  'keys in order': inPlace,
  seconds: Math.round((performance.now() - began) / 100) / 10,
  'spilled MB': Math.round(stages.reduce((sum, stage) => sum + stage.diskBytesSpilled, 0) / 2 ** 20),
  'peak process MB': Math.round(process.resourceUsage().maxRSS / 1024),
});
await sc.stop();
process.exitCode = inPlace === KEYS ? 0 : 1;
