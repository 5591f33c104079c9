// A result that several queries may need at once. It is computed once, and for as long as any of them still waits.
import { abortError, currentSignal, underSignal, untilAborted } from '../../packages/core/driver/cancellation.ts';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';

/** What can cancel a query. */
export interface Caller {
  /** By default, that of the calling query. */
  readonly signal?: AbortSignal;
  readonly jobGroup?: string;
}

interface Attempt<T> {
  readonly result: Promise<T>;
  readonly controller: AbortController;
  /** That of the caller who started it, to which its jobs belong. */
  readonly jobGroup?: string;
  waiting: number;
  isComplete: boolean;
}

const isCancellation = (error: unknown): boolean =>
  error instanceof SparkError && error.errorClass === 'SPARK_JOB_CANCELLED';

export class SharedResult<T> {
  private attempt: Attempt<T> | undefined;

  get isStarted(): boolean {
    return this.attempt !== undefined;
  }

  /** A failure is not kept: the next call computes again. */
  async get(compute: (signal: AbortSignal) => Promise<T>, { signal = currentSignal(), jobGroup }: Caller): Promise<T> {
    for (;;) {
      if (signal?.aborted) throw abortError(signal);
      this.attempt ??= this.start(compute, jobGroup);
      const { attempt } = this;
      attempt.waiting++;
      try {
        return await untilAborted(attempt.result, signal);
      } catch (error) {
        const wasMeantForOthers =
          !signal?.aborted &&
          (attempt.controller.signal.aborted || (isCancellation(error) && attempt.jobGroup !== jobGroup));
        if (!wasMeantForOthers) throw error;
      } finally {
        if (--attempt.waiting === 0 && signal?.aborted && !attempt.isComplete)
          attempt.controller.abort(abortError(signal));
      }
    }
  }

  /** Forgets the result at once, and gives it when it is there. */
  async take(): Promise<T | undefined> {
    const { attempt } = this;
    this.attempt = undefined;
    return attempt?.result.catch(() => undefined);
  }

  private start(compute: (signal: AbortSignal) => Promise<T>, jobGroup: string | undefined): Attempt<T> {
    const controller = new AbortController();
    const { signal } = controller;
    const result = underSignal(signal, () => compute(signal));
    const attempt = { result, controller, jobGroup, waiting: 0, isComplete: false };
    result.then(
      () => {
        attempt.isComplete = true;
      },
      () => {
        if (this.attempt === attempt) this.attempt = undefined;
      },
    );
    return attempt;
  }
}
