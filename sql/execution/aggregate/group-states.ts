// The states of all groups. A group's numbers lie side by side, so that a row touches one cache line.

import { NO_DOUBLES, withRoomUncleared } from '../../columnar/typed-arrays.ts';
import { addExact, type Exact } from '../../columnar/values/exact.ts';
import { sizeOfValue } from '../../columnar/values/value-size.ts';
import type { Accumulator } from '../../functions/definition.ts';
import { accumulatorOf, isNumberSlot, type Slot, type StateLayout } from './state-layout.ts';

const SAMPLED_GROUPS = 8;
const WIDE_ENTRY_BYTES = 80;

/**
 * What a slot holds before any value. No sum of values is -0, and no integer is infinite, so these also tell that there
 * were none. NaN is the greatest double, so every double replaces it as a minimum.
 */
export function initialNumber({ kind, type }: Slot): number {
  if (kind === 'min') return type.kind === 'double' ? Number.NaN : Infinity;
  return kind === 'max' ? -Infinity : kind === 'count' || kind === 'term' ? 0 : -0;
}

export class GroupStates {
  numbers = NO_DOUBLES;
  readonly objects: unknown[][];
  /** There is none for a slot that holds a SQL value. */
  readonly accumulators: readonly (Accumulator | undefined)[];
  /** The group of each row of the batch being added. */
  groupOfRow: Int32Array;
  size = 0;
  readonly stride: number;
  /** By index into `numbers`: the part of a sum, or the best extreme, that is beyond a safe integer. */
  private readonly wide = new Map<number, bigint>();
  private readonly initial: Float64Array;

  constructor({ slots, stride }: StateLayout, groupOfRow: Int32Array) {
    this.stride = stride;
    this.groupOfRow = groupOfRow;
    this.initial = Float64Array.from(slots.filter(isNumberSlot), initialNumber);
    this.accumulators = slots
      .filter((slot) => !isNumberSlot(slot))
      .map(({ kind, call }) => (kind === 'object' ? accumulatorOf(call) : undefined));
    this.objects = this.accumulators.map(() => []);
  }

  get memory(): number {
    let bytes = this.numbers.byteLength + WIDE_ENTRY_BYTES * this.wide.size;
    const samples = Math.min(SAMPLED_GROUPS, this.size);
    for (const states of this.objects) {
      for (let sample = 0; sample < samples; sample++) {
        bytes += (sizeOfValue(states[Math.floor(((sample + 0.5) * this.size) / samples)]) * this.size) / samples;
      }
    }
    return bytes;
  }

  get isNarrow(): boolean {
    return this.wide.size === 0;
  }

  growTo(size: number): void {
    const { stride } = this;
    this.numbers = withRoomUncleared(this.numbers, size * stride);
    const { numbers, initial } = this;
    for (let index = 0; index < stride; index++) {
      for (let at = this.size * stride + index, end = size * stride; at < end; at += stride)
        numbers[at] = initial[index];
    }
    for (const [index, accumulator] of this.accumulators.entries()) {
      for (let group = this.size; group < size; group++) this.objects[index].push(accumulator?.create() ?? null);
    }
    this.size = size;
  }

  clear(): void {
    for (const states of this.objects) states.length = 0;
    this.wide.clear();
    this.size = 0;
  }

  /** Takes over a part of a sum that `value` would carry beyond a safe integer. Gives what the slot holds from now on. */
  carry(at: number, sum: number, value: Exact): number {
    const isWide = typeof value === 'bigint';
    this.wide.set(at, (this.wide.get(at) ?? 0n) + (isWide ? value : BigInt(sum)));
    return isWide ? sum + 0 : value;
  }

  /** Offers a bigint as a minimum or a maximum. */
  offer(at: number, value: bigint, isMinimum: boolean): void {
    const best = this.wide.get(at);
    if (best === undefined || value < best === isMinimum) this.wide.set(at, value);
  }

  /** The whole value of a numeric slot. It is the initial number if no value went in. */
  valueOf({ kind, index }: Slot, group: number): Exact {
    const at = group * this.stride + index;
    const narrow = this.numbers[at];
    const wide = this.isNarrow ? undefined : this.wide.get(at);
    if (wide === undefined) return narrow;
    if (kind === 'sumExact') return addExact(wide, narrow);
    return wide < narrow === (kind === 'min') ? wide : narrow;
  }
}
