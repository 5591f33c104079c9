// Covariance, correlation and linear regression of two numbers.
import { DOUBLE } from '../../columnar/data-type.ts';
import { coerceArguments } from '../coercion/implicit-cast.ts';
import type { AggregateFunction, TermArray, Terms } from '../definition.ts';
import { aggregate, aggregateCall, exampleOver, ofStatistic } from './declare.ts';

/** `xx`, `yy` and `xy` are sums of products of the distances from the means. */
interface CoMoments {
  readonly n: number;
  readonly meanX: number;
  readonly meanY: number;
  readonly xx: number;
  readonly yy: number;
  readonly xy: number;
}

/** The places of the terms. */
const [N, MEAN_X, MEAN_Y, XX, YY, XY] = [0, 1, 2, 3, 4, 5];

const CO_MOMENTS: Terms = {
  name: 'covariance',
  count: 6,
  add(terms, at, y, x) {
    const n = ++terms[at + N];
    const dx = x - terms[at + MEAN_X];
    const dy = y - terms[at + MEAN_Y];
    terms[at + MEAN_X] += dx / n;
    terms[at + MEAN_Y] += dy / n;
    terms[at + XX] += dx * (x - terms[at + MEAN_X]);
    terms[at + YY] += dy * (y - terms[at + MEAN_Y]);
    terms[at + XY] += dy * (x - terms[at + MEAN_X]);
  },
  merge(terms, at, added, meanX, meanY, xx, yy, xy) {
    if (added === 0) return;
    const before = terms[at + N];
    const n = before + added;
    const dx = meanX - terms[at + MEAN_X];
    const dy = meanY - terms[at + MEAN_Y];
    const weight = (before * added) / n;
    const isFirst = before === 0;
    terms[at + N] = n;
    terms[at + MEAN_X] = isFirst ? meanX : terms[at + MEAN_X] + (dx * added) / n;
    terms[at + MEAN_Y] = isFirst ? meanY : terms[at + MEAN_Y] + (dy * added) / n;
    terms[at + XX] = isFirst ? xx : terms[at + XX] + xx + dx * dx * weight;
    terms[at + YY] = isFirst ? yy : terms[at + YY] + yy + dy * dy * weight;
    terms[at + XY] = isFirst ? xy : terms[at + XY] + xy + dx * dy * weight;
  },
};

const coMomentsAt = (terms: TermArray, at: number): CoMoments => ({
  n: terms[at + N],
  meanX: terms[at + MEAN_X],
  meanY: terms[at + MEAN_Y],
  xx: terms[at + XX],
  yy: terms[at + YY],
  xy: terms[at + XY],
});

/** `result` is its value for the points (1, 5) and (3, 9). */
function statistic(
  name: string,
  summary: string,
  result: string,
  compute: (moments: CoMoments) => number | null,
): AggregateFunction {
  const finish = (terms: TermArray, at: number): number | null =>
    terms[at + N] === 0 ? null : compute(coMomentsAt(terms, at));
  return aggregate({
    names: [name],
    parameters: ['y', 'x'],
    returns: DOUBLE,
    summary,
    example: exampleOver(`${name}(y, x)`, '(1, 5), (3, 9)', result),
    resolve: (site) => aggregateCall(site, name, coerceArguments(site, [DOUBLE]), DOUBLE),
    ...ofStatistic({ terms: CO_MOMENTS, finish }),
  });
}

export const REGRESSION: readonly AggregateFunction[] = [
  statistic('covar_pop', 'The covariance of a whole population.', '2.0', ({ n, xy }) => xy / n),
  statistic('covar_samp', 'The covariance of a sample.', '4.0', ({ n, xy }) => (n === 1 ? null : xy / (n - 1))),
  statistic('corr', "Pearson's correlation coefficient.", '1.0', ({ xx, yy, xy }) =>
    xx * yy === 0 ? null : xy / Math.sqrt(xx * yy),
  ),
  statistic('regr_slope', 'The slope of the least-squares line.', '2.0', ({ xx, xy }) => (xx === 0 ? null : xy / xx)),
  statistic('regr_intercept', 'Where the least-squares line meets the y axis.', '3.0', ({ meanX, meanY, xx, xy }) =>
    xx === 0 ? null : meanY - (xy / xx) * meanX,
  ),
  statistic(
    'regr_r2',
    'The share of the variance of `y` that the least-squares line explains.',
    '1.0',
    ({ xx, yy, xy }) => (xx === 0 ? null : yy === 0 ? 1 : (xy * xy) / (xx * yy)),
  ),
  statistic('regr_sxx', 'The sum of the squared distances of `x` from its mean.', '2.0', ({ xx }) => xx),
  statistic('regr_syy', 'The sum of the squared distances of `y` from its mean.', '8.0', ({ yy }) => yy),
  statistic(
    'regr_sxy',
    'The sum of the products of the distances of `x` and `y` from their means.',
    '4.0',
    ({ xy }) => xy,
  ),
];
