// Lets a synchronous analysis use answers that take time: it stops at the first that is missing, and is run again.
import type { Eventually } from './host.ts';

type Outcome = { readonly value: unknown } | { readonly error: unknown } | { readonly pending: Promise<void> };

/** Unwinds an analysis. Only `Lookups.run` catches it. */
class Suspended {
  constructor(readonly until: Promise<void>) {}
}

export class Lookups {
  private readonly outcomes = new Map<object, Map<unknown, Outcome>>();

  /** Gives the answer to the question `key` of `owner`, which is asked only once. */
  get<T>(owner: object, key: unknown, ask: () => Eventually<T>): T {
    const outcome = this.start(owner, key, ask);
    if ('pending' in outcome) throw new Suspended(outcome.pending);
    if ('error' in outcome) throw outcome.error;
    return outcome.value as T;
  }

  /** Asks ahead of need. A failure is kept for `get`, since the analysis may never ask. */
  async prefetch<T>(owner: object, key: unknown, ask: () => Eventually<T>): Promise<T | undefined> {
    const started = this.start(owner, key, ask);
    if ('pending' in started) await started.pending;
    const outcome = this.start(owner, key, ask);
    return 'value' in outcome ? (outcome.value as T) : undefined;
  }

  async run<T>(analysis: () => T): Promise<T> {
    for (;;) {
      try {
        return analysis();
      } catch (thrown) {
        if (!(thrown instanceof Suspended)) throw thrown;
        await thrown.until;
      }
    }
  }

  private start(owner: object, key: unknown, ask: () => unknown): Outcome {
    const known = this.outcomes.get(owner) ?? new Map<unknown, Outcome>();
    this.outcomes.set(owner, known);
    const outcome = known.get(key) ?? attempt(ask, (settled) => known.set(key, settled));
    known.set(key, outcome);
    return outcome;
  }
}

function attempt(ask: () => unknown, settle: (outcome: Outcome) => void): Outcome {
  try {
    const value = ask();
    if (!(value instanceof Promise)) return { value };
    return {
      pending: value.then(
        (answer) => settle({ value: answer }),
        (error) => settle({ error }),
      ),
    };
  } catch (error) {
    return { error };
  }
}
