// The real scheduler on a simulated cluster: recovery, locality, speculation, exclusion, pools and allocation.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runFaultyJob } from '../../bench/scheduler/faulty-job.ts';
import { SimulatedCluster, shuffleOf, source } from '../../bench/scheduler/simulated-cluster.ts';
import { Random } from '../../packages/core/records/random.ts';
import { StorageLevel } from '../../packages/core/storage-level.ts';
import { setLogLevel } from '../../packages/diagnostics/log.ts';

setLogLevel('ERROR');

async function simulate(options) {
  const cluster = new SimulatedCluster(options);
  const events = [];
  cluster.driver.bus.subscribe((event) => events.push(event));
  await cluster.ready();
  const of = (type) => events.filter((event) => event.type === type);
  return { cluster, clock: cluster.clock, of, started: () => of('taskStart').map(({ task }) => task) };
}

const cache = (cluster, node, level = StorageLevel.MEMORY_ONLY) => {
  cluster.driver.scheduler.blocks.persist(node, level, 'objects');
  return node;
};

describe('recovery', () => {
  test('a lost executor costs only the map outputs that it held', async () => {
    const { cluster, of } = await simulate({ executors: 4 });
    const job = shuffleOf(source(20), 4);
    const before = await cluster.run(job);
    cluster.kill('2');
    await cluster.ready();
    expect(await cluster.run(job)).toEqual(before);
    expect(of('stageSubmitted').map(({ numTasks }) => numTasks)).toEqual([20, 4, 5, 4]);
  });

  test('output that a shuffle service holds outlives its executor', async () => {
    const { cluster, of } = await simulate({ executors: 4, shuffleService: true });
    const job = shuffleOf(source(20), 4);
    await cluster.run(job);
    cluster.kill('2');
    await cluster.run(job);
    expect(of('stageSubmitted').map(({ numTasks }) => numTasks)).toEqual([20, 4, 4]);
  });

  test('a fetch failure reruns the lost maps, and keeps the finished reducers', async () => {
    const { cluster, clock, of } = await simulate({ executors: 4 });
    clock.after(3500, () => cluster.kill('1'));
    expect(await cluster.run(shuffleOf(source(8), 12))).toEqual(Array(12).fill(36));
    expect(of('stageSubmitted').map(({ numTasks }) => numTasks)).toEqual([8, 12, 2, 8]);
  });

  test('a silent executor is given up after the network timeout', async () => {
    const { cluster, clock, of } = await simulate({ executors: 2, settings: { 'spark.network.timeout': '40s' } });
    clock.after(500, () => cluster.freeze('0'));
    expect(await cluster.run(source(4))).toHaveLength(4);
    expect(of('executorRemoved')).toMatchObject([{ executorId: '0', reason: expect.stringContaining('heartbeat') }]);
    expect(clock.now()).toBeGreaterThan(40_000);
  });

  test('executors that can never reach each other fail the job', async () => {
    const { cluster } = await simulate({ executors: 2 });
    cluster.unreachable.add('0').add('1');
    await expect(cluster.run(shuffleOf(source(2), 2))).rejects.toMatchObject({ errorClass: 'FETCH_FAILED' });
  });

  test('a task fails its job after spark.task.maxFailures attempts', async () => {
    const settings = { 'spark.task.maxFailures': '3' };
    const { cluster, started } = await simulate({ executors: 2, settings, fails: ({ partition }) => partition === 1 });
    await expect(cluster.run(source(2))).rejects.toThrow(/failed 3 times.*simulated fault/);
    expect(started().filter(({ index }) => index === 1)).toHaveLength(3);
  });

  test.each([false, true])('seeded faults never mix two runs of a stage (indeterminate: %s)', async (indeterminate) => {
    for (let seed = 0; seed < 40; seed++) {
      const random = new Random(seed);
      const { cluster, clock } = await simulate({
        executors: 5,
        cores: 2,
        indeterminate,
        settings: { 'spark.task.maxFailures': '10', 'spark.stage.maxConsecutiveAttempts': '10' },
        duration: () => 200 + random.below(1500),
        fails: () => random.next() < 0.03,
      });
      for (let fault = 0; fault < 4; fault++) {
        clock.after(random.below(16_000), () => cluster[random.below(3) ? 'kill' : 'freeze'](String(random.below(7))));
      }
      const results = await cluster.run(shuffleOf(shuffleOf(source(20), 20), 40));
      expect(results).toEqual(Array(40).fill(indeterminate ? results[0] : 20 * 210 + 210));
    }
  });

  test('cached blocks of a shuffle that came out differently are dropped', async () => {
    const { cluster, of } = await simulate({ executors: 4, indeterminate: true });
    const job = cache(cluster, shuffleOf(source(4), 8));
    const [before] = await cluster.run(job);
    cluster.kill('0');
    await cluster.ready();
    const after = await cluster.run(job);
    expect(after).toEqual(Array(8).fill(after[0]));
    expect(after[0]).not.toBe(before);
    expect(of('rddUnpersisted')).toHaveLength(1);
  });

  test('a replicated block survives its executor, and gets a new copy', async () => {
    const { cluster } = await simulate({ executors: 3 });
    const node = cache(cluster, source(3), StorageLevel.MEMORY_ONLY_2);
    const copies = () => [0, 1, 2].map((partition) => cluster.driver.scheduler.blocks.holders(node, partition).length);
    await cluster.run(node);
    expect(copies()).toEqual([2, 2, 2]);
    cluster.kill('0');
    await cluster.ready();
    expect(copies()).toEqual([2, 2, 2]);
  });

  test('cancelling one job leaves a shared stage to the other', async () => {
    const { cluster, clock, of } = await simulate({ executors: 2 });
    const job = shuffleOf(source(6), 2);
    const controller = new AbortController();
    const both = Promise.allSettled([cluster.submit(job, controller.signal), cluster.submit(job)]);
    clock.after(1500, () => controller.abort());
    expect((await clock.run(both)).map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
    expect(of('stageSubmitted').map(({ numTasks }) => numTasks)).toEqual([6, 2]);
  });

  test('a thousand executors run a large job through faults, and little is run twice', async () => {
    const run = await runFaultyJob(1000, 20_000);
    expect(run.isRight).toBe(true);
    expect(run.executorsLost).toBeGreaterThan(3);
    expect(run.attempts).toBeLessThan(30_000);
  });
});

describe('placement', () => {
  test('tasks wait for the host of their data, but not for ever', async () => {
    const { cluster, started } = await simulate({ executors: 2, duration: ({ stageId }) => (stageId ? 10_000 : 1000) });
    await cluster.run(source(4, Array(4).fill(['host-1'])));
    expect(started().map(({ taskLocality }) => taskLocality)).toEqual(Array(4).fill('NODE_LOCAL'));

    await cluster.run(source(2, Array(2).fill(['host-1'])));
    const [local, remote] = started().slice(4);
    expect(remote).toMatchObject({ taskLocality: 'ANY', host: 'host-0', launchTime: local.launchTime + 3000 });
  });

  test('tasks do not wait for a host that has no executor', async () => {
    const { cluster, clock, started } = await simulate({ executors: 2 });
    const now = clock.now();
    await cluster.run(source(2, [['far'], ['far']]));
    expect(started().map(({ launchTime }) => launchTime)).toEqual([now, now]);
  });

  test('tasks follow their cached partitions', async () => {
    const { cluster, started } = await simulate({ executors: 3, duration: ({ partition }) => 300 + 97 * partition });
    const node = cache(cluster, source(9));
    await cluster.run(node);
    await cluster.run(node);
    const places = (tasks) => tasks.map(({ index, executorId }) => `${index}@${executorId}`).sort();
    expect(places(started().slice(9))).toEqual(places(started().slice(0, 9)));
  });

  test('a straggler gets a second copy, and the loser is killed', async () => {
    const { cluster, clock, of, started } = await simulate({
      executors: 4,
      settings: { 'spark.speculation': 'true' },
      duration: ({ partition, attempt }) => (partition === 3 && attempt === 0 ? 600_000 : 1000),
    });
    await cluster.run(source(20));
    await clock.pass(100);
    expect(clock.now()).toBeLessThan(20_000);
    expect(started().filter(({ speculative }) => speculative)).toMatchObject([{ index: 3, attempt: 1 }]);
    expect(of('taskEnd').filter(({ status }) => status === 'KILLED')).toMatchObject([
      { task: { index: 3, attempt: 0 } },
    ]);
  });

  test('a failing executor is excluded, and let back in after the timeout', async () => {
    let broken = true;
    const { cluster, clock, of, started } = await simulate({
      executors: 3,
      settings: { 'spark.excludeOnFailure.enabled': 'true', 'spark.excludeOnFailure.timeout': '10min' },
      duration: ({ executorId }) => (executorId === '0' ? 10 : 1000),
      fails: ({ executorId }) => broken && executorId === '0',
    });
    const onBroken = () => started().filter(({ executorId }) => executorId === '0').length;
    await cluster.run(source(12));
    await cluster.run(source(12));
    expect(of('executorExcluded')).toMatchObject([{ executorId: '0' }]);
    expect(onBroken()).toBe(2);
    broken = false;
    await clock.pass(600_000);
    await cluster.run(source(12));
    expect(onBroken()).toBeGreaterThan(2);
  });

  test('exclusion never leaves a task with nowhere to run', async () => {
    const settings = { 'spark.excludeOnFailure.enabled': 'true' };
    const { cluster } = await simulate({ executors: 2, settings, fails: ({ attempt }) => attempt < 3 });
    expect(await cluster.run(source(6))).toHaveLength(6);
    expect(await cluster.run(source(6))).toHaveLength(6);
  });
});

describe('sharing', () => {
  /** How many of the first twelve slots that come free go to the second of two long jobs. */
  async function shareOfSecond(settings) {
    const { cluster, clock, started } = await simulate({ executors: 1, cores: 4, settings });
    const inPool = (pool) =>
      cluster.driver.localProperties.run(new Map([['spark.scheduler.pool', pool]]), () => cluster.submit(source(40)));
    await clock.run(Promise.all([inPool('batch'), inPool('urgent')]));
    await cluster.driver.stop();
    return started()
      .slice(4, 16)
      .filter(({ stageId }) => stageId === 1).length;
  }

  test('FIFO serves the earlier job first, and FAIR both alike', async () => {
    expect(await shareOfSecond({ 'spark.scheduler.mode': 'FIFO' })).toBe(0);
    expect(await shareOfSecond({})).toBe(6);
  });

  test('a pools file gives weights and minimum shares', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'pools-'));
    const withPool = (body) => {
      const file = join(folder, 'pools.xml');
      writeFileSync(file, `<?xml version="1.0"?><allocations><pool name="urgent">${body}</pool></allocations>`);
      return shareOfSecond({ 'spark.scheduler.mode': 'FAIR', 'spark.scheduler.allocation.file': file });
    };
    expect(await withPool('<weight>3</weight>')).toBe(9);
    expect(await withPool('<minShare>4</minShare>')).toBe(12);
    await expect(withPool('<weight>heavy</weight>')).rejects.toThrow(/pool urgent has 'heavy' as its weight/);
    rmSync(folder, { recursive: true });
  });
});

describe('dynamic allocation', () => {
  const allocating = (more = {}, options = {}) =>
    simulate({
      executors: 0,
      duration: () => 20_000,
      settings: {
        'spark.dynamicAllocation.enabled': 'true',
        'spark.dynamicAllocation.minExecutors': '1',
        'spark.dynamicAllocation.maxExecutors': '10',
        ...more,
      },
      ...options,
    });

  test('it doubles its requests up to the maximum, and shrinks to the minimum when idle', async () => {
    const { cluster, clock } = await allocating();
    await cluster.run(source(40));
    expect(cluster.demands.slice(0, 5)).toEqual([1, 2, 4, 8, 10]);
    await clock.pass(30_000);
    expect(cluster.executors.size).toBe(10);
    await clock.pass(60_000);
    expect(cluster.executors.size).toBe(1);
  });

  test('it asks for no more than the tasks need, times the ratio', async () => {
    const { cluster } = await allocating({ 'spark.dynamicAllocation.executorAllocationRatio': '0.5' });
    await cluster.run(source(8));
    expect(Math.max(...cluster.demands)).toBe(4);
  });

  test.each([
    ['shuffle output', {}, {}, 4],
    ['shuffle output past its timeout', { 'spark.dynamicAllocation.shuffleTracking.timeout': '2min' }, {}, 1],
    ['shuffle output in a service', {}, { shuffleService: true }, 1],
  ])('executors that hold %s', async (_, settings, options, kept) => {
    const { cluster, clock } = await allocating(settings, options);
    const job = shuffleOf(source(4), 1);
    await cluster.run(job);
    await clock.pass(300_000);
    expect([cluster.executors.size, job.partitions]).toEqual([kept, 1]);
  });

  test('executors with cached blocks have their own timeout', async () => {
    const { cluster, clock } = await allocating({ 'spark.dynamicAllocation.cachedExecutorIdleTimeout': '10min' });
    const node = cache(cluster, source(4));
    await cluster.run(node);
    await clock.pass(300_000);
    expect(cluster.driver.scheduler.blocks.hasAllBlocks(node)).toBe(true);
    await clock.pass(400_000);
    expect(cluster.executors.size).toBe(1);
  });

  test('bounds that contradict each other are refused', () =>
    expect(allocating({ 'spark.dynamicAllocation.minExecutors': '11' })).rejects.toThrow(/maxExecutors is 10/));
});
