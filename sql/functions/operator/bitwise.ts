// Operations on the bits of integers.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BINARY, BYTE, INT, isIntegral, LONG } from '../../columnar/data-type.ts';
import { addExact, type Exact, negateExact, subtractExact, toExact } from '../../columnar/values/exact.ts';
import { castTo } from '../coercion/cast-rules.ts';
import { unexpectedType } from '../coercion/implicit-cast.ts';
import { callOf, infix, rewrite, scalar, typeOfFirst } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { divideTowardZero, LONG_RANGE, rangeOf, remainderOf } from '../math/exact-numbers.ts';
import { TRIVIAL } from '../traits/traits.ts';
import * as inline from './inline/arithmetic.ts';
import { arithmeticOperands } from './operands.ts';

interface BitOperation {
  ofInts(a: number, b: number): number;
  ofLongs(a: bigint, b: bigint): bigint;
}

const WORD = 2 ** 32;

const combining = (symbol: string, name: string, { ofInts, ofLongs }: BitOperation): ScalarFunction =>
  rewrite({
    names: [symbol],
    traits: { ...TRIVIAL, commutes: true },
    inline: inline.bitwise,
    parameters: ['left', 'right'],
    summary: `The bitwise ${name} of two integers.`,
    example: [`12 ${symbol} 10`, String(ofInts(12, 10))],
    resolve(site) {
      const operands = arithmeticOperands(site, isIntegral, INT);
      return callOf(site, symbol, operands, operands[0].type);
    },
    display: infix(symbol),
    evaluator({ type }) {
      if (type.kind !== 'long') return ofInts;
      return (a: Exact, b: Exact) => {
        if (typeof a === 'number' && typeof b === 'number') {
          const result = ofInts(Math.floor(a / WORD), Math.floor(b / WORD)) * WORD + (ofInts(a, b) >>> 0);
          if (Number.isSafeInteger(result)) return result;
        }
        return toExact(ofLongs(BigInt(a), BigInt(b)));
      };
    },
  });

const shifting = (name: string, symbol: string, summary: string, { ofInts, ofLongs }: BitOperation): ScalarFunction =>
  scalar({
    names: [name, symbol],
    takes: { value: [INT, LONG], bits: INT },
    returns: typeOfFirst,
    summary,
    example: [`-16 ${symbol} 2`, String(ofInts(-16, 2))],
    display: (names, site) => (site.name === symbol ? infix(symbol)(names) : `${name}(${names.join(', ')})`),
    evaluator: ({ type }) =>
      type.kind === 'int'
        ? ofInts
        : (value: Exact, bits: number) => LONG_RANGE.wrap(toExact(ofLongs(BigInt(value), BigInt(bits & 63)))),
  });

function onesInWord(word: number): number {
  let count = 0;
  for (let rest = word | 0; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** A negative value counts as 64 bits wide, whatever its type. */
const onesIn = (value: Exact): number =>
  typeof value === 'number'
    ? onesInWord(value) + onesInWord(Math.floor(value / WORD))
    : onesInWord(Number(value & 0xffff_ffffn)) + onesInWord(Number(value >> 32n));

/** The values that one bitmap holds. */
const BITMAP_BITS = 32_768;

export const BITWISE: readonly ScalarFunction[] = [
  combining('&', 'AND', { ofInts: (a, b) => a & b, ofLongs: (a, b) => a & b }),
  combining('|', 'OR', { ofInts: (a, b) => a | b, ofLongs: (a, b) => a | b }),
  combining('^', 'exclusive OR', { ofInts: (a, b) => a ^ b, ofLongs: (a, b) => a ^ b }),
  scalar({
    names: ['~'],
    takes: { expr: 'integral' },
    returns: typeOfFirst,
    summary: 'An integer with every bit flipped.',
    example: ['~5', '-6'],
    display: ([value]) => `~${value}`,
    evaluate: (value: Exact) => subtractExact(-1, value),
  }),
  shifting('shiftleft', '<<', 'Shifts bits to the left.', { ofInts: (a, b) => a << b, ofLongs: (a, b) => a << b }),
  shifting('shiftright', '>>', 'Shifts bits to the right, keeping the sign.', {
    ofInts: (a, b) => a >> b,
    ofLongs: (a, b) => a >> b,
  }),
  shifting('shiftrightunsigned', '>>>', 'Shifts bits to the right, filling with zeros.', {
    ofInts: (a, b) => (a >>> b) | 0,
    ofLongs: (a, b) => BigInt.asUintN(64, a) >> b,
  }),
  rewrite({
    names: ['bit_count'],
    parameters: ['expr'],
    returns: INT,
    summary: 'How many bits of an integer or boolean are set.',
    example: ['bit_count(14)', '3'],
    resolve(site) {
      const [value] = site.args;
      if (isIntegral(value.type)) return callOf(site, 'bit_count', [value], INT);
      if (value.type.kind !== 'boolean' && value.type.kind !== 'null') throw unexpectedType(site, 0, 'integral');
      return castTo(value, INT, site.query);
    },
    evaluator: () => onesIn,
  }),
  scalar({
    names: ['bit_get', 'getbit'],
    takes: { expr: 'integral', position: INT },
    returns: BYTE,
    summary: 'One bit of an integer. The lowest is at position 0.',
    example: ['bit_get(4, 2)', '1'],
    evaluator({ args }) {
      const { bits } = rangeOf(args[0].type);
      return (value: Exact, position: number) => {
        if (position < 0 || position >= bits) {
          throw new SparkError(
            'INVALID_PARAMETER_VALUE.BIT_POSITION_RANGE',
            `The bit position is ${position}, but must be from 0 to ${bits - 1}.`,
          );
        }
        return typeof value === 'number'
          ? Math.floor(value / 2 ** position) & 1
          : Number((value >> BigInt(position)) & 1n);
      };
    },
  }),
  scalar({
    names: ['bitmap_bucket_number'],
    takes: { expr: LONG },
    returns: LONG,
    summary: 'Which bitmap of 32,768 bits holds a value.',
    example: ['bitmap_bucket_number(40000)', '2'],
    evaluate: (value: Exact) =>
      value > 0
        ? addExact(divideTowardZero(subtractExact(value, 1), BITMAP_BITS), 1)
        : divideTowardZero(value, BITMAP_BITS),
  }),
  scalar({
    names: ['bitmap_bit_position'],
    takes: { expr: LONG },
    returns: LONG,
    summary: 'Which bit of its bitmap stands for a value.',
    example: ['bitmap_bit_position(40000)', '7231'],
    evaluate: (value: Exact) => remainderOf(value > 0 ? subtractExact(value, 1) : negateExact(value), BITMAP_BITS),
  }),
  scalar({
    names: ['bitmap_count'],
    takes: { bitmap: BINARY },
    returns: LONG,
    summary: 'How many bits of a bitmap are set.',
    example: ["bitmap_count(X'FF01')", '9'],
    evaluate: (bytes: Uint8Array) => bytes.reduce((total, byte) => total + onesInWord(byte), 0),
  }),
];
