// The states of all groups. A group's numbers lie side by side, so that a row touches one cache line.

import { NO_DOUBLES, withRoomUncleared } from '../../columnar/typed-arrays.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import { sizeOfValue } from '../../columnar/values/value-size.ts';
import type { Accumulator } from '../../functions/definition.ts';
import { CollectedValues } from './collected-values.ts';
import { KeptStrings } from './kept-strings.ts';
import { accumulatorOf, collectorOf, type Slot, type StateLayout, storeOf } from './state-layout.ts';
import { WideStates } from './wide-states.ts';

const SAMPLED_GROUPS = 8;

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
  /** By the index of a number. */
  readonly wide: readonly WideStates[];
  readonly strings: readonly KeptStrings[];
  readonly lists: readonly CollectedValues[];
  private readonly initial: Float64Array;

  constructor({ slots, stride }: StateLayout, groupOfRow: Int32Array) {
    this.stride = stride;
    this.groupOfRow = groupOfRow;
    const slotsIn = (store: ReturnType<typeof storeOf>): Slot[] => slots.filter((slot) => storeOf(slot) === store);
    this.initial = Float64Array.from(slotsIn('numbers'), initialNumber);
    this.wide = slotsIn('numbers').map(() => new WideStates());
    this.strings = slotsIn('strings').map(() => new KeptStrings());
    this.lists = slotsIn('lists').map(({ call }) => new CollectedValues(call.args[0].type, collectorOf(call)));
    this.accumulators = slotsIn('objects').map(({ kind, call }) =>
      kind === 'object' ? accumulatorOf(call) : undefined,
    );
    this.objects = this.accumulators.map(() => []);
  }

  get memory(): number {
    let bytes = this.numbers.byteLength + this.objectBytes;
    for (const { memory } of [...this.wide, ...this.strings, ...this.lists]) bytes += memory;
    return bytes;
  }

  /** Of the states that lie on the JavaScript heap. */
  get objectBytes(): number {
    let bytes = 0;
    const samples = Math.min(SAMPLED_GROUPS, this.size);
    for (const states of this.objects) {
      for (let sample = 0; sample < samples; sample++) {
        bytes += (sizeOfValue(states[Math.floor(((sample + 0.5) * this.size) / samples)]) * this.size) / samples;
      }
    }
    return bytes;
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
    for (const strings of this.strings) strings.growTo(size);
    this.size = size;
  }

  clear(): void {
    for (const states of this.objects) states.length = 0;
    for (const store of [...this.wide, ...this.strings, ...this.lists]) store.clear();
    this.size = 0;
  }

  /** The whole value of a numeric slot. It is the initial number if no value went in. */
  valueOf({ kind, index }: Slot, group: number): Exact {
    const narrow = this.numbers[group * this.stride + index];
    const wide = this.wide[index];
    if (wide.isEmpty) return narrow;
    return kind === 'sumExact' ? wide.sumOf(group, narrow) : wide.extremeOf(group, kind === 'max' ? 1 : -1, narrow);
  }
}
