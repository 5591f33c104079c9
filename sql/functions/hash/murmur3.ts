// Spark's 32-bit Murmur3, which `hash`, the shuffle and bucketed tables share.
import type { DataType } from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import { type ValueHasher, valueHasher } from './value-hasher.ts';

/** The seed of the first column. */
export const HASH_SEED = 42;

function mix(hash: number, word: number): number {
  const scrambled = Math.imul(word, 0xcc9e2d51);
  const mixed = hash ^ Math.imul((scrambled << 15) | (scrambled >>> 17), 0x1b873593);
  return (Math.imul((mixed << 13) | (mixed >>> 19), 5) + 0xe6546b64) | 0;
}

function finish(state: number, length: number): number {
  let hash = state ^ length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

export const hashInt = (value: number, seed: number): number => finish(mix(seed, value), 4);

/** A 64-bit integer, given as its halves. */
export const hashWords = (upper: number, lower: number, seed: number): number =>
  finish(mix(mix(seed, lower), upper), 8);

export function hashLong(value: Exact, seed: number): number {
  if (typeof value === 'number') return hashWords(Math.floor(value / 2 ** 32) | 0, value | 0, seed);
  return hashWords(Number(BigInt.asIntN(32, value >> 32n)), Number(BigInt.asIntN(32, value)), seed);
}

/** Unlike standard Murmur3, Spark's mixes each of the last one to three bytes as a signed word of its own. */
export function hashBytes(bytes: Uint8Array, start: number, end: number, seed: number): number {
  let hash = seed;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash = mix(hash, bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24));
  }
  for (; at < end; at++) hash = mix(hash, (bytes[at] << 24) >> 24);
  return finish(hash, end - start);
}

/** The same, for loops over many strings in one buffer. */
export function hashSlice(view: DataView, start: number, end: number, seed: number): number {
  let hash = seed;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mix(hash, view.getInt32(at, true));
  for (; at < end; at++) hash = mix(hash, view.getInt8(at));
  return finish(hash, end - start);
}

/** A null leaves the seed as it is. */
export const hasherOf = (type: DataType): ValueHasher<number> =>
  valueHasher(type, { int: hashInt, long: hashLong, bytes: hashBytes });
