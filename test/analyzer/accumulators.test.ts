// Properties of the aggregates' states, whatever way the rows are split between tasks.
import fc from 'fast-check';
import { DOUBLE, INT } from '../../sql/columnar/data-type.ts';
import {
  emptySummary,
  insert,
  mergeSummaries,
  quantilesOf,
} from '../../sql/functions/aggregate/quantiles/quantile-summary.ts';
import { addValue, emptyKll, mergeKll, quantileOf } from '../../sql/functions/aggregate/sketch/kll-sketch.ts';
import { definitionOf } from '../../sql/functions/built-ins.ts';
import { resolveFunction } from '../../sql/functions/registry.ts';
import { newAttribute } from '../../sql/plan/build-expression.ts';

const query = { ansi: true, timeZone: 'UTC', settings: {} };
const x = newAttribute('x', INT, true);
const [u, v] = ['u', 'v'].map((name) => newAttribute(name, DOUBLE, true));

const CALLS = [
  ...['count', 'sum', 'min', 'max', 'first', 'last', 'bit_xor', 'collect_list', 'collect_set', 'mode'].map((name) => [
    name,
    [x],
  ]),
  ...['approx_count_distinct', 'theta_sketch_agg', 'approx_top_k'].map((name) => [name, [x]]),
  ...['avg', 'median', 'var_samp', 'skewness', 'kurtosis'].map((name) => [name, [u]]),
  ...['covar_samp', 'regr_sxx', 'regr_syy', 'max_by', 'min_by'].map((name) => [name, [u, v]]),
];

const cell = fc.option(fc.integer({ min: -9, max: 9 }));
const splits = fc.array(fc.array(fc.tuple(cell, cell), { maxLength: 8 }), { minLength: 1, maxLength: 4 });

test.each(CALLS)('%s gives the same for merged parts as for the whole', (name, args) => {
  const call = resolveFunction({ name, args, query });
  const { create, add, merge, finish } = definitionOf(call.fn).accumulator(call);
  const stateOf = (rows) => rows.reduce((state, row) => add(state, ...row.slice(0, args.length)), create());
  const property = fc.property(splits, (parts) => {
    const whole = finish(stateOf(parts.flat()));
    const merged = finish(parts.map((part) => stateOf(part)).reduce((a, b) => merge(a, b), create()));
    expect(merged).toEqual(typeof whole === 'number' ? expect.closeTo(whole, 8) : whole);
  });
  fc.assert(property, { seed: 7, numRuns: 60 });
});

/** Each number below `size` once, in a scrambled order, dealt into eight parts. */
function scrambledParts(size: number): number[][] {
  const parts = Array.from({ length: 8 }, () => []);
  for (let at = 0; at < size; at++) parts[Math.floor((8 * at) / size)].push((at * 7919) % size);
  return parts;
}

const FRACTIONS = [0, 0.013, 0.25, 0.5, 0.9, 1];

test('a merged quantile summary is small, and keeps to its error', () => {
  const [size, error] = [480_000, 0.002];
  const summary = scrambledParts(size)
    .map((part) => part.reduce((state, value) => insert(state, value, error), emptySummary()))
    .reduce((a, b) => mergeSummaries(a, b, error));
  expect(summary.entries.length).toBeLessThan(10 / error);
  const valueAt = quantilesOf(summary, error);
  for (const fraction of FRACTIONS) expect(Math.abs(valueAt(fraction) / size - fraction)).toBeLessThanOrEqual(error);
});

test('a merged KLL sketch is small, loses no weight, and keeps near its ranks', () => {
  const size = 40_000;
  const sketch = scrambledParts(size)
    .map((part) => part.reduce((state, value) => addValue(state, value), emptyKll(200)))
    .reduce((a, b) => mergeKll(a, b));
  expect(sketch.levels.flat().length).toBeLessThan(700);
  expect(sketch.levels.reduce((sum, items, level) => sum + items.length * 2 ** level, 0)).toBe(size);
  for (const fraction of FRACTIONS) expect(Math.abs(quantileOf(sketch, fraction) / size - fraction)).toBeLessThan(0.05);
});
