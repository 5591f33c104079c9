// Hashes and checksums.

import { crc32 } from 'node:zlib';
import { BINARY, containsType, type DataType, INT, LONG, STRING } from '../../columnar/data-type.ts';
import { toExact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Expr } from '../../plan/expression.ts';
import { typeMismatch } from '../coercion/implicit-cast.ts';
import { scalar } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import * as inline from './inline/digests.ts';
import { murmur3, xxhash64 } from './inline/row-hashes.ts';
import { HASH_SEED, hasherOf } from './murmur3.ts';
import { type ValueHasher, valueHasher } from './value-hasher.ts';
import { XXHASH64 } from './xxhash64.ts';

/** Loaded on first use, since it slows start-up. */
let crypto: typeof import('node:crypto') | undefined;

function digest(algorithm: string, bytes: Uint8Array): string {
  crypto ??= process.getBuiltinModule('node:crypto');
  return crypto.hash(algorithm, bytes, 'hex');
}

const SHA2_BITS = [224, 256, 384, 512];

const refusingMaps =
  (result: DataType) =>
  (args: readonly Expr[], site: CallSite): DataType => {
    if (!args.some(({ type }) => containsType(type, ({ kind }) => kind === 'map'))) return result;
    throw typeMismatch(
      site,
      'HASH_MAP_TYPE',
      'equal maps can have their entries in different orders. Hash the sorted `map_entries`',
    );
  };

const chain = <Hash>(hashers: readonly ValueHasher<Hash>[], values: readonly Value[], seed: Hash): Hash =>
  hashers.reduce((hash, hasher, at) => hasher(values[at], hash), seed);

export const HASHES: readonly ScalarFunction[] = [
  scalar({
    names: ['hash'],
    inline: murmur3,
    takes: { value: 'any', '...values': 'any' },
    returns: refusingMaps(INT),
    summary: 'The 32-bit Murmur3 hash of the arguments, by which rows are partitioned and bucketed.',
    example: ['hash(1)', '-559580957'],
    arguments: 'nullable',
    evaluator({ args }) {
      const hashers = args.map(({ type }) => hasherOf(type));
      return (...values: Value[]) => chain(hashers, values, HASH_SEED);
    },
  }),
  scalar({
    names: ['xxhash64'],
    inline: xxhash64,
    takes: { value: 'any', '...values': 'any' },
    returns: refusingMaps(LONG),
    summary: 'The 64-bit xxHash of the arguments.',
    example: ['xxhash64(1)', '-6698625589789238999'],
    arguments: 'nullable',
    evaluator({ args }) {
      const hashers = args.map(({ type }) => valueHasher(type, XXHASH64));
      return (...values: Value[]) => toExact(BigInt.asIntN(64, chain(hashers, values, BigInt(HASH_SEED))));
    },
  }),
  scalar({
    names: ['md5'],
    inline: inline.md5,
    takes: { expr: BINARY },
    returns: STRING,
    summary: 'The MD5 digest of some bytes, in hexadecimal.',
    example: ["md5('abc')", '900150983cd24fb0d6963f7d28e17f72'],
    evaluate: (bytes: Uint8Array) => digest('md5', bytes),
  }),
  scalar({
    names: ['sha1', 'sha'],
    inline: inline.sha1,
    takes: { expr: BINARY },
    returns: STRING,
    summary: 'The SHA-1 digest of some bytes, in hexadecimal.',
    example: ["sha1('abc')", 'a9993e364706816aba3e25717850c26c9cd0d89d'],
    evaluate: (bytes: Uint8Array) => digest('sha1', bytes),
  }),
  scalar({
    names: ['sha2'],
    inline: inline.sha2,
    takes: { expr: BINARY, bitLength: INT },
    returns: STRING,
    nullable: true,
    summary:
      'The SHA-2 digest of 224, 256, 384 or 512 bits, in hexadecimal. 0 means 256, and any other length gives NULL.',
    example: ["sha2('abc', 224)", '23097d223405d8228642a477bda255b32aadbce4bda0b3f7e36c9da7'],
    evaluate: (bytes: Uint8Array, bits: number) =>
      SHA2_BITS.includes(bits || 256) ? digest(`sha${bits || 256}`, bytes) : null,
  }),
  scalar({
    names: ['crc32'],
    inline: inline.crc32,
    takes: { expr: BINARY },
    returns: LONG,
    summary: 'The CRC-32 checksum of some bytes.',
    example: ["crc32('abc')", '891568578'],
    evaluate: (bytes: Uint8Array) => crc32(bytes),
  }),
];
