// The 64-bit xxHash, as Spark's `xxhash64` applies it. A hash is an unsigned bigint.
import type { Exact } from '../../columnar/exact.ts';
import type { HashAlgorithm } from './value-hasher.ts';

const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;
const STRIPE_BYTES = 32;

export const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);

export const rotate = (value: bigint, bits: bigint): bigint => wrap(value << bits) | (value >> (64n - bits));

const round = (state: bigint, lane: bigint): bigint => wrap(rotate(wrap(state + lane * PRIME_2), 31n) * PRIME_1);

const mixLong = (hash: bigint, lane: bigint): bigint => wrap(rotate(hash ^ round(0n, lane), 27n) * PRIME_1 + PRIME_4);

const mixInt = (hash: bigint, word: number): bigint =>
  wrap(rotate(hash ^ wrap(BigInt(word >>> 0) * PRIME_1), 23n) * PRIME_2 + PRIME_3);

const mixByte = (hash: bigint, byte: number): bigint =>
  wrap(rotate(hash ^ wrap(BigInt(byte) * PRIME_5), 11n) * PRIME_1);

function avalanche(state: bigint): bigint {
  let hash = wrap((state ^ (state >> 33n)) * PRIME_2);
  hash = wrap((hash ^ (hash >> 29n)) * PRIME_3);
  return hash ^ (hash >> 32n);
}

function hashStripes(view: DataView, end: number, seed: bigint): bigint {
  const lanes = [seed + PRIME_1 + PRIME_2, seed + PRIME_2, seed, seed - PRIME_1].map(wrap);
  for (let at = 0; at < end; at += 8) lanes[(at >> 3) & 3] = round(lanes[(at >> 3) & 3], view.getBigUint64(at, true));
  const sum = wrap(rotate(lanes[0], 1n) + rotate(lanes[1], 7n) + rotate(lanes[2], 12n) + rotate(lanes[3], 18n));
  return lanes.reduce((hash, lane) => wrap((hash ^ round(0n, lane)) * PRIME_1 + PRIME_4), sum);
}

function hashBytes(bytes: Uint8Array, start: number, end: number, seed: bigint): bigint {
  const length = end - start;
  const view = new DataView(bytes.buffer, bytes.byteOffset + start, length);
  let at = length - (length % STRIPE_BYTES);
  let hash = wrap((at > 0 ? hashStripes(view, at, seed) : seed + PRIME_5) + BigInt(length));
  for (; at + 8 <= length; at += 8) hash = mixLong(hash, view.getBigUint64(at, true));
  for (; at + 4 <= length; at += 4) hash = mixInt(hash, view.getUint32(at, true));
  for (; at < length; at++) hash = mixByte(hash, view.getUint8(at));
  return avalanche(hash);
}

export const XXHASH64: HashAlgorithm<bigint> = {
  int: (value: number, seed) => avalanche(mixInt(wrap(seed + PRIME_5 + 4n), value)),
  long: (value: Exact, seed) => avalanche(mixLong(wrap(seed + PRIME_5 + 8n), wrap(BigInt(value)))),
  bytes: hashBytes,
};
