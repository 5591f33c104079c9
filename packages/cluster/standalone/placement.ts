// Decides how many cores an application gets on which workers.
import type { Resources } from './protocol.ts';

export interface Offer extends Resources {
  /** Whether the worker already runs an executor of the application. */
  readonly hasExecutor: boolean;
}

export interface Wish {
  readonly executorMemory: number;
  /** Without it, a worker runs one executor, with as many cores as the application gets there. */
  readonly executorCores?: number;
  /** How many more it may have. Either can be `Infinity`. */
  readonly executors: number;
  readonly cores: number;
}

/** For each offer, the cores of the new executors. They are dealt in turn, so that they spread over the workers. */
export function place(wish: Wish, offers: readonly Offer[]): number[][] {
  const { executorMemory, executorCores } = wish;
  const step = executorCores ?? 1;
  const placed = offers.map((): number[] => []);
  let { executors, cores } = wish;

  const deal = (offer: Offer, here: number[]): boolean => {
    const coresTaken = here.reduce((sum, count) => sum + count, 0);
    if (cores < step || offer.cores - coresTaken < step) return false;
    if (executorCores === undefined && here.length > 0) here[0]++;
    else {
      const fits = executors > 0 && offer.memory >= (here.length + 1) * executorMemory;
      if (!fits || (executorCores === undefined && offer.hasExecutor)) return false;
      here.push(step);
      executors--;
    }
    cores -= step;
    return true;
  };
  while (offers.filter((offer, index) => deal(offer, placed[index])).length > 0);
  return placed;
}
