// Gives each query of a session one signal, which its caller's signal, its time-out and the session can all abort.
import { abortError, onAbort } from '../../../packages/core/driver/cancellation.ts';
import type { ActionOptions } from '../../../packages/core/public.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import { QUERY_TIMEOUT } from '../../session/settings.ts';
import { invalidArgument, requireKeys } from '../argument-checks.ts';

const LONGEST_TIMER = 2 ** 31 - 1;

export type Signals = readonly (AbortSignal | undefined)[];

export function signalOf(options: ActionOptions | undefined, method: string): AbortSignal | undefined {
  const signal = options === undefined ? undefined : requireKeys(options, ['signal'], method).signal;
  if (signal == null || typeof signal.throwIfAborted === 'function') return signal ?? undefined;
  throw invalidArgument(`The signal of ${method}`, 'an AbortSignal', signal);
}

export interface RunningQuery {
  readonly signal: AbortSignal;
  /** Leaves nothing on the caller's signals, which may live as long as the process. */
  end(): void;
}

export class RunningQueries {
  private readonly controllers = new Set<AbortController>();

  begin(settings: SettingValues, signals: Signals): RunningQuery {
    const controller = new AbortController();
    this.controllers.add(controller);

    const links = signals.map((signal) => onAbort(signal, () => controller.abort(abortError(signal as AbortSignal))));

    const limit = QUERY_TIMEOUT.get(settings);
    const expire = (): void =>
      controller.abort(
        new SparkError(
          'QUERY_TIMEOUT',
          `The query was cancelled after ${limit} ms, the time-out in ${QUERY_TIMEOUT.key}.`,
        ),
      );
    const timer = limit > 0 ? setTimeout(expire, Math.min(limit, LONGEST_TIMER)).unref() : undefined;

    return {
      signal: controller.signal,
      end: () => {
        clearTimeout(timer);
        for (const unlink of links) unlink();
        this.controllers.delete(controller);
      },
    };
  }

  abortAll(error: SparkError): void {
    for (const controller of [...this.controllers]) controller.abort(error);
  }
}
