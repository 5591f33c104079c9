// What every DataFrame has: its session, its plan, and the way to run an action that can be cancelled.
import { onAbort } from '../../../../packages/core/driver/cancellation.ts';
import type { ActionOptions } from '../../../../packages/core/public.ts';
import type { UnresolvedPlan } from '../../../plan/unresolved/plan.ts';
import type { Backend, Request } from '../../../session/backend.ts';
import type { SparkSession } from '../../session.ts';
import { signalOf } from '../../state/running-queries.ts';
import type { SessionRuntime } from '../../state/runtime.ts';

/** Rearranges the cells of a row for `collectText`. */
export type ShellLayout = (cells: string[]) => string[];

interface Origin {
  /** The SQL text that it came from. */
  readonly description?: string;
  readonly shellLayout?: ShellLayout;
  /** Cancels all its actions. */
  readonly signal?: AbortSignal;
  /** For the frame of a command, which runs apart from the frame's actions. */
  cancelCommand?(reason: unknown): void;
}

let lastPlanId = 0;

export abstract class FrameBase {
  readonly sparkSession: SparkSession;
  /** @internal */
  readonly plan: UnresolvedPlan;
  /** @internal */
  protected readonly origin: Origin;

  /** @internal */
  constructor(session: SparkSession, plan: UnresolvedPlan, origin: Origin = {}) {
    this.sparkSession = session;
    this.plan = { ...plan, planId: ++lastPlanId, settings: session.runtime.settings.values };
    this.origin = origin;
  }

  /** @internal */
  get runtime(): SessionRuntime {
    return this.sparkSession.runtime;
  }

  /** @internal */
  async act<T>(
    name: string,
    run: (backend: Backend, request: Request) => Promise<T>,
    options?: ActionOptions,
  ): Promise<T> {
    const { runtime, origin } = this;
    const signal = signalOf(options, name);
    const forget = onAbort(signal, () => origin.cancelCommand?.(signal?.reason));
    try {
      return await runtime.action(
        origin.description ?? name,
        (request) => run(runtime.backend, request),
        signal,
        origin.signal,
      );
    } finally {
      forget();
    }
  }
}
