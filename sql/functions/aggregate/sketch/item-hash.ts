// Hashes values as Apache DataSketches does, with the 128-bit MurmurHash3, so that sketches combine with Spark's.

import {
  arrayOf,
  BINARY,
  type DataType,
  DOUBLE,
  FLOAT,
  INT,
  isFloating,
  LONG,
  STRING,
} from '../../../columnar/data-type.ts';
import { utf8Bytes } from '../../../columnar/strings/utf8.ts';
import type { Exact } from '../../../columnar/values/exact.ts';
import type { Value } from '../../../columnar/values/value.ts';
import { rotate, wrap } from '../../hash/xxhash64.ts';
import { bufferOf } from './bytes.ts';

export const HASHABLE = [LONG, INT, STRING, BINARY, DOUBLE, FLOAT, arrayOf(INT), arrayOf(LONG)];

const SEED = 9001n;
const C1 = 0x87c37b91114253d5n;
const C2 = 0x4cf5ad432745937fn;

function avalanche(value: bigint): bigint {
  const first = wrap((value ^ (value >> 33n)) * 0xff51afd7ed558ccdn);
  const second = wrap((first ^ (first >> 33n)) * 0xc4ceb9fe1a85ec53n);
  return second ^ (second >> 33n);
}

function murmur128(bytes: Buffer): [bigint, bigint] {
  let [low, high] = [SEED, SEED];
  for (let at = 0; at < bytes.length; at += 16) {
    const isWhole = at + 16 <= bytes.length;
    const block = isWhole ? bytes.subarray(at) : Buffer.concat([bytes.subarray(at)], 16);
    low ^= wrap(rotate(wrap(block.readBigUInt64LE(0) * C1), 31n) * C2);
    if (isWhole) low = wrap((rotate(low, 27n) + high) * 5n + 0x52dce729n);
    high ^= wrap(rotate(wrap(block.readBigUInt64LE(8) * C2), 33n) * C1);
    if (isWhole) high = wrap((rotate(high, 31n) + low) * 5n + 0x38495ab5n);
  }
  const length = BigInt(bytes.length);
  const sum = wrap((low ^ length) + (high ^ length));
  const [first, second] = [avalanche(sum), avalanche(wrap(sum + (high ^ length)))];
  return [wrap(first + second), wrap(first + 2n * second)];
}

function bytesOf(value: NonNullable<Value>, type: DataType): Buffer {
  if (typeof value === 'string') return utf8Bytes(value);
  if (value instanceof Uint8Array) return bufferOf(value);
  const items = (Array.isArray(value) ? value : [value]) as (Exact | null)[];
  const width = type.kind === 'array' && type.element.kind === 'int' ? 4 : 8;
  const bytes = Buffer.alloc(items.length * width);
  for (const [at, item] of items.entries()) {
    // Adding zero turns -0 into 0.
    if (isFloating(type)) bytes.writeDoubleLE((item as number) + 0);
    else if (width === 4) bytes.writeInt32LE(Number(item), at * 4);
    else bytes.writeBigInt64LE(BigInt(item ?? 0), at * 8);
  }
  return bytes;
}

/** The two halves of the hash. NULL and what is empty have none, and are not counted. */
export function hashItem(value: Value, type: DataType): [bigint, bigint] | undefined {
  const bytes = value === null ? undefined : bytesOf(value, type);
  return bytes?.length ? murmur128(bytes) : undefined;
}
