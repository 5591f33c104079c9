// The fast forms of digests, encodings, URLs and string functions, beside their evaluators.
import fc from 'fast-check';
import { ANSI_MODES, expectSameAsInterpreter } from './fast-forms.ts';

const rowsOf = (count, ...columns) =>
  fc.sample(fc.tuple(...columns.map((values) => fc.option(values, { freq: 20 }))), { numRuns: count, seed: 11 });
const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength, size: 'max' });

describe('digests and encodings', () => {
  // Every length up to a few blocks, and those around each limit of the kernels.
  const lengths = [...Array(260).keys(), 1015, 1016, 1023, 1024, 1025];
  const rows = lengths.map((length) => [
    fc.sample(fc.uint8Array({ minLength: length, maxLength: length }), { numRuns: 1, seed: length })[0],
  ]);

  test.each([
    ...['md5(v)', 'sha1(v)', 'crc32(v)', 'hex(v)', 'base64(v)', 'unhex(hex(v))', 'unbase64(base64(v))'],
    ...[0, 224, 256, 512, 160, 'NULL', '224 + length(v) % 33'].map((bits) => `sha2(v, ${bits})`),
    ...['concat(md5(v), md5(hex(v)))', "md5(encode(hex(v), 'utf-16'))", 'hex(crc32(v) * length(v) - 1000)'],
  ])('%s', (text) => expectSameAsInterpreter(text, 'v BINARY', [...rows, [null]]));

  test.each(['unhex(s)', 'unbase64(s)'])('%s of faulty text', (text) =>
    expectSameAsInterpreter(text, 's STRING', rowsOf(600, textOf([...'0aF9Aa0f=\né', '=='], 8))),
  );
});

describe.each(ANSI_MODES)('URLs, %j', (settings) => {
  const pieces = (...options) => options.map((option) => (Array.isArray(option) ? fc.constantFrom(...option) : option));
  const tail = textOf([...'aaabb//??&&==#+.é𝄞', '%41', '%C3%A9', '%c3', '%', ' ', '[', '\u00a0', '\u2028', '&a='], 6);
  const urls = fc
    .tuple(
      ...pieces(
        ['https://', 'https://', 'http://', 'ftp://', 'a+b://', '//', 'mailto:', ''],
        [
          'a.example',
          'a.example',
          'x-1.b',
          'b',
          '-a.b',
          'a-.b',
          'a..b',
          'a.b.',
          '1.2.3.4',
          'a.1',
          'u@a',
          'a_b',
          'é',
          '',
        ],
        ['', '', ':80', ':', ':x'],
        ['', '/', '/', '?', '/p?a=1&b=', '#'],
        tail,
      ),
    )
    .map((parts) => parts.join(''));
  const rows = rowsOf(1500, urls);

  test.each([
    ...['PROTOCOL', 'AUTHORITY', 'HOST', 'PATH', 'FILE', 'QUERY', 'REF'].map((part) => `try_parse_url(s, '${part}')`),
    ...["parse_url(s, 'QUERY', 'a')", "try_parse_url(s, 'QUERY', 'b')", "try_parse_url(s, 'QUERY', '')"],
    ...['url_encode(s)', 'url_decode(s)', 'try_url_decode(url_encode(s))'],
  ])('%s', (text) => expectSameAsInterpreter(text, 's STRING', rows, settings));
});

describe('string functions', () => {
  const rows = rowsOf(
    400,
    fc.oneof(textOf([...'aabZ @{'], 14), textOf([...'abé𝄞 '], 9), textOf([...'aaZÉяЯßİıΣσⱥ漢ẞ'], 6)),
    textOf([...'aaabé'], 3),
    fc.integer({ min: -4, max: 4 }),
  );

  test.each([
    ...['contains', 'startswith', 'endswith', 'instr', 'levenshtein'].map((name) => `${name}(s, t)`),
    ...[
      'octet_length(s)',
      'upper(s)',
      'lower(s)',
      'ascii(s)',
      'initcap(s)',
      'repeat(s, i)',
      'locate(t, s)',
      'substring_index(s, t, i)',
    ],
    ...["split_part(s, 'a', -1)", "split_part(s, 'a', -3)", "split_part(s, 'aa', -1)", "split_part(s, 'a', 0)"],
    ...["translate(s, 'aba ', 'xy')", "translate(s, 'é', 'e')", 'contains(binary(s), binary(t))'],
  ])('%s', (text) => expectSameAsInterpreter(text, 's STRING, t STRING, i INT', rows));
});
