// The count-min sketch, in the layout that Spark's `CountMinSketch.readFrom` takes.

import { BINARY, DOUBLE, STRING } from '../../../columnar/data-type.ts';
import { utf8Bytes } from '../../../columnar/strings/utf8.ts';
import type { Exact } from '../../../columnar/values/exact.ts';
import type { AggregateCall } from '../../../plan/expression.ts';
import { coerceArgument, typeMismatch } from '../../coercion/implicit-cast.ts';
import type { Accumulator, AggregateFunction } from '../../definition.ts';
import { hashBytes } from '../../hash/murmur3.ts';
import { aggregate, exampleOver, requiredConstant } from '../declare.ts';
import { plainBytes } from './bytes.ts';
import { sketchCall } from './declare.ts';

const VERSION = 1;
const MAX_COUNTERS = 2 ** 26;

/** What `java.util.Random` draws below 2^31 - 1. */
function multipliers(seed: number, count: number): bigint[] {
  let state = BigInt(seed) ^ 0x5deece66dn;
  return Array.from({ length: count }, () => {
    state = BigInt.asUintN(48, state * 0x5deece66dn + 0xbn);
    return (state >> 17n) % 0x7fffffffn;
  });
}

/** The counters row by row, and last the number of values. */
function counting({ options }: AggregateCall): Accumulator<number[]> {
  const { width, depth, seed } = options as { width: number; depth: number; seed: number };
  const factors = multipliers(seed, depth);
  const bucketsOf = (value: Exact | string | Uint8Array): number[] => {
    if (typeof value === 'number' || typeof value === 'bigint') {
      const products = factors.map((factor) => BigInt.asIntN(64, factor * BigInt(value)));
      return products.map((product) => Number((product + (product >> 32n)) & 0x7fffffffn) % width);
    }
    const bytes = typeof value === 'string' ? utf8Bytes(value) : value;
    const first = hashBytes(bytes, 0, bytes.length, 0);
    const second = hashBytes(bytes, 0, bytes.length, first);
    return factors.map((_, row) => Math.abs(((first + Math.imul(row, second)) | 0) % width));
  };
  return {
    create: () => new Array(width * depth + 1).fill(0),
    add(counters, value: Exact | string | Uint8Array | null) {
      if (value === null) return counters;
      for (const [row, bucket] of bucketsOf(value).entries()) counters[row * width + bucket]++;
      counters[width * depth]++;
      return counters;
    },
    merge: (counters, later) => counters.map((count, at) => count + later[at]),
    finish(counters) {
      const longs = [...factors, ...counters.slice(0, -1)];
      const buffer = Buffer.alloc(20 + 8 * longs.length);
      buffer.writeInt32BE(VERSION);
      buffer.writeBigInt64BE(BigInt(counters[width * depth]), 4);
      buffer.writeInt32BE(depth, 12);
      buffer.writeInt32BE(width, 16);
      for (const [at, long] of longs.entries()) buffer.writeBigInt64BE(BigInt(long), 20 + 8 * at);
      return plainBytes(buffer);
    },
  };
}

export const COUNT_MIN_SKETCH: AggregateFunction = aggregate({
  names: ['count_min_sketch'],
  parameters: ['column', 'epsilon', 'confidence', 'seed'],
  returns: BINARY,
  summary:
    'A count-min sketch of how often each value occurs, within `epsilon` of the total with the given confidence.',
  example: exampleOver('length(count_min_sketch(x, 0.25D, 0.7D, 3))', '4, 9, 9', '164'),
  resolve(site) {
    const value = coerceArgument(site, 0, ['integral', STRING, BINARY]);
    const [epsilon, confidence] = [1, 2].map((index) => requiredConstant(site, index, DOUBLE) as number);
    const seed = Number(BigInt.asIntN(32, BigInt(requiredConstant(site, 3, 'integral') as Exact)));
    const [width, depth] = [Math.ceil(2 / epsilon), Math.ceil(-Math.log1p(-confidence) / Math.log(2))];
    if (width > 0 && depth > 0 && width * depth <= MAX_COUNTERS)
      return sketchCall(site, [value], { width, depth, seed });
    throw typeMismatch(
      site,
      'VALUE_OUT_OF_RANGE',
      'epsilon must be above 0 and not tiny, and the confidence between 0 and 1',
    );
  },
  accumulator: counting,
});
