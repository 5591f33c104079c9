// Seeded random numbers that are the same on every machine.
import { hashKey, scramble } from './keys.ts';

const WEYL_STEP = 0x9e37_79b9;
/** The product of more uniform numbers than this would leave the range of a double. */
const LARGEST_POISSON_STEP = 500;

export const randomSeed = (): number => Math.floor(Math.random() * 2 ** 53);

export class Random {
  private counter: number;
  private readonly key: number;

  /** Each `stream` of a seed is independent of the others. */
  constructor(seed: number, stream = 0) {
    this.counter = scramble(hashKey(seed) + WEYL_STEP);
    this.key = scramble(this.counter ^ scramble(stream + 1));
  }

  /** At least 0, and below 1. */
  next(): number {
    return ((this.word() >>> 5) * 2 ** 26 + (this.word() >>> 6)) / 2 ** 53;
  }

  below(bound: number): number {
    return Math.floor(this.next() * bound);
  }

  poisson(mean: number): number {
    let count = 0;
    for (let rest = mean; rest > 0; rest -= LARGEST_POISSON_STEP) {
      const floor = Math.exp(-Math.min(rest, LARGEST_POISSON_STEP));
      for (let product = this.next(); product > floor; product *= this.next()) count++;
    }
    return count;
  }

  private word(): number {
    this.counter = (this.counter + WEYL_STEP) | 0;
    return scramble(scramble(this.counter) ^ this.key);
  }
}
