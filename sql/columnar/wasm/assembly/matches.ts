// What the LZ77 codecs share: finding a repeat of earlier bytes, and copying one.
// biome-ignore-all lint/correctness/noPrecisionLoss: AssemblyScript has 64-bit literals.

const HASH_BITS: u32 = 14;
const LAST_SEEN = memory.data(4 << 14, 16);
const MAX_OFFSET: usize = 0xffff;

/** How far back the repeat that `findRepeat` last found begins. */
export let repeatOffset: usize = 0;

export function forgetRepeats(): void {
  memory.fill(LAST_SEEN, 0, 4 << HASH_BITS);
}

/** The first place in `[from, limit)` whose `least` bytes were seen within 64 KB, or `limit`. It speeds up as it fails. */
export function findRepeat(from: usize, limit: usize, least: u32 = 4): usize {
  const shift = u64(64 - 8 * least);
  let misses: usize = 32;
  for (let at = from; at < limit; at += misses++ >> 5) {
    const word = load<u64>(at) << shift;
    const slot = LAST_SEEN + (usize((word * 0x9e3779b97f4a7c15) >> u64(64 - HASH_BITS)) << 2);
    const earlier = load<usize>(slot);
    store<usize>(slot, at);
    // Bytes are compared first, since that test mostly fails and so is well predicted.
    if (load<u64>(earlier) << shift === word && earlier !== 0 && at - earlier - 1 < MAX_OFFSET) {
      repeatOffset = at - earlier;
      return at;
    }
  }
  return limit;
}

/** The length of the repeat at `start`, which may not pass `limit`. */
export function repeatLength(start: usize, offset: usize, limit: usize): usize {
  let at = start + 4;
  while (at < limit) {
    const difference = load<u64>(at) ^ load<u64>(at - offset);
    if (difference !== 0) {
      at += usize(ctz(difference) >> 3);
      break;
    }
    at += 8;
  }
  return min(at, limit) - start;
}

/** Repeats `length` bytes from `offset` bytes back. The two ranges may overlap. */
export function copyRepeat(target: usize, offset: usize, length: usize): void {
  const end = target + length;
  if (offset >= 16) {
    for (let at = target; at < end; at += 16) v128.store(at, v128.load(at - offset));
  } else if (offset >= 8) {
    for (let at = target; at < end; at += 8) store<u64>(at, load<u64>(at - offset));
  } else {
    for (let at = target; at < end; at++) store<u8>(at, load<u8>(at - offset));
  }
}

export function copyLiteral(target: usize, source: usize, length: usize): void {
  if (length > 256) memory.copy(target, source, length);
  else for (let at: usize = 0; at < length; at += 16) v128.store(target + at, v128.load(source + at));
}
