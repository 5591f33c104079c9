// Aggregates that pick the value of one row: the least, the greatest, the first or the last.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, BOOLEAN, INT } from '../../columnar/data-type.ts';
import { comparatorOf, requireOrderable } from '../../columnar/values/ordering.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { AggregateCall, Expr } from '../../plan/expression.ts';
import { coerceArgument, typeMismatch } from '../coercion/implicit-cast.ts';
import type { Accumulator, AggregateFunction, CallRequest, CallSite } from '../definition.ts';
import { IDEMPOTENT } from '../traits/traits.ts';
import { aggregate, aggregateCall, exampleOver, reducing, requiredConstant } from './declare.ts';

/** DISTINCT makes no difference to these, and would cost a second aggregation. */
function extremeOf(site: CallSite, fn: 'min' | 'max', value: Expr): Expr {
  requireOrderable(value.type, `\`${site.name}\``);
  return aggregateCall({ ...site, distinct: false }, fn, [value], value.type);
}

const signOf = ({ fn }: AggregateCall): number => (fn.startsWith('min') ? -1 : 1);

function extreme(call: AggregateCall): Accumulator {
  const [compare, sign] = [comparatorOf(call.type), signOf(call)];
  return reducing<Value>((best, value) => (sign * compare(value, best) > 0 ? value : best));
}

const MAX_PICKS = 100_000;

function extremeByOf(site: CallSite, fn: string): Expr {
  requireOrderable(site.args[1].type, `\`${site.name}\``);
  const [value, rank] = site.args;
  if (site.args.length === 2) return aggregateCall(site, fn, [value, rank], value.type);
  const count = requiredConstant(site, 2, INT) as number;
  if (count < 1 || count > MAX_PICKS)
    throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', `\`k\` must lie between 1 and ${MAX_PICKS}`);
  return aggregateCall(site, fn, [value, rank], arrayOf(value.type), { options: { count } });
}

type Ranked = readonly [value: Value, rank: Value];

/** Of rows that tie, the last wins. */
function extremeBy(call: AggregateCall): Accumulator {
  if (call.options) return extremesBy(call, call.options.count as number);
  const [compare, sign] = [comparatorOf(call.args[1].type), signOf(call)];
  const add = (best: Ranked, value: Value, rank: Value): Ranked =>
    rank !== null && (best[1] === null || sign * compare(rank, best[1]) >= 0) ? [value, rank] : best;
  return {
    create: () => [null, null],
    add,
    merge: (best: Ranked, later: Ranked) => add(best, ...later),
    finish: ([value]: Ranked) => value,
  };
}

/** Sorts out the best whenever twice as many have gathered as are wanted. */
function extremesBy(call: AggregateCall, count: number): Accumulator<Ranked[]> {
  const [compare, sign] = [comparatorOf(call.args[1].type), signOf(call)];
  const best = (rows: Ranked[]): Ranked[] => rows.toSorted((a, b) => sign * compare(b[1], a[1])).slice(0, count);
  return {
    create: () => [],
    add: (rows, value: Value, rank: Value) =>
      rank !== null && rows.push([value, rank]) > 2 * count ? best(rows) : rows,
    merge: (rows, later) => best(rows.concat(later)),
    finish: (rows) => (rows.length === 0 ? null : best(rows).map(([value]) => value)),
  };
}

function positional(site: CallSite, fn: 'first' | 'last'): Expr {
  const [value, flag] = site.args;
  const written = flag?.type.kind === 'boolean' ? site.constant(flag) : undefined;
  if (flag !== undefined && typeof written !== 'boolean') {
    throw new SparkError(
      'INVALID_PARAMETER_VALUE.BOOLEAN',
      `The second argument of \`${site.name}\` must be TRUE or FALSE.`,
    );
  }
  const ignoreNulls = site.ignoreNulls ?? written;
  return aggregateCall(site, fn, [value], value.type, ignoreNulls ? { options: { ignoreNulls } } : {});
}

/** The state is empty until a row has been seen. */
function edge({ fn, options }: AggregateCall): Accumulator<readonly Value[]> {
  const merge = (earlier: readonly Value[], later: readonly Value[]): readonly Value[] =>
    later.length === 0 || (fn === 'first' && earlier.length > 0) ? earlier : later;
  return {
    create: () => [],
    add: (state, value: Value) => (value === null && options?.ignoreNulls ? state : merge(state, [value])),
    merge,
    finish: (state) => state[0] ?? null,
  };
}

const BY_POSITION = {
  parameters: ['expr', 'ignoreNulls?'],
  accepts: ['ignoreNulls'],
  traits: { canFail: false },
  display: ([value]: readonly string[], { name, distinct }: CallRequest) =>
    `${name}(${distinct ? 'DISTINCT ' : ''}${value})`,
} as const;

export const PICKS: readonly AggregateFunction[] = [
  aggregate({
    names: ['min'],
    fold: 'min',
    traits: IDEMPOTENT,
    parameters: ['expr'],
    summary: 'The least value.',
    example: exampleOver('min(x)', '7, NULL, 3', '3'),
    resolve: (site) => extremeOf(site, 'min', site.args[0]),
    accumulator: extreme,
  }),
  aggregate({
    names: ['max'],
    fold: 'max',
    traits: IDEMPOTENT,
    parameters: ['expr'],
    summary: 'The greatest value.',
    example: exampleOver('max(x)', '7, NULL, 3', '7'),
    resolve: (site) => extremeOf(site, 'max', site.args[0]),
    accumulator: extreme,
  }),
  aggregate({
    names: ['min_by'],
    fold: 'minBy',
    traits: { canFail: false },
    parameters: ['x', 'y', 'k?'],
    summary: 'The `x` of the row with the least `y`, or an array of those of the `k` least.',
    example: exampleOver('min_by(x, y)', "('oak', 30), ('elm', 20)", 'elm'),
    resolve: (site) => extremeByOf(site, 'min_by'),
    accumulator: extremeBy,
  }),
  aggregate({
    names: ['max_by'],
    fold: 'maxBy',
    traits: { canFail: false },
    parameters: ['x', 'y', 'k?'],
    summary: 'The `x` of the row with the greatest `y`, or an array of those of the `k` greatest.',
    example: exampleOver('max_by(x, y)', "('oak', 30), ('elm', 20)", 'oak'),
    resolve: (site) => extremeByOf(site, 'max_by'),
    accumulator: extremeBy,
  }),
  aggregate({
    names: ['bool_and', 'every'],
    parameters: ['expr'],
    returns: BOOLEAN,
    summary: 'Whether the condition is true in every row where it is not null.',
    example: exampleOver('bool_and(x > 1)', '2, NULL, 3', 'true'),
    resolve: (site) => extremeOf(site, 'min', coerceArgument(site, 0, BOOLEAN)),
  }),
  aggregate({
    names: ['bool_or', 'any', 'some'],
    parameters: ['expr'],
    returns: BOOLEAN,
    summary: 'Whether the condition is true in at least one row.',
    example: exampleOver('bool_or(x > 5)', '2, 3', 'false'),
    resolve: (site) => extremeOf(site, 'max', coerceArgument(site, 0, BOOLEAN)),
  }),
  aggregate({
    ...BY_POSITION,
    names: ['first', 'first_value'],
    fold: 'first',
    summary: 'The value of the first row, or with `ignoreNulls` the first that is not null.',
    example: exampleOver('first(x, true)', 'NULL, 8, NULL', '8'),
    resolve: (site) => positional(site, 'first'),
    accumulator: edge,
  }),
  aggregate({
    ...BY_POSITION,
    names: ['last', 'last_value'],
    fold: 'last',
    summary: 'The value of the last row, or with `ignoreNulls` the last that is not null.',
    example: exampleOver('last(x, true)', 'NULL, 8, NULL', '8'),
    resolve: (site) => positional(site, 'last'),
    accumulator: edge,
  }),
  aggregate({
    ...BY_POSITION,
    names: ['any_value'],
    summary: 'The value of some row, or with `ignoreNulls` one that is not null.',
    example: exampleOver('any_value(x, true)', 'NULL, 8', '8'),
    resolve: (site) => positional(site, 'first'),
  }),
];
