// Turns sort keys into unsigned 32-bit words, which order as the keys do when compared one after another.

import type { DataType } from '../../columnar/data-type.ts';
import { identityCodes } from '../../columnar/identity-codes.ts';
import type { Direction } from '../../columnar/keys/compare-cells.ts';
import { KeyBytes } from '../../columnar/keys/key-bytes.ts';
import { compareBytes } from '../../columnar/strings/byte-strings.ts';
import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import type { Vector } from '../../columnar/vector.ts';
import { type BitField, fieldsOf, nullField, packFields } from './bit-fields.ts';

/** The words of a string key, or of some neighbouring keys of fixed width. `depth` counts the words that rows share. */
export interface SortLevel {
  /** Sets `words[at]` for the row `order[at]`, over [from, to). Gives the depth of those, which may be greater. */
  fill(order: Int32Array, from: number, to: number, words: Uint32Array, depth: number): number;
  /** Whether rows that share `word` have more words at this level. */
  continues(word: number, depth: number): boolean;
  compare(a: number, b: number, depth: number): number;
}

/** Keys take only the bits that their ranges need, so several often fit one word. */
class PackedLevel implements SortLevel {
  private readonly fields: readonly (() => BitField[])[];
  private readonly rowCount: number;
  private packed: Uint32Array | undefined;
  private width = 0;

  constructor(fields: readonly (() => BitField[])[], rowCount: number) {
    this.fields = fields;
    this.rowCount = rowCount;
  }

  fill(order: Int32Array, from: number, to: number, words: Uint32Array, depth: number): number {
    const packed = this.packed ?? this.pack();
    const { width } = this;
    for (let at = from; at < to; at++) words[at] = packed[order[at] * width + depth];
    return depth;
  }

  continues(_word: number, depth: number): boolean {
    return depth + 1 < this.width;
  }

  compare(a: number, b: number, depth: number): number {
    const packed = this.packed ?? this.pack();
    const { width } = this;
    for (let at = depth; at < width; at++) {
      const x = packed[a * width + at];
      const y = packed[b * width + at];
      if (x !== y) return x < y ? -1 : 1;
    }
    return 0;
  }

  private pack(): Uint32Array {
    ({ words: this.packed, width: this.width } = packFields(
      this.fields.flatMap((make) => make()),
      this.rowCount,
    ));
    return this.packed;
  }
}

const BYTES_PER_WORD = 3;

/**
 * A word is three bytes, and then how many bytes were left, up to four: so a string sorts before those that it begins.
 * The rows that it is given are all null or all present.
 */
class StringLevel implements SortLevel {
  private readonly vector: Vector;
  private readonly flip: number;

  constructor(vector: Vector, ascending: boolean) {
    this.vector = vector;
    this.flip = ascending ? 0 : -1;
  }

  fill(order: Int32Array, from: number, to: number, words: Uint32Array, known: number): number {
    const { vector, flip } = this;
    if (vector.isNull(order[from])) {
      words.fill(flip, from, to);
      return known;
    }
    const { bytes, starts, ends } = vector.dictionary as Dictionary;
    const codes = vector.values as Int32Array;
    const depth = this.sharedWords(order, from, to, known);
    for (let at = from; at < to; at++) {
      const code = codes[order[at]];
      const start = starts[code] + BYTES_PER_WORD * depth;
      const left = Math.min(ends[code] - start, BYTES_PER_WORD + 1);
      let word = left;
      if (left > 0) word |= bytes[start] << 24;
      if (left > 1) word |= bytes[start + 1] << 16;
      if (left > 2) word |= bytes[start + 2] << 8;
      words[at] = word ^ flip;
    }
    return depth;
  }

  continues(word: number): boolean {
    return ((word ^ this.flip) & 0xff) > BYTES_PER_WORD;
  }

  compare(a: number, b: number, depth: number): number {
    const { values, dictionary } = this.vector;
    if (this.vector.isNull(a)) return 0;
    const { view, starts, ends } = dictionary as Dictionary;
    const x = values[a];
    const y = values[b];
    const shared = BYTES_PER_WORD * depth;
    const order = compareBytes(view, starts[x] + shared, ends[x], view, starts[y] + shared, ends[y]);
    return this.flip === 0 ? order : 0 - order;
  }

  /** A long beginning that all the strings have is passed in one go. */
  private sharedWords(order: Int32Array, from: number, to: number, known: number): number {
    const { values, dictionary } = this.vector;
    const { bytes, starts, ends } = dictionary as Dictionary;
    const least = BYTES_PER_WORD * known;
    const first = starts[values[order[from]]];
    let shared = ends[values[order[from]]] - first;
    for (let at = from + 1; at < to && shared >= least + BYTES_PER_WORD; at++) {
      const code = values[order[at]];
      const start = starts[code];
      const most = Math.min(shared, ends[code] - start);
      for (shared = least; shared < most && bytes[start + shared] === bytes[first + shared]; ) shared++;
    }
    return Math.max(known, Math.floor(shared / BYTES_PER_WORD));
  }
}

export interface SortColumn extends Direction {
  readonly vector: Vector;
  readonly type: DataType;
}

export function sortLevels(columns: readonly SortColumn[], rowCount: number): SortLevel[] {
  const levels: SortLevel[] = [];
  const fields: (() => BitField[])[] = [];
  const closeFields = (): void => {
    if (fields.length > 0) levels.push(new PackedLevel(fields.splice(0), rowCount));
  };
  for (const { vector, type, ascending, nullsFirst } of columns) {
    const { nulls, entries, dictionary } = vector;
    if (nulls !== null) fields.push(() => [nullField(nulls, nullsFirst)]);
    if (entries === null) fields.push(() => fieldsOf(vector, type, ascending, rowCount));
    else {
      closeFields();
      const strings = dictionary ? vector : new KeyBytes(type).ofRows(vector, identityCodes(rowCount), rowCount);
      levels.push(new StringLevel(strings, ascending));
    }
  }
  closeFields();
  return levels;
}
