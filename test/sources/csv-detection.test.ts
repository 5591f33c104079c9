// What is detected in a CSV file that no option describes.
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { scratchFolder } from '../storage/scratch.ts';
import { read } from './in-process.ts';

const scratch = scratchFolder();
const INFER = { header: true, inferSchema: true };
const csv = (content, options = INFER, name = 'a.csv') => read('csv', scratch.file(name, content), options);

describe('one table, saved in many ways', () => {
  const TEXT = 'bird,seen,grams\nMésange,4,11.5\nŒdicnème,10,460.25\nWren,2,9.0\n';
  const TABLE = {
    names: ['bird', 'seen', 'grams'],
    types: ['string', 'int', 'double'],
    rows: ['Mésange|4|11.5', 'Œdicnème|10|460.25', 'Wren|2|9.0'],
  };

  test.each(
    Object.entries({
      plain: TEXT,
      'CRLF, without a last line end': TEXT.trim().replaceAll('\n', '\r\n'),
      CR: TEXT.replaceAll('\n', '\r'),
      'a UTF-8 mark': `\uFEFF${TEXT}`,
      'UTF-16 with a mark and tabs': iconv.encode(TEXT.replaceAll(',', '\t'), 'utf-16le', { addBOM: true }),
      'UTF-16 without a mark': iconv.encode(TEXT, 'utf-16be'),
      'UTF-32': iconv.encode(TEXT, 'utf-32le', { addBOM: true }),
      'semicolons and decimal commas': TEXT.replaceAll(',', ';').replaceAll('.', ','),
      'tabs and decimal commas': TEXT.replaceAll(',', '\t').replaceAll('.', ','),
      bars: TEXT.replaceAll(',', '|'),
      "Excel's sep line": `sep=:\n${TEXT.replaceAll(',', ':')}`,
      'every cell quoted': TEXT.replace(/[^,\n]+/g, '"$&"'),
      'a space after each separator': TEXT.replaceAll(',', ', '),
      'a separator after each line': TEXT.replaceAll('\n', ',\n'),
      'blank rows': `\n${TEXT.replace('5\n', '5\n\n  \n,,\n')},,\n`,
    }),
  )('%s', async (_, content) => {
    for (const splitBytes of [7, undefined])
      expect(await csv(content, { ...INFER, splitBytes })).toMatchObject({ ...TABLE, warnings: [] });
  });

  test('gzip', async () => expect(await csv(gzipSync(`\uFEFF${TEXT}`), INFER, 'a.csv.gz')).toMatchObject(TABLE));

  test.each([
    'Garden count\n',
    'Garden count,,\n,,\n',
    'Garden count,,\n',
    'Made on:,2024-05-01\nBy:,Ida\n\n',
    '# Made in May\n# By Ida\n',
  ])('under the title %j', async (title) => {
    expect(await csv(title + TEXT)).toMatchObject({
      ...TABLE,
      warnings: [expect.stringMatching(/taken for a title.*skipRows/)],
    });
  });

  test('windows-1252, with a warning', async () => {
    const warnings = [expect.stringMatching(/1 file was not UTF-8.*as windows-1252 it holds "Mésange.*encoding/)];
    expect(await csv(iconv.encode(TEXT, 'windows-1252'))).toMatchObject({ ...TABLE, warnings });
  });

  test('narrow tables', async () => {
    expect((await csv('May, 2024\n\nbird;grams\nWren;9,5\nTit;11,5\n')).rows).toEqual(['Wren|9.5', 'Tit|11.5']);
    expect((await csv('grams\n11,5\n9\n')).rows).toEqual(['11.5', '9.0']);
    expect((await csv('Garden count\nbird;seen\nWren;2\n')).rows).toEqual(['Wren|2']);
  });

  test('a bare path finds its header and types', async () => {
    const source = { isBarePath: true };
    expect(await csv(TEXT, { source })).toMatchObject(TABLE);
    expect(await csv(TEXT.slice(TEXT.indexOf('\n')), { source })).toMatchObject({
      ...TABLE,
      names: ['_c0', '_c1', '_c2'],
    });
    expect((await csv('a,b\nc,d\n', { source }, 'part-00000.csv')).rows).toEqual(['a|b', 'c|d']);
    expect((await csv('land,2023,2024\nuk,1,2\nfr,3,4\n', { source })).names).toEqual(['land', '2023', '2024']);
    expect((await csv('ann,2019,2020\nbob,2001,2024\n', { source })).rows).toHaveLength(2);
  });
});

describe('what is not guessed', () => {
  test('explicit options win', async () => {
    expect((await csv('a;b\n1;2\n', { header: true, sep: ',' })).rows).toEqual(['1;2']);
    expect((await csv('Title\na,b\n1,2\n', { header: true, skipRows: 0 })).names).toEqual(['Title']);
    expect((await csv('x\ny\na,b\n1,2\n', { header: true, skipRows: 2 })).rows).toEqual(['1|2']);
    expect((await csv('a,"b\nc",d\n', { multiLine: false })).rows).toHaveLength(2);
    expect((await csv(iconv.encode('Привет', 'windows-1251'), { encoding: 'windows-1251' })).rows).toEqual(['Привет']);
  });

  test('a header with blank names is not a title', async () => {
    expect((await csv('name,,\nann,x,y\nbob,z,w\n')).names).toEqual(['name', '_c1', '_c2']);
    expect((await csv(',a,A,_c0\n0,1,2,3\n')).names).toEqual(['_c0_', 'a1', 'A2', '_c0']);
  });

  test('semicolons within one column are content', async () => {
    expect((await csv('tags\na;b\nc;d\n')).rows).toEqual(['a;b', 'c;d']);
    expect((await csv('1,a;b\n2,c;d\n', {})).rows).toEqual(['1|a;b', '2|c;d']);
    expect((await csv('a;b\n', { schema: 'line STRING' })).rows).toEqual(['a;b']);
  });

  test.each([
    ['city\nParis, TX\nRome, GA\nAthens, OH\n', ['city'], 3],
    ['tags\na;b;c\nd;e;f\n', ['tags'], 2],
    ['id,name\nx,y,z\n1,2,3\n', ['id', 'name'], 2],
    [',low,high\nunit,kg,m\na,1,2\n', ['_c0', 'low', 'high'], 2],
    ['name,,\nann,x,y\nbob,1,2\ncy,3,4\ndi,z,w\n', ['name', '_c1', '_c2'], 4],
  ])('the header of %j is no title', async (content, names, count) =>
    expect(await csv(content, { header: true })).toMatchObject({ names, rows: { length: count } }),
  );

  test('a title that nothing proves is pointed out, unless the schema has the names below it', async () => {
    const content = 'Staff\nname,city\nAnn,Leeds\n';
    expect((await csv(content)).warnings[0]).toMatch(/one name, "Staff".*skipRows/);
    expect((await csv(content, { header: true, schema: 'name STRING, city STRING' })).rows).toEqual(['Ann|Leeds']);
  });

  test.each([
    ['17,4;5;6\n18,7;8;9\n', ['17|4;5;6', '18|7;8;9']],
    ['a;b,c\nd;e,f\n', ['a;b|c', 'd;e|f']],
    ['a;1,5\nb;2,5\n', ['a|1,5', 'b|2,5']],
    ['Ann\tLeeds, UK\nBo\tOslo, NO\n', ['Ann|Leeds, UK', 'Bo|Oslo, NO']],
  ])('two separators fit %j, and the user is told', async (content, rows) =>
    expect(await csv(content, {})).toMatchObject({ rows, warnings: [expect.stringMatching(/fits it as well.*sep/)] }),
  );

  test('a backslash is text, unless the file cannot be read so', async () => {
    expect((await csv('1,"\\\\host,a"\n2,"C:\\"\n', {})).rows).toEqual(['1|\\\\host,a', '2|C:\\']);
    expect((await csv('1,"a\\\\b,"\n2,"5\\", 6"\n', {})).rows).toEqual(['1|a\\b,', '2|5", 6']);
  });

  test.each([
    '{"a":1,"b":"x"}\n{"a":2,"b":"y"}\n',
    '[{"a": 1}, {"a": 2}]',
    '\uFEFF[\r\n  {\r\n    "a": 1\r\n  }\r\n]',
    '{\n  "a": [1, 2]\n}',
    '[1,"a"]\n[2,"b"]\n',
    '[\n  [1, 2]\n]',
  ])('%j is refused as JSON', (content) => expect(csv(content)).rejects.toThrow(/a\.csv.*holds JSON.*detect/));

  test.each([
    ['"{""a"":1}",x\n', '{"a":1}|x'],
    ['{"a":1}\tx\n', '{"a":1}|x'],
    ['[1],{b}\n', '[1]|{b}'],
  ])('%j is not JSON', async (content, row) => expect((await csv(content, {})).rows).toEqual([row]));

  test.each([
    ['a;b\n1;2\n', ['a;b'], ['1;2']],
    ['Title,\n,\na,b\n', ['Title', '_c1'], ['NULL|NULL', 'a|b']],
    ['a, b,\nx, y,\n', ['a', ' b', '_c2'], ['x| y|NULL']],
    ['d,n\n31/01/2024,"1,234.5"\n', ['d', 'n'], ['31/01/2024|1,234.5']],
    ['a\n1\n2\n3\n', ['a'], ['1', '2', '3']],
    ['{"a":1}\n', ['{"a":1}'], []],
  ])('detect = false reads %j as it stands', async (content, names, rows) =>
    expect(await csv(content, { ...INFER, detect: false })).toMatchObject({ names, rows, warnings: [] }),
  );

  test('detect = false guesses no encoding, and no spelling under a schema', async () => {
    await expect(csv(Buffer.from('caf\xe9', 'latin1'), { detect: false })).rejects.toThrow(/not UTF-8.*encoding/);
    const options = { detect: false, sep: ';', schema: 'v DOUBLE' };
    expect((await csv('1,5\n2,5\n', options)).rows).toEqual(['NULL', 'NULL']);
    expect((await csv('1,5\n2,5\n', { ...options, locale: 'de' })).rows).toEqual(['1.5', '2.5']);
  });

  test('a file of another format is named as such', () =>
    expect(csv('PK\x03\x04....', {})).rejects.toThrow(/Excel workbook/));
});

describe('types', () => {
  const column = (cells, options = {}) =>
    csv(`v;w\n${cells.map((cell) => `${cell};x\n`).join('')}`, { ...INFER, ...options });

  test.each([
    [['1', '', '-2147483648'], 'int', ['1', 'NULL', '-2147483648']],
    [['1', '2147483648'], 'bigint'],
    [['9007199254740993'], 'bigint'],
    [['1', '98765432109876543210'], 'decimal(20,0)'],
    [['0.5', '9007199254740993'], 'decimal(17,1)', ['0.5', '9007199254740993.0']],
    [['1', '2.5e3', 'NaN', '-Inf'], 'double', ['1.0', '2500.0', 'NaN', '-Infinity']],
    [['1.234'], 'double'],
    [['1,234.5', '12,000'], 'double', ['1234.5', '12000.0']],
    [['1.234,5', '12.000', '1 000,25'], 'double', ['1234.5', '12000.0', '1000.25']],
    [['1', '2', '0,5'], 'double', ['1.0', '2.0', '0.5']],
    [['1,23,456.50', '12.5'], 'double', ['123456.5', '12.5']],
    [['00420', '73100'], 'string'],
    [['10.100.200.255'], 'string'],
    [['1.5', '1,5'], 'string'],
    [['1d', '2f'], 'string'],
    [['12:30:00'], 'string'],
    [['TRUE', 'false'], 'boolean', ['true', 'false']],
    [['2024-02-29'], 'date'],
    [['2023-02-29'], 'string'],
    [['2024-02-29', '2024-03-01T10:00:00+01:00'], 'timestamp', ['2024-02-29 00:00:00', '2024-03-01 09:00:00']],
    [['01.02.2024', '13.02.2024'], 'date', ['2024-02-01', '2024-02-13']],
    [['1/2/2024 12:05 AM', '1/13/2024 3:05 PM'], 'timestamp', ['2024-01-02 00:05:00', '2024-01-13 15:05:00']],
    [['3 Feb 2024', 'March 4, 2024', '2024/5/6'], 'date', ['2024-02-03', '2024-03-04', '2024-05-06']],
  ])('%j is %s', async (cells, type, values = cells) => {
    expect(await column(cells)).toMatchObject({ types: [type, 'string'], rows: values.map((value) => `${value}|x`) });
  });

  test.each([
    [['01/02/2024'], /`v` has '01\/02\/2024' at line 2 .*date order is ambiguous.*dateFormat/],
    [['13/02/2024', '02/13/2024'], /date order is ambiguous/],
    [['01/02/2024', '01/03/2024', '01/04/2024', '13/01/2024'], /date order is ambiguous/],
    [['2024-01-30', '31/01/2024'], /'31\/01\/2024' at line 3 .*dates are ambiguous/],
    [['14.1.2507', '15.2.1118'], /dates are ambiguous.*dateFormat/],
    [['14.10.2507', '15.12.1118'], /dates are ambiguous/],
    [['14.1.2019', '15.2.2021'], /dates are ambiguous/],
    [['101,102', '103,104,105', '106'], /numbers are ambiguous/],
    [['1.250', '2.500', '0,5'], /'0,5' at line 4 .*numbers are ambiguous/],
    [['1.250', '2.500', '1.234,5'], /numbers are ambiguous/],
    [['1.25', '2.5', '1,500'], /numbers are ambiguous/],
    [['1', '2', '2024-01-02'], /'2024-01-02' at line 4 .*mostly numbers/],
    [['€12.50', '€3'], /'€12.50' at line 2 .*unit/],
    [['1', 'n/a'], /'n\/a' at line 3 .*nullValue/],
    [['1,234'], /numbers are ambiguous.*locale/],
    [['1', '2', 'n/a', '4'], /`v` has 'n\/a' at line 4 .*nullValue/],
  ])('%j stays text, with a message', async (cells, message) => {
    expect(await column(cells)).toMatchObject({
      types: ['string', 'string'],
      warnings: [expect.stringMatching(message)],
    });
  });

  test('an option settles what is ambiguous', async () => {
    expect((await column(['01/02/2024'], { dateFormat: 'MM/dd/yyyy' })).rows).toEqual(['2024-01-02|x']);
    expect((await column(['1,234', '1.000'], { locale: 'de-DE' })).rows).toEqual(['1.234|x', '1000.0|x']);
  });

  test('under a schema, styles are detected too, and ambiguity is an error', async () => {
    const schema = 'v DATE, w STRING';
    await expect(column(['01/02/2024'], { schema })).rejects.toThrow(/date order is ambiguous/);
    expect((await column([...new Array(400).fill('01/02/2024'), '13/02/2024', '14/02/2024'], { schema })).rows[0]).toBe(
      '2024-02-01|x',
    );
    const late = await column([...new Array(400).fill('1'), '1,500'], { schema: 'v DECIMAL(9,3), w STRING' });
    expect([late.rows[400], late.warnings.length]).toEqual(['NULL|x', 1]);
    expect((await column(['1,5'], { schema: 'v DECIMAL(4,2), w STRING' })).rows).toEqual(['1.50|x']);
  });
});

describe('one odd cell', () => {
  const quoted = (cells) => `k,v\n${cells.map((cell) => `x,"${cell}"\n`).join('')}`;

  test.each([
    ['DOUBLE', ['1.250', '2.500', '0,5'], ['1.25', '2.5', 'NULL']],
    ['DOUBLE', ['1.250', '2.500', '1.234,5'], ['1.25', '2.5', 'NULL']],
    ['DOUBLE', ['1', '2', '0,5'], ['1.0', '2.0', 'NULL']],
    ['DECIMAL(9,3)', ['1.250', '0,5'], ['1.250', 'NULL']],
    ['INT', ['1', '2', '1,500'], ['1', '2', 'NULL']],
    ['DATE', ['2024-01-30', '2024-01-29', '31/01/2024'], ['2024-01-30', '2024-01-29', 'NULL']],
  ])('in %s %j is a malformed row', async (type, cells, values) => {
    const options = { header: true, schema: `k STRING, v ${type}` };
    expect(await csv(quoted(cells), options)).toMatchObject({
      rows: values.map((value) => `x|${value}`),
      warnings: [expect.stringMatching(/1 malformed row.*(locale|dateFormat)/)],
    });
    await expect(csv(quoted(cells), { ...options, mode: 'FAILFAST' })).rejects.toThrow(/a\.csv is malformed/);
  });

  test('between commas, `1,2` is a number only under a schema', async () => {
    const content = quoted(['1,2', '3,4', '5']);
    expect((await csv(content)).rows).toEqual(['x|1,2', 'x|3,4', 'x|5']);
    expect((await csv(content, { header: true, schema: 'k STRING, v DOUBLE' })).rows).toEqual([
      'x|1.2',
      'x|3.4',
      'x|5.0',
    ]);
  });

  test("another column's decimal points make no thousands of a list", async () =>
    expect((await csv('price,rooms\n1.5,"101,102"\n2.5,"103,104"\n')).rows).toEqual(['1.5|101,102', '2.5|103,104']));

  test('among decimal commas, `1.250` is doubted', async () => {
    const content = 'a;b\n1,5;1.250\n2,5;2.500\n';
    expect((await csv(content)).types).toEqual(['double', 'string']);
    await expect(csv(content, { header: true, schema: 'a DOUBLE, b DOUBLE' })).rejects.toThrow(
      /`b`.*ambiguous.*locale/,
    );
  });

  test.each([3, undefined])('a header that is repeated is dropped (splits of %s)', async (splitBytes) => {
    expect(await csv('a,b\n1,x\n\uFEFFa,b\n2,y\n', { ...INFER, splitBytes })).toMatchObject({
      types: ['int', 'string'],
      rows: ['1|x', '2|y'],
      warnings: [expect.stringMatching(/1 malformed row was dropped.*line 3 .*repeats the header/)],
    });
    expect((await csv('a,b\nc,d\na,b\n', { ...INFER, splitBytes })).rows).toEqual(['c|d', 'a|b']);
  });

  test('a row of totals is pointed out', async () =>
    expect(await csv('k,v\nx,1\nTotal,1\n')).toMatchObject({
      rows: ['x|1', 'Total|1'],
      warnings: [expect.stringMatching(/'Total' at line 3 /)],
    }));
});

describe('the start of a file does not decide the rest', () => {
  const START = `id,note\n${'1,"plain"\n'.repeat(9000)}`;
  test.each([
    ['2,"two\nlines"\n', '2|two\nlines'],
    ['2,"say ""hi"""\n', '2|say "hi"'],
    ['2,"say \\"hi\\""\n', '2|say "hi"'],
    ['2,"C:\\data\\"\n', '2|C:\\data\\'],
    ['2,"\\\\host\\share"\n', '2|\\\\host\\share'],
    ['2,5" disk\n', '2|5" disk'],
    ['007,x\n', '007|x'],
  ])('%j', async (tail, row) => {
    const { rows } = await csv(Buffer.concat([START, tail, '3,"end"\n'].map((part) => Buffer.from(part))), {
      ...INFER,
      splitBytes: 30_000,
    });
    expect([rows.length, ...rows.slice(-2)]).toEqual([9002, row, '3|end']);
  });
});

describe('several files', () => {
  const both = (second, options = INFER) =>
    read('csv', scratch.folder({ 'a.csv': 'x,y\n1,one\n', 'b.csv': second }), options);

  test('are matched by name, each in its own dialect', async () => {
    expect(await both('\uFEFFY;X\r\ntwo;2\r\n')).toMatchObject({ types: ['int', 'string'], rows: ['1|one', '2|two'] });
    expect((await both('y,x\ntwo,2\n', { header: true, schema: 'p INT, q STRING' })).rows).toEqual(['1|one', '2|two']);
  });

  test('are refused if their names differ, unless the user says otherwise', async () => {
    await expect(both('x,z\n2,two\n')).rejects.toThrow(
      /b\.csv differs from that of .*a\.csv: it lacks `y` and adds `z`/,
    );
    expect((await both('x,z\n2,two\n', { header: true, enforceSchema: true })).rows).toEqual(['1|one', '2|two']);
  });

  test.each([INFER, { header: true, schema: 'v DOUBLE, d DATE' }])(
    'are each spelt in their own way, with %j',
    async (options) => {
      const files = {
        'a.csv': 'v,d\n1.500,2024-01-02\n',
        'b.csv': 'v;d\n1,5;13/01/2024\n',
        'c.csv': 'v,d\n"1,234.5",01/14/2024\n',
      };
      expect((await read('csv', scratch.folder(files), options)).rows).toEqual([
        '1.5|2024-01-02',
        '1.5|2024-01-13',
        '1234.5|2024-01-14',
      ]);
    },
  );

  test("do not settle each other's doubts", async () => {
    const folder = scratch.folder({ 'a.csv': 'd\n13/01/2024\n14/01/2024\n', 'b.csv': 'd\n01/02/2024\n' });
    expect(await read('csv', folder, INFER)).toMatchObject({
      types: ['string'],
      warnings: [expect.stringMatching(/b\.csv/)],
    });
    await expect(read('csv', folder, { header: true, schema: 'd DATE' })).rejects.toThrow(/b\.csv.*ambiguous/);
  });

  test('each tell of their title', async () =>
    expect(await both('Report\n\nx,y\n2,two\n')).toMatchObject({
      rows: ['1|one', '2|two'],
      warnings: [expect.stringMatching(/b\.csv: it starts with "Report"/)],
    }));

  test.each([
    ['x INT, y STRING, z INT', 'x,y,z\n2,two,3\n', ['1|one|NULL', '2|two|3']],
    ['x INT, z INT, y STRING', 'x,z,y\n2,3,two\n', ['1|NULL|one', '2|3|two']],
    ['p INT, q STRING, r INT', 'x,y,z\n2,two,3\n', ['1|one|NULL', '2|two|3']],
    ['x INT, y STRING', 'y\ntwo\n', ['1|one', 'NULL|two']],
    ['x INT, y STRING', 'x,z,y\n2,3,two\n', ['1|one', '2|two']],
  ])('may gain or lose columns under the schema %s', async (schema, second, rows) =>
    expect((await both(second, { header: true, schema })).rows).toEqual(rows),
  );

  test.each(['', '\n\n', 'x,y\n'])('may be as empty as %j', async (content) =>
    expect((await both(content)).rows).toEqual(['1|one']),
  );
});

test('between detected semicolons, 1.234 is in doubt until something shows a decimal point', async () => {
  const towns = 'town;people\nUlm;126.329\nAu;950\nHof;46.100\n';
  const warnings = [expect.stringMatching(/`people` has '126.329'.*locale/)];
  expect(await csv(towns)).toMatchObject({ types: ['string', 'string'], warnings });
  expect((await csv(towns, { ...INFER, locale: 'de-DE' })).rows).toEqual(['Ulm|126329', 'Au|950', 'Hof|46100']);
  expect((await csv(towns, { ...INFER, sep: ';' })).types).toEqual(['string', 'double']);
  expect((await csv('a;b\n1.5;126.329\n2;1.250\n')).types).toEqual(['double', 'double']);
  expect((await csv('a;b\nx;126.329\ny;1200\nz;1.250\n')).types).toEqual(['string', 'double']);
});
