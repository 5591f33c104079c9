// Makes commands take effect in the order of the program, whether or not it awaits them.
import { onAbort, untilAborted } from '../../../packages/core/driver/cancellation.ts';
import { log } from '../../../packages/diagnostics/log.ts';

/** A promise that knows whether anyone has asked how it ended, and is never an unhandled rejection. */
export class Outcome<T> implements Promise<T> {
  readonly [Symbol.toStringTag] = 'Promise';
  observed = false;

  constructor(readonly unobserved: Promise<T>) {
    unobserved.catch(() => {});
  }

  // biome-ignore lint/suspicious/noThenProperty: being awaited is what it has to notice
  then<A = T, B = never>(
    fulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    rejected?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.observed = true;
    return this.unobserved.then(fulfilled, rejected);
  }

  catch<B = never>(rejected?: ((error: unknown) => B | PromiseLike<B>) | null): Promise<T | B> {
    return this.then(undefined, rejected);
  }

  finally(settled?: (() => void) | null): Promise<T> {
    return this.then().finally(settled);
  }
}

interface Failure {
  readonly error: unknown;
  /** The command that failed, and those that were skipped because of it. */
  readonly outcomes: Outcome<unknown>[];
}

const isUnreported = (failure: Failure): boolean => !failure.outcomes.some((outcome) => outcome.observed);

const failedOrders = new Set<ProgramOrder>();

/** The last resort, for a program that ends without another action and without `stop()`. */
function reportAtExit(): void {
  for (const order of failedOrders) {
    const failure = order.unreported();
    if (failure === undefined) continue;
    log.error(`A command failed, and nothing awaited it: ${String(failure.error)}`);
    process.exitCode ||= 1;
  }
}

/** Calls `start` when the turn has come, or as soon as the signal aborts: what is cancelled need not wait to say so. */
function inTurn<T>(turn: Promise<unknown>, signal: AbortSignal | undefined, start: () => Promise<T>): Promise<T> {
  return new Promise((resolve) => {
    let isStarted = false;
    const once = (): void => {
      if (isStarted) return;
      isStarted = true;
      forget();
      resolve(start());
    };
    const forget = onAbort(signal, () => void Promise.resolve().then(once));
    void turn.then(once);
  });
}

/**
 * Commands run one at a time. An action waits for the commands before it, and runs beside other actions. A failure
 * that nobody has seen stops what follows, as an exception would: a DROP must not run after a failed backup.
 */
export class ProgramOrder {
  private tail: Promise<unknown>;
  private failure: Failure | undefined;
  private readonly actions = new Set<Promise<unknown>>();

  constructor(after: Promise<unknown> = Promise.resolve()) {
    this.tail = after;
  }

  /** Settles when the commands so far have ended. What is chained to it runs before any later command starts. */
  get turn(): Promise<unknown> {
    return this.tail;
  }

  /** A command that removes data also waits for the actions before it, which may still be reading. */
  command<T>(run: () => T | Promise<T>, removesData = false, signal?: AbortSignal): Outcome<T> {
    const readers = removesData ? [...this.actions] : [];
    const before = this.tail;
    const start = async (): Promise<T> => {
      const earlier = this.unreported();
      if (earlier !== undefined) {
        earlier.outcomes.push(outcome);
        throw earlier.error;
      }
      try {
        if (readers.length > 0) await untilAborted(Promise.allSettled(readers), signal);
        return await run();
      } catch (error) {
        this.fail({ error, outcomes: [outcome] });
        throw error;
      }
    };
    const outcome: Outcome<T> = new Outcome(inTurn(before, signal, start));
    const ended = (): Promise<unknown> => before;
    this.tail = outcome.unobserved.then(ended, ended);
    return outcome;
  }

  /** `turn` is given for an action that starts later than its place in the program, perhaps inside a command. */
  action<T>(run: () => T | Promise<T>, turn = this.tail, signal?: AbortSignal): Promise<T> {
    const result = inTurn(turn, signal, async () => {
      const earlier = this.unreported();
      this.failure = undefined;
      if (earlier !== undefined) throw earlier.error;
      return run();
    });
    this.actions.add(result);
    return result.finally(() => this.actions.delete(result));
  }

  unreported(): Failure | undefined {
    if (this.failure !== undefined && isUnreported(this.failure)) return this.failure;
    failedOrders.delete(this);
    return undefined;
  }

  private fail(failure: Failure): void {
    if (!isUnreported(failure)) return;
    this.failure = failure;
    failedOrders.add(this);
    if (!process.listeners('exit').includes(reportAtExit)) process.once('exit', reportAtExit);
  }
}
