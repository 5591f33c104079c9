// Higher-order functions on maps.

import { mapOf } from '../../columnar/data-type.ts';
import { equalityKeyOf, requireOrderable } from '../../columnar/values/ordering.ts';
import type { MapValue, Value } from '../../columnar/values/value.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { castTo, sqlTypeName } from '../coercion/cast-rules.ts';
import { castMayGiveNull, widerType } from '../coercion/common-type.ts';
import { typeMismatch } from '../coercion/implicit-cast.ts';
import { mapBuilder, mapCall } from '../collection/map-builder.ts';
import { argumentOf, mapType } from '../collection/operands.ts';
import { callOf, rewrite } from '../declare.ts';
import type { CallSite, Evaluator, ScalarFunction } from '../definition.ts';
import { bindLambda, type Callback, entryOf, giving } from './binding.ts';
import * as inline from './inline.ts';

const forEntries = ({ keys, values }: MapValue, callback: Callback): Value[] =>
  keys.map((key, at) => callback(key, values[at]));

function resolveZip(site: CallSite): Expr {
  const given = [argumentOf(site, 0, 'map'), argumentOf(site, 1, 'map')];
  const keyTypes = given.map((map) => mapType(map).key);
  const key = widerType(keyTypes[0], keyTypes[1], site.query.ansi);
  if (key === undefined || keyTypes.some((type) => castMayGiveNull(type, key))) {
    const types = keyTypes.map(sqlTypeName).join(' and ');
    throw typeMismatch(site, 'MAP_ZIP_WITH_DIFF_TYPES', `no one type holds all keys of both ${types}`);
  }
  requireOrderable(key, site.name);

  const maps = given.map((map) => castTo(map, { ...mapType(map), key }, site.query));
  const values = maps.map((map) => ({ type: mapType(map).value, nullable: true }));
  const lambda = bindLambda(site, 2, [{ type: key, nullable: false }, ...values]);
  const nullable = maps.some((map) => map.nullable);
  return callOf(site, 'map_zip_with', [...maps, lambda], mapOf(key, lambda.type, lambda.nullable), nullable);
}

function zipEvaluator(call: Call): Evaluator {
  const identityOf = equalityKeyOf(mapType(call).key);
  return (left: MapValue, right: MapValue, combine: Callback) => {
    const entries = new Map<unknown, Value[]>();
    for (const [side, { keys, values }] of [left, right].entries()) {
      for (const [at, key] of keys.entries()) {
        const entry = entries.get(identityOf(key)) ?? [key, null, null];
        entry[side + 1] = values[at];
        entries.set(identityOf(key), entry);
      }
    }
    const merged = [...entries.values()];
    return { keys: merged.map(([key]) => key), values: merged.map((entry) => combine(...entry)) };
  };
}

export const ON_MAPS: readonly ScalarFunction[] = [
  rewrite({
    names: ['map_filter'],
    inline: inline.filter,
    parameters: ['map', 'predicate'],
    accepts: ['lambdas'],
    summary: 'The entries for whose key and value a lambda is true.',
    example: ['map_filter(map(2, 4, 6, 5), (k, v) -> k < v)', '{2:4}'],
    resolve(site) {
      const map = argumentOf(site, 0, 'map');
      return callOf(
        site,
        'map_filter',
        [map, giving(site, 1, bindLambda(site, 1, entryOf(map)))],
        map.type,
        map.nullable,
      );
    },
    evaluator: () => (map: MapValue, test: Callback) => {
      const passes = forEntries(map, test);
      return { keys: map.keys.filter((_, at) => passes[at]), values: map.values.filter((_, at) => passes[at]) };
    },
  }),
  rewrite({
    names: ['transform_keys'],
    parameters: ['map', 'function'],
    accepts: ['lambdas'],
    summary: 'A map whose keys are what a lambda makes of each key and value.',
    example: ['transform_keys(map(2, 4), (k, v) -> k * v)', '{8:4}'],
    resolve(site) {
      const map = argumentOf(site, 0, 'map');
      const lambda = bindLambda(site, 1, entryOf(map));
      return mapCall(site, 'transform_keys', [map, lambda], { ...mapType(map), key: lambda.type }, map.nullable);
    },
    evaluator(call) {
      const build = mapBuilder(call);
      return (map: MapValue, change: Callback) => build(forEntries(map, change), map.values);
    },
  }),
  rewrite({
    names: ['transform_values'],
    inline: inline.transform,
    parameters: ['map', 'function'],
    accepts: ['lambdas'],
    summary: 'A map whose values are what a lambda makes of each key and value.',
    example: ['transform_values(map(2, 4), (k, v) -> k * v)', '{2:8}'],
    resolve(site) {
      const map = argumentOf(site, 0, 'map');
      const lambda = bindLambda(site, 1, entryOf(map));
      const type = mapOf(mapType(map).key, lambda.type, lambda.nullable);
      return callOf(site, 'transform_values', [map, lambda], type, map.nullable);
    },
    evaluator: () => (map: MapValue, change: Callback) => ({ keys: map.keys, values: forEntries(map, change) }),
  }),
  rewrite({
    names: ['map_zip_with'],
    parameters: ['left', 'right', 'function'],
    accepts: ['lambdas'],
    summary: 'A map with the keys of two maps, whose values a lambda makes of the key and its value in each, or NULL.',
    example: ['map_zip_with(map(2, 4), map(2, 5, 6, 7), (k, x, y) -> x * y)', '{2:20,6:null}'],
    resolve: resolveZip,
    evaluator: zipEvaluator,
  }),
];
