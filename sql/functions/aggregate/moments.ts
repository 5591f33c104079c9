// Variance, skewness and kurtosis, from central moments that are updated a row at a time.
import { DOUBLE } from '../../columnar/data-type.ts';
import { coerceArgument } from '../coercion/implicit-cast.ts';
import type { Accumulator, AggregateFunction } from '../definition.ts';
import { aggregate, aggregateCall, exampleOver } from './declare.ts';

/** `m2`, `m3` and `m4` are sums of powers of the distances from the mean. */
interface Moments {
  readonly n: number;
  readonly mean: number;
  readonly m2: number;
  readonly m3: number;
  readonly m4: number;
}

const NONE: Moments = { n: 0, mean: 0, m2: 0, m3: 0, m4: 0 };

/** Pébay's formulas for the moments of two samples together. */
function merge(a: Moments, b: Moments): Moments {
  if (b.n === 0) return a;
  const n = a.n + b.n;
  const delta = b.mean - a.mean;
  const step = delta / n;
  const spread = Number.isFinite(delta) ? delta * step * a.n * b.n : Number.NaN;
  return {
    n,
    mean: a.mean + step * b.n,
    m2: a.m2 + b.m2 + spread,
    m3: a.m3 + b.m3 + spread * step * (a.n - b.n) + 3 * step * (a.n * b.m2 - b.n * a.m2),
    m4:
      a.m4 +
      b.m4 +
      spread * step * step * (a.n * a.n - a.n * b.n + b.n * b.n) +
      6 * step * step * (a.n * a.n * b.m2 + b.n * b.n * a.m2) +
      4 * step * (a.n * b.m3 - b.n * a.m3),
  };
}

function statistic(
  names: readonly string[],
  summary: string,
  [rows, result]: readonly [string, string],
  compute: (moments: Moments) => number | null,
): AggregateFunction {
  const accumulator: Accumulator<Moments> = {
    create: () => NONE,
    add: (state, value: number | null) =>
      value === null ? state : merge(state, { n: 1, mean: value, m2: 0, m3: 0, m4: 0 }),
    merge,
    finish: (state) => (state.n === 0 ? null : compute(state)),
  };
  return aggregate({
    names,
    parameters: ['expr'],
    returns: DOUBLE,
    summary,
    example: exampleOver(`${names[0]}(x)`, rows, result),
    resolve: (site) => aggregateCall(site, names[0], [coerceArgument(site, 0, DOUBLE)], DOUBLE),
    accumulator: () => accumulator,
  });
}

export const MOMENTS: readonly AggregateFunction[] = [
  statistic(['var_samp', 'variance'], 'The variance of a sample.', ['2, 6', '8.0'], ({ n, m2 }) =>
    n === 1 ? null : m2 / (n - 1),
  ),
  statistic(['var_pop'], 'The variance of a whole population.', ['2, 6', '4.0'], ({ n, m2 }) => m2 / n),
  statistic(['stddev_samp', 'stddev', 'std'], 'The standard deviation of a sample.', ['2, 4, 6', '2.0'], ({ n, m2 }) =>
    n === 1 ? null : Math.sqrt(m2 / (n - 1)),
  ),
  statistic(['stddev_pop'], 'The standard deviation of a whole population.', ['2, 6', '2.0'], ({ n, m2 }) =>
    Math.sqrt(m2 / n),
  ),
  statistic(
    ['skewness'],
    'How lopsided the distribution is: its third standardised moment.',
    ['2, 6', '0.0'],
    ({ n, m2, m3 }) => (m2 === 0 ? null : (Math.sqrt(n) * m3) / Math.sqrt(m2 * m2 * m2)),
  ),
  statistic(
    ['kurtosis'],
    'How heavy the tails are, compared with a normal distribution.',
    ['2, 6', '-2.0'],
    ({ n, m2, m4 }) => (m2 === 0 ? null : (n * m4) / (m2 * m2) - 3),
  ),
];
