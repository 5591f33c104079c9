// Functions that put text together.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, BINARY, INT, STRING } from '../../columnar/data-type.ts';
import { rejoined } from '../../columnar/strings/utf8.ts';
import type { Value } from '../../columnar/values/value.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import { castTo } from '../coercion/cast-rules.ts';
import { coerceArguments, commonTypeOf } from '../coercion/implicit-cast.ts';
import { callOf, rewrite, scalar, shownAs, typeOfFirst } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { reversed } from './code-points.ts';
import * as inline from './inline/joining.ts';
import * as onBytes from './inline/on-bytes.ts';
import { reverse as inlineReverse } from './inline/slicing.ts';
import { CONCAT_BINARY_AS_STRING, ELT_OUTPUT_AS_STRING } from './settings.ts';
import { alsoOnBytes, checkedLength, textUnlessAllBytes } from './text-or-bytes.ts';

function resolveConcat(site: CallSite): Expr {
  if (site.args.length === 0) return literal('', STRING);
  if (site.args.every(({ type }) => type.kind === 'array')) {
    const type = commonTypeOf(site, site.args);
    return callOf(
      site,
      'concat',
      site.args.map((arg) => castTo(arg, type, site.query)),
      type,
    );
  }
  const type = CONCAT_BINARY_AS_STRING.get(site.query.settings) ? STRING : textUnlessAllBytes(site.args);
  return callOf(site, 'concat', coerceArguments(site, [type]), type);
}

function joined(...parts: string[]): string {
  let text = '';
  for (const part of parts) text += part;
  return rejoined(text);
}

type Parts = readonly (string | null | Parts)[];

/** `null` if no part is text. */
function joinedWith(separator: string, parts: Parts): string | null {
  let text: string | null = null;
  for (const part of parts) {
    const next: string | null = part === null || typeof part === 'string' ? part : joinedWith(separator, part);
    if (next !== null) text = text === null ? next : text + separator + next;
  }
  return text && rejoined(text);
}

const repeated = (text: string, count: number): string =>
  count <= 0 || checkedLength(text.length * count) === 0 ? '' : text.repeat(count);

export const JOINING: readonly ScalarFunction[] = [
  rewrite({
    names: ['concat', '||'],
    inline: inline.concat,
    parameters: ['...exprs'],
    summary: 'Joins text, binary values or arrays. NULL if any is.',
    example: ["concat('row ', 7)", 'row 7'],
    resolve: resolveConcat,
    display: shownAs('concat'),
    evaluator(call) {
      if (call.type.kind === 'array') return (...arrays: Value[][]) => ([] as Value[]).concat(...arrays);
      return call.type.kind === 'binary' ? (...parts: Uint8Array[]) => Buffer.concat(parts) : joined;
    },
  }),
  scalar({
    names: ['concat_ws'],
    inline: inline.concatWithSeparator,
    takes: { separator: STRING, '...exprs': [arrayOf(STRING), STRING] },
    returns: STRING,
    arguments: 'nullable',
    nullable: (args) => args[0].nullable,
    summary: 'Joins text, and arrays of text, with a separator, leaving out NULLs.',
    example: ["concat_ws('-', 'a', NULL, array('b', 'c'))", 'a-b-c'],
    evaluate: (separator: string | null, ...parts: Parts) =>
      separator === null ? null : (joinedWith(separator, parts) ?? ''),
  }),
  rewrite({
    names: ['elt'],
    parameters: ['n', 'first', '...rest'],
    summary: 'The nth of the other arguments, counted from 1.',
    example: ["elt(2, 'red', 'green')", 'green'],
    arguments: 'lazy',
    resolve(site) {
      const type = ELT_OUTPUT_AS_STRING.get(site.query.settings) ? STRING : textUnlessAllBytes(site.args.slice(1));
      return callOf(site, 'elt', coerceArguments(site, [INT, type]), type, true);
    },
    evaluator:
      ({ context }) =>
      (index: () => number | null, ...choices: (() => Value)[]) => {
        const n = index();
        if (n !== null && n >= 1 && n <= choices.length) return choices[n - 1]();
        if (n === null || !context.ansi) return null;
        throw new SparkError(
          'INVALID_ARRAY_INDEX',
          `\`elt\` was asked for item ${n}, but has items 1 to ${choices.length}.`,
        );
      },
  }),
  scalar({
    names: ['repeat'],
    traits: { isSizedByNumbers: true },
    inline: onBytes.repeat,
    takes: { str: STRING, n: INT },
    returns: STRING,
    summary: 'Text repeated a number of times.',
    example: ["repeat('ab', 3)", 'ababab'],
    evaluate: repeated,
  }),
  scalar({
    names: ['space'],
    traits: { isSizedByNumbers: true },
    takes: { n: INT },
    returns: STRING,
    summary: 'A number of spaces.',
    example: ["'[' || space(3) || ']'", '[   ]'],
    evaluate: (count: number) => repeated(' ', count),
  }),
  scalar({
    names: ['reverse'],
    inline: inlineReverse,
    takes: { expr: [STRING, BINARY, 'array'] },
    returns: typeOfFirst,
    summary: 'Text, binary or an array, backwards.',
    example: ["reverse('stressed')", 'desserts'],
    evaluator: (call) =>
      call.type.kind === 'array' ? (items: readonly Value[]) => items.toReversed() : alsoOnBytes(reversed)(call),
  }),
];
