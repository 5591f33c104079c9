// A result that several queries may need at once. The first computes it, and cancelling that one spares the others.
import { SparkError } from '../../packages/diagnostics/spark-error.ts';

/** What can cancel a query. */
export interface Caller {
  readonly signal?: AbortSignal;
  readonly jobGroup?: string;
}

function untilAborted<T>(result: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (signal === undefined) return result;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener('abort', abort);
    result.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

const cancelsOnly = (first: Caller, other: Caller, error: unknown): boolean =>
  error instanceof SparkError &&
  error.errorClass === 'SPARK_JOB_CANCELLED' &&
  (first.signal?.aborted === true || first.jobGroup !== other.jobGroup);

export class SharedResult<T> {
  private started: { readonly result: Promise<T>; readonly by: Caller } | undefined;

  get isStarted(): boolean {
    return this.started !== undefined;
  }

  /** A failure is not kept: the next call computes again. */
  async get(compute: () => Promise<T>, caller: Caller): Promise<T> {
    while (this.started !== undefined) {
      caller.signal?.throwIfAborted();
      const { result, by } = this.started;
      try {
        return await untilAborted(result, caller.signal);
      } catch (error) {
        if (caller.signal?.aborted || !cancelsOnly(by, caller, error)) throw error;
      }
    }
    const result = compute();
    this.started = { result, by: caller };
    result.catch(() => {
      if (this.started?.result === result) this.started = undefined;
    });
    return result;
  }

  /** Forgets the result at once, and gives it when it is there. */
  async take(): Promise<T | undefined> {
    const { started } = this;
    this.started = undefined;
    return started?.result.catch(() => undefined);
  }
}
