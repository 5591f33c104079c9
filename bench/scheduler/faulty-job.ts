// A job of one shuffle on a simulated cluster in which tasks fail or straggle, and executors die or freeze.
import { Random } from '../../packages/core/records/random.ts';
import { repeat } from '../../packages/core/scheduler/clock.ts';
import { SimulatedCluster, shuffleOf, source } from './simulated-cluster.ts';

const REDUCE_TASKS = 1000;
const FAULTS = 20;
const FAULT_INTERVAL = 1500;

export interface FaultyRun {
  readonly attempts: number;
  readonly executorsLost: number;
  readonly isRight: boolean;
  readonly simulatedSeconds: number;
}

/** `whileHeld` runs when the job has ended, and all that the driver knows of it is still reachable. */
export async function runFaultyJob(executors: number, tasks: number, whileHeld?: () => void): Promise<FaultyRun> {
  const random = new Random(7);
  const cluster = new SimulatedCluster({
    executors,
    cores: 4,
    settings: { 'spark.speculation': 'true', 'spark.network.timeout': '40s' },
    duration: () => (500 + random.below(1000)) * (random.next() < 0.001 ? 30 : 1),
    fails: () => random.next() < 0.002,
  });
  const counts = { attempts: 0, executorsLost: 0 };
  cluster.driver.bus.subscribe(({ type }) => {
    if (type === 'taskStart') counts.attempts++;
    if (type === 'executorRemoved') counts.executorsLost++;
  });
  await cluster.ready();

  let faults = 0;
  const stopFaults = repeat(cluster.clock, FAULT_INTERVAL, () => {
    const victim = [...cluster.executors.keys()][random.below(cluster.executors.size)];
    if (faults % 10 === 0) cluster.freeze(victim);
    else cluster.kill(victim);
    if (++faults === FAULTS) stopFaults();
  });

  const maps = tasks - REDUCE_TASKS;
  const job = shuffleOf(source(maps), REDUCE_TASKS);
  const results = await cluster.run(job);
  whileHeld?.();
  await cluster.driver.stop();
  const expected = ((maps * (maps + 1)) / 2) % 2 ** 31;
  const isRight = results.length === job.partitions && results.every((result) => result === expected);
  return { ...counts, isRight, simulatedSeconds: Math.round(cluster.clock.now() / 1000) };
}
