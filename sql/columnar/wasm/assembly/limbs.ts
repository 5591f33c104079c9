// Stored integers of 64 and 128 bits to and from limbs, whose form `values/limbs.ts` gives.

const LIMB_BITS: u64 = 53;
const LIMB_MASK: u64 = (u64(1) << LIMB_BITS) - 1;

/** `sign` is 0 or -1. */
function withSign(magnitude: u64, sign: i64): i64 {
  return (i64(magnitude) ^ sign) - sign;
}

export function int64sToLimbs(values: usize, count: u32, highs: usize, unsigned: bool): void {
  const signMask: i64 = unsigned ? 0 : -1;
  for (let at: usize = 0; at < count << 3; at += 8) {
    const value = load<i64>(values + at);
    const sign = (value >> 63) & signMask;
    const magnitude = u64(withSign(value, sign));
    store<f64>(values + at, f64(withSign(magnitude & LIMB_MASK, sign)));
    store<f64>(highs + at, f64(withSign(magnitude >> LIMB_BITS, sign)));
  }
}

/** Returns which limbs above the low one are not zero: 1 for the high, 2 for the top. */
function storeLimbs(lower: u64, upper: i64, low: usize, stride: usize): u32 {
  const sign = upper >> 63;
  const lowerBits = u64(withSign(lower, sign));
  const upperBits = u64((upper ^ sign) + (sign & i64(lower === 0)));
  const high = ((lowerBits >> LIMB_BITS) | (upperBits << (64 - LIMB_BITS))) & LIMB_MASK;
  const top = upperBits >> (2 * LIMB_BITS - 64);
  store<f64>(low, f64(withSign(lowerBits & LIMB_MASK, sign)));
  store<f64>(low + stride, f64(withSign(high, sign)));
  store<f64>(low + 2 * stride, f64(withSign(top, sign)));
  return u32(high !== 0) | (u32(top !== 0) << 1);
}

/** Of one to eight bytes. */
function bigEndianAt(start: usize, length: usize): i64 {
  return bswap(load<i64>(start)) >> i64(64 - 8 * length);
}

export function bigEndianToLimbs(starts: usize, ends: usize, count: u32, target: usize): i32 {
  let used: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const start = load<usize>(starts + (index << 2));
    const end = load<usize>(ends + (index << 2));
    let lower: i64 = 0;
    let upper: i64 = 0;
    if (end - start > 8) {
      const head = end - start > 16 ? end - 16 : start;
      lower = bigEndianAt(end - 8, 8);
      upper = bigEndianAt(head, end - 8 - head);
      for (let at = start; at < head; at++) if (i64(load<i8>(at)) !== upper >> 63) return -1;
    } else if (end > start) {
      lower = bigEndianAt(start, end - start);
      upper = lower >> 63;
    }
    const low = target + (index << 3);
    if (upper === lower >> 63 && u64(lower) + LIMB_MASK <= 2 * LIMB_MASK) store<f64>(low, f64(lower));
    else {
      if (used === 0) memory.fill(target + (count << 3), 0, count << 4);
      used |= storeLimbs(lower, upper, low, count << 3);
    }
  }
  return min<i32>(used, 2);
}

export function divideInt64sByThousand(values: usize, count: u32): bool {
  for (let at = values; at < values + (count << 3); at += 8) {
    const value = load<i64>(at);
    const quotient = value / 1000;
    if (quotient * 1000 !== value) return false;
    store<i64>(at, quotient);
  }
  return true;
}

function limbAt(limbs: usize, at: usize): i64 {
  return limbs === 0 ? 0 : i64(load<f64>(limbs + at));
}

export function limbsToInt64s(lows: usize, highs: usize, count: u32, target: usize): void {
  for (let at: usize = 0; at < count << 3; at += 8) {
    store<i64>(target + at, i64(load<f64>(lows + at)) + (limbAt(highs, at) << LIMB_BITS));
  }
}

export function limbsToBigEndian(lows: usize, highs: usize, tops: usize, count: u32, width: u32, target: usize): void {
  let to = target;
  for (let at: usize = 0; at < count << 3; at += 8) {
    const low = limbAt(lows, at);
    const high = limbAt(highs, at);
    const lower = u64(low) + (u64(high) << LIMB_BITS);
    const carry = i64(lower < u64(low));
    const upper = (low >> 63) + (high >> (64 - LIMB_BITS)) + (limbAt(tops, at) << (2 * LIMB_BITS - 64)) + carry;
    store<i64>(to, bswap(upper << i64(128 - 8 * width)));
    store<u64>(to + width - 8, bswap(lower));
    to += width;
  }
}
