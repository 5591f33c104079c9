// The JSON format.
import { gzipSync } from 'node:zlib';
import { scratchFolder } from '../storage/scratch.ts';
import { read } from './in-process.ts';

const scratch = scratchFolder();
const json = (content, options = {}, name = 'a.json') => read('json', scratch.file(name, content), options);

describe('one table, saved in many ways', () => {
  const RECORDS = [
    { id: 1, name: 'Zoë ]}"' },
    { id: 2, tags: ['a'] },
  ];
  const LINES = RECORDS.map((record) => `${JSON.stringify(record)}\n`).join('');
  const TABLE = {
    names: ['id', 'name', 'tags'],
    types: ['bigint', 'string', 'array<string>'],
    rows: ['1|Zoë ]}"|NULL', '2|NULL|[a]'],
  };

  test.each(
    Object.entries({
      lines: LINES,
      'CRLF and blank lines': LINES.replaceAll('\n', '\r\n \r\n'),
      'commas after the lines': LINES.replaceAll('\n', ',\n'),
      'one line': LINES.replaceAll('\n', ' '),
      'a UTF-8 mark': `\uFEFF${LINES}`,
      'UTF-16': Buffer.from(`\uFEFF${LINES}`, 'utf16le'),
      'windows-1252': Buffer.from(LINES, 'latin1'),
      'an array': JSON.stringify(RECORDS),
      'an array with a record a line': `[${LINES.replace('\n', ',\n')}]`,
      'an indented array': JSON.stringify(RECORDS, null, 2),
      'indented objects': RECORDS.map((record) => JSON.stringify(record, null, '\t')).join('\n'),
    }),
  )('%s', async (_, content) => {
    for (const splitBytes of [9, undefined]) expect(await json(content, { splitBytes })).toMatchObject(TABLE);
  });

  test('gzip', async () => expect(await json(gzipSync(LINES), {}, 'a.json.gz')).toMatchObject(TABLE));
});

test('an array on one line is streamed, not held as one record', async () => {
  const records = Array.from({ length: 30_000 }, (_, id) => ({ id, pad: 'x'.repeat(20) }));
  const { rows } = await json(JSON.stringify(records), {
    settings: { 'spark.kindling.files.maxRecordBytes': '100k' },
    columns: [0],
  });
  expect(rows.join()).toBe(records.map(({ id }) => id).join());
});

test.each([
  [['1', '9007199254740993'], {}, 'bigint'],
  [['1', '2.5'], {}, 'double', ['1.0', '2.5']],
  [['123456789012345678901'], {}, 'decimal(21,0)'],
  [['9007199254740993', '0.5'], {}, 'decimal(21,1)', ['9007199254740993.0', '0.5']],
  [['1.50', '10.5'], { prefersDecimal: true }, 'decimal(4,2)', ['1.50', '10.50']],
  [['1.50', '"a"', '{"b": true}'], {}, 'string', ['1.50', 'a', '{"b": true}']],
  [['null'], {}, 'string', ['NULL']],
  [['true', '1'], { primitivesAsString: true }, 'string'],
  [['NaN', '-INF'], {}, 'double', ['NaN', '-Infinity']],
  [['"2024-01-31T10:00:00Z"'], { inferTimestamp: true }, 'timestamp', ['2024-01-31 10:00:00']],
  [
    ['{"b":[]}', '{"__proto__":[1],"e":{}}'],
    {},
    'struct<__proto__:array<bigint>,b:array<string>>',
    ['{null, []}', '{[1], null}'],
  ],
  [["'a\\'b'", '"\\ud83d\\ude00\\n"'], {}, 'string', ["a'b", '😀\n']],
  [
    ['/* c */ {k: 007}'],
    { allowComments: true, allowUnquotedFieldNames: true, allowNumericLeadingZeros: true },
    'struct<k:bigint>',
    ['{7}'],
  ],
])('%j with %j is %s', async (values, options, type, rows = values) => {
  expect(await json(values.map((value) => `{"v":${value}}\n`).join(''), options)).toMatchObject({
    types: [type],
    rows,
    warnings: [],
  });
});

describe('malformed records', () => {
  const TEXT = '{"a":1}\n{"a":"x","b":2}\n{"zzz":1,"a":\n7\n{"a":3}\n';
  const schema = 'a INT, b INT';

  test('get a column of their own, and add no others', async () => {
    expect(await json(TEXT)).toMatchObject({
      names: ['_corrupt_record', 'a', 'b'],
      rows: ['NULL|1|NULL', 'NULL|x|2', '{"zzz":1,"a":|NULL|NULL', '7|NULL|NULL', 'NULL|3|NULL'],
      warnings: [expect.stringMatching(/2 malformed rows .*line 3 of .*not valid JSON/)],
    });
  });

  test('keep the values that fit', async () => {
    expect((await json(TEXT, { schema })).rows).toEqual(['1|NULL', 'NULL|2', 'NULL|NULL', 'NULL|NULL', '3|NULL']);
  });

  test('are dropped, or fail, whichever columns are read', async () => {
    expect((await json(TEXT, { schema, mode: 'DROPMALFORMED', columns: [1] })).rows).toHaveLength(2);
    await expect(json(TEXT, { schema, mode: 'FAILFAST', columns: [] })).rejects.toThrow(/Line 2 of .*`a` is "x"/);
  });

  test('a broken first line does not make the file one value', async () => {
    expect((await json('{"a":\n{"a":1}\n{"a":2}\n', { schema })).rows).toEqual(['NULL|NULL', '1|NULL', '2|NULL']);
  });

  test('a first line full of slashes is only malformed', async () => {
    expect((await json(`${'// '.repeat(60)}\n{"a":1}\n`, { schema })).rows).toEqual(['NULL|NULL', '1|NULL']);
  });

  test('limits and a cut file are named', async () => {
    await expect(json(`{"a":${'['.repeat(100_000)}\n`, { mode: 'FAILFAST' })).rejects.toThrow(
      /a\.json.*more than 500 deep/,
    );
    await expect(json('[\n{"a":1},\n{"a"')).rejects.toThrow(/a\.json.*cut short/);
    const wide = Array.from({ length: 21_000 }, (_, at) => `{"k${at}":1}\n`).join('');
    await expect(json(wide)).rejects.toThrow(/a\.json.*more than 20480 different names/);
  });
});

test('text files are lines, or are cut where the options say', async () => {
  const path = scratch.file('a.txt', 'a;b\r\n\nc');
  expect(await read('text', path, { splitBytes: 2 })).toMatchObject({ names: ['value'], rows: ['a;b', '', 'c'] });
  expect((await read('text', path, { lineSep: ';' })).rows).toEqual(['a', 'b\r\n\nc']);
  expect((await read('text', path, { wholetext: true })).rows).toEqual(['a;b\r\n\nc']);
  expect((await read('text', scratch.file('empty.txt', ''))).rows).toEqual([]);
});
