// Arithmetic, rounding and hashing on limbs, beside the evaluators' bigints.
import fc from 'fast-check';
import { toExact } from '../../sql/columnar/values/exact.ts';
import { ANSI_MODES, expectSameAsInterpreter } from './fast-forms.ts';

/** Of every size, and crowded where limbs carry, where digits do, and at halves. */
function integers(max: bigint) {
  const power = (base, most) => fc.bigInt(0n, most).map((exponent) => base ** exponent);
  const magnitudes = fc.oneof(
    fc
      .tuple(fc.bigUint64Array({ minLength: 2, maxLength: 2 }), fc.bigInt(0n, 127n))
      .map(([[a, b], shift]) => ((a << 64n) | b) >> shift),
    fc.tuple(fc.bigInt(1n, 999n), power(10n, 36n), fc.constantFrom(1n, 5n)).map(([a, b, c]) => a * b * c),
    fc
      .tuple(
        fc.oneof(power(2n, 126n), power(10n, 38n), fc.constantFrom(2n ** 50n, 2n ** 53n, 2n ** 63n, 2n ** 106n)),
        fc.bigInt(-2n, 1n),
      )
      .map(([edge, by]) => edge + by),
  );
  const signed = fc
    .tuple(magnitudes, fc.constantFrom(1n, 1n, -1n))
    .map(([size, sign]) => toExact((size % (max + 1n)) * sign));
  return fc.option(signed, { freq: 30 });
}

const COLUMNS =
  'k BIGINT, l BIGINT, i INT, p DECIMAL(15,2), q DECIMAL(20,4), v DECIMAL(38,10), w DECIMAL(38,18), x DOUBLE';
const ROWS = fc.sample(
  fc.tuple(
    ...[2n ** 63n, 2n ** 63n, 2n ** 31n, 10n ** 15n, 10n ** 20n, 10n ** 38n, 10n ** 38n].map((limit) =>
      integers(limit - 1n),
    ),
    fc.oneof(fc.double(), fc.double({ min: -3e9, max: 3e9 })),
  ),
  { numRuns: 200, seed: 6 },
);

const EXPRESSIONS = [
  ...'kl pp pq qv vw wv ww wp'.split(' ').flatMap(([a, b]) => ['+', '-', '*', '/'].map((op) => `${a} ${op} ${b}`)),
  ...['k, l', 'k, i', 'i, l', 'i, -7', 'k, 1000'].flatMap((pair) =>
    ['mod', 'pmod', 'div'].map((fn) => `${fn}(${pair})`),
  ),
  ...[...'kivw'].flatMap((column) => [`-${column}`, `abs(${column})`]),
  ...['round', 'bround', 'floor', 'ceil'].flatMap((fn) =>
    ['p, 1', 'v, 2', 'w, 1', 'k, 0'].map((args) => `${fn}(${args})`),
  ),
  ...[...'kpvwx'].flatMap((column) =>
    ['INT', 'BIGINT', 'DOUBLE', 'DECIMAL(12,1)', 'DECIMAL(38,20)', 'STRING'].map(
      (type) => `cast(${column} AS ${type})`,
    ),
  ),
  ...['round(p / q, 2)', 'cast(p / q AS DOUBLE)', 'p / q > 1', 'k & 255', 'k & i', 'cast(string(v) AS DECIMAL(38,3))'],
  ...['hash', 'xxhash64'].flatMap((fn) => [
    `${fn}(k, i, p, i > 0, string(l), NULL)`,
    `${fn}(try_add(k, l), ${fn}(i), repeat(string(k), 60))`,
  ]),
];

describe.each(ANSI_MODES)('%j', (settings) => {
  test.each(EXPRESSIONS)('%s', (text) => expectSameAsInterpreter(text, COLUMNS, ROWS, settings));
});
