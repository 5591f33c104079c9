// Aggregates that describe a distribution in bounded memory: approximate percentiles and histograms.
import {
  arrayOf,
  DATE,
  type DataType,
  DOUBLE,
  INT,
  isFloating,
  structOf,
  TIMESTAMP,
  TIMESTAMP_NTZ,
} from '../../../columnar/data-type.ts';
import { type Exact, toExact } from '../../../columnar/values/exact.ts';
import type { Value } from '../../../columnar/values/value.ts';
import { literal } from '../../../plan/build-expression.ts';
import type { AggregateCall, Expr } from '../../../plan/expression.ts';
import { coerceArgument, typeMismatch } from '../../coercion/implicit-cast.ts';
import type { Accumulator, AggregateFunction, CallSite } from '../../definition.ts';
import { aggregate, aggregateCall, exampleOver, requiredConstant } from '../declare.ts';
import { atFractions, type Fractions, fractionsArgument, typeForFractions } from './percentiles.ts';
import { emptySummary, insert, mergeSummaries, type QuantileSummary, quantilesOf } from './quantile-summary.ts';

/** The values of all these types are numbers, in the type's own order. */
const measurable = (site: CallSite): Expr =>
  coerceArgument(site, 0, ['numeric', DATE, TIMESTAMP, TIMESTAMP_NTZ, 'time', 'yearMonthInterval', 'dayTimeInterval']);

function approximatePercentiles({ options }: AggregateCall): Accumulator<QuantileSummary> {
  const { fractions, error } = options as { fractions: Fractions; error: number };
  return {
    create: emptySummary,
    add: (summary, value: Exact | null) => (value === null ? summary : insert(summary, value, error)),
    merge: (summary, later) => mergeSummaries(summary, later, error),
    finish(summary) {
      const valueAt = quantilesOf(summary, error);
      return valueAt ? atFractions(fractions, valueAt) : null;
    },
  };
}

type Bin = readonly [centre: number, height: number];

/** Ben-Haim and Tom-Tov's streaming histogram: when there is a bin too many, the two nearest become one. */
function addBin(bins: Bin[], bin: Bin, limit: number): Bin[] {
  const after = bins.findIndex(([centre]) => centre >= bin[0]);
  if (after >= 0 && bins[after][0] === bin[0]) bins[after] = [bin[0], bins[after][1] + bin[1]];
  else bins.splice(after < 0 ? bins.length : after, 0, bin);
  if (bins.length <= limit) return bins;
  let nearest = 0;
  for (let at = 1; at < bins.length - 1; at++) {
    if (bins[at + 1][0] - bins[at][0] < bins[nearest + 1][0] - bins[nearest][0]) nearest = at;
  }
  const [[left, leftHeight], [right, rightHeight]] = [bins[nearest], bins[nearest + 1]];
  const height = leftHeight + rightHeight;
  bins.splice(nearest, 2, [left * (leftHeight / height) + (right / height) * rightHeight, height]);
  return bins;
}

function centreAs(type: DataType, centre: number): Value {
  if (isFloating(type)) return type.kind === 'float' ? Math.fround(centre) : centre;
  return toExact(BigInt(type.kind === 'decimal' ? Math.round(centre) : Math.trunc(centre)));
}

function histogram({ args, options }: AggregateCall): Accumulator<Bin[]> {
  const limit = options?.bins as number;
  return {
    create: () => [],
    add: (bins, value: Exact | null) => (value === null ? bins : addBin(bins, [Number(value), 1], limit)),
    merge: (bins, later) => later.reduce((merged, bin) => addBin(merged, bin, limit), bins),
    finish: (bins) =>
      bins.length === 0 ? null : bins.map(([centre, height]) => [centreAs(args[0].type, centre), height]),
  };
}

export const DISTRIBUTIONS: readonly AggregateFunction[] = [
  aggregate({
    names: ['percentile_approx', 'approx_percentile'],
    parameters: ['col', 'percentage', 'accuracy?'],
    defaults: { accuracy: literal(10_000, INT) },
    summary: 'A value whose rank is within 1/`accuracy` of a fraction, or one for each of an array of fractions.',
    example: exampleOver('percentile_approx(x, 0.5)', '1, 2, 4, 9', '2'),
    resolve(site) {
      const value = measurable(site);
      const fractions = fractionsArgument(site, 1);
      const accuracy = Number(requiredConstant(site, 2, 'integral'));
      if (accuracy < 1 || accuracy >= 2 ** 31)
        throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', 'the accuracy must be a positive INT');
      const options = { fractions, error: 1 / accuracy };
      return aggregateCall(site, 'percentile_approx', [value], typeForFractions(fractions, value.type), { options });
    },
    accumulator: approximatePercentiles,
  }),
  aggregate({
    names: ['histogram_numeric'],
    parameters: ['expr', 'nb'],
    summary: 'A histogram of at most `nb` bins of uneven width, each with its centre `x` and its height `y`.',
    example: exampleOver('histogram_numeric(x, 2)', '1, 3, 20', '[{"x":2,"y":2.0},{"x":20,"y":1.0}]'),
    resolve(site) {
      const value = measurable(site);
      const bins = requiredConstant(site, 1, INT) as number;
      if (bins < 2) throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', 'a histogram needs at least 2 bins');
      const bin = structOf([
        { name: 'x', type: value.type, nullable: true },
        { name: 'y', type: DOUBLE, nullable: true },
      ]);
      return aggregateCall(site, 'histogram_numeric', [value], arrayOf(bin), { options: { bins } });
    },
    accumulator: histogram,
  }),
];
