// The task that this thread is running. A thread runs one at a time, and the driver none.
import type { Task } from './task.ts';

let current: Task | undefined;

export const currentTask = (): Task | undefined => current;

export function setCurrentTask(task: Task | undefined): void {
  current = task;
}
