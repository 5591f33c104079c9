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

export function readRuns(cursor: Cursor, target: usize, count: u32): bool {
  let to = target;
  for (let wanted = count; wanted > 0; ) {
    if (cursor.left === 0 && !startRun(cursor)) return false;
    const part = min(wanted, cursor.left);
    const end = to + (part << 2);
    if (cursor.packed !== 0) {
      unpack(cursor, to, part);
    } else {
      const value = i32x4.splat(cursor.value);
      for (; to < end; to += 64) {
        v128.store(to, value);
        v128.store(to, value, 16);
        v128.store(to, value, 32);
        v128.store(to, value, 48);
      }
    }
    to = end;
    cursor.taken += part;
    cursor.left -= part;
    wanted -= part;
  }
  return true;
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

export function readNulls(cursor: Cursor, target: usize, count: u32): i32 {
  const end = target + count;
  for (let to = target; to < end; ) {
    if (cursor.left === 0 && !startRun(cursor)) return -1;
    const part = min(u32(end - to), cursor.left);
    const partEnd = to + part;
    const packed = cursor.packed;
    if (packed !== 0) {
      for (let bit = cursor.taken; to < partEnd; to += 16) {
        const absent = ~(load<u32>(packed + (bit >> 3)) >> (bit & 7));
        store<u64>(to, bytesOfBits(absent));
        store<u64>(to, bytesOfBits(absent >> 8), 8);
        bit += 16;
      }
    } else {
      const absent = i8x16.splat(i8(cursor.value ^ 1));
      for (; to < partEnd; to += 64) {
        v128.store(to, absent);
        v128.store(to, absent, 16);
        v128.store(to, absent, 32);
        v128.store(to, absent, 48);
      }
    }
    to = partEnd;
    cursor.taken += part;
    cursor.left -= part;
  }
  return countOnes(target, end);
}
