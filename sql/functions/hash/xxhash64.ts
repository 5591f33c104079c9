// The 64-bit xxHash, as Spark's `xxhash64` applies it. A hash is an unsigned bigint.
import type { Exact } from '../../columnar/values/exact.ts';
import { threadHeap } from '../../columnar/wasm/heap.ts';
import type { HashAlgorithm } from './value-hasher.ts';

export const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);

export const rotate = (value: bigint, bits: bigint): bigint => wrap(value << bits) | (value >> (64n - bits));

function hashBytes(bytes: Uint8Array, start: number, end: number, seed: bigint): bigint {
  const heap = threadHeap();
  const address = heap.allocate(end - start);
  const target = heap.bytes;
  for (let at = start; at < end; at++) target[address + at - start] = bytes[at];
  const hash = heap.kernels.xxhashBytes(address, end - start, seed);
  heap.free(address);
  return wrap(hash);
}

export const XXHASH64: HashAlgorithm<bigint> = {
  int: (value: number, seed) => wrap(threadHeap().kernels.xxhashInt(value, seed)),
  long: (value: Exact, seed) => wrap(threadHeap().kernels.xxhashLong(BigInt(value), seed)),
  bytes: hashBytes,
};
