// CASE, and the functions that choose among their arguments.

import { BOOLEAN, DOUBLE, FLOAT, INT, NULL } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { isNotNull, literal } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import { castTo } from '../coercion/cast-rules.ts';
import { coerceArguments, commonTypeOf, unexpectedType } from '../coercion/implicit-cast.ts';
import { callOf, rewrite } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { TRIVIAL } from '../traits/traits.ts';
import * as inline from './inline/control-flow.ts';
import { shared } from './shared-value.ts';

type Thunk = () => Value;

const NOTHING = literal(null, NULL);
const ZERO = literal(0, INT);

function resolveCase(site: CallSite): Expr {
  const given = site.args.length % 2 === 0 ? [...site.args, NOTHING] : site.args;
  const isResult = (_: Expr, at: number): boolean => at % 2 === 1 || at === given.length - 1;
  const type = commonTypeOf(site, given.filter(isResult));
  const args = given.map((arg, at) => {
    if (isResult(arg, at)) return castTo(arg, type, site.query);
    const isUntyped = arg.type.kind === 'null' && site.name === 'if';
    if (arg.type.kind !== 'boolean' && !isUntyped) throw unexpectedType(site, at, BOOLEAN);
    return castTo(arg, BOOLEAN, site.query);
  });
  return callOf(
    site,
    'case',
    args,
    type,
    args.some((arg, at) => isResult(arg, at) && arg.nullable),
  );
}

function caseName(names: readonly string[]): string {
  const word = (at: number): string => (at % 2 === 1 ? 'THEN' : at === names.length - 1 ? 'ELSE' : 'WHEN');
  return `CASE ${names.map((name, at) => `${word(at)} ${name}`).join(' ')} END`;
}

function resolveCoalesce(site: CallSite): Expr {
  const type = commonTypeOf(site, site.args);
  const args = site.args.map((arg) => castTo(arg, type, site.query));
  return callOf(
    site,
    'coalesce',
    args,
    type,
    args.every((arg) => arg.nullable),
  );
}

const nullIf = (site: CallSite, value: Expr, other: Expr): Expr =>
  shared(site, value, (once) => site.call('case', site.call('=', once, other), NOTHING, once));

export const CONDITIONALS: readonly ScalarFunction[] = [
  rewrite({
    names: ['case', 'when'],
    traits: TRIVIAL,
    inline: inline.caseWhen,
    parameters: ['condition', 'value', '...rest'],
    summary: 'The value of the first branch whose condition holds, or else of ELSE.',
    example: ["CASE WHEN 1 > 2 THEN 'a' WHEN 2 > 1 THEN 'b' END", 'b'],
    arguments: 'lazy',
    resolve: resolveCase,
    display: caseName,
    evaluator:
      () =>
      (...parts: Thunk[]) => {
        for (let at = 0; at + 1 < parts.length; at += 2) if (parts[at]() === true) return parts[at + 1]();
        return parts[parts.length - 1]();
      },
  }),
  rewrite({
    names: ['if'],
    parameters: ['condition', 'then', 'otherwise'],
    summary: 'One value if a condition holds, and another if it does not or is NULL.',
    example: ["if(3 > 4, 'yes', 'no')", 'no'],
    resolve: resolveCase,
    display: (names) => `(IF(${names.join(', ')}))`,
  }),
  rewrite({
    names: ['coalesce'],
    traits: TRIVIAL,
    inline: inline.coalesce,
    parameters: ['first', '...rest'],
    summary: 'The first argument that is not NULL.',
    example: ['coalesce(NULL, 7, 8)', '7'],
    arguments: 'lazy',
    resolve: resolveCoalesce,
    evaluator:
      () =>
      (...choices: Thunk[]) => {
        for (const choice of choices) {
          const value = choice();
          if (value !== null) return value;
        }
        return null;
      },
  }),
  rewrite({
    names: ['nvl', 'ifnull'],
    parameters: ['expr', 'fallback'],
    summary: 'A value, or a fallback if it is NULL.',
    example: ["nvl(NULL, 'none')", 'none'],
    resolve: resolveCoalesce,
  }),
  rewrite({
    names: ['nvl2'],
    parameters: ['expr', 'ifPresent', 'ifNull'],
    summary: 'One of two values, by whether a third is NULL.',
    example: ["nvl2(0, 'set', 'unset')", 'set'],
    resolve: (site) => resolveCase({ ...site, args: site.args.with(0, isNotNull(site.args[0])) }),
  }),
  rewrite({
    names: ['nullif'],
    parameters: ['expr', 'other'],
    summary: 'A value, or NULL if it equals another.',
    example: ["nullif('n/a', 'n/a')", 'NULL'],
    resolve: (site) => nullIf(site, site.args[0], site.args[1]),
  }),
  rewrite({
    names: ['nullifzero'],
    parameters: ['expr'],
    summary: 'A value, or NULL if it is zero.',
    example: ['nullifzero(0.0)', 'NULL'],
    resolve: (site) => nullIf(site, site.args[0], ZERO),
  }),
  rewrite({
    names: ['zeroifnull'],
    parameters: ['expr'],
    summary: 'A value, or zero if it is NULL.',
    example: ['zeroifnull(NULL)', '0'],
    resolve: (site) => site.call('coalesce', site.args[0], ZERO),
  }),
  rewrite({
    names: ['nanvl'],
    parameters: ['expr', 'fallback'],
    summary: 'A value, or a fallback if it is NaN.',
    example: ['nanvl(sqrt(-1), 0)', '0.0'],
    arguments: 'lazy',
    resolve(site) {
      const args = coerceArguments(site, [[DOUBLE, FLOAT]]);
      const staysFloat = args[0].type.kind === 'float' && ['float', 'null'].includes(site.args[1].type.kind);
      const type = staysFloat ? FLOAT : DOUBLE;
      return callOf(
        site,
        'nanvl',
        args.map((arg) => castTo(arg, type, site.query)),
        type,
      );
    },
    evaluator: () => (first: Thunk, fallback: Thunk) => {
      const value = first();
      return Number.isNaN(value) ? fallback() : value;
    },
  }),
  rewrite({
    names: ['decode'],
    parameters: ['expr', 'search', '...rest'],
    summary:
      'With two arguments, the text that bytes stand for in a character set. With more, the result that follows ' +
      'the first search value equal to `expr`, or else a last default.',
    example: ["decode(2, 1, 'one', 2, 'two', 'many')", 'two'],
    resolve(site) {
      const [value, ...rest] = site.args;
      if (rest.length === 1) return site.call('decode_text', ...site.args);
      const isSearch = (at: number): boolean => at % 2 === 0 && at < rest.length - 1;
      const branches = (once: Expr) => rest.map((arg, at) => (isSearch(at) ? site.call('<=>', once, arg) : arg));
      return shared(site, value, (once) => site.call('case', ...branches(once)));
    },
  }),
];
