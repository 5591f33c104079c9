// The spread of a stage's tasks, and which of them hold it up.
import type { Stage, Task } from './snapshot.ts';

const SLOW_FACTOR = 2;
/** The least delay that counts. A stage's first tasks lose less than this while V8 compiles their code. */
const LEAST_DELAY = 1000;
/** With this many times the median's records, the cause is plain, and a shorter delay counts. */
const HEAVY_FACTOR = 5;
const LEAST_HEAVY_DELAY = 100;

export const succeededTasks = ({ tasks }: Stage): Task[] => tasks.filter(({ status }) => status === 'SUCCESS');

/** Each is one of the values. The median of two is the lower, so that one slow task of two stands out. */
export function quantilesOf(values: readonly number[], shares: readonly number[]): number[] {
  const sorted = Float64Array.from(values).sort();
  return shares.map((share) => sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)] ?? 0);
}

export const medianOf = (values: readonly number[]): number => quantilesOf(values, [0.5])[0];

export const runTime = (task: Task): number => task.executorRunTime;

export const recordsRead = (task: Task): number => task.inputRecords + task.shuffleReadRecords;

export interface SlowTask {
  readonly task: Task;
  /** Whether it read far more records than the median task, which would explain it. */
  readonly isSkewed: boolean;
}

/** Those that have taken much longer than the median, slowest first. */
export function slowTasks(stage: Stage): SlowTask[] {
  const succeeded = succeededTasks(stage);
  if (succeeded.length === 0) return [];
  const [usualTime, usualRecords] = [medianOf(succeeded.map(runTime)), medianOf(succeeded.map(recordsRead))];
  const leastDelay = (task: Task): number =>
    recordsRead(task) > HEAVY_FACTOR * usualRecords ? LEAST_HEAVY_DELAY : LEAST_DELAY;
  return stage.tasks
    .filter((task) => ['SUCCESS', 'RUNNING'].includes(task.status) && runTime(task) > SLOW_FACTOR * usualTime)
    .filter((task) => runTime(task) - usualTime > leastDelay(task))
    .map((task) => ({ task, isSkewed: recordsRead(task) > SLOW_FACTOR * usualRecords }))
    .sort((a, b) => runTime(b.task) - runTime(a.task));
}
