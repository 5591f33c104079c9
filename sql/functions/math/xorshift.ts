// Spark's generator of random numbers, so that a seed gives the same values here as there.
import type { Exact } from '../../columnar/values/exact.ts';
import { hashBytes } from '../hash/murmur3.ts';

const HASH_SEED = 0x3c074a61;

export class XorShiftRandom {
  private high: number;
  private low: number;
  private spareGaussian: number | undefined;

  constructor(seed: Exact) {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64BE(BigInt.asIntN(64, BigInt(seed)));
    this.low = hashBytes(bytes, 0, 8, HASH_SEED);
    this.high = hashBytes(bytes, 0, 8, this.low);
  }

  /** The 64-bit state is shifted by 21 to the left, 35 to the right and 4 to the left. */
  nextInt(): number {
    let high = this.high ^ ((this.high << 21) | (this.low >>> 11));
    let low = this.low ^ (this.low << 21) ^ (high >>> 3);
    high ^= (high << 4) | (low >>> 28);
    low ^= low << 4;
    this.high = high;
    this.low = low;
    return low;
  }

  /** From 0 up to, but not including, 1. */
  nextDouble(): number {
    return ((this.nextInt() & (2 ** 26 - 1)) * 2 ** 27 + (this.nextInt() & (2 ** 27 - 1))) / 2 ** 53;
  }

  /** By the polar method, which gives two at a time. */
  nextGaussian(): number {
    const spare = this.spareGaussian;
    this.spareGaussian = undefined;
    if (spare !== undefined) return spare;
    for (;;) {
      const [x, y] = [2 * this.nextDouble() - 1, 2 * this.nextDouble() - 1];
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const factor = Math.sqrt((-2 * Math.log(square)) / square);
      this.spareGaussian = y * factor;
      return x * factor;
    }
  }
}
