// Functions that change the characters of text.

import { arrayOf, INT, LONG, NULL, STRING } from '../../columnar/data-type.ts';
import { validText } from '../../columnar/strings/utf8.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import { literal } from '../../plan/build-expression.ts';
import { constantArgument, typeMismatch, unexpectedType } from '../coercion/implicit-cast.ts';
import { lastResult, scalar } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { remainderOf } from '../math/exact-numbers.ts';
import * as onBytes from './inline/on-bytes.ts';
import { replace as inlineReplace } from './inline/searching.ts';
import * as inline from './inline/slicing.ts';

function translation(from: string): (to: string) => Map<string, string> {
  return lastResult((to: string) => {
    const targets = [...to];
    // Reversed, so that the first mention of a character wins.
    return new Map([...from].map((char, at) => [char, targets[at] ?? ''] as const).reverse());
  });
}

function checkMaskCharacters(site: CallSite): void {
  for (const [at, { type }] of site.args.entries()) {
    if (type.kind !== 'string' && type.kind !== 'null') throw unexpectedType(site, at, STRING);
    const replacement = at === 0 ? null : (constantArgument(site, at, STRING) as string | null);
    if (replacement !== null && replacement.length !== 1) {
      throw typeMismatch(site, 'INPUT_SIZE_NOT_ONE', `argument ${at + 1} must be one character`);
    }
  }
}

const WORD = String.raw`[\p{L}\p{M}\p{N}]+(?:[-'’._][\p{L}\p{M}\p{N}]+|(?<=\d),\d+)*`;

let sentenceSegmenter: Intl.Segmenter | undefined;
let thaiSegmenter: Intl.Segmenter | undefined;

/** Thai has no spaces between words, and is cut by a dictionary if it is the language. */
function thaiWords(run: string): string[] {
  if (!/\p{sc=Thai}/u.test(run)) return [run];
  thaiSegmenter ??= new Intl.Segmenter('th', { granularity: 'word' });
  return [...thaiSegmenter.segment(run)].flatMap(({ segment, isWordLike }) => (isWordLike ? [segment] : []));
}

function sentencesOf(text: string, language: string | null): string[][] {
  sentenceSegmenter ??= new Intl.Segmenter('en', { granularity: 'sentence' });
  return [...sentenceSegmenter.segment(text)].map(({ segment }) => {
    const runs = [...(segment.match(new RegExp(WORD, 'gu')) ?? [])];
    return language?.toLowerCase() === 'th' ? runs.flatMap(thaiWords) : runs;
  });
}

/** JavaScript has only capitals, and for a few letters those are not the form that starts a word. */
function titleCase(letter: string): string {
  if (!/\p{Changes_When_Titlecased}/u.test(letter)) return letter;
  // A digraph's form comes just before its small one, and that of a Greek vowel with an iota 8 or 9 after it.
  const near = [-1, 8, 9].map((step) => String.fromCodePoint((letter.codePointAt(0) as number) + step));
  const own = near.find((other) => /\p{Lt}/u.test(other) && other.toLowerCase() === letter);
  return own ?? letter.toUpperCase().replace(/(?<=\p{Lu}).+/u, (rest) => rest.toLowerCase());
}

export const REWRITING: readonly ScalarFunction[] = [
  scalar({
    names: ['upper', 'ucase'],
    inline: inline.rewritten('upper'),
    takes: { str: STRING },
    returns: STRING,
    summary: 'Text in capitals.',
    example: ["upper('straße')", 'STRASSE'],
    evaluate: (text: string) => validText(text).toUpperCase(),
  }),
  scalar({
    names: ['lower', 'lcase'],
    inline: inline.rewritten('lower'),
    takes: { str: STRING },
    returns: STRING,
    summary: 'Text in small letters.',
    example: ["lower('ÉTÉ')", 'été'],
    evaluate: (text: string) => validText(text).toLowerCase(),
  }),
  scalar({
    names: ['initcap'],
    inline: onBytes.initcap,
    takes: { str: STRING },
    returns: STRING,
    summary: 'Text with a capital at its start and after each space, and small letters elsewhere.',
    example: ["initcap('dry OAK twigs')", 'Dry Oak Twigs'],
    evaluate: (text: string) =>
      validText(text)
        .toLowerCase()
        .replace(/(?<=^| )[^ ]/gu, titleCase),
  }),
  scalar({
    names: ['replace'],
    inline: inlineReplace,
    takes: { str: STRING, search: STRING, 'replacement?': STRING },
    defaults: { replacement: literal('', STRING) },
    returns: STRING,
    summary: 'Replaces, or removes, every occurrence of a part of text.',
    example: ["replace('1.2.3', '.', '$&')", '1$&2$&3'],
    evaluate: (text: string, search: string, replacement: string) =>
      search === '' ? text : text.replaceAll(search, () => replacement),
  }),
  scalar({
    names: ['translate'],
    inline: onBytes.translate,
    takes: { str: STRING, from: STRING, to: STRING },
    returns: STRING,
    summary: 'Replaces each character of `from` by the one at the same place in `to`, or drops it if there is none.',
    example: ["translate('1,234.5', '.,', ',')", '1234,5'],
    evaluator() {
      const tableOf = lastResult(translation);
      return (text: string, from: string, to: string) => {
        const table = tableOf(from)(to);
        let result = '';
        for (const char of text) result += table.get(char) ?? char;
        return result;
      };
    },
  }),
  scalar({
    names: ['mask'],
    takes: { str: STRING, 'upperChar?': STRING, 'lowerChar?': STRING, 'digitChar?': STRING, 'otherChar?': STRING },
    defaults: {
      upperChar: literal('X', STRING),
      lowerChar: literal('x', STRING),
      digitChar: literal('n', STRING),
      otherChar: literal(null, NULL),
    },
    returns(_args, site) {
      checkMaskCharacters(site);
      return STRING;
    },
    arguments: 'nullable',
    nullable: true,
    summary: 'Hides capitals, small letters, digits and other characters. NULL for a kind leaves it as it is.',
    example: ["mask('Card 4-21')", 'Xxxx n-nn'],
    evaluate: (text: string | null, ...masks: (string | null)[]) =>
      (text && validText(text))?.replace(
        /(\p{Lu})|(\p{Ll})|(\p{Nd})|./gsu,
        (char, upper, lower, digit) => masks[upper ? 0 : lower ? 1 : digit ? 2 : 3] ?? char,
      ) ?? null,
  }),
  scalar({
    names: ['quote'],
    takes: { str: STRING },
    returns: STRING,
    summary: 'Text in single quotes, with a backslash before each single quote in it.',
    example: [`quote("it's")`, String.raw`'it\'s'`],
    evaluate: (text: string) => `'${validText(text).replaceAll("'", "\\'")}'`,
  }),
  scalar({
    names: ['ascii'],
    inline: onBytes.ascii,
    takes: { str: STRING },
    returns: INT,
    summary: 'The code point of the first character of text, or 0 if it is empty.',
    example: ["ascii('é')", '233'],
    evaluate: (text: string) => validText(text).codePointAt(0) ?? 0,
  }),
  scalar({
    names: ['chr', 'char'],
    takes: { code: LONG },
    returns: STRING,
    summary: 'The character with a code, taken modulo 256.',
    example: ['chr(75)', 'K'],
    evaluate: (code: Exact) => (code < 0 ? '' : String.fromCharCode(remainderOf(code, 256) as number)),
  }),
  scalar({
    names: ['sentences'],
    takes: { str: STRING, 'lang?': STRING, 'country?': STRING },
    defaults: { lang: literal('', STRING), country: literal('', STRING) },
    returns: arrayOf(arrayOf(STRING, false), false),
    arguments: 'nullable',
    nullable: true,
    summary: "The words of each sentence of text, by Unicode's rules, and for the language `th` by a dictionary.",
    example: ["sentences('Light it. Stand back!')", '[["Light","it"],["Stand","back"]]'],
    evaluate: (text: string | null, language: string | null) => (text === null ? null : sentencesOf(text, language)),
  }),
];
