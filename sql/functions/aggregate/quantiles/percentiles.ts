// Exact percentiles, the median and the mode.

import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import {
  arrayOf,
  DAY_TIME_INTERVAL,
  type DataType,
  DOUBLE,
  INT,
  isNumeric,
  YEAR_MONTH_INTERVAL,
} from '../../../columnar/data-type.ts';
import { type Exact, toExact } from '../../../columnar/values/exact.ts';
import { comparatorOf, compareDoubles, equalityKeyOf } from '../../../columnar/values/ordering.ts';
import type { Value } from '../../../columnar/values/value.ts';
import { literal } from '../../../plan/build-expression.ts';
import type { AggregateCall, Expr, SortKey } from '../../../plan/expression.ts';
import { castTo } from '../../coercion/cast-rules.ts';
import { coerceArgument, typeMismatch } from '../../coercion/implicit-cast.ts';
import type { Accumulator, AggregateFunction, CallSite, Collector, RankedResult } from '../../definition.ts';
import { aggregate, aggregateCall, appendAll, exampleOver, invalidWithinGroup, requiredConstant } from '../declare.ts';
import { rankFinder } from './rank-finder.ts';

/** One fraction, or an array of them. */
export type Fractions = number | readonly number[];

export function fractionsArgument(site: CallSite, index: number): Fractions {
  const expected = site.args[index].type.kind === 'array' ? arrayOf(DOUBLE) : DOUBLE;
  const fractions = requiredConstant(site, index, expected) as Fractions;
  if ([fractions].flat().every((fraction) => fraction !== null && fraction >= 0 && fraction <= 1)) return fractions;
  throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', 'a percentage must lie between 0 and 1');
}

export const typeForFractions = (fractions: Fractions, type: DataType): DataType =>
  typeof fractions === 'number' ? type : arrayOf(type, false);

export const atFractions = (fractions: Fractions, valueAt: (fraction: number) => Value): Value =>
  typeof fractions === 'number' ? valueAt(fractions) : fractions.length === 0 ? null : fractions.map(valueAt);

type PercentileOptions = { readonly fractions: Fractions; readonly descending?: boolean; readonly discrete?: boolean };

function percentileOf(site: CallSite, written: Expr, options: PercentileOptions, frequency?: Expr): Expr {
  const input = coerceArgument({ ...site, args: [written] }, 0, ['numeric', 'yearMonthInterval', 'dayTimeInterval']);
  const value = isNumeric(input.type) ? castTo(input, DOUBLE, site.query) : input;
  const type = isNumeric(input.type)
    ? DOUBLE
    : input.type.kind === 'yearMonthInterval'
      ? YEAR_MONTH_INTERVAL
      : DAY_TIME_INTERVAL;
  const args = frequency && !(frequency.kind === 'literal' && frequency.value === 1) ? [value, frequency] : [value];
  return aggregateCall(site, 'percentile', args, typeForFractions(options.fractions, type), { options });
}

/** `weights` stays empty unless the call has a frequency. */
interface Sample {
  readonly values: number[];
  readonly weights: number[];
}

/** The size of the sample, and its value at each rank from 0. */
function ranked(values: ArrayLike<number>, weights: readonly number[]): { size: number; at(rank: number): number } {
  if (weights.length === 0) return { size: values.length, at: rankFinder(values) };
  const order = weights.map((_, index) => index).sort((a, b) => compareDoubles(values[a], values[b]));
  let size = 0;
  const ends = order.map((index) => (size += weights[index]));
  return { size, at: (rank) => values[order[ends.findIndex((end) => end > rank)]] };
}

function finisherOf({ args, options }: AggregateCall): RankedResult {
  const { fractions, descending, discrete } = options as PercentileOptions;
  const isInterval = args[0].type.kind !== 'double';
  return (size, ascending) => {
    if (size === 0) return null;
    const at = (rank: number): number => ascending(descending ? size - 1 - rank : rank);
    const valueAt = (fraction: number): number => {
      if (discrete) return at(Math.max(Math.ceil(fraction * size) - 1, 0));
      const position = (size - 1) * fraction;
      const [below, above] = [Math.floor(position), Math.ceil(position)];
      const [low, high] = [at(below), at(above)];
      return low === high ? low : (above - position) * low + (position - below) * high;
    };
    return atFractions(fractions, (fraction) =>
      isInterval ? toExact(BigInt(Math.trunc(valueAt(fraction)))) : valueAt(fraction),
    );
  };
}

function collectorOf(call: AggregateCall): Collector | undefined {
  if (call.args.length > 1 || call.args[0].type.kind !== 'double') return undefined;
  return { ranked: finisherOf(call) };
}

function percentiles(call: AggregateCall): Accumulator<Sample> {
  const finish = finisherOf(call);
  return {
    create: () => ({ values: [], weights: [] }),
    add(sample, value: Exact | null, frequency?: Exact | null) {
      if (value === null || frequency === null || frequency === 0) return sample;
      if (frequency !== undefined && frequency < 0) {
        throw new SparkError(
          'NEGATIVE_VALUES_IN_FREQUENCY_EXPRESSION',
          `A frequency cannot be negative, and one is ${frequency}.`,
        );
      }
      sample.values.push(Number(value));
      if (frequency !== undefined) sample.weights.push(Number(frequency));
      return sample;
    },
    merge: (a, b) => ({ values: appendAll(a.values, b.values), weights: appendAll(a.weights, b.weights) }),
    finish({ values, weights }) {
      const { size, at } = ranked(values, weights);
      return finish(size, at);
    },
  };
}

function onlyKey(site: CallSite): SortKey {
  const { withinGroup = [], distinct } = site;
  if (distinct) throw invalidWithinGroup(site, 'DISTINCT_UNSUPPORTED', 'cannot take DISTINCT');
  if (withinGroup.length === 0)
    throw invalidWithinGroup(site, 'WITHIN_GROUP_MISSING', 'needs WITHIN GROUP (ORDER BY …)');
  if (withinGroup.length > 1) throw invalidWithinGroup(site, 'WRONG_NUM_ORDERINGS', 'takes one key in WITHIN GROUP');
  return withinGroup[0];
}

const keyText = (text: string, descending: boolean): string =>
  `WITHIN GROUP (ORDER BY ${text.replace(/ (ASC|DESC) NULLS (FIRST|LAST)$/, '')}${descending ? ' DESC' : ''})`;

const inverseDistribution = (name: string, summary: string, result: string): AggregateFunction =>
  aggregate({
    names: [name],
    traits: { needsWholePartition: 'always' },
    parameters: ['percentage'],
    accepts: ['withinGroup'],
    summary,
    example: exampleOver(`${name}(0.5) WITHIN GROUP (ORDER BY x)`, '1, 2, 4, 9', result),
    resolve(site) {
      const { expr, ascending } = onlyKey(site);
      const discrete = name === 'percentile_disc';
      return percentileOf(site, expr, { fractions: fractionsArgument(site, 0), descending: !ascending, discrete });
    },
    display: ([fraction, key], { withinGroup }) => `${name}(${fraction}) ${keyText(key, !withinGroup?.[0].ascending)}`,
  });

function modeOf(site: CallSite): Expr {
  const [value, deterministic] = site.args;
  if (value === undefined) {
    const { expr, ascending } = onlyKey(site);
    return aggregateCall(site, 'mode', [expr], expr.type, { options: { prefersGreatest: !ascending } });
  }
  if (site.distinct) throw invalidWithinGroup(site, 'DISTINCT_UNSUPPORTED', 'cannot take DISTINCT');
  if (site.withinGroup?.length)
    throw invalidWithinGroup(site, 'WRONG_NUM_ORDERINGS', 'takes an argument or WITHIN GROUP, not both');
  const flag = deterministic ? site.constant(deterministic) : false;
  const problem = 'The second argument of `mode` must be TRUE or FALSE.';
  if (flag === undefined) throw new SparkError('NON_FOLDABLE_ARGUMENT', problem);
  if (flag === null) throw new SparkError('DATATYPE_MISMATCH.UNEXPECTED_NULL', problem);
  if (typeof flag !== 'boolean') throw new SparkError('UNEXPECTED_INPUT_TYPE', problem);
  return aggregateCall(site, 'mode', [value], value.type);
}

interface Counted {
  readonly value: Value;
  count: number;
}

type Tally = Map<unknown, Counted>;

function moreFrequent({
  type,
  options,
}: AggregateCall): (best: Counted | null, next: Counted | null) => Counted | null {
  const compare = comparatorOf(type);
  const sign = options?.prefersGreatest ? 1 : -1;
  return (best, next) => {
    if (best === null || next === null) return best ?? next;
    return (next.count - best.count || sign * compare(next.value, best.value)) > 0 ? next : best;
  };
}

function mostFrequentOfCounts(call: AggregateCall): Accumulator<Counted | null> {
  const merge = moreFrequent(call);
  return {
    create: () => null,
    add: (best, value: Value, count: number) => (value === null ? best : merge(best, { value, count })),
    merge,
    finish: (best) => best?.value ?? null,
  };
}

function mostFrequent(call: AggregateCall): Accumulator<Tally> {
  const [keyOf, better] = [equalityKeyOf(call.type), moreFrequent(call)];
  const count = (tally: Tally, value: Value, times: number): Tally => {
    const key = keyOf(value);
    const entry = tally.get(key);
    if (entry === undefined) return tally.set(key, { value, count: times });
    entry.count += times;
    return tally;
  };
  return {
    create: () => new Map(),
    add: (tally, value: Value) => (value === null ? tally : count(tally, value, 1)),
    merge: (tally, later) =>
      [...later.values()].reduce((merged, entry) => count(merged, entry.value, entry.count), tally),
    finish: (tally) => [...tally.values()].reduce(better, null)?.value ?? null,
  };
}

export const PERCENTILES: readonly AggregateFunction[] = [
  aggregate({
    names: ['percentile'],
    parameters: ['col', 'percentage', 'frequency?'],
    defaults: { frequency: literal(1, INT) },
    summary: 'The exact percentile at a fraction, or at each of an array of them; a row counts `frequency` times.',
    example: exampleOver('percentile(x, array(0.5, 1))', '1, 2, 4, 9', '[3.0,9.0]'),
    resolve(site) {
      const frequency = coerceArgument(site, 2, 'integral');
      return percentileOf(site, site.args[0], { fractions: fractionsArgument(site, 1) }, frequency);
    },
    accumulator: percentiles,
    collector: collectorOf,
    keepsAllValues: true,
  }),
  aggregate({
    names: ['median'],
    traits: { needsWholePartition: 'always' },
    parameters: ['col'],
    summary: 'The middle value, or the mean of the two in the middle.',
    example: exampleOver('median(x)', '1, 2, 4, 9', '3.0'),
    resolve: (site) => percentileOf(site, site.args[0], { fractions: 0.5 }),
  }),
  inverseDistribution(
    'percentile_cont',
    'The percentile of the WITHIN GROUP key, interpolated between two values.',
    '3.0',
  ),
  inverseDistribution(
    'percentile_disc',
    'The first value of the WITHIN GROUP key at which the fraction is reached.',
    '2.0',
  ),
  aggregate({
    names: ['mode'],
    traits: { ofCounts: 'mode_of_counts' },
    parameters: ['col?', 'deterministic?'],
    accepts: ['withinGroup'],
    summary: 'The most frequent value. Of several, the least, or the first in the order of WITHIN GROUP.',
    example: exampleOver('mode(x)', '4, 9, 9, 1', '9'),
    resolve: modeOf,
    display([value], { args, withinGroup }) {
      const isOrdered = args.length === 0 || (args[1]?.kind === 'literal' && args[1].value === true);
      // Spark's name for the column shows the order the other way round.
      return isOrdered ? `mode() ${keyText(value, withinGroup?.[0]?.ascending ?? true)}` : `mode(${value})`;
    },
    accumulator: mostFrequent,
  }),
  aggregate({
    names: ['mode_of_counts'],
    parameters: ['col', 'count'],
    resolve: (site) => aggregateCall(site, 'mode_of_counts', site.args, site.args[0].type),
    accumulator: mostFrequentOfCounts,
  }),
];
