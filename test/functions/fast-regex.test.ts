// Regular expressions on bytes, beside JavaScript's own engine.
import fc from 'fast-check';
import { viewOf } from '../../sql/columnar/typed-arrays.ts';
import { byteMatcherOf } from '../../sql/functions/regex/inline/byte-matcher.ts';
import { regexTreeOf } from '../../sql/functions/regex/inline/regex-tree.ts';
import { compileJavaRegex } from '../../sql/functions/regex/java-regex.ts';
import { expectSameAsInterpreter } from './fast-forms.ts';

const TEXTS = fc.sample(fc.string({ unit: fc.constantFrom(...'aaabbB1/. \n\réя𝄞\u2028', 'ab'), maxLength: 9 }), {
  numRuns: 120,
  seed: 2,
});

const { pattern: PATTERNS } = fc.letrec((tie) => ({
  pattern: fc.array(tie('sequence'), { minLength: 1, maxLength: 2 }).map((branches) => branches.join('|')),
  sequence: fc.array(tie('term'), { maxLength: 3 }).map((terms) => terms.join('')),
  term: fc.oneof(
    { weight: 1, arbitrary: fc.constantFrom('^', '$', '\\b', '\\z', '(?i)', '(?m)', '(?s)', '(?<=a)', '(?<!é)') },
    {
      weight: 7,
      arbitrary: fc
        .tuple(tie('atom'), fc.constantFrom('', '', '', '?', '?', '*', '+', '??', '*?', '+?', '{2}', '{1,2}', '{0,2}?'))
        .map((parts) => parts.join('')),
    },
  ),
  atom: fc.oneof(
    { maxDepth: 2, depthSize: 'medium' },
    fc.constantFrom(...'aabé𝄞./', 'ab', '[^a]', '[a-я]', '\\w', '\\D', '\\s', '[\\W1]', '\\p{L}', '[a-z&&[^b]]'),
    fc.tuple(fc.constantFrom('(', '(', '(?:', '(?=', '(?!'), tie('pattern')).map(([open, body]) => `${open}${body})`),
  ),
}));

test('random patterns find the same groups', () => {
  let compiled = 0;
  for (const pattern of fc.sample(PATTERNS, { numRuns: 800, seed: 9 })) {
    const { regex, groups } = compileJavaRegex(pattern);
    const tree = regexTreeOf(regex);
    if (tree === undefined) continue;
    compiled++;
    const { find, marks } = byteMatcherOf(tree, groups.length);
    for (const text of TEXTS) {
      const bytes = Buffer.from(`a${text}a`);
      const groupText = (group) =>
        marks[2 * group] < 0 ? null : bytes.toString('utf8', marks[2 * group], marks[2 * group + 1]);
      const found = find(viewOf(bytes), 1, 1, bytes.length - 1) ? [marks[0] - 1, ...groups.map(groupText)] : null;
      regex.lastIndex = 0;
      const match = regex.exec(text);
      // V8 can find an empty match between the halves of a character.
      if (match !== null && !text.slice(0, match.index).isWellFormed()) continue;
      const expected = match && [Buffer.byteLength(text.slice(0, match.index)), ...match];
      if (JSON.stringify(found) !== JSON.stringify(expected))
        expect({ pattern, text, groups: found }).toEqual({ pattern, text, groups: expected });
    }
  }
  expect(compiled).toBeGreaterThan(300);
});

describe.each(['(a)|(b+)', '(a*)', '^(?:a|é)?([^/]+)(/.*)?$', '(ab)+', '(.)\\\\1', '(', 'ab()'])('%s', (pattern) => {
  test.each([
    `s RLIKE '${pattern}'`,
    `regexp_count(s, '${pattern}')`,
    `regexp_substr(s, '${pattern}')`,
    ...[0, 2].map((group) => `regexp_extract(s, '${pattern}', ${group})`),
    ...['<$1é$0>', '$2', ''].map((replacement) => `regexp_replace(s, '${pattern}', '${replacement}')`),
  ])('%s', (text) =>
    expectSameAsInterpreter(
      text,
      's STRING',
      [null, ...TEXTS].map((one) => [one]),
    ),
  );
});
