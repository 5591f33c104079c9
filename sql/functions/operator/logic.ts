// Three-valued logic, and tests for NULL and NaN.

import { BOOLEAN, DOUBLE, FLOAT } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { callOf, infix, rewrite, scalar } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { COMPARING, TRIVIAL } from '../traits/traits.ts';
import * as inline from './inline/control-flow.ts';
import { arithmeticOperands } from './operands.ts';

type Condition = () => boolean | null;

/** `decisive` is the value that settles the result whatever the other side is. */
const connective = (name: string, decisive: boolean, summary: string): ScalarFunction =>
  rewrite({
    names: [name],
    traits: { ...TRIVIAL, commutes: true },
    inline: decisive ? inline.or : inline.and,
    parameters: ['left', 'right'],
    returns: BOOLEAN,
    summary,
    example: [`NULL ${name.toUpperCase()} ${decisive}`, String(decisive)],
    arguments: 'lazy',
    resolve: (site) =>
      callOf(
        site,
        name,
        arithmeticOperands(site, ({ kind }) => kind === 'boolean', BOOLEAN),
        BOOLEAN,
      ),
    display: infix(name.toUpperCase()),
    evaluator: () => (left: Condition, right: Condition) => {
      const first = left();
      if (first === decisive) return decisive;
      const second = right();
      return second === decisive || first !== null ? second : null;
    },
  });

export const LOGIC: readonly ScalarFunction[] = [
  connective('and', false, 'Whether both conditions hold.'),
  connective('or', true, 'Whether either condition holds.'),
  scalar({
    names: ['not', '!'],
    traits: TRIVIAL,
    inline: inline.not,
    takes: { condition: BOOLEAN },
    returns: BOOLEAN,
    summary: 'The opposite of a condition.',
    example: ['NOT 1 > 2', 'true'],
    display: ([condition]) => `(NOT ${condition})`,
    evaluate: (value: boolean) => !value,
  }),
  scalar({
    names: ['isnull'],
    traits: COMPARING,
    inline: inline.isNull,
    takes: { expr: 'any' },
    returns: BOOLEAN,
    summary: 'Whether a value is NULL.',
    example: ['isnull(0)', 'false'],
    arguments: 'nullable',
    display: ([value]) => `(${value} IS NULL)`,
    evaluate: (value: Value) => value === null,
  }),
  scalar({
    names: ['isnotnull'],
    traits: COMPARING,
    inline: inline.isNotNull,
    takes: { expr: 'any' },
    returns: BOOLEAN,
    summary: 'Whether a value is not NULL.',
    example: ['isnotnull(0)', 'true'],
    arguments: 'nullable',
    display: ([value]) => `(${value} IS NOT NULL)`,
    evaluate: (value: Value) => value !== null,
  }),
  scalar({
    names: ['isnan'],
    traits: COMPARING,
    takes: { expr: [DOUBLE, FLOAT] },
    returns: BOOLEAN,
    summary: 'Whether a value is NaN. False for NULL.',
    example: ['isnan(sqrt(-1))', 'true'],
    arguments: 'nullable',
    evaluate: Number.isNaN,
  }),
];
