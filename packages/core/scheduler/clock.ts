// Time as the scheduler knows it, so that a simulation can supply its own.

export interface Clock {
  /** Milliseconds since 1970. It never goes back. */
  now(): number;
  /** Calls `action` once, unless the returned function is called first. It does not keep the process alive. */
  after(milliseconds: number, action: () => void): () => void;
}

const LONGEST_TIMER = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => performance.timeOrigin + performance.now(),
  after(milliseconds, action) {
    const timer = setTimeout(action, Math.min(milliseconds, LONGEST_TIMER)).unref();
    return () => clearTimeout(timer);
  },
};

/** Calls `action` again and again, until the returned function is called. */
export function repeat(clock: Clock, milliseconds: number, action: () => void): () => void {
  const tick = (): void => {
    cancel = clock.after(Math.max(1, milliseconds), tick);
    action();
  };
  let cancel = clock.after(Math.max(1, milliseconds), tick);
  return () => cancel();
}
