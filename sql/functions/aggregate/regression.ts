// Covariance, correlation and linear regression of two numbers.
import { DOUBLE } from '../../columnar/data-type.ts';
import { coerceArguments } from '../coercion/implicit-cast.ts';
import type { Accumulator, AggregateFunction } from '../definition.ts';
import { aggregate, aggregateCall, exampleOver } from './declare.ts';

/** `xx`, `yy` and `xy` are sums of products of the distances from the means. */
interface CoMoments {
  readonly n: number;
  readonly meanX: number;
  readonly meanY: number;
  readonly xx: number;
  readonly yy: number;
  readonly xy: number;
}

const NONE: CoMoments = { n: 0, meanX: 0, meanY: 0, xx: 0, yy: 0, xy: 0 };

function add(state: CoMoments, y: number | null, x: number | null): CoMoments {
  if (x === null || y === null) return state;
  const n = state.n + 1;
  const [dx, dy] = [x - state.meanX, y - state.meanY];
  const [meanX, meanY] = [state.meanX + dx / n, state.meanY + dy / n];
  return {
    n,
    meanX,
    meanY,
    xx: state.xx + dx * (x - meanX),
    yy: state.yy + dy * (y - meanY),
    xy: state.xy + dy * (x - meanX),
  };
}

function merge(a: CoMoments, b: CoMoments): CoMoments {
  if (a.n === 0 || b.n === 0) return a.n === 0 ? b : a;
  const n = a.n + b.n;
  const [dx, dy] = [b.meanX - a.meanX, b.meanY - a.meanY];
  const weight = (a.n * b.n) / n;
  return {
    n,
    meanX: a.meanX + (dx * b.n) / n,
    meanY: a.meanY + (dy * b.n) / n,
    xx: a.xx + b.xx + dx * dx * weight,
    yy: a.yy + b.yy + dy * dy * weight,
    xy: a.xy + b.xy + dx * dy * weight,
  };
}

/** `result` is its value for the points (1, 5) and (3, 9). */
function statistic(
  name: string,
  summary: string,
  result: string,
  compute: (moments: CoMoments) => number | null,
): AggregateFunction {
  const accumulator: Accumulator<CoMoments> = {
    create: () => NONE,
    add,
    merge,
    finish: (state) => (state.n === 0 ? null : compute(state)),
  };
  return aggregate({
    names: [name],
    parameters: ['y', 'x'],
    returns: DOUBLE,
    summary,
    example: exampleOver(`${name}(y, x)`, '(1, 5), (3, 9)', result),
    resolve: (site) => aggregateCall(site, name, coerceArguments(site, [DOUBLE]), DOUBLE),
    accumulator: () => accumulator,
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
