// LIKE '%a%b%' and `contains` over the entries of a dictionary, with SIMD.
import type { Dictionary } from '../dictionary.ts';
import { Arena } from './heap.ts';
import type { Address } from './kernels.ts';

/** Entries outside the heap are copied in as one span, unless the gaps between them would make that wasteful. */
const MAX_SPAN_PER_BYTE = 16;

/** Tests whether strings contain some byte strings, in order and without overlap. */
export class SubstringSearch {
  /** Each needle after its 32-bit length. */
  private readonly needles: Uint8Array;
  private readonly arena = new Arena();

  constructor(needles: readonly Uint8Array[]) {
    const lengthOf = (needle: Uint8Array): Uint8Array => new Uint8Array(Uint32Array.of(needle.length).buffer);
    this.needles = Buffer.concat(needles.flatMap((needle) => (needle.length > 0 ? [lengthOf(needle), needle] : [])));
  }

  /** Sets `matches[code]` to 1 or 0 for every entry of a stable dictionary. */
  matchEntries(dictionary: Dictionary, matches: Uint8Array): void {
    const { starts, ends, size } = dictionary;
    const ranges = this.allocateRanges(size);
    for (let code = 0; code < size; code++) {
      ranges[2 * code] = starts[code];
      ranges[2 * code + 1] = ends[code];
    }
    matches.set(this.match(dictionary.bytes, ranges));
  }

  /** Sets `matches[row]` to 1 or 0 for each of `rows[0 .. count]`. A null row gets an arbitrary one of the two. */
  matchRows(
    dictionary: Dictionary,
    codes: Int32Array,
    nulls: Uint8Array | null,
    rows: Int32Array,
    count: number,
    matches: Uint8Array,
  ): void {
    const { starts, ends } = dictionary;
    const ranges = this.allocateRanges(count);
    let end = 0;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      const isNull = nulls !== null && nulls[row] !== 0;
      ranges[2 * at] = isNull ? end : starts[codes[row]];
      if (!isNull) end = ends[codes[row]];
      ranges[2 * at + 1] = end;
    }
    const found = this.match(dictionary.bytes, ranges);
    for (let at = 0; at < count; at++) matches[rows[at]] = found[at];
  }

  private allocateRanges(count: number): Int32Array {
    const address = this.arena.allocate(8 * count);
    return this.arena.heap.intsAt(address, 2 * count);
  }

  /** The result is valid until the heap is next used. */
  private match(bytes: Uint8Array, ranges: Int32Array): Uint8Array {
    const { arena } = this;
    const { heap } = arena;
    const count = ranges.length / 2;
    try {
      const target = arena.allocate(count);
      if (this.needles.length === 0) return heap.bytesAt(target, count).fill(1);
      const base = heap.holds(bytes) ? bytes.byteOffset : this.copyIn(bytes, ranges);
      const needles = arena.store(this.needles);
      heap.kernels.matchSubstrings(base, ranges.byteOffset, count, needles, needles + this.needles.length, target);
      return heap.bytesAt(target, count);
    } finally {
      arena.release();
    }
  }

  /** Copies what `ranges` cover into the heap, and returns the address from which they now count. */
  private copyIn(bytes: Uint8Array, ranges: Int32Array): Address {
    let [lowest, highest, total] = [bytes.length, 0, 0];
    for (let at = 0; at < ranges.length; at += 2) {
      if (ranges[at] < lowest) lowest = ranges[at];
      if (ranges[at + 1] > highest) highest = ranges[at + 1];
      total += ranges[at + 1] - ranges[at];
    }
    if (highest - lowest <= MAX_SPAN_PER_BYTE * total) {
      // Copies into shared memory go a word at a time only if both sides are aligned alike.
      const from = Math.max(0, lowest - ((bytes.byteOffset + lowest) % 8));
      return this.arena.store(bytes.subarray(from, highest)) - from;
    }

    const base = this.arena.allocate(total);
    const target = this.arena.heap.bytesAt(base, total);
    for (let at = 0, used = 0; at < ranges.length; at += 2) {
      const [start, end] = [ranges[at], ranges[at + 1]];
      ranges[at] = used;
      for (let from = start; from < end; from++) target[used++] = bytes[from];
      ranges[at + 1] = used;
    }
    return base;
  }
}
