// Aggregates that count rows.

import { BOOLEAN, DOUBLE, LONG } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { literal, TRUE } from '../../plan/build-expression.ts';
import { coalesce } from '../../plan/build-plan.ts';
import type { Expr } from '../../plan/expression.ts';
import { coerceArgument, coerceArguments } from '../coercion/implicit-cast.ts';
import type { Accumulator, AggregateFunction, CallSite } from '../definition.ts';
import { aggregate, aggregateCall, exampleOver } from './declare.ts';

function countOf(site: CallSite, args: readonly Expr[]): Expr {
  const countsEveryRow = !site.distinct && args.every((arg) => arg.kind === 'literal' && arg.value !== null);
  return aggregateCall(site, 'count', countsEveryRow ? [] : args, LONG, { nullable: false });
}

const counter: Accumulator<number> = {
  create: () => 0,
  add: (count, ...values: Value[]) => (values.includes(null) ? count : count + 1),
  merge: (a, b) => a + b,
  finish: (count) => count,
};

export const COUNTS: readonly AggregateFunction[] = [
  aggregate({
    names: ['count'],
    fold: 'count',
    traits: {
      canFail: false,
      ignoresOrder: true,
      split: (call, combine) => coalesce(combine(call, 'sum'), literal(0, LONG)),
    },
    parameters: ['...expr'],
    returns: LONG,
    summary: 'The number of rows in which no argument is null; `count(*)` counts all rows.',
    example: exampleOver('count(x), count(*)', '4, NULL, 4', '2\t3'),
    resolve: (site) => countOf(site, site.args),
    display: (args, { distinct }) => `count(${distinct ? 'DISTINCT ' : ''}${args.join(', ') || 1})`,
    accumulator: () => counter,
  }),
  aggregate({
    names: ['count_if'],
    parameters: ['expr'],
    returns: LONG,
    summary: 'The number of rows for which the condition is true.',
    example: exampleOver('count_if(x > 1)', '1, 2, 3, NULL', '2'),
    resolve: (site) =>
      countOf(site, [site.call('case', coerceArgument(site, 0, BOOLEAN), TRUE, literal(null, BOOLEAN))]),
  }),
  aggregate({
    names: ['regr_count'],
    parameters: ['y', 'x'],
    returns: LONG,
    summary: 'The number of rows in which neither number is null.',
    example: exampleOver('regr_count(y, x)', '(1, 2), (2, NULL)', '1'),
    resolve: (site) => countOf(site, coerceArguments(site, [DOUBLE])),
  }),
];
