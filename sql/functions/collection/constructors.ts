// Functions that make an array, a map or a struct of their arguments.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, mapOf, STRING, structOf } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Expr } from '../../plan/expression.ts';
import { castTo, sqlTypeName } from '../coercion/cast-rules.ts';
import { widerCommonType } from '../coercion/common-type.ts';
import { commonTypeOf, typeMismatch } from '../coercion/implicit-cast.ts';
import { callOf, rewrite } from '../declare.ts';
import type { CallRequest, CallSite, ScalarFunction } from '../definition.ts';
import * as inline from './inline/building.ts';
import { mapBuilder, mapCall } from './map-builder.ts';

const evens = <Item>(items: readonly Item[]): Item[] => items.filter((_, at) => at % 2 === 0);
const odds = <Item>(items: readonly Item[]): Item[] => items.filter((_, at) => at % 2 === 1);

const someNullable = (exprs: readonly Expr[]): boolean => exprs.some(({ nullable }) => nullable);

function requirePairs({ name, args }: CallSite, what: string): void {
  if (args.length % 2 === 0) return;
  throw new SparkError(
    'WRONG_NUM_ARGS.WITHOUT_SUGGESTION',
    `\`${name}\` takes pairs of ${what} and a value, but was given ${args.length} argument(s).`,
  );
}

function structCall(site: CallSite, names: readonly string[], values: readonly Expr[]): Expr {
  const fields = values.map(({ type, nullable }, at) => ({ name: names[at], type, nullable }));
  return callOf(site, 'struct', values, structOf(fields), false);
}

function resolveMap(site: CallSite): Expr {
  requirePairs(site, 'a key');
  const [key, value] = [evens(site.args), odds(site.args)].map((exprs, at) => {
    const types = exprs.map(({ type }) => type);
    const common = widerCommonType(types, site.query.ansi);
    if (common !== undefined) return common;
    const [subclass, part] =
      at === 0 ? ['CREATE_MAP_KEY_DIFF_TYPES', 'keys'] : ['CREATE_MAP_VALUE_DIFF_TYPES', 'values'];
    throw typeMismatch(site, subclass, `the ${part} have no common type: ${types.map(sqlTypeName).join(', ')}`);
  });
  const args = site.args.map((arg, at) => castTo(arg, at % 2 === 0 ? key : value, site.query));
  return mapCall(site, 'map', args, mapOf(key, value, someNullable(odds(args))), false);
}

function fieldName(site: CallSite, expr: Expr): string {
  const name = expr.type.kind === STRING.kind ? site.constant(expr) : undefined;
  if (name === null) throw typeMismatch(site, 'UNEXPECTED_NULL', 'the name of a field cannot be NULL');
  if (name !== undefined) return name as string;
  throw typeMismatch(
    site,
    'CREATE_NAMED_STRUCT_WITHOUT_FOLDABLE_STRING',
    'the name of a field must be a constant string',
  );
}

const collect =
  () =>
  (...values: Value[]): Value =>
    values;

const impliedNames = ({ args, argNames }: CallRequest): string[] =>
  args.map((_, at) => argNames?.[at] ?? `col${at + 1}`);

export const CONSTRUCTORS: readonly ScalarFunction[] = [
  rewrite({
    names: ['array'],
    inline: inline.array,
    parameters: ['...elements'],
    summary: 'An array of the arguments.',
    example: ['array(7, 8.5)', '[7.0,8.5]'],
    arguments: 'nullable',
    resolve(site) {
      const element = commonTypeOf(site, site.args);
      const args = site.args.map((arg) => castTo(arg, element, site.query));
      return callOf(site, 'array', args, arrayOf(element, someNullable(args)), false);
    },
    evaluator: collect,
  }),
  rewrite({
    names: ['map'],
    parameters: ['...keysAndValues'],
    summary: 'A map of the arguments, which are a key, its value, the next key, and so on.',
    example: ["map('oak', 3, 'elm', 5)['elm']", '5'],
    arguments: 'nullable',
    resolve: resolveMap,
    evaluator(call) {
      const build = mapBuilder(call);
      return (...args: Value[]) => build(evens(args), odds(args));
    },
  }),
  rewrite({
    names: ['struct'],
    inline: inline.struct,
    columnwise: inline.structOfColumns,
    parameters: ['...fields'],
    summary:
      'A struct of the arguments. A field takes the name of its column or alias, or else `col1`, `col2` and so on.',
    example: ["struct(4 AS legs, 'cat')", '{"legs":4,"col2":"cat"}'],
    arguments: 'nullable',
    resolve: (site) => structCall(site, impliedNames(site), site.args),
    display(args, site) {
      if (!site.operator) return `struct(${args.join(', ')})`;
      return `named_struct(${impliedNames(site)
        .map((name, at) => `${name}, ${args[at]}`)
        .join(', ')})`;
    },
    evaluator: collect,
  }),
  rewrite({
    names: ['named_struct'],
    parameters: ['...namesAndValues'],
    summary: 'A struct of the arguments, which are a name, its value, the next name, and so on.',
    example: ["named_struct('legs', 4, 'kind', 'cat')", '{"legs":4,"kind":"cat"}'],
    resolve(site) {
      requirePairs(site, 'a name');
      const names = evens(site.args).map((name) => fieldName(site, name));
      return structCall(site, names, odds(site.args));
    },
  }),
];
