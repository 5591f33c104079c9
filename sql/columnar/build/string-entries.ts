// The strings that a growing column owns.
import { ALL_ROWS } from '../batch.ts';
import type { Dictionary } from '../strings/dictionary.ts';
import { StringHeap } from '../strings/string-heap.ts';
import { NO_INTS, withRoom } from '../typed-arrays.ts';
import type { Vector } from '../vector.ts';
import type { EntryBuilder } from './nested-entries.ts';

/** Above this, a dictionary's entries seldom repeat enough to pay for remembering them. */
const MAX_REMEMBERED_ENTRIES = 1 << 16;

const ROWS_PER_COPY = 1024;
const copied = new Int32Array(ROWS_PER_COPY);

export class StringEntries implements EntryBuilder {
  private readonly heap: StringHeap;
  /** For each code of `source`, `generation` plus its code here. A smaller number is left from an earlier source. */
  private recoded = NO_INTS;
  private source: Dictionary | null = null;
  private generation = 1;
  private firstFreshCode = 0;

  constructor(shared: boolean) {
    this.heap = new StringHeap(shared);
  }

  get memory(): number {
    return this.heap.memory;
  }

  append(vector: Vector, rows: Int32Array, count: number, to: Int32Array, base: number): void {
    const { heap } = this;
    const dictionary = vector.dictionary as Dictionary;
    const { nulls } = vector;
    const from = vector.values as Int32Array;

    if (dictionary.stable && dictionary.size <= MAX_REMEMBERED_ENTRIES) {
      this.recode(vector, rows, count, to, base);
    } else if (rows === ALL_ROWS && from === ALL_ROWS && nulls === null && heap.addRun(dictionary, count)) {
      for (let at = 0; at < count; at++) to[base + at] = heap.size - count + at;
    } else {
      for (let first = 0; first < count; first += ROWS_PER_COPY) {
        let found = 0;
        for (let at = first, end = Math.min(count, first + ROWS_PER_COPY); at < end; at++) {
          const isNull = nulls !== null && nulls[rows[at]] !== 0;
          to[base + at] = isNull ? 0 : heap.size + found;
          if (!isNull) copied[found++] = from[rows[at]];
        }
        heap.addEntries(dictionary, copied, found);
      }
    }
  }

  entries(): Dictionary {
    return this.heap.dictionary();
  }

  clear(): void {
    this.source = null;
    this.generation += this.heap.size;
    this.heap.clear();
    if (this.generation > 2 ** 30) {
      this.recoded.fill(0);
      this.generation = 1;
    }
  }

  /** Copies each entry of the vector's dictionary once, so that repeated strings stay codes. */
  private recode(
    { values, nulls, dictionary }: Vector,
    rows: Int32Array,
    count: number,
    to: Int32Array,
    base: number,
  ): void {
    const { heap } = this;
    const { view, starts, ends, size } = dictionary as Dictionary;
    if (dictionary !== this.source) {
      this.source = dictionary;
      this.recoded = withRoom(this.recoded, size);
      this.firstFreshCode = heap.size;
    }
    const { recoded, generation, firstFreshCode } = this;
    const from = values as Int32Array;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      if (nulls !== null && nulls[row] !== 0) {
        to[base + at] = 0;
        continue;
      }
      const theirs = from[row];
      let ours = recoded[theirs] - generation;
      if (ours < firstFreshCode) {
        ours = heap.add(view, starts[theirs], ends[theirs]);
        recoded[theirs] = generation + ours;
      }
      to[base + at] = ours;
    }
  }
}
