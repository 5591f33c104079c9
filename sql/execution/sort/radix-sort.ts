// A stable sort of a table's rows: by the first word of the keys, and then by the next within each run of ties.

import { BINARY, type DataType, INT } from '../../columnar/data-type.ts';
import { equalBytes } from '../../columnar/strings/byte-strings.ts';
import type { Table } from '../../columnar/table.ts';
import { allocateUncleared, ascending } from '../../columnar/typed-arrays.ts';
import { Vector } from '../../columnar/vector.ts';
import { unsignedView } from './bit-fields.ts';
import type { OrderKey } from './row-order.ts';
import type { SortLevel } from './sort-levels.ts';
import { type SortColumn, sortLevels } from './sort-levels.ts';

const MAX_INSERTION_SORT = 40;
const MAX_DIGIT_BITS = 11;
const counts = new Int32Array((1 << MAX_DIGIT_BITS) + 1);

/** Rows and their words, side by side. */
interface Entries {
  readonly order: Int32Array;
  readonly words: Uint32Array;
}

function insertionSort({ order, words }: Entries, from: number, to: number): void {
  for (let next = from + 1; next < to; next++) {
    const word = words[next];
    const row = order[next];
    let at = next;
    for (; at > from && words[at - 1] > word; at--) {
      words[at] = words[at - 1];
      order[at] = order[at - 1];
    }
    words[at] = word;
    order[at] = row;
  }
}

function distribute(source: Entries, target: Entries, from: number, to: number, shift: number, bits: number): void {
  const { words, order } = source;
  const { words: sortedWords, order: sortedOrder } = target;
  const mask = (1 << bits) - 1;
  counts.fill(0, 0, mask + 2);
  counts[0] = from;
  for (let at = from; at < to; at++) counts[((words[at] >>> shift) & mask) + 1]++;
  for (let digit = 1; digit <= mask; digit++) counts[digit] += counts[digit - 1];
  for (let at = from; at < to; at++) {
    const place = counts[(words[at] >>> shift) & mask]++;
    sortedWords[place] = words[at];
    sortedOrder[place] = order[at];
  }
}

/** Least significant digit first, over only the bits in which the words differ. */
function sortByWord(entries: Entries, spare: Entries, from: number, to: number): void {
  const { words } = entries;
  let differing = 0;
  let sorted = true;
  for (let at = from + 1; at < to; at++) {
    differing |= words[at] ^ words[at - 1];
    if (words[at] < words[at - 1]) sorted = false;
  }
  if (sorted) return;
  if (to - from <= MAX_INSERTION_SORT) {
    insertionSort(entries, from, to);
    return;
  }

  const bits = Math.min(MAX_DIGIT_BITS, 32 - Math.clz32(to - from));
  let [source, target] = [entries, spare];
  while (differing !== 0) {
    const shift = 31 - Math.clz32(differing & -differing);
    distribute(source, target, from, to, shift, bits);
    differing &= ~(((1 << bits) - 1) << shift);
    [source, target] = [target, source];
  }
  if (source === entries) return;
  entries.words.set(source.words.subarray(from, to), from);
  entries.order.set(source.order.subarray(from, to), from);
}

const unsignedWords = (length: number): Uint32Array => unsignedView(allocateUncleared(Int32Array, length));

/** A run of this many rows is finished by comparing them. */
const MAX_ROWS_TO_COMPARE = 10;

/** The rows tie on the levels before `index`, and on `depth` words of that one. */
function sortByComparing(
  order: Int32Array,
  from: number,
  to: number,
  levels: readonly SortLevel[],
  index: number,
  depth: number,
): void {
  for (let next = from + 1; next < to; next++) {
    const row = order[next];
    let at = next;
    for (; at > from; at--) {
      let difference = levels[index].compare(order[at - 1], row, depth);
      for (let later = index + 1; difference === 0 && later < levels.length; later++) {
        difference = levels[later].compare(order[at - 1], row, 0);
      }
      if (difference <= 0) break;
      order[at] = order[at - 1];
    }
    order[at] = row;
  }
}

const MIN_ROWS_PER_ENTRY = 4;

/** Where a few strings make up many rows, they are sorted once, and each row gets the rank of its own. */
function ranksOfRepeatedStrings({ values, nulls, dictionary }: Vector, rowCount: number): Vector | undefined {
  if (!dictionary?.stable || dictionary.size === 0 || MIN_ROWS_PER_ENTRY * dictionary.size > rowCount) return undefined;
  const { view, starts, ends, size } = dictionary;
  const entries = { vectors: [new Vector(ascending(size), null, dictionary)], rowCount: size };
  const order = sortRows(entries, [BINARY], [{ ordinal: 0, ascending: true, nullsFirst: true }]);
  const rankOfCode = new Int32Array(size);
  for (let at = 1; at < size; at++) {
    const [code, last] = [order[at], order[at - 1]];
    rankOfCode[code] =
      rankOfCode[last] + Number(!equalBytes(view, starts[code], ends[code], view, starts[last], ends[last]));
  }
  const ranks = allocateUncleared(Int32Array, rowCount);
  for (let row = 0; row < rowCount; row++) {
    ranks[row] = nulls !== null && nulls[row] !== 0 ? 0 : rankOfCode[(values as Int32Array)[row]];
  }
  return new Vector(ranks, nulls);
}

/** The memory that `sortRows` takes for each row. */
export const SORT_BYTES_PER_ROW = 24;

/** The numbers of the table's rows, in order. */
export function sortRows(
  { vectors, rowCount }: Table,
  types: readonly DataType[],
  keys: readonly OrderKey[],
): Int32Array {
  const entries = { order: ascending(rowCount), words: unsignedWords(rowCount) };
  const columns = keys.map((key): SortColumn => {
    const ranks = ranksOfRepeatedStrings(vectors[key.ordinal], rowCount);
    return { ...key, vector: ranks ?? vectors[key.ordinal], type: ranks ? INT : types[key.ordinal] };
  });
  const levels = sortLevels(columns, rowCount);
  if (rowCount < 2 || levels.length === 0) return entries.order;

  const spare = { order: allocateUncleared(Int32Array, rowCount), words: unsignedWords(rowCount) };
  const { order, words } = entries;
  // Runs of ties, as from, to, level and depth. Long strings would overflow the call stack.
  const pending = [0, rowCount, 0, 0];
  while (pending.length > 0) {
    const known = pending.pop() as number;
    const index = pending.pop() as number;
    const to = pending.pop() as number;
    const from = pending.pop() as number;
    const level = levels[index];
    const depth = level.fill(order, from, to, words, known);
    sortByWord(entries, spare, from, to);

    for (let start = from, end = from + 1; start < to; start = end++) {
      while (end < to && words[end] === words[start]) end++;
      if (end - start === 1) continue;
      const continues = level.continues(words[start], depth);
      const next = continues ? index : index + 1;
      const nextDepth = continues ? depth + 1 : 0;
      if (next === levels.length) continue;
      if (end - start <= MAX_ROWS_TO_COMPARE) sortByComparing(order, start, end, levels, next, nextDepth);
      else pending.push(start, end, next, nextDepth);
    }
  }
  return order;
}
