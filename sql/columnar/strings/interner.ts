// Gives each distinct byte string a small number.

import { allocate, viewOf } from '../typed-arrays.ts';
import { equalBytes, hashOfBytes } from './byte-strings.ts';
import type { Dictionary } from './dictionary.ts';
import { StringHeap } from './string-heap.ts';

export const ABSENT = -1;

/** An interner as plain data, for other threads to search. */
export interface InternerData {
  readonly bytes: Uint8Array;
  readonly offsets: Int32Array;
  readonly slots: Int32Array;
}

const FIRST_SLOTS = 32;
/** A table with fewer slots stays in the processor's cache, and grows fourfold. */
const FEW_SLOTS = 1 << 15;

/** Rows are looked up this many at a time, so that the memory which they need is fetched at once. */
const ROWS_PER_RUN = 128;
const hashes = new Int32Array(ROWS_PER_RUN);
/** Takes the values that are read only to fetch them, so that V8 keeps the reads. */
const fetched = new Int32Array(1);

const placeOf = (hash: number, slots: Int32Array): number => (hash >>> (Math.clz32(slots.length) + 2)) << 1;

/** A hash table with linear probing, at most half full. */
export class Interner {
  private readonly heap: StringHeap;
  private readonly shared: boolean;
  /** Pairs of a hash and an id plus one, so that fresh memory is an empty table. */
  private slots: Int32Array;

  constructor(shared = false) {
    this.shared = shared;
    this.heap = new StringHeap(shared);
    this.slots = allocate(Int32Array, 2 * FIRST_SLOTS, shared);
  }

  /** The result may only be searched. */
  static of({ bytes, offsets, slots }: InternerData): Interner {
    const interner = new Interner();
    Object.assign(interner.heap, { bytes, offsets, view: viewOf(bytes) });
    return Object.assign(interner, { slots });
  }

  get size(): number {
    return this.heap.size;
  }

  get memory(): number {
    return this.heap.memory + this.slots.byteLength;
  }

  data(): InternerData {
    return { bytes: this.heap.bytes, offsets: this.heap.offsets, slots: this.slots };
  }

  /** Its codes are the ids. */
  dictionary(): Dictionary {
    return this.heap.dictionary();
  }

  /** The string's id. A new string is added if `add` is set, and is otherwise `ABSENT`. */
  idOf(view: DataView, start: number, end: number, add: boolean): number {
    return this.find(hashOfBytes(view, start, end), view, start, end, add);
  }

  /** Sets `ids[row]` as `idOf` would, for rows that are not null. */
  idsOf(
    dictionary: Dictionary,
    codes: Int32Array,
    rows: Int32Array,
    count: number,
    add: boolean,
    ids: Int32Array,
  ): void {
    const { view, starts, ends } = dictionary;
    for (let first = 0; first < count; first += ROWS_PER_RUN) {
      const length = Math.min(ROWS_PER_RUN, count - first);
      for (let at = 0; at < length; at++) {
        const code = codes[rows[first + at]];
        hashes[at] = hashOfBytes(view, starts[code], ends[code]);
      }
      if (this.slots.length > 2 * FEW_SLOTS) this.prefetch(length);
      for (let at = 0; at < length; at++) {
        const row = rows[first + at];
        ids[row] = this.find(hashes[at], view, starts[codes[row]], ends[codes[row]], add);
      }
    }
  }

  private prefetch(length: number): void {
    const { slots } = this;
    const { bytes, offsets } = this.heap;
    let seen = 0;
    for (let at = 0; at < length; at++) seen |= slots[placeOf(hashes[at], slots)];
    for (let at = 0; at < length && bytes.length > 0; at++) {
      const place = placeOf(hashes[at], slots);
      const end = offsets[Math.imul(slots[place + 1], +(slots[place] === hashes[at]))];
      seen |= bytes[Math.max(0, end - 1)];
    }
    fetched[0] = seen;
  }

  private find(hash: number, view: DataView, start: number, end: number, add: boolean): number {
    const { heap, slots } = this;
    let place = placeOf(hash, slots);
    for (; slots[place + 1] !== 0; place = (place + 2) & (slots.length - 1)) {
      const id = slots[place + 1] - 1;
      if (slots[place] === hash && equalBytes(view, start, end, heap.view, heap.offsets[id], heap.offsets[id + 1]))
        return id;
    }
    if (!add) return ABSENT;

    const id = heap.add(view, start, end);
    slots[place] = hash;
    slots[place + 1] = id + 1;
    if (4 * heap.size >= slots.length) this.grow();
    return id;
  }

  /** A slot is the top bits of a hash, so both tables are passed in order. */
  private grow(): void {
    const old = this.slots;
    const slots = allocate(Int32Array, old.length * (old.length <= 2 * FEW_SLOTS ? 4 : 2), this.shared);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let place = placeOf(old[from], slots);
      while (slots[place + 1] !== 0) place = (place + 2) & (slots.length - 1);
      slots[place] = old[from];
      slots[place + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
