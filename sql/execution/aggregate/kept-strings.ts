// One string for each group, such as its greatest so far, as bytes.

import { ALL_ROWS, BATCH_ROWS } from '../../columnar/batch.ts';
import { compareBytes, copyBytes } from '../../columnar/strings/byte-strings.ts';
import { Dictionary } from '../../columnar/strings/dictionary.ts';
import { StringHeap } from '../../columnar/strings/string-heap.ts';
import { NO_BYTES, NO_INTS, withRoomUncleared } from '../../columnar/typed-arrays.ts';
import { Vector } from '../../columnar/vector.ts';

/** A string takes the place of the one before it if it fits, and otherwise gets a place at least twice as large. */
export class KeptStrings {
  private readonly heap = new StringHeap();
  private starts = NO_INTS;
  private ends = NO_INTS;
  private limits = NO_INTS;
  private nulls = NO_BYTES;
  private size = 0;

  get memory(): number {
    return this.heap.bytes.length + 13 * this.starts.length;
  }

  growTo(size: number): void {
    this.starts = withRoomUncleared(this.starts, size).fill(0, this.size, size);
    this.ends = withRoomUncleared(this.ends, size).fill(0, this.size, size);
    this.limits = withRoomUncleared(this.limits, size).fill(0, this.size, size);
    this.nulls = withRoomUncleared(this.nulls, size).fill(1, this.size, size);
    this.size = size;
  }

  clear(): void {
    this.size = 0;
    this.heap.clear();
  }

  isNull(group: number): boolean {
    return this.nulls[group] !== 0;
  }

  /** How the given string orders against the group's, which is not null. */
  compare(group: number, view: DataView, start: number, end: number): number {
    return compareBytes(view, start, end, this.heap.view, this.starts[group], this.ends[group]);
  }

  setNull(group: number): void {
    this.nulls[group] = 1;
  }

  set(group: number, view: DataView, start: number, end: number): void {
    const { heap, starts, limits } = this;
    const room = limits[group] - starts[group];
    if (end - start > room) {
      const needed = Math.max(end - start, 2 * room);
      heap.reserve(0, needed);
      starts[group] = heap.used;
      heap.used += needed;
      limits[group] = heap.used;
    }
    copyBytes(view, start, end, heap.view, starts[group]);
    this.ends[group] = starts[group] + end - start;
    this.nulls[group] = 0;
  }

  /** Row `row` is the group `first + row`. */
  vectorFrom(first: number): Vector {
    const end = Math.min(this.size, first + BATCH_ROWS);
    const nulls = this.nulls.subarray(first, end);
    const strings = new Dictionary(
      this.heap.bytes,
      this.starts.subarray(first),
      this.ends.subarray(first),
      end - first,
      false,
    );
    return new Vector(ALL_ROWS, nulls.includes(1) ? nulls : null, strings);
  }
}
