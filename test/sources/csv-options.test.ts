// The options of the CSV format.
import fs from 'node:fs';
import { filesIn, scratchFolder } from '../storage/scratch.ts';
import { read, write } from './in-process.ts';

const scratch = scratchFolder();
const csv = (content, options) => read('csv', scratch.file('a.csv', content), options);

describe('malformed rows', () => {
  const TEXT = 'a,b\n1,2\n3\n4,x\n5,6,7\n8,"9\n10,11\n';
  const options = { header: true, schema: 'a INT, b INT' };

  test.each([4, undefined])('PERMISSIVE keeps them, with one warning (splits of %s)', async (splitBytes) => {
    expect(await csv(TEXT, { ...options, splitBytes })).toMatchObject({
      rows: ['1|2', '3|NULL', '4|NULL', '5|6', '8|9', '10|11'],
      warnings: [expect.stringMatching(/4 malformed rows .* line 3 of .*a\.csv: it has 1 cell/)],
    });
  });

  test('the column of corrupt records has their text', async () => {
    const { rows } = await csv(TEXT, {
      header: true,
      schema: 'a INT, bad STRING, b INT',
      columnNameOfCorruptRecord: 'bad',
      columns: [1],
    });
    expect(rows).toEqual(['NULL', '3', '4,x', '5,6,7', '8,"9', 'NULL']);
  });

  test('DROPMALFORMED drops the same rows, whichever columns are read', async () => {
    const dropping = { ...options, mode: 'dropMalformed' };
    expect(await csv(TEXT, dropping)).toMatchObject({
      rows: ['1|2', '10|11'],
      warnings: [expect.stringMatching(/4 malformed rows were dropped/)],
    });
    expect((await csv(TEXT, { ...dropping, columns: [] })).rows).toHaveLength(2);
  });

  test('FAILFAST names the line, the file and the value', () =>
    expect(csv('a,b\r\n1,2\r\n4,x\r\n', { ...options, mode: 'FAILFAST' })).rejects.toThrow(
      /Line 3 of .*a\.csv.*`b` is 'x'/,
    ));
});

test.each([
  ['1,-999,NA\n', { schema: 'a INT, b INT, c STRING', nullValue: '-999' }, ['1|NULL|NA']],
  [',"",NA\n', { schema: 'a STRING, b STRING, c INT', nullValue: 'NA' }, ['NULL||NULL']],
  ['x,""\n', { emptyValue: 'void' }, ['x|void']],
  ['#a,b\n1,#2\n', { comment: '#' }, ['1|#2']],
  ["'a,b',\"c\n", { quote: "'" }, ['a,b|"c']],
  ['"a,b"\n', { quote: '' }, ['"a|b"']],
  ['"a~"b","c\\\\"\n', { escape: '~' }, ['a"b|c\\\\']],
  ['a\tb\n', { delimiter: '\\t' }, ['a|b']],
  ['h::i\né::"b::""c"""\n::\n', { sep: '::', header: true }, ['é|b::"c"']],
  ['a§b\n', { sep: '§' }, ['a|b']],
  ['a,b;;c,d\n;;', { lineSep: ';;' }, ['a|b', 'c|d\n']],
  [' a , "b" \n', { ignoreLeadingWhiteSpace: true, ignoreTrailingWhiteSpace: true }, ['a|b']],
  ['/a/, voilà|', { lineSep: '|', ignoreLeadingWhiteSpace: true, ignoreTrailingWhiteSpace: true }, ['/a/|voilà']],
  ['a,"1,23,456.50"\n', { schema: 'k STRING, v DECIMAL(12,2)' }, ['a|123456.50']],
  ['a ,b\n1, 2\n', {}, ['a |b', '1| 2']],
  ['1,2,\n3,4,\n', { schema: 'a INT, b INT', mode: 'FAILFAST' }, ['1|2', '3|4']],
  ['1,2\n,\n', { schema: 'a INT, b INT' }, ['1|2', 'NULL|NULL']],
  ['?,+oo\n', { schema: 'a DOUBLE, b FLOAT', nanValue: '?', positiveInf: '+oo' }, ['NaN|Infinity']],
  ['128,1.005,100\n', { schema: 'a TINYINT, b DECIMAL(4,2), c DECIMAL(4,2)' }, ['NULL|1.01|NULL']],
  ['2024-07-01 12:00:00\n', { schema: 't TIMESTAMP', timeZone: 'Europe/Oslo' }, ['2024-07-01 10:00:00']],
  ['1.7.24 12h\n', { schema: 't TIMESTAMP_NTZ', timestampNTZFormat: "d.M.yy H'h'" }, ['2024-07-01 12:00:00']],
])('reads %j with %j', async (content, options, rows) => expect((await csv(content, options)).rows).toEqual(rows));

test('an unknown option is warned of, and a bad or unsupported one refused', async () => {
  expect((await csv('a\n', { heder: true })).warnings).toEqual([
    expect.stringMatching(/no option `heder`.*Did you mean `header`/),
  ]);
  await expect(csv('a\n', { header: 'yes' })).rejects.toThrow(/header is 'yes'/);
  await expect(csv('a\n', { unescapedQuoteHandling: 'SKIP_VALUE' })).rejects.toThrow(/not supported/);
  await expect(csv('a\n', { encoding: 'klingon' })).rejects.toThrow(/no encoding named 'klingon'/);
  await expect(csv('a\n', { schema: 'a ARRAY<INT>' })).rejects.toThrow(/CSV cannot hold `a`/);
});

test('a schema in another order than the header is warned of, or refused', async () => {
  const options = { header: true, schema: 'b INT, a INT' };
  expect((await csv('a,b\n1,2\n', options)).warnings).toEqual([expect.stringMatching(/by position/)]);
  await expect(csv('a,b\n1,2\n', { ...options, enforceSchema: false })).rejects.toThrow(/Column 1 of .* is `a`/);
});

test('limits and damage name the file', async () => {
  await expect(csv(Buffer.alloc(1000), {})).rejects.toThrow(/a\.csv.*damaged/);
  await expect(csv('1,'.repeat(30_000), {})).rejects.toThrow(/a\.csv has a record of more than 20480 cells/);
  const settings = { 'spark.kindling.files.maxRecordBytes': '1m' };
  await expect(csv(`${'a\n'.repeat(50)}"${'b\n'.repeat(2_000_000)}`, { settings })).rejects.toThrow(
    /a\.csv.*longer than/,
  );
});

test('a cell may be larger than a split and than the reading window', async () => {
  const long = 'some,text\n'.repeat(120_000);
  const { values } = await csv(`1,a\n2,"${long}"\n3,b\n`, { splitBytes: 300_000 });
  expect(values).toEqual([
    ['1', 'a'],
    ['2', long],
    ['3', 'b'],
  ]);
});

test.each([
  [{}, 'a,"x,y"\n"",\n"q""",=1+1\n'],
  [{ escape: '\\' }, 'a,"x,y"\n"",\n"q\\"",=1+1\n'],
  [{ header: true, sep: ';', escape: '"', nullValue: '-' }, 'p;q\na;x,y\n"";-\n"q""";=1+1\n'],
  [{ quoteAll: true, lineSep: '\r\n' }, '"a","x,y"\r\n"",\r\n"q""","=1+1"\r\n'],
  [{ escapeFormulas: true }, 'a,"x,y"\n"",\n"q""",\'=1+1\n'],
])('writes with %j', async (options, expected) => {
  const path = scratch.fresh();
  await write(
    'csv',
    path,
    'p STRING, q STRING',
    [
      ['a', 'x,y'],
      ['', null],
      ['q"', '=1+1'],
    ],
    { options },
  );
  expect(fs.readFileSync(`${path}/${filesIn(path)[1]}`, 'utf8')).toBe(expected);
});

test.each([
  [{ locale: 'de-DE', sep: ';' }, '1,234;-0,50;1234567\n'],
  [{ locale: 'fr-FR' }, '"1,234","-0,50",1234567\n'],
  [{ locale: 'en-US' }, '1.234,-0.50,1234567\n'],
])('writes numbers with %j', async (options, expected) => {
  const path = scratch.fresh();
  await write('csv', path, 'a DOUBLE, b DECIMAL(4,2), c INT', [[1.234, -50, 1234567]], { options });
  expect(fs.readFileSync(`${path}/${filesIn(path)[1]}`, 'utf8')).toBe(expected);
});

test('writes other encodings, and refuses a character that one lacks', async () => {
  const path = scratch.fresh();
  await write('csv', path, 'p STRING', [['é€']], { options: { encoding: 'UTF-16', compression: 'gzip' } });
  expect((await read('csv', path)).rows).toEqual(['é€']);
  await expect(
    write('csv', scratch.fresh(), 'p STRING', [['é€']], { options: { encoding: 'ISO-8859-1' } }),
  ).rejects.toThrow(/has no '€'/);
});

test('refuses to write bytes that are not text', () =>
  expect(write('csv', scratch.fresh(), 'p BINARY', [[Uint8Array.of(0xff)]])).rejects.toThrow(/not UTF-8.*base64/));
