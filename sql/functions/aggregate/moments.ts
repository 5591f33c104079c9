// Variance, skewness and kurtosis, from central moments that are updated a row at a time.
import { DOUBLE } from '../../columnar/data-type.ts';
import { coerceArgument } from '../coercion/implicit-cast.ts';
import type { AggregateFunction, TermArray, Terms } from '../definition.ts';
import { aggregate, aggregateCall, exampleOver, ofStatistic } from './declare.ts';

/** `m2`, `m3` and `m4` are sums of powers of the distances from the mean. */
interface Moments {
  readonly n: number;
  readonly m2: number;
  readonly m3: number;
  readonly m4: number;
}

/** The places of the terms. */
const [N, MEAN, M2, M3, M4] = [0, 1, 2, 3, 4];

/** Pébay's formulas for the moments of two samples together. */
function mergeSecond(terms: TermArray, at: number, n: number, mean: number, m2: number): void {
  if (n === 0) return;
  const before = terms[at + N];
  const delta = mean - terms[at + MEAN];
  const step = delta / (before + n);
  terms[at + N] = before + n;
  terms[at + MEAN] += step * n;
  terms[at + M2] = terms[at + M2] + m2 + (Number.isFinite(delta) ? delta * step * before * n : Number.NaN);
}

function mergeFourth(terms: TermArray, at: number, n: number, mean: number, m2: number, m3: number, m4: number): void {
  if (n === 0) return;
  const [before, earlierM2, earlierM3] = [terms[at + N], terms[at + M2], terms[at + M3]];
  const delta = mean - terms[at + MEAN];
  const step = delta / (before + n);
  const spread = Number.isFinite(delta) ? delta * step * before * n : Number.NaN;
  terms[at + M3] = earlierM3 + m3 + spread * step * (before - n) + 3 * step * (before * m2 - n * earlierM2);
  terms[at + M4] =
    terms[at + M4] +
    m4 +
    spread * step * step * (before * before - before * n + n * n) +
    6 * step * step * (before * before * m2 + n * n * earlierM2) +
    4 * step * (before * m3 - n * earlierM3);
  mergeSecond(terms, at, n, mean, m2);
}

const UP_TO_SECOND: Terms = {
  name: 'variance',
  count: 3,
  add: (terms, at, value) => mergeSecond(terms, at, 1, value, 0),
  merge: mergeSecond,
};

const UP_TO_FOURTH: Terms = {
  name: 'moments',
  count: 5,
  add: (terms, at, value) => mergeFourth(terms, at, 1, value, 0, 0, 0),
  merge: mergeFourth,
};

/** `compute` may read only the moments that are among `terms`. */
function statistic(
  names: readonly string[],
  summary: string,
  [rows, result]: readonly [string, string],
  compute: (moments: Moments) => number | null,
  terms: Terms = UP_TO_SECOND,
): AggregateFunction {
  const finish = (all: TermArray, at: number): number | null =>
    all[at + N] === 0 ? null : compute({ n: all[at + N], m2: all[at + M2], m3: all[at + M3], m4: all[at + M4] });
  return aggregate({
    names,
    parameters: ['expr'],
    returns: DOUBLE,
    summary,
    example: exampleOver(`${names[0]}(x)`, rows, result),
    resolve: (site) => aggregateCall(site, names[0], [coerceArgument(site, 0, DOUBLE)], DOUBLE),
    ...ofStatistic({ terms, finish }),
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
    UP_TO_FOURTH,
  ),
  statistic(
    ['kurtosis'],
    'How heavy the tails are, compared with a normal distribution.',
    ['2, 6', '-2.0'],
    ({ n, m2, m4 }) => (m2 === 0 ? null : (n * m4) / (m2 * m2) - 3),
    UP_TO_FOURTH,
  ),
];
