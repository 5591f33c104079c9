// Shows entries of a dictionary to the kernels, copying their bytes into the heap only if they are not there.
import type { Dictionary } from '../strings/dictionary.ts';
import type { Arena } from './heap.ts';
import type { Address } from './kernels.ts';

/** `count` pairs of start and end at `address`, counted from `base`. */
export interface EntryRanges {
  readonly base: Address;
  readonly address: Address;
  readonly count: number;
  /** Of all the entries together. */
  readonly byteLength: number;
}

/** Entries are copied in as one span, unless the gaps between them would make that wasteful. */
const MAX_SPAN_PER_BYTE = 16;

/** Returns the address from which `ranges` now count. */
function copyIn(bytes: Uint8Array, ranges: Int32Array, byteLength: number, arena: Arena): Address {
  let [lowest, highest] = [bytes.length, 0];
  for (let at = 0; at < ranges.length; at += 2) {
    if (ranges[at] < lowest) lowest = ranges[at];
    if (ranges[at + 1] > highest) highest = ranges[at + 1];
  }
  if (highest - lowest <= MAX_SPAN_PER_BYTE * byteLength) {
    // Copies into shared memory go a word at a time only if both sides are aligned alike.
    const from = Math.max(0, lowest - ((bytes.byteOffset + lowest) % 8));
    return arena.store(bytes.subarray(from, highest)) - from;
  }

  const base = arena.allocate(byteLength);
  const target = arena.heap.bytesAt(base, byteLength);
  for (let at = 0, used = 0; at < ranges.length; at += 2) {
    const [start, end] = [ranges[at], ranges[at + 1]];
    ranges[at] = used;
    for (let from = start; from < end; from++) target[used++] = bytes[from];
    ranges[at + 1] = used;
  }
  return base;
}

function located({ bytes }: Dictionary, ranges: Int32Array, byteLength: number, arena: Arena): EntryRanges {
  const base = arena.heap.holds(bytes) ? bytes.byteOffset : copyIn(bytes, ranges, byteLength, arena);
  return { base, address: ranges.byteOffset, count: ranges.length / 2, byteLength };
}

/** Every entry of a stable dictionary. */
export function rangesOfEntries(dictionary: Dictionary, arena: Arena): EntryRanges {
  const { starts, ends, size } = dictionary;
  const ranges = arena.heap.intsAt(arena.allocate(8 * size), 2 * size);
  let byteLength = 0;
  for (let code = 0; code < size; code++) {
    ranges[2 * code] = starts[code];
    ranges[2 * code + 1] = ends[code];
    byteLength += ends[code] - starts[code];
  }
  return located(dictionary, ranges, byteLength, arena);
}

/** The entries of `rows[0 .. count]`. A null row is empty. */
export function rangesOfRows(
  dictionary: Dictionary,
  codes: Int32Array,
  nulls: Uint8Array | null,
  rows: Int32Array,
  count: number,
  arena: Arena,
): EntryRanges {
  const { starts, ends } = dictionary;
  const ranges = arena.heap.intsAt(arena.allocate(8 * count), 2 * count);
  let byteLength = 0;
  for (let at = 0, end = 0; at < count; at++) {
    const row = rows[at];
    const isNull = nulls !== null && nulls[row] !== 0;
    const start = isNull ? end : starts[codes[row]];
    if (!isNull) end = ends[codes[row]];
    ranges[2 * at] = start;
    ranges[2 * at + 1] = end;
    byteLength += end - start;
  }
  return located(dictionary, ranges, byteLength, arena);
}
