// Kills, freezes and disconnects executors and workers at seeded moments of real jobs.
// For the long run: FAULT_ROUNDS=200 npx jest test/cluster/faults. FAULT_SEED picks other faults.
import { readdirSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { SparkSession } from 'kindling';
import { setLogLevel } from '../../packages/diagnostics/log.ts';
import { executorPids, repartitionJob, sqlJob, tallyJob } from './fixtures/jobs.js';
import { isAlive, startMaster, startWorker, stopAll, temporaryFolder } from './processes.ts';

const ROUNDS = Number(process.env.FAULT_ROUNDS ?? 6);
const SEED = Number(process.env.FAULT_SEED ?? 1);
const WORKERS = 3;
const TIMEOUT = 2500;

const FAULTS = ['kill', 'freeze', 'disconnect'].flatMap((fault) =>
  ['executor', 'worker'].map((role) => ({ fault, role })),
);
const JOBS = {
  rdd: (spark) => tallyJob(spark.sparkContext, { pause: 30 })(),
  repartition: (spark) => repartitionJob(spark.sparkContext, { pause: 30 }),
  sql: (spark) => sqlJob(spark),
};
const chances = fc.record({
  job: fc.constantFrom(...Object.keys(JOBS)),
  victim: fc.nat(),
  /** How many tasks finish before the fault. */
  moment: fc.integer({ min: 0, max: 12 }),
  isLongFreeze: fc.boolean(),
});
const plan = fc
  .sample(chances, { seed: SEED, numRuns: ROUNDS, unbiased: true })
  .map((chance, i) => ({ ...chance, ...FAULTS[i % 6] }));

function signal(pid, name) {
  if (isAlive(pid)) process.kill(pid, name);
}

afterEach(stopAll);

async function faultRun(rounds, settings) {
  const registry = temporaryFolder();
  const env = {
    FAULT_REGISTRY: registry,
    NODE_OPTIONS: `--require ${JSON.stringify(resolve('test/cluster/fixtures/fault-hook.cjs'))}`,
  };
  const timeouts = { 'spark.worker.timeout': `${TIMEOUT}ms` };
  const { url } = await startMaster({ settings: timeouts });
  const addWorker = () => startWorker(url, { env, settings: timeouts });
  await Promise.all(Array.from({ length: WORKERS }, addWorker));

  /** An entry goes once its process has, so that a later owner of the id is never signalled. */
  function living(role) {
    const entries = readdirSync(registry).filter((name) => name.startsWith(role));
    for (const name of entries) if (!isAlive(Number(name.split('-')[1]))) rmSync(`${registry}/${name}`);
    return entries.map((name) => Number(name.split('-')[1])).filter(isAlive);
  }

  const spark = Object.entries({
    'spark.network.timeout': `${TIMEOUT}ms`,
    'spark.executor.heartbeatInterval': '300ms',
    'spark.sql.shuffle.partitions': 6,
    'spark.sql.adaptive.coalescePartitions.enabled': false,
    'spark.default.parallelism': 6,
    'spark.locality.wait': '50ms',
    ...settings,
  })
    .reduce((builder, [key, value]) => builder.config(key, value), SparkSession.builder().master(url))
    .getOrCreate();
  setLogLevel(process.env.FAULT_LOG ?? 'ERROR');
  const sc = spark.sparkContext;
  const tasksSince = async (firstStage) =>
    (await sc.statusTracker.stages())
      .filter(({ stageId }) => stageId >= firstStage)
      .flatMap(({ stageId, tasks }) =>
        tasks.filter(({ status }) => status === 'SUCCESS').map(({ index }) => `${stageId}.${index}`),
      );

  const totals = { finishedBeforeFault: 0, recomputed: 0 };
  try {
    for (const { job, fault, role, victim, moment, isLongFreeze } of rounds) {
      await executorPids(sc, WORKERS);
      const firstStage = Math.max(...(await sc.statusTracker.stages()).map(({ stageId }) => stageId)) + 1;
      let isDone = false;
      const answer = JOBS[job](spark).finally(() => {
        isDone = true;
      });
      answer.catch(() => {});
      while (!isDone && (await tasksSince(firstStage)).length < moment) await sleep(1);

      totals.finishedBeforeFault += (await tasksSince(firstStage)).length;
      const candidates = living(role);
      const pid = candidates[victim % candidates.length];
      signal(pid, { kill: 'SIGKILL', freeze: 'SIGSTOP', disconnect: 'SIGUSR2' }[fault]);
      if (fault === 'freeze') await sleep(isLongFreeze ? 1.6 * TIMEOUT : 300).then(() => signal(pid, 'SIGCONT'));
      if (fault === 'kill' && role === 'worker') await addWorker();
      await answer;

      const finished = await tasksSince(firstStage);
      totals.recomputed += finished.length - new Set(finished).size;
    }
  } finally {
    await spark.stop();
  }
  return totals;
}

test(
  `${ROUNDS} rounds of faults change no answer, and surviving work is kept`,
  async () => {
    const half = Math.ceil(ROUNDS / 2);
    const plain = await faultRun(plan.slice(0, half), {});
    await stopAll();
    const served = await faultRun(plan.slice(half), { 'spark.shuffle.service.enabled': true });
    if (process.env.FAULT_ROUNDS) process.stderr.write(`${JSON.stringify({ plain, served })}\n`);
    // Starting afresh would repeat every task that had finished. One executor in three holds about a third.
    expect(plain.recomputed + served.recomputed).toBeLessThan(
      0.75 * (plain.finishedBeforeFault + served.finishedBeforeFault),
    );
  },
  60_000 + ROUNDS * 20_000,
);
