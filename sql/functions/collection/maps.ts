// Functions that turn maps into arrays, and make maps of arrays, maps or text.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, type MapType, mapOf, STRING } from '../../columnar/data-type.ts';
import { entryTypeOf } from '../../columnar/layout.ts';
import type { MapValue } from '../../columnar/values/value.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import { castTo, sqlTypeName } from '../coercion/cast-rules.ts';
import { coerceArguments, commonTypeOf, typeMismatch } from '../coercion/implicit-cast.ts';
import { lastResult, rewrite, scalar } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { compileJavaRegex, splitByRegex } from '../regex/java-regex.ts';
import * as inline from './inline/building.ts';
import { mapBuilder, mapCall } from './map-builder.ts';
import { arrayType, elementType, type Items, mapType } from './operands.ts';

export const entriesOf = ({ keys, values }: MapValue): Items[] => keys.map((key, at) => [key, values[at]]);

function resolveFromEntries(site: CallSite): Expr {
  const [{ type, nullable }] = site.args;
  if (type.kind !== 'array' || type.element.kind !== 'struct' || type.element.fields.length !== 2) {
    throw typeMismatch(site, 'UNEXPECTED_INPUT_TYPE', `it needs an array of pairs, not ${sqlTypeName(type)}`);
  }
  const [key, value] = type.element.fields;
  return mapCall(
    site,
    'map_from_entries',
    site.args,
    mapOf(key.type, value.type, value.nullable),
    nullable || type.containsNull,
  );
}

function resolveConcat(site: CallSite): Expr {
  if (site.args.some(({ type }) => type.kind !== 'map')) {
    throw typeMismatch(site, 'MAP_CONCAT_DIFF_TYPES', 'all of its arguments must be maps');
  }
  const type = site.args.length === 0 ? mapOf(STRING, STRING, false) : (commonTypeOf(site, site.args) as MapType);
  const args = site.args.map((arg) => castTo(arg, type, site.query));
  return mapCall(site, 'map_concat', args, type);
}

export const MAPS: readonly ScalarFunction[] = [
  scalar({
    names: ['map_keys'],
    inline: inline.entryParts(0),
    takes: { map: 'map' },
    returns: ([map]) => arrayOf(mapType(map).key),
    summary: 'The keys of a map.',
    example: ['map_keys(map(2, 4, 6, 8))', '[2,6]'],
    evaluate: (map: MapValue) => map.keys,
  }),
  scalar({
    names: ['map_values'],
    inline: inline.entryParts(1),
    takes: { map: 'map' },
    returns: ([map]) => arrayOf(mapType(map).value),
    summary: 'The values of a map.',
    example: ['map_values(map(2, 4, 6, 8))', '[4,8]'],
    evaluate: (map: MapValue) => map.values,
  }),
  scalar({
    names: ['map_entries'],
    inline: inline.entries,
    columnwise: () => inline.sameColumn,
    takes: { map: 'map' },
    returns: ([map]) => arrayOf(entryTypeOf(mapType(map)), false),
    summary: 'The entries of a map, as structs of `key` and `value`.',
    example: ['map_entries(map(2, 4))', '[{"key":2,"value":4}]'],
    evaluate: entriesOf,
  }),
  rewrite({
    names: ['map_from_arrays'],
    parameters: ['keys', 'values'],
    summary: 'A map from an array of keys and an array of as many values.',
    example: ['map_from_arrays(array(2, 6), array(4, 8))', '{2:4,6:8}'],
    resolve(site) {
      const [keys, values] = coerceArguments(site, ['array']);
      const type = mapOf(elementType(keys), elementType(values), arrayType(values).containsNull);
      return mapCall(site, 'map_from_arrays', [keys, values], type);
    },
    evaluator(call) {
      const build = mapBuilder(call);
      return (keys: Items, values: Items) => {
        if (keys.length === values.length) return build(keys, values);
        throw new SparkError(
          'MAP_KEY_VALUE_DIFF_SIZES',
          `\`map_from_arrays\` was given ${keys.length} key(s) but ${values.length} value(s).`,
        );
      };
    },
  }),
  rewrite({
    names: ['map_from_entries'],
    parameters: ['entries'],
    summary: 'A map from an array of structs that each have a key and a value.',
    example: ['map_from_entries(array((2, 4), (6, 8)))', '{2:4,6:8}'],
    resolve: resolveFromEntries,
    evaluator(call) {
      const build = mapBuilder(call);
      return (entries: Items) => {
        if (entries.includes(null)) return null;
        const [keys, values] = [0, 1].map((at) => entries.map((entry) => (entry as Items)[at]));
        return build(keys, values);
      };
    },
  }),
  rewrite({
    names: ['map_concat'],
    parameters: ['...maps'],
    summary: 'A map with the entries of all the maps.',
    example: ['map_concat(map(2, 4), map(6, 8))', '{2:4,6:8}'],
    resolve: resolveConcat,
    evaluator(call) {
      const build = mapBuilder(call);
      return (...maps: MapValue[]) =>
        build(
          maps.flatMap(({ keys }) => keys),
          maps.flatMap(({ values }) => values),
        );
    },
  }),
  rewrite({
    names: ['str_to_map'],
    parameters: ['text', 'pairDelim?', 'keyValueDelim?'],
    defaults: { pairDelim: literal(',', STRING), keyValueDelim: literal(':', STRING) },
    returns: mapOf(STRING, STRING),
    summary:
      'A map from text, which one regular expression cuts into entries, and another cuts into a key and a value.',
    example: ["str_to_map('oak=3;elm', ';', '=')", '{"elm":null,"oak":"3"}'],
    resolve: (site) => mapCall(site, 'str_to_map', coerceArguments(site, [STRING]), mapOf(STRING, STRING)),
    evaluator(call) {
      const build = mapBuilder(call);
      const [entryRegex, valueRegex] = [lastResult(compileJavaRegex), lastResult(compileJavaRegex)];
      return (text: string, betweenEntries: string, beforeValue: string) => {
        const entries = splitByRegex(text, entryRegex(betweenEntries));
        const pairs = entries.map((entry) => splitByRegex(entry, valueRegex(beforeValue), 2));
        return build(
          pairs.map(([key]) => key),
          pairs.map(([, value]) => value ?? null),
        );
      };
    },
  }),
];
