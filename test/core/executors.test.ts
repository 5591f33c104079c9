// Real executors in this process, joined by a network of function calls that a test can watch and cut.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkContext } from 'kindling';
import { registerClusterManager } from '../../packages/core/cluster-manager.ts';
import { Executor } from '../../packages/core/executor/executor.ts';
import { shuffleFilesIn } from '../../packages/core/shuffle/shuffle-files.ts';
import { add, upTo } from './local-context.ts';

const folder = mkdtempSync(join(tmpdir(), 'kindling-test-'));
const executors = new Map();
const responseSizes = [];
let startExecutor = (_id) => {};

function channelPair() {
  const ends = upTo(2).map((side) => ({
    send: (message) => setImmediate(() => ends[1 - side].onMessage(message)),
    listen: (onMessage, onClose) => Object.assign(ends[side], { onMessage, onClose }),
    close: (reason) => setImmediate(() => ends[1 - side].onClose(reason)),
  }));
  return ends;
}

const client = {
  async fetch(address, request) {
    if (!executors.has(address)) throw new Error('connection refused');
    const response = await executors.get(address).read(request);
    responseSizes.push(response.bytes?.length ?? 0);
    return response;
  },
};

registerClusterManager({
  expectedCores: (master) => (master === 'in-process' ? 2 : undefined),
  async create(_, driver) {
    startExecutor = (id) => {
      const [near, far] = channelPair();
      const options = { executorId: id, host: id, cores: 1, settings: driver.settings, driver: far };
      driver.acceptExecutor(near);
      executors.set(
        id,
        new Executor({ ...options, scratchDirectory: join(folder, id), network: { client, address: id } }),
      );
    };
    const stop = () => Promise.all([...executors.values()].map((executor) => executor.stop()));
    return {
      start: async () => ['a', 'b'].forEach(startExecutor),
      stop,
      demandExecutors() {},
      killExecutor() {},
      keepAlive() {},
    };
  },
});

const sc = new SparkContext({
  'spark.master': 'in-process',
  'spark.log.level': 'ERROR',
  'spark.executor.memory': '16m',
  'spark.reducer.maxSizeInFlight': '64k',
});

async function untilExecutors(expected) {
  while (`${(await sc.statusTracker.executors()).map(({ id }) => id)}` !== `${expected}`) {
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}

let replacements = 0;

async function replaceOldestExecutor() {
  const [[id, executor]] = executors;
  executors.delete(id);
  await executor.stop();
  startExecutor(`replacement-${replacements++}`);
  await untilExecutors([...executors.keys()]);
}

beforeAll(() => untilExecutors(['a', 'b']));
afterAll(async () => {
  await sc.stop();
  rmSync(folder, { recursive: true, force: true });
});

test('a shuffle is fetched in bounded pieces, from memory and files, and in map order', async () => {
  const count = 40_000;
  const records = sc.range(0, count, 1, 16).map((i) => {
    // Each task pauses, so that the executor which starts first does not take most of them.
    if (i % (count / 16) === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
    return [0, `${i}`.padEnd(200)];
  });
  const order = await records.partitionBy(1).values().map(Number).collect();
  expect(`${order}`).toBe(`${upTo(count)}`);
  expect(responseSizes.length).toBeGreaterThan(4);
  expect(Math.max(...responseSizes)).toBeLessThan(responseSizes.reduce(add) / 4);
  expect(readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.data'))).not.toEqual([]);
});

test.each([
  ['MEMORY_ONLY_2', [4, 4]],
  ['DISK_ONLY_2', [4, 4]],
  ['MEMORY_ONLY', [5, 7]],
])('%s: what is computed again after an executor is lost', async (level, [least, most]) => {
  const computed = sc.accumulator(0);
  const rdd = sc
    .range(0, 4, 1, 4)
    .map((n) => computed.add(1) ?? { n })
    .persist(level);
  await rdd.count();
  await replaceOldestExecutor();
  expect(await rdd.collect()).toEqual(upTo(4).map((n) => ({ n })));
  expect(computed.value).toBeGreaterThanOrEqual(least);
  expect(computed.value).toBeLessThanOrEqual(most);
  await rdd.unpersist();
});

test('rows that are dealt at random are neither lost nor repeated when a map task runs again', async () => {
  const dealt = sc
    .range(0, 1000, 1, 4)
    .keyBy(() => Math.floor(Math.random() * 4))
    .partitionBy(4)
    .values()
    .cache();
  await dealt.count();
  await replaceOldestExecutor();
  expect((await dealt.collect()).sort((a, b) => a - b)).toEqual(upTo(1000));
});

test('toLocalIterator fails rather than mix two runs of a shuffle', async () => {
  const records = sc.range(0, 100, 1, 4).map(Math.random).repartition(2).toLocalIterator();
  await records.next();
  await replaceOldestExecutor();
  const readOn = async () => {
    for await (const _ of records);
  };
  await expect(readOn()).rejects.toMatchObject({ errorClass: 'INDETERMINATE_STAGE_RETRY' });
});

test('a block request must be made of whole numbers', async () => {
  const valid = { type: 'shuffle', shuffleId: 1e6, mapIds: [0], cursor: [0, 0, 0], to: 1, maxBytes: 1 };
  for (const source of [shuffleFilesIn(folder), [...executors.values()][0]]) {
    expect(await source.read(valid)).toEqual({});
    for (const request of [
      { ...valid, shuffleId: '../x' },
      { ...valid, mapIds: ['../x'] },
      { type: 'cached', cacheId: '..' },
      null,
    ]) {
      await expect(source.read(request)).rejects.toMatchObject({ errorClass: 'INVALID_BLOCK_REQUEST' });
    }
  }
});
