// The signal of the query that the calling code works for, and waiting that a signal can end.
import { AsyncLocalStorage } from 'node:async_hooks';
import { SparkError } from '../../diagnostics/spark-error.ts';

export const jobCancelled = (why: string, cause?: unknown): SparkError =>
  new SparkError('SPARK_JOB_CANCELLED', `The job was cancelled: ${why}.`, { cause });

/** The error for an aborted signal. A reason of our own already says what happened. */
export const abortError = ({ reason }: AbortSignal): SparkError =>
  reason instanceof SparkError ? reason : jobCancelled('its signal was aborted', reason);

const ambient = new AsyncLocalStorage<AbortSignal | undefined>();

/** Jobs that `work` starts without a signal of their own, however deep down, obey this one. */
export const underSignal = <T>(signal: AbortSignal | undefined, work: () => T): T => ambient.run(signal, work);

export const currentSignal = (): AbortSignal | undefined => ambient.getStore();

const watchers = new WeakMap<AbortSignal, Set<() => void>>();

/**
 * Calls `react` when the signal aborts, or at once if it has. Gives a function that calls that off. All share one
 * listener, so that any number of queries may have the same signal without Node warning of a leak.
 */
export function onAbort(signal: AbortSignal | undefined, react: () => void): () => void {
  if (signal?.aborted) react();
  if (signal === undefined || signal.aborted) return () => {};
  const reactions = watchers.get(signal) ?? watch(signal);
  reactions.add(react);
  return () => void reactions.delete(react);
}

function watch(signal: AbortSignal): Set<() => void> {
  const reactions = new Set<() => void>();
  watchers.set(signal, reactions);
  signal.addEventListener(
    'abort',
    () => {
      for (const react of reactions) react();
    },
    { once: true },
  );
  return reactions;
}

/** Stops waiting for `result` when the signal aborts. The work behind it goes on. */
export function untilAborted<T>(result: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (signal === undefined) return result;
  return new Promise((resolve, reject) => {
    const forget = onAbort(signal, () => reject(abortError(signal)));
    result.then(resolve, reject).finally(forget);
  });
}
