// Aggregates over the bits of integers and of bitmaps.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BINARY, LONG } from '../../columnar/data-type.ts';
import { type Exact, toExact } from '../../columnar/values/exact.ts';
import { coerceArgument } from '../coercion/implicit-cast.ts';
import type { Accumulator, AggregateFunction } from '../definition.ts';
import { IDEMPOTENT } from '../traits/traits.ts';
import { aggregate, aggregateCall, exampleOver, reducing } from './declare.ts';

function bitwise(
  name: string,
  result: string,
  onInts: (a: number, b: number) => number,
  onLongs: (a: bigint, b: bigint) => bigint,
): AggregateFunction {
  const isInt = (value: Exact): value is number => typeof value === 'number' && (value | 0) === value;
  return aggregate({
    names: [`bit_${name}`],
    traits: { ...IDEMPOTENT, ignoresRepeats: name !== 'xor' },
    parameters: ['expr'],
    summary: `The bitwise ${name.toUpperCase()} of the integers.`,
    example: exampleOver(`bit_${name}(x)`, '12, 10', result),
    resolve(site) {
      const value = coerceArgument(site, 0, 'integral');
      return aggregateCall(site, `bit_${name}`, [value], value.type);
    },
    accumulator: () =>
      reducing<Exact>((a, b) => (isInt(a) && isInt(b) ? onInts(a, b) : toExact(onLongs(BigInt(a), BigInt(b))))),
  });
}

const BITMAP_BYTES = 4096;

/** A bitmap that is too short counts as filled up with zeros. */
function bitmaps(start: number, combine: (a: number, b: number) => number): Accumulator<Uint8Array> {
  const merge = (state: Uint8Array, bitmap: Uint8Array | null): Uint8Array => {
    if (bitmap !== null) for (let at = 0; at < BITMAP_BYTES; at++) state[at] = combine(state[at], bitmap[at] ?? 0);
    return state;
  };
  return {
    create: () => new Uint8Array(BITMAP_BYTES).fill(start),
    add: merge,
    merge,
    finish: (state) => Uint8Array.from(state),
  };
}

function setBit(bitmap: Uint8Array, position: Exact | null): Uint8Array {
  if (position === null) return bitmap;
  if (typeof position !== 'number' || position < 0 || position >= BITMAP_BYTES * 8) {
    throw new SparkError(
      'INVALID_BITMAP_POSITION',
      `A bitmap has the positions 0 to ${BITMAP_BYTES * 8 - 1}, not ${position}. Use \`bitmap_bit_position\`.`,
    );
  }
  bitmap[position >> 3] |= 1 << (position & 7);
  return bitmap;
}

const bitmapAggregate = (
  name: string,
  summary: string,
  [rows, result]: readonly [string, string],
  accumulator: Accumulator<Uint8Array>,
): AggregateFunction =>
  aggregate({
    names: [name],
    parameters: ['expr'],
    returns: BINARY,
    summary,
    example: exampleOver(`left(hex(${name}(x)), 4)`, rows, result),
    resolve: (site) =>
      aggregateCall(site, name, [coerceArgument(site, 0, name === 'bitmap_construct_agg' ? LONG : BINARY)], BINARY, {
        nullable: false,
      }),
    accumulator: () => accumulator,
  });

const union = bitmaps(0, (a, b) => a | b);

export const BITS: readonly AggregateFunction[] = [
  bitwise(
    'and',
    '8',
    (a, b) => a & b,
    (a, b) => a & b,
  ),
  bitwise(
    'or',
    '14',
    (a, b) => a | b,
    (a, b) => a | b,
  ),
  bitwise(
    'xor',
    '6',
    (a, b) => a ^ b,
    (a, b) => a ^ b,
  ),
  bitmapAggregate('bitmap_construct_agg', 'A bitmap in which the given positions are set.', ['0, 9', '0102'], {
    ...union,
    add: setBit,
  }),
  bitmapAggregate('bitmap_or_agg', 'The union of the bitmaps.', ["X'0C', X'0A'", '0E00'], union),
  bitmapAggregate(
    'bitmap_and_agg',
    'The intersection of the bitmaps.',
    ["X'0C', X'0A'", '0800'],
    bitmaps(0xff, (a, b) => a & b),
  ),
];
