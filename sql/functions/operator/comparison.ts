// Comparisons, IN and BETWEEN.

import { BOOLEAN, type DataType, isFloating, isIntegral, isNested, isNumeric } from '../../columnar/data-type.ts';
import { type Exact, powerOfTen } from '../../columnar/values/exact.ts';
import { comparatorOf, equalityKeyOf, requireOrderable } from '../../columnar/values/ordering.ts';
import type { Value } from '../../columnar/values/value.ts';
import { not } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { literalName } from '../cast/to-text.ts';
import { castTo } from '../coercion/cast-rules.ts';
import { comparisonType, widerCommonType, widerTypeWithoutStrings, withFieldNamesOf } from '../coercion/common-type.ts';
import { commonTypeOf } from '../coercion/implicit-cast.ts';
import { callOf, infix, rewrite } from '../declare.ts';
import type { CallRequest, CallSite, ScalarFunction } from '../definition.ts';
import { divideRounding } from '../math/exact-numbers.ts';
import { COMPARING, TRIVIAL } from '../traits/traits.ts';
import { extreme as inlineExtreme } from './inline/arithmetic.ts';
import * as inline from './inline/comparison.ts';
import { operandMismatch, operandType } from './operands.ts';
import { shared } from './shared-value.ts';

/** Without ANSI mode, a boolean equals the number 1 or 0. */
function booleanAsNumber(a: DataType, b: DataType): DataType | undefined {
  if (a.kind === 'boolean' && isNumeric(b)) return b;
  return b.kind === 'boolean' && isNumeric(a) ? a : undefined;
}

function comparedOperands(site: CallSite, isEquality: boolean): Expr[] {
  const { args, query } = site;
  const [left, right] = [operandType(args[0], args[1]), operandType(args[1], args[0])];
  const type =
    comparisonType(left, right, query.ansi) ?? (isEquality && !query.ansi ? booleanAsNumber(left, right) : undefined);
  if (type === undefined) throw operandMismatch(site);
  requireOrderable(type, `\`${site.name}\``);
  return args.map((arg) => castTo(arg, type, query));
}

/** Whether `===` is SQL's equality for the type. */
const isPrimitive = (type: DataType): boolean => !isNested(type) && !isFloating(type) && type.kind !== 'binary';

function equality({ args }: Call): (a: Value, b: Value) => boolean {
  if (isPrimitive(args[0].type)) return (a, b) => a === b;
  const compare = comparatorOf(args[0].type);
  return (a, b) => compare(a, b) === 0;
}

/** Against an integer, Spark shows a decimal literal as the whole number that gives the same answer. */
function orderedNames(symbol: string, names: readonly string[], { args }: CallRequest): string[] {
  return args.map((arg, at) => {
    if (arg.kind !== 'literal' || arg.value === null || arg.type.kind !== 'decimal') return names[at];
    if (!isIntegral(args[1 - at].type) || names[at] !== literalName(arg)) return names[at];
    const roundsDown = (symbol === '>' || symbol === '<=') === (at === 1);
    return String(divideRounding(arg.value as Exact, powerOfTen(arg.type.scale), roundsDown ? 'floor' : 'ceiling'));
  });
}

const ordering = (
  symbol: '<' | '<=' | '>' | '>=',
  relation: string,
  holds: (order: number) => boolean,
): ScalarFunction =>
  rewrite({
    names: [symbol],
    traits: COMPARING,
    inline: inline.comparison(symbol),
    parameters: ['left', 'right'],
    returns: BOOLEAN,
    summary: `Whether the left value is ${relation} the right.`,
    example: [`'apple' ${symbol} 'pear'`, String(holds(-1))],
    resolve: (site) => callOf(site, symbol, comparedOperands(site, false), BOOLEAN),
    display: (names, site) => infix(symbol)(orderedNames(symbol, names, site)),
    evaluator({ args }) {
      const compare = comparatorOf(args[0].type);
      return (a: Value, b: Value) => holds(compare(a, b));
    },
  });

function membership({ args }: Call): (value: () => Value, ...list: (() => Value)[]) => boolean | null {
  const keyOf = equalityKeyOf(args[0].type);
  const items = args.slice(1);
  const constants = items.flatMap((item) => (item.kind === 'literal' ? [item.value] : []));
  const keys = new Set(constants.filter((value) => value !== null).map(keyOf));
  const hasNull = constants.includes(null);
  const computed = items.flatMap((item, at) => (item.kind === 'literal' ? [] : [at]));
  return (evaluate, ...list) => {
    const value = evaluate();
    if (value === null) return items.length === 0 ? false : null;
    const key = keyOf(value);
    if (keys.has(key)) return true;
    let sawNull = hasNull;
    for (const at of computed) {
      const item = list[at]();
      if (item === null) sawNull = true;
      else if (keyOf(item) === key || Object.is(item, value)) return true;
    }
    return sawNull ? null : false;
  };
}

const extreme = (name: string, word: string, sign: number, result: string): ScalarFunction =>
  rewrite({
    names: [name],
    traits: TRIVIAL,
    inline: inlineExtreme(sign < 0 ? '<' : '>'),
    parameters: ['first', 'second', '...rest'],
    summary: `The ${word} of the arguments that are not NULL.`,
    example: [`${name}(4, NULL, 9, 1)`, result],
    arguments: 'nullable',
    resolve(site) {
      const type = commonTypeOf(site, site.args, widerTypeWithoutStrings);
      requireOrderable(type, `\`${name}\``);
      const args = site.args.map((arg) => castTo(arg, type, site.query));
      return callOf(
        site,
        name,
        args,
        type,
        args.every((arg) => arg.nullable),
      );
    },
    evaluator({ type }) {
      const compare = comparatorOf(type);
      return (...values: Value[]) =>
        values.reduce((best, value) =>
          value !== null && (best === null || sign * compare(value, best) > 0) ? value : best,
        );
    },
  });

export const COMPARISONS: readonly ScalarFunction[] = [
  rewrite({
    names: ['=', '=='],
    traits: { ...COMPARING, commutes: true },
    inline: inline.comparison('='),
    parameters: ['left', 'right'],
    returns: BOOLEAN,
    summary: 'Whether two values are equal. NULL if either is.',
    example: ['2 = 2.0', 'true'],
    resolve: (site) => callOf(site, '=', comparedOperands(site, true), BOOLEAN),
    display: infix('='),
    evaluator: equality,
  }),
  rewrite({
    names: ['!=', '<>'],
    parameters: ['left', 'right'],
    returns: BOOLEAN,
    summary: 'Whether two values differ. NULL if either is.',
    example: ['2 <> 3', 'true'],
    resolve: (site) => not(site.call('=', ...site.args)),
    display: (names) => `(NOT ${infix('=')(names)})`,
  }),
  rewrite({
    names: ['<=>', 'equal_null'],
    traits: { ...COMPARING, commutes: true },
    inline: inline.nullSafeEqual,
    parameters: ['left', 'right'],
    returns: BOOLEAN,
    summary: 'Whether two values are equal or both NULL. Never NULL itself.',
    example: ['NULL <=> 1', 'false'],
    arguments: 'nullable',
    resolve: (site) => callOf(site, '<=>', comparedOperands(site, true), BOOLEAN, false),
    display: (names, { name }) => (name === '<=>' ? infix(name)(names) : `${name}(${names.join(', ')})`),
    evaluator: equality,
  }),
  ordering('<', 'below', (order) => order < 0),
  ordering('<=', 'not above', (order) => order <= 0),
  ordering('>', 'above', (order) => order > 0),
  ordering('>=', 'not below', (order) => order >= 0),
  rewrite({
    names: ['between'],
    parameters: ['input', 'lower', 'upper'],
    returns: BOOLEAN,
    summary: 'Whether a value lies in a range, both ends included.',
    example: ['5 BETWEEN 1 AND 5', 'true'],
    resolve(site) {
      const [value, lower, upper] = site.args;
      return shared(site, value, (once) =>
        site.call('and', site.call('>=', once, lower), site.call('<=', once, upper)),
      );
    },
  }),
  rewrite({
    names: ['in'],
    traits: { ...COMPARING, isNullWithFirst: true },
    inline: inline.inList,
    parameters: ['value', '...list'],
    returns: BOOLEAN,
    summary: 'Whether a value is in a list. NULL if it is not, but the list holds a NULL.',
    example: ["'b' IN ('a', 'b')", 'true'],
    arguments: 'lazy',
    resolve(site) {
      const model = site.args[0].type;
      const type = commonTypeOf(site, site.args, (types, ansi) =>
        widerCommonType(
          types.map((item) => withFieldNamesOf(model, item)),
          ansi,
        ),
      );
      requireOrderable(type, '`in`');
      return callOf(
        site,
        'in',
        site.args.map((arg) => castTo(arg, type, site.query)),
        BOOLEAN,
      );
    },
    display: ([value, ...list]) => `(${value} IN (${list.join(', ')}))`,
    evaluator: membership,
  }),
  extreme('greatest', 'largest', 1, '9'),
  extreme('least', 'smallest', -1, '1'),
];
