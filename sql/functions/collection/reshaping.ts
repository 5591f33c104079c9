// Functions that make an array out of others without looking at the elements.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, INT, isIntegral, LONG, STRING, structOf } from '../../columnar/data-type.ts';
import { addExact, type Exact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Expr } from '../../plan/expression.ts';
import { castTo } from '../coercion/cast-rules.ts';
import { coerceArgument, coerceArguments, constantArgument, unexpectedType } from '../coercion/implicit-cast.ts';
import { callOf, rewrite, scalar, typeOfFirst } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { defaultSeed } from '../math/random.ts';
import { XorShiftRandom } from '../math/xorshift.ts';
import { joinArray } from '../string/inline/joining.ts';
import * as inline from './inline/building.ts';
import { arrayAndElement, arrayType, checkedSize, elementType, type Items, indexOfZero } from './operands.ts';
import { LEGACY_NEGATIVE_INSERT } from './settings.ts';

const nulls = (count: number): Value[] => new Array<Value>(Math.max(0, count)).fill(null);

const adding = (
  described: Pick<ScalarFunction, 'names' | 'summary' | 'example'>,
  add: (items: Items, item: Value) => Items,
): ScalarFunction =>
  rewrite({
    ...described,
    parameters: ['array', 'element'],
    arguments: 'nullable',
    resolve(site) {
      const [array, element] = arrayAndElement(site, 1, 'lossless');
      return callOf(site, described.names[0], [array, element], arrayOf(elementType(array)), array.nullable);
    },
    evaluator: () => (items: Items | null, item: Value) => items && add(items, item),
  });

function resolveInsert(site: CallSite): Expr {
  const position = site.args[1];
  const fitsInt = position.type.kind === 'null' || (isIntegral(position.type) && position.type.kind !== 'long');
  if (!fitsInt) throw unexpectedType(site, 1, INT);
  const [array, item] = arrayAndElement(site, 2, 'lossless');
  const args = [array, castTo(position, INT, site.query), item];
  const options = { isLegacy: LEGACY_NEGATIVE_INSERT.get(site.query.settings) };
  return callOf(site, 'array_insert', args, arrayOf(elementType(array)), array.nullable || position.nullable, options);
}

/** A position beyond either end is reached by padding with NULLs. */
function insert(items: Items, position: number, item: Value, isLegacy: boolean): Items {
  if (position === 0) throw indexOfZero('array_insert');
  checkedSize(Math.abs(position), 'array_insert');
  const at = position > 0 ? position - 1 : items.length + position + (isLegacy ? 0 : 1);
  if (at < 0) return [item, ...nulls(-at), ...items];
  return [...items.slice(0, at), ...nulls(at - items.length), item, ...items.slice(at)];
}

function slice(items: Items, start: number, length: number): Items {
  if (start === 0) {
    throw new SparkError(
      'INVALID_PARAMETER_VALUE.START',
      '`slice` counts from 1, or from -1 at the end: it cannot start at 0.',
    );
  }
  if (length < 0) throw new SparkError('INVALID_PARAMETER_VALUE.LENGTH', `\`slice\` cannot take ${length} elements.`);
  const from = start > 0 ? start - 1 : items.length + start;
  return from < 0 ? [] : items.slice(from, from + length);
}

function resolveShuffle(site: CallSite): Expr {
  const array = coerceArgument(site, 0, 'array');
  const seed = site.args.length > 1 ? (constantArgument(site, 1, LONG) ?? 0) : defaultSeed(site);
  return { ...callOf(site, 'shuffle', [array], array.type, array.nullable, { seed }), nondeterministic: true };
}

function shuffled(items: Items, random: XorShiftRandom): Items {
  const result = [...items];
  for (let last = result.length - 1; last > 0; last--) {
    const other = Math.floor(random.nextDouble() * (last + 1));
    [result[last], result[other]] = [result[other], result[last]];
  }
  return result;
}

export const RESHAPING: readonly ScalarFunction[] = [
  adding(
    {
      names: ['array_append'],
      summary: 'An array with one more element at its end.',
      example: ['array_append(array(4), 6)', '[4,6]'],
    },
    (items, item) => [...items, item],
  ),
  adding(
    {
      names: ['array_prepend'],
      summary: 'An array with one more element at its start.',
      example: ['array_prepend(array(4), 6)', '[6,4]'],
    },
    (items, item) => [item, ...items],
  ),
  rewrite({
    names: ['array_insert'],
    parameters: ['array', 'position', 'element'],
    summary: 'An array with one more element, at a position from 1, or from -1 at its end. A gap is filled with NULLs.',
    example: ['array_insert(array(4), 3, 6)', '[4,null,6]'],
    arguments: 'nullable',
    resolve: resolveInsert,
    evaluator:
      ({ options }) =>
      (items: Items | null, position: number | null, item: Value) =>
        items === null || position === null ? null : insert(items, position, item, options?.isLegacy === true),
  }),
  scalar({
    names: ['array_compact'],
    inline: inline.compact,
    takes: { array: 'array' },
    returns: ([array]) => arrayOf(elementType(array), false),
    summary: 'An array without its NULLs.',
    example: ['array_compact(array(NULL, 4))', '[4]'],
    evaluate: (items: Items) => items.filter((item) => item !== null),
  }),
  scalar({
    names: ['slice'],
    takes: { array: 'array', start: INT, length: INT },
    returns: typeOfFirst,
    summary: 'Up to `length` elements of an array, from a position that counts from 1, or from -1 at its end.',
    example: ['slice(array(2, 4, 6, 8), -3, 2)', '[4,6]'],
    evaluate: slice,
  }),
  scalar({
    names: ['array_repeat'],
    traits: { isSizedByNumbers: true },
    takes: { element: 'any', count: INT },
    returns: ([element]) => arrayOf(element.type, element.nullable),
    summary: 'An array that has one value `count` times.',
    example: ['array_repeat(4, 3)', '[4,4,4]'],
    arguments: 'nullable',
    nullable: ([, count]) => count.nullable,
    evaluate: (item: Value, count: number | null) =>
      count === null ? null : nulls(checkedSize(count, 'array_repeat')).fill(item),
  }),
  rewrite({
    names: ['flatten'],
    inline: inline.flatten,
    parameters: ['arrayOfArrays'],
    summary: 'The elements of all the arrays in an array, or NULL if one of them is NULL.',
    example: ['flatten(array(array(2), array(4, 6)))', '[2,4,6]'],
    resolve(site) {
      const [{ type, nullable }] = site.args;
      if (type.kind !== 'array' || type.element.kind !== 'array') throw unexpectedType(site, 0, arrayOf(arrayOf(type)));
      return callOf(site, 'flatten', site.args, type.element, nullable || type.containsNull);
    },
    evaluator: () => (arrays: readonly (Items | null)[]) => (arrays.includes(null) ? null : (arrays as Items[]).flat()),
  }),
  rewrite({
    names: ['arrays_zip'],
    parameters: ['...arrays'],
    summary: 'An array whose nth struct has the nth element of each array, or NULL for one that is too short.',
    example: ['arrays_zip(array(2, 4), array(6))', '[{"0":2,"1":6},{"0":4,"1":null}]'],
    resolve(site) {
      const args = coerceArguments(site, ['array']);
      const fields = args.map((arg, at) => ({
        name: site.argNames?.[at] ?? `${at}`,
        type: elementType(arg),
        nullable: true,
      }));
      return callOf(site, 'arrays_zip', args, arrayOf(structOf(fields), false));
    },
    evaluator:
      () =>
      (...arrays: Items[]) => {
        const length = Math.max(0, ...arrays.map((items) => items.length));
        return Array.from({ length }, (_, at) => arrays.map((items) => items[at] ?? null));
      },
  }),
  rewrite({
    names: ['array_join'],
    inline: joinArray,
    parameters: ['array', 'delimiter', 'nullReplacement?'],
    summary: 'The elements of an array as one string. NULLs are left out, unless there is a replacement for them.',
    example: ["array_join(array('ash', NULL, 'oak'), '/', '?')", 'ash/?/oak'],
    returns: STRING,
    resolve(site) {
      const array = coerceArgument(site, 0, 'array');
      const texts = coerceArguments({ ...site, args: [array, ...site.args.slice(1)] }, [
        arrayOf(STRING, arrayType(array).containsNull),
        STRING,
      ]);
      return callOf(site, 'array_join', texts, STRING);
    },
    evaluator: () => (items: readonly (string | null)[], delimiter: string, replacement?: string) =>
      items.flatMap((item) => item ?? replacement ?? []).join(delimiter),
  }),
  rewrite({
    names: ['shuffle'],
    parameters: ['array', 'seed?'],
    summary: 'The elements of an array in a random order.',
    example: ['sort_array(shuffle(array(6, 2, 4)))', '[2,4,6]'],
    resolve: resolveShuffle,
    evaluator({ options }, { partition }) {
      const random = new XorShiftRandom(addExact(options?.seed as Exact, partition));
      return (items: Items) => shuffled(items, random);
    },
  }),
];
