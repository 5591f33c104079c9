// How the bytes of CSV, JSON and text files become text.
import iconv from 'iconv-lite';
import { scratchFolder } from '../storage/scratch.ts';
import { read } from './in-process.ts';

const scratch = scratchFolder();

const SPELLINGS = {
  csv: (lines) => lines.map((line) => `${line}\n`).join(''),
  text: (lines) => lines.map((line) => `${line}\n`).join(''),
  json: (lines) => lines.map((line) => `${JSON.stringify({ v: line })}\n`).join(''),
};

describe.each(Object.entries(SPELLINGS))('%s', (format, spell) => {
  const rowsOf = async (bytes, options = {}) => (await read(format, scratch.file('a', bytes), options)).rows;

  test.each([
    ['utf-16le', 'plain words'],
    ['utf-16be', 'Größe \ufffd 𝄞'],
    ['utf-32le', 'plain words'],
    ['windows-1252', 'Le cœur de la forêt est très sombre'],
    ['windows-1251', 'Поезд отправляется с первого пути в восемь часов'],
    ['shift_jis', 'この電車は八時に一番線から発車します'],
    ['gbk', '这列火车在八点从第一站台出发'],
  ])('%s is found', async (charset, line) => {
    const lines = new Array(5).fill(line);
    expect(await rowsOf(iconv.encode(spell(lines), charset))).toEqual(lines);
  });

  test.each(['São Paulo', '£5', 'Søren', 'crème', 'm²', 'ÄÖÜ'])(
    '%s among words of any language is western',
    async (word) => {
      const lines = [...new Array(20).fill(['Jan Novak', 'Madrid', 'Kim']).flat(), word];
      expect(await rowsOf(iconv.encode(spell(lines), 'windows-1252'))).toEqual(lines);
    },
  );

  test('a code page that is hardly likelier than others is not taken', () =>
    expect(rowsOf(iconv.encode(spell(['이름', '김철수']), 'euc-kr'))).rejects.toThrow(/may be .*option encoding/));

  test('a code page that was guessed is named, with a word of the file', async () => {
    const path = scratch.file('a', iconv.encode(spell(['Le cœur de la forêt']), 'windows-1252'));
    expect((await read(format, path)).warnings).toEqual([
      expect.stringMatching(/windows-1252 it holds "cœur.*encoding/),
    ]);
    expect((await read(format, path, { encoding: 'windows-1252' })).warnings).toEqual([]);
  });

  test.each([
    ['marked', `\ufeff${spell(['plain'])}`],
    ['accented', spell(new Array(20).fill('the café of the town'))],
  ])('a stray byte does not turn %s UTF-8 into a code page', (_, text) => {
    const bytes = Buffer.concat([Buffer.from(text), Buffer.from(spell(['Peña']), 'latin1')]);
    return expect(rowsOf(bytes)).rejects.toThrow(/line \d+ is not UTF-8.*option encoding/);
  });

  test('a zero in UTF-8 is a character', async () => expect(await rowsOf(spell(['a\0é', 'b']))).toEqual(['a\0é', 'b']));

  test('characters that straddle the blocks of a file stay whole', async () => {
    const lines = Array.from({ length: 300 }, (_, at) => '語'.repeat(700 + at));
    expect((await rowsOf(spell(lines), { splitBytes: 100_000 })).join()).toBe(lines.join());
  });

  test('late bytes that are not UTF-8 are refused, until the option says what they are', async () => {
    const bytes = Buffer.from(spell([...new Array(9000).fill('plain words'), 'café']), 'latin1');
    await expect(rowsOf(bytes, { splitBytes: 30_000 })).rejects.toThrow(/line 9001 is not UTF-8.*option encoding/);
    expect((await rowsOf(bytes, { encoding: 'windows-1252' })).at(-1)).toBe('café');
    expect((await rowsOf(bytes, { encoding: 'UTF-8//REPLACE' })).at(-1)).toBe('caf\ufffd');
  });

  test.each(['UTF-8', 'US-ASCII', 'Shift_JIS'])('bytes that are not %s, as was said, are refused', (encoding) =>
    expect(rowsOf(Buffer.from(spell(['a\xff']), 'latin1'), { encoding })).rejects.toThrow(/is not .*option encoding/),
  );
});
