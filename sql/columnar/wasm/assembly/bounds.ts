// The least and the greatest of plainly encoded values, for Parquet's statistics.
import { wordAt } from './encode';

// Orders, as in `VALUE_ORDERS`.
const INTEGER: u32 = 0;
const FLOATING: u32 = 1;
const BYTES: u32 = 2;

function bytesAreBelow(a: usize, aSize: usize, b: usize, bSize: usize): bool {
  const shared = min(aSize, bSize);
  for (let done: usize = 0; done < shared; done += 8) {
    const ours = bswap(wordAt(a + done, shared - done));
    const theirs = bswap(wordAt(b + done, shared - done));
    if (ours !== theirs) return ours < theirs;
  }
  return aSize < bSize;
}

function isBelow(a: usize, b: usize, width: u32, order: u32): bool {
  if (order !== BYTES && load<i8>(a) !== load<i8>(b)) return load<i8>(a) < load<i8>(b);
  return bytesAreBelow(a, width, b, width);
}

function findNumberBounds<T extends number>(start: usize, end: usize, target: usize): bool {
  let least = load<T>(start);
  let greatest = least;
  store<usize>(target, start);
  store<usize>(target, start, 4);
  for (let at = start; at < end; at += sizeof<T>()) {
    const value = load<T>(at);
    if (value >= least && value <= greatest) continue;
    if (value < least) {
      least = value;
      store<usize>(target, at);
    } else if (value > greatest) {
      greatest = value;
      store<usize>(target, at, 4);
    } else return false;
  }
  return true;
}

/** Bytes `[from, from + 8)` of a value that follows its length, as a number of the same order. Zeros pad it. */
function keyOf(value: usize, from: i32): u64 {
  const left = load<i32>(value) - from;
  const word = bswap(load<u64>(value + from, 4));
  return left >= 8 ? word : word & ~(u64(-1) >> u64(8 * max(left, 0)));
}

/** Most values lie between the bounds by their first 16 bytes. */
function findByteArrayBounds(start: usize, end: usize, target: usize): bool {
  let least = start;
  let greatest = start;
  for (let value = start; value < end; ) {
    const lowHead = keyOf(least, 0);
    const lowTail = keyOf(least, 8);
    const highHead = keyOf(greatest, 0);
    const highTail = keyOf(greatest, 8);
    for (; value < end; value += 4 + load<u32>(value)) {
      const head = keyOf(value, 0);
      const tail = keyOf(value, 8);
      const isAbove = i32(head > lowHead) | (i32(head === lowHead) & i32(tail > lowTail));
      const isBeneath = i32(head < highHead) | (i32(head === highHead) & i32(tail < highTail));
      if ((isAbove & isBeneath) === 0) break;
    }
    if (value >= end) break;
    const size = load<u32>(value);
    if (bytesAreBelow(value + 4, size, least + 4, load<u32>(least))) least = value;
    else if (bytesAreBelow(greatest + 4, load<u32>(greatest), value + 4, size)) greatest = value;
    value += 4 + size;
  }
  store<usize>(target, least);
  store<usize>(target, greatest, 4);
  return true;
}

export function findBounds(start: usize, end: usize, width: u32, order: u32, target: usize): bool {
  if (order === INTEGER)
    return width === 4 ? findNumberBounds<i32>(start, end, target) : findNumberBounds<i64>(start, end, target);
  if (order === FLOATING)
    return width === 4 ? findNumberBounds<f32>(start, end, target) : findNumberBounds<f64>(start, end, target);
  if (width === 0) return findByteArrayBounds(start, end, target);
  let least = start;
  let greatest = start;
  for (let value = start; value < end; value += width) {
    if (isBelow(value, least, width, order)) least = value;
    else if (isBelow(greatest, value, width, order)) greatest = value;
  }
  store<usize>(target, least);
  store<usize>(target, greatest, 4);
  return true;
}
