// A task attempt's side of the commit protocol: it writes files where no reader looks.
import type { SettingValues } from '../../settings/setting.ts';
import type { OutputFile } from '../file-system.ts';
import { fileSystemOf } from '../file-systems.ts';
import { joinPath } from '../paths.ts';

/** What tasks need to know of their job. Plain data. */
export interface OutputTarget {
  readonly jobId: string;
  readonly stagingDirectory: string;
  readonly settings: SettingValues;
}

export interface StagedFile {
  readonly stagedPath: string;
  /** Where it belongs, below the job's destination. */
  readonly relativePath: string;
}

/** The part of a running task that its output needs. */
export interface WritingTask {
  readonly taskAttemptId: number;
  readonly metrics: { outputBytes: number };
  onCompletion(listener: () => void): void;
}

export class TaskOutput {
  /** The task's result, once it has closed them all. Only the attempt whose result the driver takes is committed. */
  readonly files: StagedFile[] = [];
  private readonly target: OutputTarget;
  private readonly task: WritingTask;
  private readonly open = new Set<OutputFile>();

  constructor(target: OutputTarget, task: WritingTask) {
    this.target = target;
    this.task = task;
    task.onCompletion(() => {
      for (const output of this.open) void output.abort();
    });
  }

  async create(relativePath: string): Promise<OutputFile> {
    const { taskAttemptId, metrics } = this.task;
    const stagedPath = joinPath(this.target.stagingDirectory, `attempt-${taskAttemptId}-${this.files.length}`);
    this.files.push({ stagedPath, relativePath });
    const output = await (await fileSystemOf(stagedPath, this.target.settings)).create(stagedPath);
    this.open.add(output);
    return {
      write: (bytes) => {
        metrics.outputBytes += bytes.length;
        return output.write(bytes);
      },
      close: async () => {
        await output.close();
        this.open.delete(output);
      },
      abort: () => output.abort(),
    };
  }
}
