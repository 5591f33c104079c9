// The threads beyond an executor's cores. A task cannot be suspended, so a job that finds every core held by long tasks
// of other jobs is lent one of these, and the operating system shares the cores.
import type { SettingValues } from '../../settings/setting.ts';
import { EXTRA_THREADS, SCHEDULER_MODE } from '../conf/settings.ts';
import type { WorkerThread } from './worker-thread.ts';

/** Tasks that wait for their reader. Each may be made up for by a thread, or the reader's own jobs could never run. */
export const MAX_PAUSED_TASKS = 16;
const MEMORY_A_THREAD = 128 * 2 ** 20;
const USUAL_EXTRA_THREADS = 8;

/** A task that has run for this many milliseconds no longer counts as about to end. */
const LONG_TASK = 20;
/** Starting a thread costs so much that it waits until no task has begun for this long. */
const STANDSTILL = 200;
const IDLE_LIFETIME = 30_000;

export function extraThreadCount(settings: SettingValues, executorMemory: number): number {
  if (SCHEDULER_MODE.get(settings) === 'FIFO') return 0;
  return EXTRA_THREADS.get(settings) ?? Math.min(USUAL_EXTRA_THREADS, Math.floor(executorMemory / MEMORY_A_THREAD));
}

export interface ExtraThreadOptions {
  /** The first `cores` are the usual ones. Extra ones are added at the end. */
  readonly threads: WorkerThread[];
  readonly cores: number;
  readonly most: number;
  create(index: number): WorkerThread;
  holdsObjects(thread: WorkerThread): boolean;
  /** A refusal may no longer hold. */
  askAgain(): void;
}

export class ExtraThreads {
  private retry?: NodeJS.Timeout;
  private retirement?: NodeJS.Timeout;

  constructor(private readonly options: ExtraThreadOptions) {}

  /** An idle thread, if tasks have held the cores for long enough. Call it only when no usual thread is idle. */
  lend(): WorkerThread | undefined {
    const { threads, cores, most, askAgain } = this.options;
    const busy = threads.filter(({ isIdle }) => !isIdle);
    if (busy.filter(({ isPaused }) => !isPaused).length >= cores + most) return undefined;

    const now = performance.now();
    const ages = busy.map(({ changedAt }) => now - changedAt);
    const started = threads.find((thread) => thread.isIdle && thread.isStarted);
    if (started !== undefined && ages.filter((age) => age < LONG_TASK).length < cores) return started;
    if (started === undefined && ages.every((age) => age >= STANDSTILL)) return this.unstarted();

    this.retry ??= setTimeout(() => {
      this.retry = undefined;
      askAgain();
    }, LONG_TASK).unref();
    return undefined;
  }

  stop(): void {
    clearTimeout(this.retry);
    clearInterval(this.retirement);
  }

  private unstarted(): WorkerThread {
    const { threads, create } = this.options;
    this.retirement ??= setInterval(() => this.retire(), IDLE_LIFETIME).unref();
    if (!threads.some(({ isIdle }) => isIdle)) threads.push(create(threads.length));
    return threads.find(({ isIdle }) => isIdle) as WorkerThread;
  }

  private retire(): void {
    const { threads, cores, holdsObjects } = this.options;
    for (const thread of threads.slice(cores)) {
      const isUnused = thread.isIdle && performance.now() - thread.changedAt >= IDLE_LIFETIME;
      if (isUnused && !holdsObjects(thread)) void thread.stop();
    }
  }
}
