// An HTTP service on loopback with 16 callers: their latency alone and beside a heavy query, and the service's memory.
//
//   node --expose-gc bench/service.mjs [--requests 10000]
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { Agent, createServer, get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { SparkSession } from 'kindling';

const CALLERS = 16;
const SHOPS = 1000;
const ORDERS_A_SHOP = 100;
const MEMORY_SAMPLES = 5;
const requests = Number(parseArgs({ options: { requests: { type: 'string', default: '10000' } } }).values.requests);
assert.ok(globalThis.gc, 'Run it with node --expose-gc.');

/** A look-up in a file, a grouping of a cached table, and a join. Each counts the orders of one shop. */
const QUERIES = [
  (shop) => `SELECT count(*) n, sum(amount) FROM orders WHERE shop = ${shop}`,
  (shop) => `SELECT shop, count(*) n, max(amount) FROM hot WHERE shop = ${shop} GROUP BY shop ORDER BY n`,
  (shop) => `SELECT name, count(*) n FROM hot JOIN shops USING (shop) WHERE name = 'shop ${shop}' GROUP BY name`,
];

const folder = mkdtempSync(join(tmpdir(), 'kindling-bench-'));
const spark = SparkSession.builder().config('spark.sql.warehouse.dir', folder).getOrCreate();
const orders = `SELECT id, id % ${SHOPS} shop, id % 97 amount FROM range(${SHOPS * ORDERS_A_SHOP})`;
await spark.sql(`CREATE TABLE orders AS ${orders}`);
await spark.sql(`CREATE TABLE hot AS ${orders}`);
await spark.sql(`CREATE TABLE shops AS SELECT id shop, concat('shop ', id) name FROM range(${SHOPS})`);
await spark.sql('CACHE TABLE hot');

const shutdown = new AbortController();
const server = createServer(async (request, response) => {
  const number = Number(request.url.slice(1));
  const session = spark.newSession();
  session.conf.set('spark.kindling.sql.queryTimeout', '60s');
  try {
    const query = QUERIES[number % QUERIES.length](number % SHOPS);
    response.end(JSON.stringify(await session.sql(query).collect({ signal: shutdown.signal })));
  } finally {
    await session.close();
  }
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const agent = new Agent({ keepAlive: true });
let sent = 0;

/** The latencies of `count` requests, in order of size. */
async function call(count) {
  const latencies = [];
  const last = sent + count;
  const caller = async () => {
    while (sent < last) {
      const start = performance.now();
      const request = get({ host: '127.0.0.1', port: server.address().port, path: `/${sent++}`, agent });
      const [response] = await once(request, 'response');
      assert.equal((await json(response))[0].n, ORDERS_A_SHOP);
      latencies.push(performance.now() - start);
    }
  };
  await Promise.all(Array.from({ length: CALLERS }, caller));
  return latencies.sort((a, b) => a - b);
}

/** A query with one endless task for each core runs while `work` does. */
async function besideHeavyQuery(work) {
  const controller = new AbortController();
  const heavy = spark.range(1e15).selectExpr('max(sha2(string(id), 256))').collect({ signal: controller.signal });
  const cancelled = assert.rejects(heavy, /SPARK_JOB_CANCELLED/);
  const result = await work();
  controller.abort();
  await cancelled;
  return result;
}

async function reportMemory(done) {
  // The second collection takes what finalizers have let go of.
  globalThis.gc();
  await sleep(50);
  globalThis.gc();
  const threadHeaps = await spark.sparkContext
    .parallelize(Array.from({ length: 16 }), 16)
    .map(() => {
      globalThis.gc();
      return process.memoryUsage().heapUsed;
    })
    .collect();
  const { heapUsed, rss } = process.memoryUsage();
  const [driver, thread] = [heapUsed, Math.max(...threadHeaps)].map((bytes) => (bytes / 2 ** 20).toFixed(1));
  console.log(`after ${done} requests: driver's heap ${driver} MB, a thread's ${thread} MB, process ${rss >> 20} MB`);
}

const sample = Math.ceil(requests / 10);
await call(sample);
const alone = await call(sample);
await besideHeavyQuery(async () => {
  await call(sample);
  const beside = await call(sample);
  for (const [name, share] of Object.entries({ median: 0.5, '99th percentile': 0.99 })) {
    const [quiet, busy] = [alone, beside].map((latencies) => latencies[Math.floor(share * latencies.length)]);
    const ratio = (busy / quiet).toFixed(2);
    console.log(`${name}: ${quiet.toFixed(1)} ms alone, ${busy.toFixed(1)} ms beside a heavy query, ${ratio} times`);
  }

  const step = Math.ceil(requests / MEMORY_SAMPLES);
  await reportMemory(0);
  for (let done = step; done < requests + step; done += step) {
    await call(step);
    await reportMemory(done);
  }
});

shutdown.abort();
agent.destroy();
server.close();
await spark.stop();
rmSync(folder, { recursive: true });
