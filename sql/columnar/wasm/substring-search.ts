// LIKE '%a%b%' and `contains` over the entries of a dictionary, with SIMD.
import type { Dictionary } from '../strings/dictionary.ts';
import { type EntryRanges, rangesOfEntries, rangesOfRows } from './entry-ranges.ts';
import { Arena } from './heap.ts';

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
    try {
      matches.set(this.match(rangesOfEntries(dictionary, this.arena)));
    } finally {
      this.arena.release();
    }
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
    try {
      const found = this.match(rangesOfRows(dictionary, codes, nulls, rows, count, this.arena));
      for (let at = 0; at < count; at++) matches[rows[at]] = found[at];
    } finally {
      this.arena.release();
    }
  }

  private match({ base, address, count }: EntryRanges): Uint8Array {
    const { arena } = this;
    const target = arena.heap.bytesAt(arena.allocate(count), count);
    if (this.needles.length === 0) return target.fill(1);
    const needles = arena.store(this.needles);
    arena.heap.kernels.matchSubstrings(base, address, count, needles, needles + this.needles.length, target.byteOffset);
    return target;
  }
}
