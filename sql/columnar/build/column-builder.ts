// A column that grows, and owns copies of the rows appended to it.
import { ALL_ROWS } from '../batch.ts';
import { perArrayKind, rowLoop } from '../compile.ts';
import type { DataType } from '../data-type.ts';
import type { Dictionary } from '../strings/dictionary.ts';
import { StringHeap } from '../strings/string-heap.ts';
import {
  copyInto,
  NO_BYTES,
  NO_DOUBLES,
  NO_INTS,
  type NumberArray,
  withRoom,
  withRoomUncleared,
} from '../typed-arrays.ts';
import type { Value } from '../values/value.ts';
import { sizeOfValue } from '../values/value-size.ts';
import { type Layout, layoutOf, Vector } from '../vector.ts';

type Pick = (from: NumberArray, rows: Int32Array, count: number, to: NumberArray, base: number) => void;

const pickLoop = perArrayKind<Pick>(
  (kind) => `function pick${kind}(from, rows, count, to, base) {
    ${rowLoop(8, 'const value$ = from[row$];', 'to[base + at + $] = value$;')}
  }`,
);

function pick(from: NumberArray, rows: Int32Array, count: number, to: NumberArray, base: number): void {
  if (rows === ALL_ROWS) copyInto(to, from.subarray(0, count), base);
  else pickLoop(from)(from, rows, count, to, base);
}

const EMPTY: Readonly<Record<Layout, NumberArray>> = {
  boolean: NO_BYTES,
  int32: NO_INTS,
  bytes: NO_INTS,
  float64: NO_DOUBLES,
  exact: NO_DOUBLES,
  object: NO_BYTES,
};

/** Above this, a dictionary's entries seldom repeat enough to pay for remembering them. */
const MAX_REMEMBERED_ENTRIES = 1 << 16;
const BOXED_NUMBER_BYTES = 24;

export class ColumnBuilder {
  length = 0;
  private readonly layout: Layout;
  private readonly shared: boolean;
  private numbers: NumberArray;
  /** Holds the values in place of `numbers` for the object layout, and for the exact layout once it is wide. */
  private boxed: Value[] | null;
  private boxedBytes = 0;
  private nulls = NO_BYTES;
  private hasNulls = false;
  private readonly heap: StringHeap | null;
  /** For each code of `source`, `generation` plus its code here. A smaller number is left from an earlier source. */
  private recoded = NO_INTS;
  private source: Dictionary | null = null;
  private generation = 1;
  private firstFreshCode = 0;

  constructor(type: DataType, shared = false) {
    this.layout = layoutOf(type);
    this.shared = shared;
    this.numbers = EMPTY[this.layout];
    this.boxed = this.layout === 'object' ? [] : null;
    this.heap = this.layout === 'bytes' ? new StringHeap(shared) : null;
  }

  /** An estimate, in bytes. */
  get memory(): number {
    return this.length * this.numbers.BYTES_PER_ELEMENT + this.boxedBytes + (this.heap?.memory ?? 0);
  }

  reserve(count: number): void {
    if (this.boxed === null) this.numbers = withRoomUncleared(this.numbers, this.length + count, this.shared);
  }

  /** `rows` may come in any order, and repeat. */
  append(vector: Vector, rows: Int32Array, count: number): void {
    this.reserve(count);
    this.appendNulls(vector.nulls, rows, count);
    if (this.heap !== null) this.appendStrings(this.heap, vector, rows, count);
    else if (this.boxed !== null || Array.isArray(vector.values)) this.appendBoxed(vector, rows, count);
    else pick(vector.values, rows, count, this.numbers, this.length);
    this.length += count;
  }

  /** Valid until `clear`. */
  vector(): Vector {
    const nulls = this.hasNulls ? this.nulls.subarray(0, this.length) : null;
    return new Vector(this.boxed ?? this.numbers.subarray(0, this.length), nulls, this.heap?.dictionary() ?? null);
  }

  /** Empties the column and keeps its memory. */
  clear(): void {
    if (this.hasNulls) this.nulls.fill(0, 0, this.length);
    this.hasNulls = false;
    this.length = 0;
    this.boxed = this.layout === 'object' ? [] : null;
    this.boxedBytes = 0;
    this.source = null;
    if (this.heap === null) return;
    this.generation += this.heap.size;
    this.heap.clear();
    if (this.generation > 2 ** 30) {
      this.recoded.fill(0);
      this.generation = 1;
    }
  }

  private appendNulls(nulls: Uint8Array | null, rows: Int32Array, count: number): void {
    if (nulls === null && !this.hasNulls) return;
    this.nulls = withRoom(this.nulls, Math.max(this.numbers.length, this.length + count), this.shared);
    if (nulls === null) return;
    pick(nulls, rows, count, this.nulls, this.length);
    this.hasNulls ||= this.nulls.subarray(this.length, this.length + count).includes(1);
  }

  private appendBoxed({ values, nulls }: Vector, rows: Int32Array, count: number): void {
    for (let at = 0; at < count; at++) {
      const value = nulls !== null && nulls[rows[at]] !== 0 ? 0 : values[rows[at]];
      if (this.boxed === null && typeof value === 'number') {
        this.numbers[this.length + at] = value;
        continue;
      }
      if (this.boxed === null) {
        this.boxed = Array.from(this.numbers.subarray(0, this.length + at));
        this.boxedBytes = BOXED_NUMBER_BYTES * this.boxed.length;
      }
      this.boxed.push(value);
      this.boxedBytes += sizeOfValue(value);
    }
  }

  private appendStrings(heap: StringHeap, vector: Vector, rows: Int32Array, count: number): void {
    const dictionary = vector.dictionary as Dictionary;
    const { view, starts, ends } = dictionary;
    const { nulls } = vector;
    const from = vector.values as Int32Array;
    const to = this.numbers as Int32Array;
    const base = this.length;

    if (dictionary.stable && dictionary.size <= MAX_REMEMBERED_ENTRIES) {
      this.recode(heap, vector, rows, count);
    } else if (rows === ALL_ROWS && from === ALL_ROWS && nulls === null && heap.addRun(dictionary, count)) {
      for (let at = 0; at < count; at++) to[base + at] = heap.size - count + at;
    } else {
      for (let at = 0; at < count; at++) {
        const row = rows[at];
        to[base + at] = nulls !== null && nulls[row] !== 0 ? 0 : heap.add(view, starts[from[row]], ends[from[row]]);
      }
    }
  }

  /** Copies each entry of the vector's dictionary once, so that repeated strings stay codes. */
  private recode(heap: StringHeap, { values, nulls, dictionary }: Vector, rows: Int32Array, count: number): void {
    const { view, starts, ends, size } = dictionary as Dictionary;
    if (dictionary !== this.source) {
      this.source = dictionary;
      this.recoded = withRoom(this.recoded, size);
      this.firstFreshCode = heap.size;
    }
    const { recoded, generation, firstFreshCode, length } = this;
    const from = values as Int32Array;
    const to = this.numbers as Int32Array;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      if (nulls !== null && nulls[row] !== 0) {
        to[length + at] = 0;
        continue;
      }
      const theirs = from[row];
      let ours = recoded[theirs] - generation;
      if (ours < firstFreshCode) {
        ours = heap.add(view, starts[theirs], ends[theirs]);
        recoded[theirs] = generation + ours;
      }
      to[length + at] = ours;
    }
  }
}
