// Functions that cut, pad and trim text. Most work on binary values too, a byte standing for a character.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BINARY, INT, STRING } from '../../columnar/data-type.ts';
import { literal } from '../../plan/build-expression.ts';
import { coerceArguments, unexpectedType } from '../coercion/implicit-cast.ts';
import { callOf, rewrite, scalar, shownAs, typeOfFirst } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { LIGHT } from '../traits/traits.ts';
import { charCount, isSimple, sliceChars } from './code-points.ts';
import * as onBytes from './inline/on-bytes.ts';
import { splitPart as inlineSplitPart } from './inline/searching.ts';
import * as inline from './inline/slicing.ts';
import { alsoOnBytes, checkedLength, TEXT_OR_BYTES, textUnlessAllBytes } from './text-or-bytes.ts';

const MAX_INT = 2 ** 31 - 1;

/** A position counts from 1, or back from the end if it is negative. */
function substring(text: string, position: number, length: number): string {
  const start = position > 0 ? position - 1 : position < 0 ? charCount(text) + position : 0;
  return length <= 0 ? '' : sliceChars(text, Math.max(start, 0), Math.max(start + length, 0));
}

function substringIndex(text: string, delimiter: string, count: number): string {
  if (delimiter === '' || count === 0) return '';
  let at = count > 0 ? -1 : text.length - delimiter.length + 1;
  for (let left = Math.abs(count); left > 0; left--) {
    at = count > 0 ? text.indexOf(delimiter, at + 1) : at === 0 ? -1 : text.lastIndexOf(delimiter, at - 1);
    if (at < 0) return text;
  }
  return count > 0 ? text.slice(0, at) : text.slice(at + delimiter.length);
}

function padding(name: 'lpad' | 'rpad', side: string, result: string): ScalarFunction {
  const pad = (text: string, length: number, fill: string): string => {
    const missing = checkedLength(length) - charCount(text);
    if (missing <= 0 || fill === '') return substring(text, 1, length);
    const filler = sliceChars(fill.repeat(Math.ceil(missing / charCount(fill))), 0, missing);
    return name === 'lpad' ? filler + text : text + filler;
  };
  return rewrite({
    names: [name],
    traits: { isSizedByNumbers: true },
    inline: inline.pad,
    parameters: ['str', 'len', 'pad?'],
    summary: `Pads on the ${side} to a length, or cuts to it. The default is a space, or a zero byte for binary.`,
    example: [`${name}('7', 4, 'ab')`, result],
    resolve(site) {
      const [value, length, fill] = site.args;
      const blank = value.type.kind === 'binary' ? literal(Uint8Array.of(0), BINARY) : literal(' ', STRING);
      const type = textUnlessAllBytes([value, fill ?? blank]);
      return callOf(
        site,
        name,
        coerceArguments({ ...site, args: [value, length, fill ?? blank] }, [type, INT, type]),
        type,
      );
    },
    display: (args, site) =>
      shownAs(name)([args[0], args[1], args[2] ?? (site.args[0].type.kind === 'binary' ? "X'00'" : ' ')]),
    evaluator: alsoOnBytes(pad),
  });
}

type Side = 'BOTH' | 'LEADING' | 'TRAILING';

function trimmed(text: string, characters: string, side: Side): string {
  const units = isSimple(characters) ? text : [...text];
  let [start, end] = [0, units.length];
  if (side !== 'TRAILING') while (start < end && characters.includes(units[start])) start++;
  if (side !== 'LEADING') while (end > start && characters.includes(units[end - 1])) end--;
  return typeof units === 'string' ? units.slice(start, end) : units.slice(start, end).join('');
}

const trimming = (name: string, side: Side, where: string, result: string): ScalarFunction =>
  scalar({
    names: [name],
    takes: { trimStr: STRING, 'str?': STRING },
    inline: inline.trimSpaces({ start: side !== 'TRAILING', end: side !== 'LEADING' }),
    returns: STRING,
    summary: `Drops spaces from ${where} of text. Given two arguments, drops the characters of the first from the second.`,
    example: [`trim(${side} '*' FROM '**a*b*')`, result],
    display: (args) => (args.length === 1 ? `${name}(${args[0]})` : `TRIM(${side} ${args[0]} FROM ${args[1]})`),
    evaluate: (first: string, text?: string) =>
      text === undefined ? trimmed(first, ' ', side) : trimmed(text, first, side),
  });

const TYPICAL_ALPHABET = 10;

export const SLICING: readonly ScalarFunction[] = [
  scalar({
    names: ['substring', 'substr'],
    traits: {
      ...LIGHT,
      fewResults: ({ last = Infinity }) => ({ count: TYPICAL_ALPHABET ** Math.max(0, last) }),
    },
    inline: inline.substring,
    takes: { str: TEXT_OR_BYTES, pos: INT, 'len?': INT },
    defaults: { len: literal(MAX_INT, INT) },
    returns: typeOfFirst,
    summary: 'Part of text or binary. The position counts from 1, or from the end if it is negative.',
    example: ["substring('kindling', 5, 3)", 'lin'],
    display: (args, { name, operator }) => shownAs(operator ? 'substring' : name)(args),
    evaluator: alsoOnBytes(substring),
  }),
  rewrite({
    names: ['left'],
    parameters: ['str', 'len'],
    summary: 'The first characters of text, or bytes of binary.',
    example: ["left('kindling', 4)", 'kind'],
    resolve(site) {
      const [value, length] = coerceArguments(site, [TEXT_OR_BYTES, INT]);
      return site.call('substring', value, literal(1, INT), length);
    },
  }),
  scalar({
    names: ['right'],
    inline: inline.right,
    takes: { str: STRING, len: INT },
    returns: STRING,
    summary: 'The last characters of text.',
    example: ["right('kindling', 3)", 'ing'],
    evaluate: (text: string, length: number) => substring(text, -length, length),
  }),
  scalar({
    names: ['substring_index'],
    inline: onBytes.substringIndex,
    takes: { str: STRING, delimiter: STRING, count: INT },
    returns: STRING,
    summary: 'The text before the nth delimiter, or after the nth from the end if `count` is negative.',
    example: ["substring_index('a/b/c', '/', -2)", 'b/c'],
    evaluate: substringIndex,
  }),
  scalar({
    names: ['split_part'],
    inline: inlineSplitPart,
    takes: { str: STRING, delimiter: STRING, part: INT },
    returns: STRING,
    summary: 'One of the parts between delimiters, counted from 1 or from the end. Empty if there is no such part.',
    example: ["split_part('a/b/c', '/', -1)", 'c'],
    evaluate(text: string, delimiter: string, part: number) {
      if (part === 0)
        throw new SparkError('INVALID_INDEX_OF_ZERO', 'Parts count from 1, or back from -1: there is no part 0.');
      return (delimiter === '' ? [text] : text.split(delimiter)).at(part > 0 ? part - 1 : part) ?? '';
    },
  }),
  scalar({
    names: ['overlay'],
    takes: { input: TEXT_OR_BYTES, replace: TEXT_OR_BYTES, pos: INT, 'len?': INT },
    defaults: { len: literal(-1, INT) },
    returns(args, site) {
      if (args[0].type.kind !== args[1].type.kind) throw unexpectedType(site, 1, args[0].type);
      return args[0].type;
    },
    summary: 'Writes over part of text or binary: `len` characters, or by default as many as the replacement has.',
    example: ["overlay('kindling' PLACING 'w' FROM 1)", 'windling'],
    evaluator: alsoOnBytes((text: string, replacement: string, position: number, length: number) => {
      const end = position + (length < 0 ? charCount(replacement) : length);
      return substring(text, 1, position - 1) + replacement + substring(text, end, MAX_INT);
    }),
  }),
  padding('lpad', 'left', 'aba7'),
  padding('rpad', 'right', '7aba'),
  trimming('trim', 'BOTH', 'both ends', 'a*b'),
  trimming('ltrim', 'LEADING', 'the start', 'a*b*'),
  trimming('rtrim', 'TRAILING', 'the end', '**a*b'),
  scalar({
    names: ['btrim'],
    takes: { str: STRING, 'trimStr?': STRING },
    returns: STRING,
    summary: 'Drops spaces, or the given characters, from both ends of text.',
    example: ["btrim('[a]', '][')", 'a'],
    evaluate: (text: string, characters = ' ') => trimmed(text, characters, 'BOTH'),
  }),
];
