// Measures the real scheduler on 1,000 simulated executors with faults: node --expose-gc --import tsx bench/scheduler.ts
import { setLogLevel } from '../packages/diagnostics/log.ts';
import { runFaultyJob } from './scheduler/faulty-job.ts';

const EXECUTORS = 1000;
const JOB_SIZES = [25_000, 50_000, 100_000];

function heapMegabytes(): number {
  if (globalThis.gc === undefined) throw new Error('Run this with node --expose-gc.');
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

setLogLevel('ERROR');
const before = heapMegabytes();
const rows = [];
for (const tasks of JOB_SIZES) {
  const start = process.cpuUsage();
  let [seconds, held] = [0, 0];
  const run = await runFaultyJob(EXECUTORS, tasks, () => {
    const { user, system } = process.cpuUsage(start);
    seconds = (user + system) / 1e6;
    held = heapMegabytes() - before;
  });
  rows.push({
    tasks,
    ...run,
    'attempts a CPU second': Math.round(run.attempts / seconds),
    'heap MB': Math.round(held),
  });
}
console.table(rows);
process.exitCode = rows.every(({ isRight }) => isRight) ? 0 : 1;
