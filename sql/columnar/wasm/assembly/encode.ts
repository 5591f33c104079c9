// What writing Parquet needs: dictionaries and runs, made from plainly encoded values.
// biome-ignore-all lint/correctness/noPrecisionLoss: AssemblyScript has 64-bit literals.
//
// A plain value has `width` bytes or, if that is 0, follows its 32-bit length.
import { copyLiteral } from './matches';

export function writeByteArrays(base: usize, ranges: usize, count: u32, target: usize): void {
  const end = ranges + (count << 3);
  let to = target;
  for (let range = ranges; range < end; range += 8) {
    const start = load<usize>(range);
    const length = load<usize>(range, 4) - start;
    store<usize>(to, length);
    copyLiteral(to + 4, base + start, length);
    to += 4 + length;
  }
}

function sizeAt(value: usize, width: u32): usize {
  return width !== 0 ? width : 4 + load<u32>(value);
}

/** Up to eight of the `size` bytes at `at`, moved to the top of a word. */
export function wordAt(at: usize, size: usize): u64 {
  return load<u64>(at) << u64(64 - 8 * min<usize>(size, 8));
}

/** `head` is the value's first word, which is all that most values have. */
function hashOf(head: u64, value: usize, size: usize): u32 {
  let hash = rotl(head, 32) * 0x9e3779b97f4a7c15;
  for (let done: usize = 8; done < size; done += 8) {
    hash = (rotl(hash, 29) ^ wordAt(value + done, size - done)) * 0x9e3779b97f4a7c15;
  }
  return u32(((hash ^ (hash >> 32)) * 0x9e3779b97f4a7c15) >> 32);
}

function haveEqualTails(a: usize, b: usize, size: usize): bool {
  for (let done: usize = 8; done < size; done += 8) {
    if (wordAt(a + done, size - done) !== wordAt(b + done, size - done)) return false;
  }
  return true;
}

/** A hash table over a dictionary's entries. Slots follow it, each with an entry's offset and its code plus one. */
@unmanaged
class EntryIndex {
  entryCount: u32;
  entryBytes: u32;
}
const SLOTS: usize = 8;

export function internValues(
  start: usize,
  end: usize,
  width: u32,
  index: EntryIndex,
  slotCount: u32,
  entries: usize,
  codes: usize,
): void {
  const slots = changetype<usize>(index) + SLOTS;
  let target = codes;
  for (let value = start; value < end; target += 4) {
    const size = sizeAt(value, width);
    const head = wordAt(value, size);
    let slot: usize = 0;
    for (let probe = hashOf(head, value, size); ; probe++) {
      slot = slots + ((probe & (slotCount - 1)) << 3);
      if (load<u32>(slot, 4) === 0) break;
      const entry = entries + load<u32>(slot);
      if (wordAt(entry, size) === head && (size <= 8 || haveEqualTails(entry, value, size))) break;
    }

    if (load<u32>(slot, 4) === 0) {
      const entry = entries + index.entryBytes;
      if (entry !== value)
        for (let done: usize = 0; done < size; done += 16) v128.store(entry + done, v128.load(value + done));
      store<u32>(slot, index.entryBytes);
      store<u32>(slot, ++index.entryCount, 4);
      index.entryBytes += size;
    }
    store<u32>(target, load<u32>(slot, 4) - 1);
    value += size;
  }
}

/** Some readers expect a packed run's header to take one byte. */
const MAX_PACKED_GROUPS: u32 = 63;
const MIN_REPEATS: u32 = 8;

function repeatsAt(values: usize, index: u32, end: u32): u32 {
  const value = load<u32>(values + (index << 2));
  let next = index + 1;
  while (next + 4 <= end && i32x4.all_true(i32x4.eq(v128.load(values + (next << 2)), i32x4.splat(value)))) next += 4;
  while (next < end && load<u32>(values + (next << 2)) === value) next++;
  return next - index;
}

/** Packs eight values, of which those from `count` on are zeros. */
function packGroup(values: usize, count: u32, width: u32, target: usize): void {
  let to = target;
  let pending: u64 = 0;
  let bits: u32 = 0;
  for (let lane: u32 = 0; lane < 8; lane++) {
    if (lane < count) pending |= u64(load<u32>(values + (lane << 2))) << bits;
    store<u64>(to, pending);
    bits += width;
    to += bits >> 3;
    pending >>= bits & ~7;
    bits &= 7;
  }
}

export function writeRuns(values: usize, count: u32, width: u32, target: usize): usize {
  let to = target;
  for (let index: u32 = 0; index < count; ) {
    const repeats = repeatsAt(values, index, count);
    if (repeats >= MIN_REPEATS) {
      let header = repeats << 1;
      for (; header >= 0x80; header >>= 7) store<u8>(to++, header | 0x80);
      store<u8>(to++, header);
      store<u32>(to, load<u32>(values + (index << 2)));
      to += (width + 7) >> 3;
      index += repeats;
    } else {
      const header = to++;
      let groups: u32 = 0;
      do {
        packGroup(values + (index << 2), count - index, width, to);
        to += width;
        index += 8;
        groups++;
      } while (index < count && groups < MAX_PACKED_GROUPS && repeatsAt(values, index, min(count, index + 16)) < 16);
      store<u8>(header, (groups << 1) | 1);
    }
  }
  return to - target;
}
