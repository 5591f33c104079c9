// One attempt of a task, while a thread runs it.

import { join } from 'node:path';
import type { SettingValues } from '../../settings/setting.ts';
import type { BroadcastHandle, MemoryReservation, TaskRuntime } from '../engine.ts';
import { emptyMetrics } from '../events/task-metrics.ts';
import { spillDirectory } from '../executor/scratch.ts';
import type { Assignment } from '../executor/thread-messages.ts';
import { executorMemory } from '../memory/memory-ledger.ts';
import { BlockFile } from '../memory/spill-file.ts';
import type { FetchFailure, StageCode, TaskMetrics } from '../messages.ts';
import { TaskMemory } from './task-memory.ts';
import type { TaskThread } from './task-thread.ts';

export class Task implements TaskRuntime {
  readonly stageId: number;
  readonly partitionId: number;
  readonly attemptNumber: number;
  readonly taskAttemptId: number;
  readonly settings: SettingValues;
  readonly metrics: TaskMetrics = emptyMetrics();
  readonly memory: TaskMemory;
  readonly counters = new Map<string, number>();
  /** What has been added to each accumulator. */
  readonly accumulators = new Map<number, unknown>();
  /** The values of its broadcast variables, which it keeps even if they are unpersisted while it runs. */
  readonly broadcasts = new Map<number, unknown>();
  fetchFailure?: FetchFailure;

  private readonly listeners: (() => unknown)[] = [];
  private fileCount = 0;

  constructor(
    readonly thread: TaskThread,
    readonly stage: StageCode,
    readonly assignment: Assignment,
  ) {
    this.stageId = stage.stageId;
    this.partitionId = assignment.task.partition;
    this.attemptNumber = assignment.task.attempt;
    this.taskAttemptId = assignment.task.taskId;
    this.settings = thread.options.settings;
    this.memory = new TaskMemory(thread.ledger, thread.options.index, () => thread.post({ type: 'pressure' }));
  }

  get isKilled(): boolean {
    return Atomics.load(this.thread.options.tickets, this.assignment.cell) !== -this.assignment.ticket;
  }

  /** Call it between chunks. A task that never does is stopped by ending its thread. */
  stopIfKilled(): void {
    if (this.isKilled) throw new Error('The task was cancelled.');
  }

  count(counter: string, amount: number): void {
    this.counters.set(counter, (this.counters.get(counter) ?? 0) + amount);
  }

  get executorMemory(): number {
    return executorMemory(this.settings, this.thread.options.isLocal);
  }

  holdMemory(bytes: number): void {
    this.memory.hold(bytes);
  }

  reserveMemory(): MemoryReservation {
    return this.memory.reserve();
  }

  createSpillFile(): BlockFile {
    return this.createScratchFile((bytes) => {
      this.metrics.diskBytesSpilled += bytes;
    });
  }

  /** A file that is removed when the task ends, unless it has been moved. */
  createScratchFile(written?: (bytes: number) => void): BlockFile {
    const { scratchDirectory, index } = this.thread.options;
    const path = join(spillDirectory(scratchDirectory, index), `${this.taskAttemptId}-${this.fileCount++}`);
    const file = new BlockFile(path, written);
    this.onCompletion(() => file.remove());
    return file;
  }

  broadcastValue<T>({ broadcastId }: BroadcastHandle<T>): Promise<T> {
    return this.thread.broadcasts.load(broadcastId) as Promise<T>;
  }

  onCompletion(listener: () => unknown): void {
    this.listeners.push(listener);
  }

  /** Runs every listener, the last added first. Throws the first error among them. */
  async complete(): Promise<void> {
    const errors: unknown[] = [];
    for (let listener = this.listeners.pop(); listener !== undefined; listener = this.listeners.pop()) {
      try {
        const result = listener();
        if (result instanceof Promise) await result;
      } catch (error) {
        errors.push(error);
      }
    }
    this.metrics.peakExecutionMemory = Math.ceil(this.memory.peak);
    this.memory.end();
    if (errors.length > 0) throw errors[0];
  }
}
