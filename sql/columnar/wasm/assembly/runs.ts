// Parquet's hybrid of repeated and bit-packed runs, read through a cursor that lives in the heap.
// biome-ignore-all lint/correctness/noPrecisionLoss: AssemblyScript has 64-bit literals.

/** The widest value that, at any bit offset, still lies within one 32-bit lane. */
const MAX_LANE_WIDTH: u32 = 25;

/** Takes 96 bytes: these fields, then the vectors that unpack eight values of this width. */
@unmanaged
class Cursor {
  next: usize;
  end: usize;
  width: u32;
  /** Values left in the current run. */
  left: u32;
  /** Where the current run's bits start, or 0 if it repeats `value`. */
  packed: usize;
  value: u32;
  /** Values already taken from a packed run. */
  taken: u32;
}
const SHUFFLES: usize = 32;
const MULTIPLIERS: usize = 64;

export function openRuns(cursor: Cursor, start: usize, end: usize, width: u32): void {
  cursor.next = start;
  cursor.end = end;
  cursor.width = width;
  cursor.left = 0;
  for (let lane: u32 = 0; lane < 8; lane++) {
    const bit = lane * width - (lane < 4 ? 0 : (4 * width) & ~7);
    const slot = changetype<usize>(cursor) + 4 * lane;
    store<u32>(slot, (bit >> 3) * 0x01010101 + 0x03020100, SHUFFLES);
    store<u32>(slot, 1 << (32 - width - (bit & 7)), MULTIPLIERS);
  }
}

/** Moves to the next run that holds a value. False if there is none. */
function startRun(cursor: Cursor): bool {
  const width = cursor.width;
  const end = cursor.end;
  let at = cursor.next;

  if (width === 0) {
    cursor.packed = 0;
    cursor.value = 0;
    cursor.left = i32.MAX_VALUE;
    return true;
  }
  while (at < end) {
    let header = u32(load<u8>(at++));
    if (header >= 0x80) {
      header &= 0x7f;
      for (let shift: u32 = 7; shift < 35; shift += 7) {
        const byte = u32(load<u8>(at++));
        header |= (byte & 0x7f) << shift;
        if (byte < 0x80) break;
      }
    }
    if (at >= end) break;

    let count = header >> 1;
    if ((header & 1) === 0) {
      cursor.packed = 0;
      cursor.value = load<u32>(at) & (u32(-1) >> (32 - width));
      at += (width + 7) >> 3;
      if (at > end) break;
    } else {
      cursor.packed = at;
      cursor.taken = 0;
      const size = u64(count) * width;
      // Some writers leave out the padding of the last group.
      const isWhole = size <= u64(end - at);
      count = isWhole ? count << 3 : u32((u64(end - at) << 3) / width);
      at = isWhole ? at + usize(size) : end;
    }
    if (count !== 0) {
      cursor.left = count;
      cursor.next = at;
      return true;
    }
  }
  return false;
}

function packedValue(packed: usize, index: u32, width: u32): u32 {
  const bit = u64(index) * width;
  return u32(load<u64>(packed + usize(bit >> 3)) >> (bit & 7)) & (u32(-1) >> (32 - width));
}

function unpack(cursor: Cursor, target: usize, count: u32): void {
  const width = cursor.width;
  const packed = cursor.packed;
  const end = target + (count << 2);
  let index = cursor.taken;
  let to = target;
  for (; to < end && ((index & 7) !== 0 || width > MAX_LANE_WIDTH); to += 4) {
    store<u32>(to, packedValue(packed, index++, width));
  }

  // Each lane takes the four bytes around its value, multiplies the value to the top and shifts it back down.
  const vectors = changetype<usize>(cursor);
  const lowShuffle = v128.load(vectors, SHUFFLES);
  const highShuffle = v128.load(vectors + 16, SHUFFLES);
  const lowMultiplier = v128.load(vectors, MULTIPLIERS);
  const highMultiplier = v128.load(vectors + 16, MULTIPLIERS);
  const half = width >> 1;
  const shift = 32 - width;
  for (let from = packed + (index >> 3) * width; to < end; to += 32) {
    const low = i32x4.mul(i8x16.swizzle(v128.load(from), lowShuffle), lowMultiplier);
    const high = i32x4.mul(i8x16.swizzle(v128.load(from + half), highShuffle), highMultiplier);
    v128.store(to, i32x4.shr_u(low, shift));
    v128.store(to, i32x4.shr_u(high, shift), 16);
    from += width;
  }
}

function fill64(target: usize, bytes: v128): void {
  v128.store(target, bytes);
  v128.store(target, bytes, 16);
  v128.store(target, bytes, 32);
  v128.store(target, bytes, 48);
}

export function readRuns(cursor: Cursor, target: usize, count: u32): bool {
  let to = target;
  for (let wanted = count; wanted > 0; ) {
    if (cursor.left === 0 && !startRun(cursor)) return false;
    const part = min(wanted, cursor.left);
    const end = to + (part << 2);
    if (cursor.packed !== 0) {
      unpack(cursor, to, part);
    } else {
      for (; to < end; to += 64) fill64(to, i32x4.splat(cursor.value));
    }
    to = end;
    cursor.taken += part;
    cursor.left -= part;
    wanted -= part;
  }
  return true;
}

const LEVELS_AT_ONCE: u32 = 512;
const WIDE_LEVELS = memory.data(4 * LEVELS_AT_ONCE + 128, 16);

/** Narrows levels of up to eight bits to bytes, and returns the highest. */
function narrowLevels(target: usize, count: u32, highest: v128): v128 {
  fill64(WIDE_LEVELS + (count << 2), i32x4.splat(0));
  let lanes = highest;
  for (let at: u32 = 0; at < count; at += 16) {
    const from = WIDE_LEVELS + (at << 2);
    const low = i16x8.narrow_i32x4_u(v128.load(from), v128.load(from, 16));
    const high = i16x8.narrow_i32x4_u(v128.load(from, 32), v128.load(from, 48));
    const levels = i8x16.narrow_i16x8_u(low, high);
    v128.store(target + at, levels);
    lanes = i8x16.max_u(lanes, levels);
  }
  return lanes;
}

export function readLevels(cursor: Cursor, target: usize, count: u32, highest: u32): bool {
  const end = target + count;
  const limit = i8x16.splat(i8(highest));
  let lanes = limit;
  for (let to = target; to < end; ) {
    if (cursor.left === 0 && !startRun(cursor)) return false;
    let part = min(u32(end - to), cursor.left);
    if (cursor.packed !== 0) {
      part = min(part, LEVELS_AT_ONCE);
      unpack(cursor, WIDE_LEVELS, part);
      lanes = narrowLevels(to, part, lanes);
    } else {
      if (cursor.value > highest) return false;
      for (let at = to; at < to + part; at += 64) fill64(at, i8x16.splat(i8(cursor.value)));
    }
    to += part;
    cursor.taken += part;
    cursor.left -= part;
  }
  return !v128.any_true(v128.xor(lanes, limit));
}

export function skipRuns(cursor: Cursor, count: u32): bool {
  let wanted = count;
  while (wanted > cursor.left) {
    wanted -= cursor.left;
    if (!startRun(cursor)) return false;
  }
  cursor.taken += wanted;
  cursor.left -= wanted;
  return true;
}

export function pickRuns(cursor: Cursor, from: u32, to: u32, rows: usize, count: u32, target: usize, bound: u32): bool {
  const width = cursor.width;
  const rowsEnd = rows + (count << 2);
  let position = from;
  for (let at = rows; at < rowsEnd; ) {
    let row = load<u32>(at);
    if (!skipRuns(cursor, row - position) || (cursor.left === 0 && !startRun(cursor))) return false;
    position = row;

    const packed = cursor.packed;
    const left = cursor.left;
    const firstRow = position - cursor.taken;
    do {
      const value = packed === 0 ? cursor.value : packedValue(packed, row - firstRow, width);
      if (value >= bound) return false;
      const slot = target + (row << 2);
      at += 4;
      row = load<u32>(at);
      store<u32>(slot, value);
    } while (at < rowsEnd && row - position < left);
  }
  return skipRuns(cursor, to - position);
}

function countValues(nulls: usize, count: u32): u32 {
  let values: u32 = 0;
  for (let done: u32 = 0; done < count; done += 16) {
    const isPresent = i8x16.bitmask(i8x16.eq(v128.load(nulls + done), i8x16.splat(0)));
    values += popcnt(isPresent & ((1 << min<u32>(count - done, 16)) - 1));
  }
  return values;
}

export function pickRunsAmongNulls(
  cursor: Cursor,
  nulls: usize,
  from: u32,
  to: u32,
  rows: usize,
  count: u32,
  target: usize,
  bound: u32,
): bool {
  const rowsEnd = rows + (count << 2);
  let position = from;
  for (let at = rows; at < rowsEnd; at += 4) {
    const row = load<u32>(at);
    let value: u32 = 0;
    if (load<u8>(nulls + row) === 0) {
      if (!skipRuns(cursor, countValues(nulls + position, row - position))) return false;
      if (cursor.left === 0 && !startRun(cursor)) return false;
      position = row;
      value = cursor.packed === 0 ? cursor.value : packedValue(cursor.packed, cursor.taken, cursor.width);
      if (value >= bound) return false;
    }
    store<u32>(target + (row << 2), value);
  }
  return skipRuns(cursor, countValues(nulls + position, to - position));
}

/** One byte for each of the low eight bits. */
function bytesOfBits(bits: u32): u64 {
  const isolated = (u64(bits & 0xff) * 0x0101010101010101) & 0x8040201008040201;
  return ((isolated + 0x7f7f7f7f7f7f7f7f) >> 7) & 0x0101010101010101;
}

export function unpackBooleans(source: usize, count: u32, target: usize): void {
  for (let at: u32 = 0; at < count; at += 8) store<u64>(target + at, bytesOfBits(load<u8>(source + (at >> 3))));
}

function countOnes(start: usize, end: usize): u32 {
  v128.store(end, i32x4.splat(0));
  let sums = i16x8.splat(0);
  for (let at = start; at < end; at += 16) sums = i16x8.add(sums, i16x8.extadd_pairwise_i8x16_u(v128.load(at)));
  const wide = i32x4.extadd_pairwise_i16x8_u(sums);
  return (
    i32x4.extract_lane(wide, 0) +
    i32x4.extract_lane(wide, 1) +
    i32x4.extract_lane(wide, 2) +
    i32x4.extract_lane(wide, 3)
  );
}

/** Stores 32 bytes: 1 for each bit that is clear. */
function storeNullsOfBits(target: usize, bits: u32): void {
  const all = i32x4.splat(bits);
  const low = i8x16.shuffle(all, all, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
  const high = i8x16.shuffle(all, all, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3);
  const eachBit = i64x2.splat(0x8040201008040201);
  const one = i8x16.splat(1);
  v128.store(target, i8x16.min_u(v128.andnot(eachBit, low), one));
  v128.store(target, i8x16.min_u(v128.andnot(eachBit, high), one), 16);
}

/** Scattered nulls make many short runs. This takes whole ones without the cursor, and returns where it got to. */
function readShortNullRuns(cursor: Cursor, start: usize, end: usize): usize {
  const runsEnd = cursor.end;
  let at = cursor.next;
  let to = start;
  while (at < runsEnd) {
    const header = usize(load<u8>(at));
    const count = header >> 1;
    if (header >= 0x80) break;
    if ((header & 1) === 0) {
      if (count > end - to || at + 2 > runsEnd) break;
      fill64(to, i8x16.splat(i8(~load<u8>(at, 1) & 1)));
      to += count;
      at += 2;
    } else {
      if (count << 3 > end - to || at + count >= runsEnd) break;
      storeNullsOfBits(to, load<u32>(at, 1));
      storeNullsOfBits(to + 32, load<u32>(at, 5));
      for (let done: usize = 8; done < count; done += 4) storeNullsOfBits(to + (done << 3), load<u32>(at + done, 1));
      to += count << 3;
      at += 1 + count;
    }
  }
  cursor.next = at;
  return to;
}

export function readNulls(cursor: Cursor, target: usize, count: u32): i32 {
  const end = target + count;
  for (let to = target; to < end; ) {
    if (cursor.left === 0) {
      to = readShortNullRuns(cursor, to, end);
      if (to === end) break;
      if (!startRun(cursor)) return -1;
    }
    const part = min(u32(end - to), cursor.left);
    const partEnd = to + part;
    const packed = cursor.packed;
    if (packed !== 0) {
      for (let bit = cursor.taken; to < partEnd; to += 32) {
        storeNullsOfBits(to, u32(load<u64>(packed + (bit >> 3)) >> (bit & 7)));
        bit += 32;
      }
    } else {
      for (; to < partEnd; to += 64) fill64(to, i8x16.splat(i8(cursor.value ^ 1)));
    }
    to = partEnd;
    cursor.taken += part;
    cursor.left -= part;
  }
  return countOnes(target, end);
}
