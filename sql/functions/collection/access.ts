// Functions that take an element out of an array or a map, or count them.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BOOLEAN, INT, isIntegral, mapOf } from '../../columnar/data-type.ts';
import { comparatorOf, requireOrderable } from '../../columnar/values/ordering.ts';
import type { MapValue, Value } from '../../columnar/values/value.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { castTo, sqlTypeName } from '../coercion/cast-rules.ts';
import { tightestCommonType, widerTypeWithoutStrings } from '../coercion/common-type.ts';
import { coerceArgument, typeMismatch, unexpectedType } from '../coercion/implicit-cast.ts';
import { callOf, rewrite, scalar } from '../declare.ts';
import type { CallSite, Evaluator, ScalarFunction } from '../definition.ts';
import * as inline from './inline/access.ts';
import {
  argumentOf,
  arrayType,
  elementType,
  type Items,
  indexOfZero,
  mapType,
  refuseUntypedNulls,
} from './operands.ts';
import { LEGACY_SIZE_OF_NULL } from './settings.ts';

/** The map and the key, cast to one type of key. */
function mapAndKey(site: CallSite, widen: typeof tightestCommonType): [Expr, Expr] {
  const [map, key] = site.args;
  const { key: keyType, value, valueContainsNull } = mapType(map);
  const common = widen(keyType, key.type, site.query.ansi);
  if (common === undefined) {
    const types = `the keys of the map are ${sqlTypeName(keyType)}, and the key given is ${sqlTypeName(key.type)}`;
    throw typeMismatch(site, 'MAP_FUNCTION_DIFF_TYPES', `${types}. Cast one of them`);
  }
  requireOrderable(common, site.name);
  return [castTo(map, mapOf(common, value, valueContainsNull), site.query), castTo(key, common, site.query)];
}

function keyFinder({ args }: Call): (map: MapValue, key: Value) => number {
  const compare = comparatorOf(args[1].type);
  return ({ keys }, key) => keys.findIndex((candidate) => compare(candidate, key) === 0);
}

const mapValue = (site: CallSite, args: readonly Expr[]): Call =>
  callOf(site, 'map_value', args, mapType(args[0]).value, true);

/** With `isLenient`, an index outside the array gives NULL. */
function arrayElement(site: CallSite, fn: string, index: Expr, isLenient: boolean): Call {
  const [array] = site.args;
  const nullable = isLenient || array.nullable || index.nullable || arrayType(array).containsNull;
  return callOf(site, fn, [array, index], elementType(array), nullable, { isLenient });
}

function resolveSubscript(site: CallSite): Expr {
  const [collection, key] = site.args;
  if (collection.type.kind === 'map') return mapValue(site, [collection, coerceArgument(site, 1, collection.type.key)]);
  argumentOf(site, 0, 'array');
  return arrayElement(
    site,
    'subscript',
    isIntegral(key.type) ? key : coerceArgument(site, 1, 'integral'),
    !site.query.ansi,
  );
}

function resolveElementAt(site: CallSite, isLenient: boolean): Expr {
  const [collection, key] = site.args;
  if (collection.type.kind === 'map') return mapValue(site, mapAndKey(site, tightestCommonType));
  if (collection.type.kind !== 'array') throw unexpectedType(site, 0, ['array', 'map']);
  if (key.type.kind !== 'null' && (!isIntegral(key.type) || key.type.kind === 'long'))
    throw unexpectedType(site, 1, INT);
  return arrayElement(site, 'element_at', castTo(key, INT, site.query), isLenient);
}

const outOfBounds = (errorClass: string, index: unknown, { length }: Items, instead: string): SparkError =>
  new SparkError(
    errorClass,
    `There is no index ${index} in an array of ${length} element(s). \`${instead}\` gives NULL for it.`,
  );

function subscriptEvaluator({ options }: Call): Evaluator {
  return (items: Items, index: number | bigint) => {
    if (index >= 0 && index < items.length) return items[index as number];
    if (options?.isLenient) return null;
    throw outOfBounds('INVALID_ARRAY_INDEX', index, items, 'get');
  };
}

function elementAtEvaluator({ options }: Call): Evaluator {
  return (items: Items, position: number) => {
    if (position === 0) throw indexOfZero('element_at');
    if (Math.abs(position) <= items.length) return items[position > 0 ? position - 1 : items.length + position];
    if (options?.isLenient) return null;
    throw outOfBounds('INVALID_ARRAY_INDEX_IN_ELEMENT_AT', position, items, 'try_element_at');
  };
}

export const ACCESS: readonly ScalarFunction[] = [
  rewrite({
    names: ['subscript'],
    traits: { items: 'passed' },
    inline: inline.subscript,
    parameters: ['collection', 'key'],
    resolve: resolveSubscript,
    evaluator: subscriptEvaluator,
  }),
  rewrite({
    names: ['get'],
    parameters: ['array', 'index'],
    summary: 'The element of an array at an index from 0, or NULL if there is none.',
    example: ["get(array('ash', 'oak'), 2)", 'NULL'],
    resolve(site) {
      argumentOf(site, 0, 'array');
      return arrayElement(site, 'subscript', coerceArgument(site, 1, INT), true);
    },
  }),
  rewrite({
    names: ['element_at'],
    traits: { items: 'passed' },
    inline: inline.elementAtPosition,
    parameters: ['collection', 'key'],
    summary: 'The element of an array at a position from 1, or from -1 at its end; or the value of a map for a key.',
    example: ["element_at(array('ash', 'oak'), -1)", 'oak'],
    resolve: (site) => resolveElementAt(site, !site.query.ansi),
    evaluator: elementAtEvaluator,
  }),
  rewrite({
    names: ['try_element_at'],
    parameters: ['collection', 'key'],
    summary: 'Like `element_at`, but NULL for a position outside the array.',
    example: ["try_element_at(array('ash', 'oak'), 3)", 'NULL'],
    resolve: (site) => resolveElementAt(site, true),
  }),
  rewrite({
    names: ['map_value'],
    inline: inline.mapValue,
    parameters: ['map', 'key'],
    resolve: (site) => mapValue(site, site.args),
    evaluator(call) {
      const find = keyFinder(call);
      return (map: MapValue, key: Value) => map.values[find(map, key)] ?? null;
    },
  }),
  rewrite({
    names: ['map_contains_key'],
    inline: inline.containsKey,
    parameters: ['map', 'key'],
    summary: 'Whether a map has a key.',
    example: ["map_contains_key(map('oak', NULL), 'oak')", 'true'],
    returns: BOOLEAN,
    resolve(site) {
      refuseUntypedNulls(site);
      argumentOf(site, 0, 'map');
      const args = mapAndKey(site, (a, b, ansi) => widerTypeWithoutStrings([a, b], ansi));
      return callOf(site, 'map_contains_key', args, BOOLEAN);
    },
    evaluator(call) {
      const find = keyFinder(call);
      return (map: MapValue, key: Value) => find(map, key) >= 0;
    },
  }),
  rewrite({
    names: ['size', 'cardinality'],
    traits: { items: 'dropped' },
    inline: inline.size,
    parameters: ['collection'],
    summary: 'The number of elements of an array or entries of a map. Outside ANSI mode, it is -1 for NULL.',
    example: ["size(map('oak', 3))", '1'],
    returns: INT,
    resolve(site) {
      const size = callOf(site, 'size', [coerceArgument(site, 0, ['array', 'map'])], INT);
      const countsNull = !site.query.ansi && LEGACY_SIZE_OF_NULL.get(site.query.settings);
      return countsNull ? site.call('coalesce', size, literal(-1, INT)) : size;
    },
    evaluator: ({ args }) =>
      args[0].type.kind === 'map' ? (map: MapValue) => map.keys.length : (items: Items) => items.length,
  }),
  scalar({
    names: ['array_size'],
    inline: inline.size,
    takes: { array: 'array' },
    returns: INT,
    summary: 'The number of elements of an array.',
    example: ['array_size(array(5, NULL))', '2'],
    evaluate: (items: Items) => items.length,
  }),
];
