// The spread of a stage's tasks, and which of them hold it up.
import type { Stage, Task } from './snapshot.ts';

const SLOW_FACTOR = 2;
/** Below this, a difference is the noise of a thread that is warming up. */
const NOTICEABLE_TIME = 100;

export const succeededTasks = ({ tasks }: Stage): Task[] => tasks.filter(({ status }) => status === 'SUCCESS');

/** Each is one of the values. The median of two is the lower, so that one slow task of two stands out. */
export function quantilesOf(values: readonly number[], shares: readonly number[]): number[] {
  const sorted = Float64Array.from(values).sort();
  return shares.map((share) => sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)] ?? 0);
}

export const medianOf = (values: readonly number[]): number => quantilesOf(values, [0.5])[0];

/** A finished task's time on its thread, which leaves out the thread's start. */
export const workTime = (task: Task): number => (task.status === 'RUNNING' ? task.duration : task.executorRunTime);

/** Those that have taken much longer than the median, slowest first. */
export function slowTasks(stage: Stage): Task[] {
  const times = succeededTasks(stage).map(workTime);
  if (times.length === 0) return [];
  const median = medianOf(times);
  const threshold = Math.max(SLOW_FACTOR * median, median + NOTICEABLE_TIME);
  return stage.tasks
    .filter((task) => (task.status === 'SUCCESS' || task.status === 'RUNNING') && workTime(task) > threshold)
    .sort((a, b) => workTime(b) - workTime(a));
}
