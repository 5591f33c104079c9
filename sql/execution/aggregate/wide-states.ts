// What one slot of each group holds past 2^53: the upper limbs of a sum, or the best extreme that is not a safe integer.
import { NO_DOUBLES, withRoom } from '../../columnar/typed-arrays.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import { toExact } from '../../columnar/values/exact.ts';
import { joinLimbs, LIMB, splitIntoLimbs } from '../../columnar/values/limbs.ts';

const [LOW, HIGH, TOP, WIDTH] = [0, 1, 2, 3];

export class WideStates {
  /** Zeros where a group has nothing. The limbs of a sum may differ in sign. */
  private limbs = NO_DOUBLES;

  get memory(): number {
    return this.limbs.byteLength;
  }

  get isEmpty(): boolean {
    return this.limbs.length === 0;
  }

  clear(): void {
    this.limbs = NO_DOUBLES;
  }

  add(group: number, high: number, top: number): void {
    const at = this.placeOf(group);
    const { limbs } = this;
    const sum = limbs[at + HIGH] + high;
    const carried = Math.abs(sum) < LIMB ? 0 : Math.sign(high);
    limbs[at + HIGH] = carried === 0 ? sum : limbs[at + HIGH] - carried * LIMB + high;
    limbs[at + TOP] += top + carried;
  }

  /** Adds `value` to the group's sum, whose low limb is `low`, and gives the new low limb. */
  carry(group: number, low: number, value: Exact): number {
    if (typeof value === 'bigint') {
      const limbs = splitIntoLimbs(value);
      this.add(group, limbs[HIGH], limbs[TOP]);
      return this.carry(group, low, limbs[LOW]);
    }
    if (Math.abs(low + value) < LIMB) return low + value;
    this.add(group, Math.sign(value), 0);
    return low - Math.sign(value) * LIMB + value;
  }

  /** `sign` is 1 for a maximum and -1 for a minimum. */
  offer(group: number, sign: number, low: number, high: number, top: number): void {
    const at = this.placeOf(group);
    const { limbs } = this;
    const order = top - limbs[at + TOP] || high - limbs[at + HIGH] || low - limbs[at + LOW];
    if (sign * order <= 0 && (limbs[at + HIGH] !== 0 || limbs[at + TOP] !== 0)) return;
    limbs[at + LOW] = low;
    limbs[at + HIGH] = high;
    limbs[at + TOP] = top;
  }

  offerBigint(group: number, sign: number, value: bigint): void {
    const limbs = splitIntoLimbs(value);
    this.offer(group, sign, limbs[LOW], limbs[HIGH], limbs[TOP]);
  }

  /** The whole sum. `low` stays as it is, even -0, if that is all of it. */
  sumOf(group: number, low: number): Exact {
    const [high, top] = [this.limbs[WIDTH * group + HIGH] ?? 0, this.limbs[WIDTH * group + TOP] ?? 0];
    if (high === 0 && top === 0) return low;
    return toExact((BigInt(top) * BigInt(LIMB) + BigInt(high)) * BigInt(LIMB) + BigInt(low));
  }

  /** The better of the group's wide extreme and its `narrow` one. */
  extremeOf(group: number, sign: number, narrow: number): Exact {
    const { limbs } = this;
    const at = WIDTH * group;
    if (at >= limbs.length || (limbs[at + HIGH] === 0 && limbs[at + TOP] === 0)) return narrow;
    const wide = joinLimbs(limbs[at + LOW], limbs[at + HIGH], limbs[at + TOP]);
    return wide > narrow === sign > 0 ? wide : narrow;
  }

  private placeOf(group: number): number {
    if (WIDTH * group >= this.limbs.length) this.limbs = withRoom(this.limbs, WIDTH * (group + 1));
    return WIDTH * group;
  }
}
