// The functions that give rows. For the `_outer` names, the analyzer keeps a row of NULLs where they give none.

import { arrayOf, type Field, INT, NULL, type StructType, sameType, structOf } from '../../columnar/data-type.ts';
import { entryTypeOf } from '../../columnar/layout.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { castTo, sqlTypeName } from '../coercion/cast-rules.ts';
import { tightestCommonType } from '../coercion/common-type.ts';
import { constantArgument, typeMismatch, unexpectedType } from '../coercion/implicit-cast.ts';
import { checkedSize, elementType } from '../collection/operands.ts';
import { callOf } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';

export const generatorCall = (
  site: CallSite,
  fn: string,
  args: readonly Expr[],
  fields: readonly Field[],
  nullable?: boolean,
): Call => callOf(site, fn, args, arrayOf(structOf(fields), false), nullable);

function explodedFields(site: CallSite): readonly Field[] {
  const [{ type }] = site.args;
  if (type.kind === 'array') return [{ name: 'col', type: type.element, nullable: type.containsNull }];
  if (type.kind === 'map') return entryTypeOf(type).fields;
  throw unexpectedType(site, 0, ['array', 'map']);
}

function resolveInline(site: CallSite): Expr {
  const [{ type }] = site.args;
  if (type.kind !== 'array' || type.element.kind !== 'struct') {
    throw typeMismatch(site, 'UNEXPECTED_INPUT_TYPE', `it needs an array of structs, not ${sqlTypeName(type)}`);
  }
  const fields = type.element.fields.map((field) => ({ ...field, nullable: field.nullable || type.containsNull }));
  return generatorCall(site, 'inline', site.args, fields);
}

function resolveStack(site: CallSite): Expr {
  const [count, ...values] = site.args;
  if (count.type.kind !== 'int') throw unexpectedType(site, 0, INT);
  const rows = constantArgument(site, 0, INT) as number | null;
  if (rows === null || rows < 1) throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', `it cannot make ${rows} rows`);

  const width = Math.ceil(values.length / checkedSize(rows, 'stack'));
  const fields = Array.from({ length: width }, (_, column): Field => {
    const types = values.map(({ type }) => type).filter(({ kind }, at) => at % width === column && kind !== 'null');
    const odd = types.find((type) => !sameType(type, types[0]));
    if (odd !== undefined) {
      const problem = `column ${column} has both ${sqlTypeName(types[0])} and ${sqlTypeName(odd)}. Cast them to one type`;
      throw typeMismatch(site, 'STACK_COLUMN_DIFF_TYPES', problem);
    }
    const type = types.reduce((a, b) => tightestCommonType(a, b, true) ?? a, NULL);
    return { name: `col${column}`, type, nullable: true };
  });
  const args = values.map((value, at) => castTo(value, fields[at % width].type, site.query));
  return generatorCall(site, 'stack', [count, ...args], fields, false);
}

export const GENERATORS: readonly ScalarFunction[] = [
  {
    kind: 'generator',
    names: ['explode', 'explode_outer'],
    unnests: {},
    parameters: ['collection'],
    summary:
      'A row for each element of an array or entry of a map. The outer form gives a row of NULLs if there is none.',
    example: ["SELECT explode(map('oak', 3, 'elm', 5))", 'oak\t3\nelm\t5'],
    resolve: (site) => generatorCall(site, 'explode', site.args, explodedFields(site)),
  },
  {
    kind: 'generator',
    names: ['posexplode', 'posexplode_outer'],
    unnests: { numbered: true },
    parameters: ['collection'],
    summary: 'Like `explode`, with the index of each element, from 0, in a first column.',
    example: ["SELECT posexplode(array('oak', 'elm'))", '0\toak\n1\telm'],
    resolve: (site) =>
      generatorCall(site, 'posexplode', site.args, [
        { name: 'pos', type: INT, nullable: false },
        ...explodedFields(site),
      ]),
  },
  {
    kind: 'generator',
    names: ['inline', 'inline_outer'],
    unnests: { spread: true },
    parameters: ['input'],
    summary: 'A row for each struct of an array, with a column for each field.',
    example: ["SELECT inline(array(('oak', 3), ('elm', 5)))", 'oak\t3\nelm\t5'],
    resolve: resolveInline,
  },
  {
    kind: 'generator',
    names: ['stack'],
    parameters: ['rows', 'value', '...values'],
    summary: 'Lays the values out in so many rows, row by row, and fills the last ones with NULLs.',
    example: ["SELECT stack(2, 'oak', 3, 'elm')", 'oak\t3\nelm\tNULL'],
    arguments: 'nullable',
    resolve: resolveStack,
    evaluator(call) {
      const { fields } = elementType(call) as StructType;
      return (length: number, ...values: Value[]) =>
        Array.from({ length }, (_, row) => fields.map((_, column) => values[row * fields.length + column] ?? null));
    },
  },
];
