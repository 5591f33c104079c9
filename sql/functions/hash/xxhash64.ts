// The 64-bit xxHash, as Spark's `xxhash64` applies it. A hash is an unsigned bigint.
import { copyBytes } from '../../columnar/strings/byte-strings.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import { threadHeap } from '../../columnar/wasm/heap.ts';
import { type Address, MAX_DIGEST_MESSAGE } from '../../columnar/wasm/kernels.ts';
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

/** The same with no bigint. The hash so far is in two words, and is the seed of the next value. */
export class RunningXxhash {
  upper = 0;
  lower = 0;
  private readonly heap = threadHeap();
  private readonly message = this.heap.kernels.digestMessage();

  int(value: number): void {
    this.heap.view.setInt32(this.message, value, true);
    this.add(this.message, 4);
  }

  words(upper: number, lower: number): void {
    this.heap.view.setInt32(this.message, lower, true);
    this.heap.view.setInt32(this.message + 4, upper, true);
    this.add(this.message, 8);
  }

  bytes(view: DataView, start: number, end: number): void {
    const { heap, message } = this;
    const address = end - start <= MAX_DIGEST_MESSAGE ? message : heap.allocate(end - start);
    copyBytes(view, start, end, heap.view, address);
    this.add(address, end - start);
    if (address !== message) heap.free(address);
  }

  private add(address: Address, length: number): void {
    this.lower = this.heap.kernels.xxhashWords(address, length, this.upper, this.lower, this.message);
    this.upper = this.heap.view.getInt32(this.message, true);
  }
}
