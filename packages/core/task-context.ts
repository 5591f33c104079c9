// What a user's function can learn of the task that runs it.
import { join } from 'node:path';
import { sendByName } from '../closure/hooks.ts';
import { SparkError } from '../diagnostics/spark-error.ts';
import { addedFilesDirectory } from './executor/scratch.ts';
import { currentTask } from './task/current-task.ts';
import type { Task } from './task/task.ts';

/**
 * The running task.
 *
 * @example
 * await sc.range(0, 4, 1, 2).map((n) => [TaskContext.get().partitionId(), n]).collect();
 */
export class TaskContext {
  private readonly task: Task;

  private constructor(task: Task) {
    this.task = task;
  }

  /** Throws on the driver. */
  static get(): TaskContext {
    const task = currentTask();
    if (task !== undefined) return new TaskContext(task);
    throw new SparkError('NOT_IN_TASK', 'TaskContext.get() works only in a function that a task is running.');
  }

  /** The partition that the task computes, counted from 0. */
  partitionId(): number {
    return this.task.partitionId;
  }

  /** The stage that the task belongs to. */
  stageId(): number {
    return this.task.stageId;
  }

  /** 0 the first time that the stage runs. */
  stageAttemptNumber(): number {
    return this.task.stage.stageAttempt;
  }

  /** 0 at the first try. */
  attemptNumber(): number {
    return this.task.attemptNumber;
  }

  /** Unique within the application. */
  taskAttemptId(): number {
    return this.task.taskAttemptId;
  }

  /** Whether the task has been cancelled. A long loop that checks this can stop without costing its thread. */
  isInterrupted(): boolean {
    return this.task.isKilled;
  }

  /** What `setLocalProperty` had set when the action started. */
  getLocalProperty(key: string): string | undefined {
    return this.task.stage.properties.find(([name]) => name === key)?.[1];
  }

  /** Runs when the task ends, whether it succeeds or fails. The task waits for a promise that it returns. */
  addTaskCompletionListener(listener: () => unknown): void {
    this.task.onCompletion(listener);
  }
}

/** @internal Where the driver found each file that was added, by its name. */
export const addedFilesOnDriver = new Map<string, string>();

/**
 * Finds the files that were given to `addFile`.
 *
 * @example
 * await sc.addFile('rates.json');
 * await sc.range(1).map(() => readFileSync(SparkFiles.get('rates.json'), 'utf8')).collect();
 */
export const SparkFiles = Object.freeze({
  /** The path of an added file or folder, by its name. */
  get(name: string): string {
    const task = currentTask();
    const [top, ...below] = name.split('/');
    const added = task?.stage.files.some(([path]) => path === top || path.startsWith(`${top}/`));
    const root =
      task === undefined
        ? addedFilesOnDriver.get(top)
        : added && join(addedFilesDirectory(task.thread.options.scratchDirectory), top);
    if (root) return below.length === 0 ? root : join(root, ...below);
    throw new SparkError('PATH_NOT_FOUND', `No file named '${name}' has been given to addFile.`);
  },
});

sendByName('TaskContext', TaskContext);
sendByName('SparkFiles', SparkFiles);
