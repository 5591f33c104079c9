// `approx_count_distinct`, by HyperLogLog over Spark's hash and registers.
import { DOUBLE, LONG } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { AggregateCall } from '../../plan/expression.ts';
import { typeMismatch } from '../coercion/implicit-cast.ts';
import type { Accumulator, AggregateFunction } from '../definition.ts';
import { HASH_SEED } from '../hash/murmur3.ts';
import { valueHasher } from '../hash/value-hasher.ts';
import { XXHASH64 } from '../hash/xxhash64.ts';
import { aggregate, aggregateCall, exampleOver, requiredConstant } from './declare.ts';

const MIN_PRECISION = 4;
const MAX_PRECISION = 24;

/** By precision from 4: up to here, counting the empty registers is the best estimate (Heule and others, 2013). */
const LINEAR_COUNTING_LIMITS = [10, 20, 40, 80, 220, 400, 900, 1800, 3100, 6500, 15500, 20000, 50000, 120000, 350000];

/** Ertl's (2017) term for the share of registers that are empty. */
function emptyTerm(share: number): number {
  let [sum, power, weight] = [share, share, 1];
  for (let previous = -1; sum !== previous; weight *= 2) {
    previous = sum;
    power *= power;
    sum += power * weight;
  }
  return sum;
}

/** Small and large counts come out as in Spark. Between them Spark corrects by a table, and this by a formula. */
export function estimateDistinct(registers: Uint8Array): number {
  const size = registers.length;
  const empty = registers.reduce((count, rank) => count + Number(rank === 0), 0);
  const inverses = registers.reduce((sum, rank) => sum + 2 ** -rank, 0);
  const linear = size * Math.log(size / empty);
  if (linear <= (LINEAR_COUNTING_LIMITS[Math.log2(size) - MIN_PRECISION] ?? size)) return linear;
  const scale = ([0.673, 0.697, 0.709][Math.log2(size) - MIN_PRECISION] ?? 0.7213 / (1 + 1.079 / size)) * size * size;
  const raw = scale / inverses;
  return raw >= 5 * size ? raw : scale / (inverses - empty + size * emptyTerm(empty / size));
}

function hyperLogLog({ args, options }: AggregateCall): Accumulator<Uint8Array> {
  const precision = options?.precision as number;
  const hashOf = valueHasher(args[0].type, XXHASH64);
  const seed = BigInt(HASH_SEED);
  const hash = new BigUint64Array(1);
  const halves = new Int32Array(hash.buffer);
  return {
    create: () => new Uint8Array(2 ** precision),
    add(registers, value: Value) {
      if (value === null) return registers;
      hash[0] = hashOf(value, seed);
      const high = halves[1];
      const rest = high << precision;
      const zeros = rest !== 0 ? Math.clz32(rest) : 32 - precision + Math.clz32(halves[0]);
      const index = high >>> (32 - precision);
      registers[index] = Math.max(registers[index], zeros + 1);
      return registers;
    },
    merge: (registers, later) => registers.map((rank, index) => Math.max(rank, later[index])),
    finish: (registers) => Math.round(estimateDistinct(registers)),
  };
}

export const APPROX_COUNT_DISTINCT: AggregateFunction = aggregate({
  names: ['approx_count_distinct'],
  parameters: ['expr', 'relativeSD?'],
  returns: LONG,
  summary: 'An estimate of the number of distinct values, in fixed memory; `relativeSD` is 0.05 by default.',
  example: exampleOver('approx_count_distinct(x)', '4, 9, 9, NULL', '2'),
  resolve(site) {
    const deviation = site.args.length > 1 ? (requiredConstant(site, 1, DOUBLE) as number) : 0.05;
    const precision = Math.ceil(2 * Math.log2(1.106 / deviation));
    if (!(precision >= MIN_PRECISION && precision <= MAX_PRECISION)) {
      throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', 'the relative deviation must lie between 0.0003 and 0.39');
    }
    return aggregateCall(site, 'approx_count_distinct', [site.args[0]], LONG, {
      nullable: false,
      options: { precision },
    });
  },
  display: ([value], { distinct }) => `approx_count_distinct(${distinct ? 'DISTINCT ' : ''}${value})`,
  accumulator: hyperLogLog,
});
