// The 64-bit xxHash.

const PRIME_1: u64 = (u64(0x9e3779b1) << 32) | u64(0x85ebca87);
const PRIME_2: u64 = (u64(0xc2b2ae3d) << 32) | u64(0x27d4eb4f);
const PRIME_3: u64 = (u64(0x165667b1) << 32) | u64(0x9e3779f9);
const PRIME_4: u64 = (u64(0x85ebca77) << 32) | u64(0xc2b2ae63);
const PRIME_5: u64 = (u64(0x27d4eb2f) << 32) | u64(0x165667c5);

function round(state: u64, lane: u64): u64 {
  return rotl(state + lane * PRIME_2, 31) * PRIME_1;
}

function mixLong(hash: u64, lane: u64): u64 {
  return rotl(hash ^ round(0, lane), 27) * PRIME_1 + PRIME_4;
}

function mixInt(hash: u64, word: u32): u64 {
  return rotl(hash ^ (u64(word) * PRIME_1), 23) * PRIME_2 + PRIME_3;
}

function mixLane(hash: u64, lane: u64): u64 {
  return (hash ^ round(0, lane)) * PRIME_1 + PRIME_4;
}

function avalanche(state: u64): u64 {
  let hash = (state ^ (state >> 33)) * PRIME_2;
  hash = (hash ^ (hash >> 29)) * PRIME_3;
  return hash ^ (hash >> 32);
}

function hashStripes(start: usize, end: usize, seed: u64): u64 {
  let a = seed + PRIME_1 + PRIME_2;
  let b = seed + PRIME_2;
  let c = seed;
  let d = seed - PRIME_1;
  for (let at = start; at < end; at += 32) {
    a = round(a, load<u64>(at));
    b = round(b, load<u64>(at, 8));
    c = round(c, load<u64>(at, 16));
    d = round(d, load<u64>(at, 24));
  }
  const sum = rotl(a, 1) + rotl(b, 7) + rotl(c, 12) + rotl(d, 18);
  return mixLane(mixLane(mixLane(mixLane(sum, a), b), c), d);
}

export function xxhashInt(value: u32, seed: u64): u64 {
  return avalanche(mixInt(seed + PRIME_5 + 4, value));
}

export function xxhashLong(value: u64, seed: u64): u64 {
  return avalanche(mixLong(seed + PRIME_5 + 8, value));
}

export function xxhashBytes(start: usize, length: usize, seed: u64): u64 {
  const end = start + length;
  let at = end - (length & 31);
  let hash = (at > start ? hashStripes(start, at, seed) : seed + PRIME_5) + u64(length);
  for (; at + 8 <= end; at += 8) hash = mixLong(hash, load<u64>(at));
  for (; at + 4 <= end; at += 4) hash = mixInt(hash, load<u32>(at));
  for (; at < end; at++) hash = rotl(hash ^ (u64(load<u8>(at)) * PRIME_5), 11) * PRIME_1;
  return avalanche(hash);
}

export function xxhashWords(start: usize, length: usize, upperSeed: u32, lowerSeed: u32, upperTarget: usize): u32 {
  const hash = xxhashBytes(start, length, (u64(upperSeed) << 32) | u64(lowerSeed));
  store<u32>(upperTarget, u32(hash >> 32));
  return u32(hash);
}
