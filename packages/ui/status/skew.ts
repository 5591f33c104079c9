// The spread of a stage's tasks, and which of them hold it up.
import type { Stage, Task } from './snapshot.ts';

const SLOW_FACTOR = 2;
/** The least delay that counts for a task with more data than the rest. */
const SKEWED_DELAY = 100;
/** The least for any other. A stage's first tasks are slower by less than this while V8 compiles their code. */
const STRAGGLER_DELAY = 1000;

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
  return stage.tasks
    .filter((task) => ['SUCCESS', 'RUNNING'].includes(task.status) && runTime(task) > SLOW_FACTOR * usualTime)
    .map((task) => ({ task, isSkewed: recordsRead(task) > SLOW_FACTOR * usualRecords }))
    .filter(({ task, isSkewed }) => runTime(task) - usualTime > (isSkewed ? SKEWED_DELAY : STRAGGLER_DELAY))
    .sort((a, b) => runTime(b.task) - runTime(a.task));
}
