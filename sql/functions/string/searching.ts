// Functions that measure text, look for one text in another, or compare two.

import { editDistance } from '../../../packages/diagnostics/edit-distance.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BOOLEAN, DOUBLE, INT, STRING } from '../../columnar/data-type.ts';
import { utf8Length } from '../../columnar/strings/utf8.ts';
import { literal } from '../../plan/build-expression.ts';
import { coerceArguments } from '../coercion/implicit-cast.ts';
import { callOf, rewrite, scalar, shownAs } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import type { InlineForm } from '../inline/inline-form.ts';
import { LIGHT, TEXT_SEARCH } from '../traits/traits.ts';
import { charCount, indexOfChar, positionAt } from './code-points.ts';
import * as onBytes from './inline/on-bytes.ts';
import * as inline from './inline/searching.ts';
import { length as inlineLength } from './inline/slicing.ts';
import { jaroWinklerSimilarity, soundex } from './similarity.ts';
import { alsoOnBytes, TEXT_OR_BYTES, textUnlessAllBytes } from './text-or-bytes.ts';

const containment = (
  name: string,
  verb: string,
  part: string,
  test: (text: string, part: string) => boolean,
  form: InlineForm,
) =>
  rewrite({
    names: [name],
    traits: name === 'contains' ? { ...TEXT_SEARCH, substrings: inline.containedText } : { ...TEXT_SEARCH, ...LIGHT },
    inline: form,
    parameters: ['str', 'part'],
    returns: BOOLEAN,
    summary: `Whether text or binary ${verb} another.`,
    example: [`${name}('kindling', '${part}')`, 'true'],
    resolve: (site) => callOf(site, name, coerceArguments(site, [textUnlessAllBytes(site.args)]), BOOLEAN),
    evaluator: alsoOnBytes(test),
  });

const byteLength = (value: string | Uint8Array): number =>
  typeof value === 'string' ? utf8Length(value) : value.length;

function locate(part: string, text: string, from: number): number {
  if (from < 1) return 0;
  return part === '' ? 1 : positionAt(text, text.indexOf(part, indexOfChar(text, from - 1)));
}

function locateOccurrence(text: string, part: string, start = 1, occurrence = 1): number {
  if (occurrence < 1) {
    throw new SparkError(
      'INVALID_PARAMETER_VALUE.OCCURRENCE',
      `Occurrences count from 1, so ${occurrence} is not one.`,
    );
  }
  if (start === 0) return 0;
  if (part === '') return 1;
  const first = start > 0 ? start - 1 : charCount(text) + start;
  if (first < 0) return 0;
  let at = indexOfChar(text, first) - Math.sign(start);
  for (let left = occurrence; left > 0; left--) {
    at = start > 0 ? text.indexOf(part, at + 1) : at === 0 ? -1 : text.lastIndexOf(part, at - 1);
    if (at < 0) return 0;
  }
  return positionAt(text, at);
}

export const SEARCHING: readonly ScalarFunction[] = [
  scalar({
    names: ['length', 'len', 'char_length', 'character_length'],
    traits: LIGHT,
    inline: inlineLength,
    takes: { expr: TEXT_OR_BYTES },
    returns: INT,
    summary: 'The number of characters of text, or bytes of binary.',
    example: ["length('naïve')", '5'],
    evaluator: ({ args }) => (args[0].type.kind === 'string' ? charCount : (bytes: Uint8Array) => bytes.length),
  }),
  scalar({
    names: ['octet_length'],
    inline: onBytes.octetLength,
    traits: LIGHT,
    takes: { expr: TEXT_OR_BYTES },
    returns: INT,
    summary: 'The number of bytes of binary, or of text in UTF-8.',
    example: ["octet_length('naïve')", '6'],
    evaluate: byteLength,
  }),
  scalar({
    names: ['bit_length'],
    takes: { expr: TEXT_OR_BYTES },
    returns: INT,
    summary: 'The number of bits of binary, or of text in UTF-8.',
    example: ["bit_length('naïve')", '48'],
    evaluate: (value: string | Uint8Array) => (byteLength(value) * 8) | 0,
  }),
  containment(
    'contains',
    'contains',
    'dli',
    (text, part) => text.includes(part),
    inline.around((part) => ['', part, ''], onBytes.contains),
  ),
  containment(
    'startswith',
    'begins with',
    'kin',
    (text, part) => text.startsWith(part),
    inline.around((part) => [part, ''], onBytes.startswith),
  ),
  containment(
    'endswith',
    'ends with',
    'ing',
    (text, part) => text.endsWith(part),
    inline.around((part) => ['', part], onBytes.endswith),
  ),
  scalar({
    names: ['instr'],
    inline: inline.instr,
    takes: { str: STRING, substr: STRING, 'start?': INT, 'occurrence?': INT },
    returns: INT,
    summary: 'Where a part stands in text, counted from 1, or 0 if it does not. A negative `start` searches backwards.',
    example: ["instr('kindling', 'in')", '2'],
    display: (args) => shownAs('instr')(args.length === 3 ? [...args, '1'] : args),
    evaluate: locateOccurrence,
  }),
  scalar({
    names: ['locate', 'position'],
    inline: inline.locate,
    takes: { substr: STRING, str: STRING, 'pos?': INT },
    defaults: { pos: literal(1, INT) },
    returns: INT,
    arguments: 'nullable',
    nullable: (args) => args[0].nullable || args[1].nullable,
    summary: 'Where a part first stands in text, at or after a position, or 0 if it does not.',
    example: ["locate('in', 'kindling', 3)", '6'],
    evaluate(part: string | null, text: string | null, from: number | null) {
      if (from === null) return 0;
      return part === null || text === null ? null : locate(part, text, from);
    },
  }),
  scalar({
    names: ['find_in_set'],
    takes: { str: STRING, list: STRING },
    returns: INT,
    summary: 'The place of text in a comma-separated list, counted from 1, or 0 if it has none.',
    example: ["find_in_set('green', 'red,green,blue')", '2'],
    evaluate: (text: string, list: string) => list.split(',').indexOf(text) + 1,
  }),
  scalar({
    names: ['levenshtein'],
    inline: (call, compiler) => (call.args.length === 2 ? onBytes.levenshtein(call, compiler) : undefined),
    takes: { left: STRING, right: STRING, 'threshold?': INT },
    returns: INT,
    summary: 'The fewest edits that turn one text into another, or -1 if that is more than a threshold.',
    example: ["levenshtein('flaw', 'lawn')", '2'],
    evaluate(left: string, right: string, threshold = Infinity) {
      const distance = editDistance([...left], [...right]);
      return distance > threshold ? -1 : distance;
    },
  }),
  scalar({
    names: ['jaro_winkler_similarity'],
    takes: { left: STRING, right: STRING },
    returns: DOUBLE,
    summary: 'How alike two texts are, from 0 to 1, with weight on a common start.',
    example: ["round(jaro_winkler_similarity('ember', 'embre'), 3)", '0.953'],
    evaluate: (left: string, right: string) => jaroWinklerSimilarity([...left], [...right]),
  }),
  scalar({
    names: ['soundex'],
    takes: { str: STRING },
    returns: STRING,
    summary: 'A code that is the same for English names that sound alike.',
    example: ["soundex('Ashcraft')", 'A261'],
    evaluate: soundex,
  }),
  scalar({
    names: ['luhn_check'],
    takes: { str: STRING },
    returns: BOOLEAN,
    summary: 'Whether text is digits that pass the Luhn checksum.',
    example: ["luhn_check('18')", 'true'],
    evaluate(text: string) {
      if (!/^\d+$/.test(text)) return false;
      const weighed = [...text].reverse().map((digit, at) => Number(digit) * (1 + (at % 2)));
      return weighed.reduce((sum, value) => sum + (value > 9 ? value - 9 : value), 0) % 10 === 0;
    },
  }),
];
