// What the web UI and the event log cost a run of very small queries, as ratios to the same run without them.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkSession } from 'kindling';

const ROUNDS = 5;
const QUERIES = 100;
const QUERY = 'SELECT a.id % 7, sum(b.id) FROM range(1000) a JOIN range(1000) b USING (id) GROUP BY 1 ORDER BY 2';

const logs = mkdtempSync(join(tmpdir(), 'kindling-bench-'));
const variants = {
  neither: { 'spark.ui.enabled': false },
  'web UI': {},
  'web UI and event log': { 'spark.eventLog.enabled': true, 'spark.eventLog.dir': logs },
};

async function millisecondsAQuery(settings) {
  const spark = SparkSession.builder().master('local[1]').config(settings).getOrCreate();
  const runAll = async () => {
    for (let done = 0; done < QUERIES; done++) await spark.sql(QUERY).collect();
  };
  await runAll();
  const start = performance.now();
  await runAll();
  const elapsed = performance.now() - start;
  await spark.stop();
  return elapsed / QUERIES;
}

const best = new Map();
for (let round = 0; round < ROUNDS; round++) {
  for (const [name, settings] of Object.entries(variants)) {
    best.set(name, Math.min(best.get(name) ?? Infinity, await millisecondsAQuery(settings)));
  }
}
rmSync(logs, { recursive: true });
for (const [name, time] of best) {
  console.log(`${name}: ${time.toFixed(2)} ms a query, ${(time / best.get('neither')).toFixed(2)} times`);
}
