// Spilling, eviction and heap exhaustion, under a small memory budget.
import { readdirSync } from 'node:fs';
import { StorageLevel } from 'kindling';
import { add, localContext, upTo } from './local-context.ts';

const { sc, folder, totalOf } = localContext({ 'spark.executor.memory': '16m' });
const N = 200_000;

const scattered = (count = N) => sc.range(0, count, 1, 3).map((i) => [`key ${(i * 7919) % count}`, i]);
const scratchFiles = (prefix) =>
  readdirSync(folder, { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile() && entry.parentPath.includes(`/${prefix}-`),
  );

async function spills(action) {
  expect(await totalOf('diskBytesSpilled', action)).toBeGreaterThan(0);
  expect(scratchFiles('spill')).toEqual([]);
}

test('an aggregation spills, and keeps the order of each key’s values', () =>
  spills(async () => {
    const groups = sc
      .range(0, 2 * N, 1, 3)
      .map((i) => [i % N, i])
      .groupByKey(1);
    expect(await groups.filter(([key, values]) => `${values}` === `${key},${key + N}`).count()).toBe(N);
    expect(await scattered().union(scattered()).reduceByKey(add, 1).values().sum()).toBe(N * (N - 1));
  }));

test.each([true, false])('a sort spills, and is stable (ascending: %s)', (ascending) =>
  spills(async () => {
    const records = upTo(N).map((i) => [(i * 7919) % 1000, i]);
    const sorted = await sc.parallelize(records, 3).sortByKey(ascending, 1).values().collect();
    expect(`${sorted}`).toBe(`${records.sort((a, b) => (ascending ? a[0] - b[0] : b[0] - a[0])).map(([, i]) => i)}`);
  }),
);

test('joins spill', () =>
  spills(async () => {
    const evens = sc.range(0, 2 * N, 2, 2).map((i) => [i, 'left']);
    const all = sc.range(0, N, 1, 2).map((i) => [i, 'right']);
    const sides = await evens.fullOuterJoin(all, 1).values().map(String).countByValue();
    expect(sides).toEqual(new Map(['left,right', 'left,', ',right'].map((kind) => [kind, N / 2])));
    expect(await evens.join(all, 1).count()).toBe(N / 2);
    expect(await evens.subtractByKey(all, 1).keys().min()).toBe(N);
  }));

test('a synchronous generator over a waiting source runs in bounded memory', () =>
  spills(async () => {
    const waiting = sc.range(0, 1, 1, 1).mapPartitions(async function* () {
      for (let i = 0; i < 20_000; i++) yield `${i}`.padEnd(1000);
    });
    const lengths = waiting.mapPartitions(function* (records) {
      for (const record of records) yield record.length;
    });
    expect(await lengths.sum()).toBe(20_000_000);
  }));

test('huge records make short chunks', async () => {
  const blobs = sc.range(0, 300, 1, 1).map((i) => new Array(200_000).fill(i));
  expect(
    await blobs
      .mapPartitions((records) => records)
      .map((blob) => blob.length)
      .sum(),
  ).toBe(60_000_000);
});

/** About `megabytes` of records, which count how often a partition is computed. */
function counted(megabytes, partitions) {
  const computed = sc.accumulator(0);
  const rdd = sc.range(0, megabytes * 1000, 1, partitions).mapPartitions(function* (records) {
    computed.add(1);
    for (const i of records) yield `${i}`.padEnd(1000);
  });
  return [rdd, () => computed.value];
}

test.each(['MEMORY_ONLY', 'MEMORY_ONLY_SER'])(
  '%s evicts the least recently used, and computes it again',
  async (level) => {
    const [[a, computedA], [b, computedB], [c]] = upTo(3).map(() => counted(4, 1));
    for (const rdd of [a, b, a, c, a]) expect(await rdd.persist(level).count()).toBe(4000);
    expect([computedA(), computedB()]).toEqual([1, 1]);
    expect(await b.count()).toBe(4000);
    expect(computedB()).toBe(2);
    for (const rdd of [a, b, c]) await rdd.unpersist();
  },
);

test('a partition too large for memory is still delivered whole', async () => {
  const [rdd, computed] = counted(15, 1);
  rdd.cache();
  expect([await rdd.count(), await rdd.count(), computed()]).toEqual([15_000, 15_000, 2]);
  await rdd.unpersist();
});

test.each(['MEMORY_AND_DISK', 'MEMORY_AND_DISK_SER', 'MEMORY_AND_DISK_2', 'DISK_ONLY'])(
  '%s never computes twice',
  async (level) => {
    const [[a, computedA], [b, computedB]] = upTo(2).map(() => counted(12, 4));
    for (const rdd of [a, b, a, b])
      expect(await rdd.persist(StorageLevel[level]).map(Number).sum()).toBe(6000 * 11_999);
    expect([computedA(), computedB()]).toEqual([4, 4]);
    expect(scratchFiles('cache')).not.toEqual([]);
    await Promise.all([a.unpersist(), b.unpersist(), sc.range(4).count()]);
    expect(scratchFiles('cache')).toEqual([]);
  },
);

test('the files of a shuffle go when its RDD is unreachable', async () => {
  require('node:v8').setFlagsFromString('--expose-gc');
  const collectGarbage = require('node:vm').runInNewContext('gc');
  await counted(12, 2)[0].repartition(2).count();
  expect(scratchFiles('shuffle')).not.toEqual([]);
  for (let tries = 0; tries < 100 && scratchFiles('shuffle').length > 0; tries++) {
    collectGarbage();
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  expect(scratchFiles('shuffle')).toEqual([]);
});

test('a task that exhausts its heap fails with advice, and the context lives on', async () => {
  const hoard = () => {
    const kept = [];
    for (;;) kept.push(new Array(10_000).fill(kept.length));
  };
  await expect(sc.range(1).map(hoard).count()).rejects.toMatchObject({ errorClass: 'TASK_OUT_OF_MEMORY' });
  expect(await sc.range(10).sum()).toBe(45);
});
