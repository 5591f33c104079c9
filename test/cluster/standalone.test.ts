// A real master with real workers: sharing, recovery, restarts, security and tidiness.
import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { SparkSession, StorageLevel } from 'kindling';
import { encode } from '../../packages/cluster/transport/codec.ts';
import { Connection } from '../../packages/cluster/transport/connection.ts';
import { tlsSettings } from '../../packages/cluster/transport/security.ts';
import { loopbackCertificate } from './certificate.ts';
import { executorPids, sqlJob, tallyJob } from './fixtures/jobs.js';
import {
  confFlags,
  eventually,
  isAlive,
  kindling,
  masterStatus,
  startMaster,
  startWorker,
  stopAll,
  temporaryFolder,
} from './processes.ts';

const sessions = [];

function session(master, settings = {}) {
  const entries = Object.entries({ 'spark.log.level': 'ERROR', ...settings });
  sessions.push(
    entries
      .reduce((builder, [key, value]) => builder.config(key, value), SparkSession.builder().master(master))
      .getOrCreate(),
  );
  return sessions.at(-1);
}

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());

/** Twelve map tasks, each of which records where it ran. */
function recordedShuffle(sc) {
  const file = `${temporaryFolder()}/runs`;
  const sums = sc
    .parallelize(
      Array.from({ length: 12 }, (_, i) => i),
      12,
    )
    .map((i) => {
      appendFileSync(file, `${i} ${process.pid}\n`);
      return [i % 4, i];
    })
    .reduceByKey((a, b) => a + b, 4);
  const runs = () =>
    readFileSync(file, 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(' ').map(Number));
  return { total: () => sums.values().sum(), runs };
}

afterEach(async () => {
  for (const spark of sessions.splice(0)) await spark.stop();
  await stopAll();
});

describe('local-cluster', () => {
  test("only a lost executor's map tasks run again, and it is replaced", async () => {
    const sc = session('local-cluster[2,1,512]').sparkContext;
    await executorPids(sc, 2);
    const { total, runs } = recordedShuffle(sc);
    expect(await total()).toBe(66);
    const victim = runs()[0][1];
    const lost = runs()
      .filter(([, pid]) => pid === victim)
      .map(([task]) => task);
    process.kill(victim, 'SIGKILL');
    await eventually(() => !isAlive(victim));

    expect(await total()).toBe(66);
    expect(
      runs()
        .slice(12)
        .map(([task]) => task)
        .sort(),
    ).toEqual(lost.sort());
    expect(await executorPids(sc, 2)).not.toContain(victim);
  });

  test('with the shuffle service, output outlives executors that dynamic allocation has released', async () => {
    const sc = session('local-cluster[2,1,512]', {
      'spark.shuffle.service.enabled': true,
      'spark.dynamicAllocation.enabled': true,
      'spark.dynamicAllocation.executorIdleTimeout': '300ms',
      'spark.dynamicAllocation.schedulerBacklogTimeout': '50ms',
    }).sparkContext;
    const { total, runs } = recordedShuffle(sc);
    expect(await total()).toBe(66);
    await eventually(() => !runs().some(([, pid]) => isAlive(pid)));
    expect(await total()).toBe(66);
    expect(runs()).toHaveLength(12);
  });

  test('a replicated block survives its executor', async () => {
    const sc = session('local-cluster[2,1,512]').sparkContext;
    await executorPids(sc, 2);
    const makers = sc
      .parallelize([1, 2, 3, 4], 4)
      .map(() => process.pid)
      .persist(StorageLevel.MEMORY_ONLY_2);
    const first = await makers.collect();
    process.kill(first[0], 'SIGKILL');
    expect(await makers.collect()).toEqual(first);
  });

  test('a task that exhausts its heap, or ends its process, fails its job and no other', async () => {
    const sc = session('local-cluster[1,1,128]', {
      'spark.task.maxFailures': 1,
      'spark.executor.memory': '8g',
    }).sparkContext;
    const hoard = () => {
      for (const kept = []; ; ) kept.push(new Array(100_000).fill(0.5));
    };
    await expect(sc.parallelize([1], 1).foreach(hoard)).rejects.toThrow(/memory/i);
    await expect(sc.parallelize([1], 1).foreach(() => process.kill(process.pid, 'SIGKILL'))).rejects.toThrow(
      /executor/i,
    );
    expect(await sc.parallelize([1, 2]).sum()).toBe(3);
  });

  test.each([
    ['local-cluster[2,1]', {}, /Write it as local-cluster\[workers,cores,MB\]/],
    ['local-cluster[1,1,512]', { 'spark.executor.cores': 2 }, /2 cores does not fit/],
  ])('%s with %j is explained', async (master, settings, message) => {
    await expect((async () => session(master, settings).sparkContext.parallelize([1]).count())()).rejects.toThrow(
      message,
    );
  });

  test('a program that forgets stop() exits, and leaves nothing', async () => {
    const folder = temporaryFolder();
    const flags = ['--master', 'local-cluster[2,1,512]', ...confFlags({ 'spark.local.dir': folder })];
    const result = await kindling(['submit', ...flags, 'test/cluster/fixtures/brief.mjs', 'forget']).ended;
    expect(result).toEqual({ code: 0, stdout: 'right\n', stderr: '' });
    await eventually(() => readdirSync(folder).length === 0);
  });
});

describe('master and workers', () => {
  test('applications share the workers, and a killed driver leaves no busy executor and no file', async () => {
    const master = await startMaster();
    const workers = await Promise.all([1, 2].map(() => startWorker(master.url, { cores: 2 })));
    const flags = ['--master', master.url, '--total-executor-cores', 2, '--conf', 'spark.shuffle.service.enabled=true'];
    const driver = kindling(['submit', ...flags, 'test/cluster/fixtures/spinner.mjs']);
    const spinning = () =>
      workers.flatMap(({ stdout }) => [...stdout.matchAll(/spinning (\d+)/g)].map(([, pid]) => Number(pid)));
    await eventually(() => spinning().length === 2);
    expect(workers.flatMap(({ folder }) => filesIn(folder))).not.toEqual([]);

    const spark = session(master.url, { 'spark.app.name': 'second', 'spark.cores.max': 2 });
    await tallyJob(spark.sparkContext)();
    const status = await masterStatus(master.url);
    expect(status.activeApps.map(({ name, executors }) => [name, executors.length])).toEqual([
      ['spinner.mjs', 2],
      ['second', 2],
    ]);
    expect(status.workers.map(({ coresUsed }) => coresUsed)).toEqual([2, 2]);
    await spark.stop();

    // Not even the master is needed for tidying up.
    master.kill();
    driver.kill();
    await eventually(() => !spinning().some(isAlive), 15_000);
    await eventually(
      () => workers.every(({ folder }) => readdirSync(`${folder}/${readdirSync(folder)[0]}`).length === 0),
      15_000,
    );
  });

  test('an application outlives a restart of the master, which then replaces a lost executor', async () => {
    const master = await startMaster();
    await startWorker(master.url, { cores: 3, memory: '3g' });
    const sc = session(master.url, { 'spark.executor.cores': 1, 'spark.executor.instances': 2 }).sparkContext;
    const pids = await executorPids(sc, 2);
    master.kill();
    await tallyJob(sc)();

    await startMaster({ port: master.port });
    const executorIds = async () =>
      (await masterStatus(master.url)).activeApps[0]?.executors.map(({ id }) => id).join();
    await eventually(async () => (await executorIds()) === '0,1');
    expect(pids.every(isAlive)).toBe(true);
    process.kill(pids[0], 'SIGKILL');
    expect(await executorPids(sc, 2)).toContain(pids[1]);
    expect(await executorIds()).toMatch(/^[01],2$/);
  });

  test('with a secret and TLS, members get answers, strangers a reason, and tasks no sight of the secret', async () => {
    const secret = 'known to the cluster only';
    const tls = tlsSettings(loopbackCertificate());
    const options = { env: { KINDLING_SECRET: secret }, settings: tls };
    const master = await startMaster(options);
    const workers = await Promise.all([1, 2].map(() => startWorker(master.url, options)));

    const stranger = await kindling(['worker', master.url, ...confFlags(tls)], { env: { KINDLING_SECRET: 'a guess' } })
      .ended;
    expect([stranger.code, stranger.stderr]).toEqual([1, expect.stringMatching(/The two secrets differ/)]);

    const sent = jest.spyOn(Connection.prototype, 'send');
    const spark = session(master.url, {
      ...tls,
      'spark.authenticate.secret': secret,
      'spark.executorEnv.GREETING': 'hello',
    });
    await executorPids(spark.sparkContext, 2);
    await sqlJob(spark);
    const [variables] = await spark.sparkContext
      .parallelize([1], 1)
      .map(() => ({ ...process.env }))
      .collect();
    expect(variables.GREETING).toBe('hello');
    const traffic = Buffer.concat(sent.mock.calls.map(([message]) => encode(message)));
    sent.mockRestore();
    expect([traffic.includes('GREETING'), traffic.includes(secret)]).toEqual([true, false]);
    expect(JSON.stringify([variables, master.stderr, workers.map(({ stderr }) => stderr)])).not.toContain(secret);
  });

  test('a master refuses to listen beyond loopback without a secret', async () => {
    const { code, stderr } = await kindling(['master', '--host', '0.0.0.0', '--port', 0]).ended;
    expect([code, stderr]).toEqual([1, expect.stringMatching(/needs a secret.*KINDLING_SECRET/)]);
  });
});
