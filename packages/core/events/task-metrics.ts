// The figures that a task reports, and their sums.
import type { TaskMetrics } from '../messages.ts';

export const emptyMetrics = (): TaskMetrics => ({
  executorRunTime: 0,
  inputBytes: 0,
  inputRecords: 0,
  outputBytes: 0,
  outputRecords: 0,
  shuffleReadBytes: 0,
  shuffleReadRecords: 0,
  shuffleWriteBytes: 0,
  shuffleWriteRecords: 0,
  diskBytesSpilled: 0,
  peakExecutionMemory: 0,
  resultSize: 0,
});

const NAMES = Object.keys(emptyMetrics()) as (keyof TaskMetrics)[];

export function addMetrics(total: TaskMetrics, task: TaskMetrics): void {
  for (const name of NAMES) total[name] += task[name];
}
