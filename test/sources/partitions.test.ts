// Partition folders.
import { filesIn, scratchFolder } from '../storage/scratch.ts';
import { read, write } from './in-process.ts';

const scratch = scratchFolder();
const folderOf = (...names) => scratch.folder(Object.fromEntries(names.map((name) => [name, 'x\n'])));

test.each([
  [['01', '12'], 'int', ['1', '12']],
  [['1', '3000000000'], 'bigint'],
  [['1.5', '2'], 'double', ['1.5', '2.0']],
  [['00420', '73100'], 'string'],
  [['00420', '1234567'], 'string'],
  [['009', '1000'], 'int', ['9', '1000']],
  [['01', '1'], 'string'],
  [['1.0', '1'], 'string'],
  [['1.1', '1.10'], 'string'],
  [['1.10', '1.9'], 'string'],
  [['1.10', '12.25'], 'decimal(4,2)'],
  [['0.1234567890123456789'], 'decimal(20,19)'],
  [['0.001', '1.0E-5', '100.0'], 'double'],
  [['2024-02-29', '__HIVE_DEFAULT_PARTITION__'], 'date', ['2024-02-29', 'NULL']],
  [['2024-02-29 10%3A00%3A00'], 'timestamp', ['2024-02-29 10:00:00']],
  [['1', 'a%2Fb', 'caf%C3%A9'], 'string', ['1', 'a/b', 'café']],
])('folders %j give a column of %s', async (texts, type, values = texts) => {
  const { types, rows } = await read('text', folderOf(...texts.map((text) => `k=${text}/a`)));
  expect([types[1], rows]).toEqual([type, values.map((value) => `x|${value}`)]);
});

test('the options choose the files and where partitions begin', async () => {
  const root = folderOf('a=1/b=2/f.txt', 'a=1/b=3/f.log');
  expect((await read('text', `${root}/a=1`)).names).toEqual(['value', 'b']);
  expect((await read('text', `${root}/a=1/b=2`, { basePath: root })).rows).toEqual(['x|1|2']);
  expect((await read('text', root, { pathGlobFilter: '*.log', schema: 'b STRING, value STRING' })).values).toEqual([
    ['x', 1, '3'],
  ]);
  expect((await read('text', root, { recursiveFileLookup: true })).rows).toEqual(['x', 'x']);
  await expect(read('csv', root, { modifiedBefore: '2001-01-01T00:00:00' })).rejects.toThrow(/holds no data/);
});

test.each([
  [['a', 'old/b'], 'old/b', ['x']],
  [['2024/01/b'], '2024/01/b', []],
  [['README', 'k=1/b'], 'README', ['x|1']],
  [['k=1/a', 'k=1/more/b'], 'more/b', ['x|1']],
])('among %j, %s is read or left out only on request', async (names, stray, rows) => {
  const [root, schema] = [folderOf(...names), 'value STRING'];
  await expect(read('text', root, { schema })).rejects.toThrow(new RegExp(`${stray} lies.*recursiveFileLookup`));
  expect((await read('text', root, { schema, recursiveFileLookup: false })).rows).toEqual(rows);
  expect((await read('text', root, { schema, recursiveFileLookup: true })).rows).toHaveLength(names.length);
});

test('folders that disagree are refused', async () => {
  await expect(read('text', folderOf('a=1/f', 'b=1/f'))).rejects.toThrow(/CONFLICTING_PARTITION_COLUMN_NAMES/);
  await expect(read('text', folderOf('a=z/f'), { schema: 'value STRING, a INT' })).rejects.toThrow(
    /a=z gives `a` the value 'z'/,
  );
});

test('a damaged file is skipped only on request, and then counted', async () => {
  const root = scratch.folder({ 'a.csv.gz': 'not gzip', 'b.csv': '1\n' });
  await expect(read('csv', root)).rejects.toThrow(/a\.csv\.gz/);
  expect(await read('csv', root, { ignoreCorruptFiles: true, inferSchema: true })).toMatchObject({
    rows: ['1'],
    warnings: [expect.stringMatching(/1 file was skipped.*a\.csv\.gz/)],
  });
});

describe('writing', () => {
  const SCHEMA = 'k STRING, v INT';
  const byKey = { partitionColumns: ['K'] };
  const rowsAt = async (path) => (await read('json', path)).rows.sort();
  const dataFiles = (path) => filesIn(path).filter((name) => name !== '_SUCCESS');

  test('a value never leaves its folder, and comes back as it was', async () => {
    const [path, keys] = [
      scratch.fresh(),
      ['../up', 'a=b', '50%41', 'é \n*', null, '__HIVE_DEFAULT_PARTITION__', 'x._COPYING_'],
    ];
    await write(
      'json',
      path,
      SCHEMA,
      keys.map((key, at) => [key, at]),
      byKey,
    );
    expect(await rowsAt(path)).toEqual(keys.map((key, at) => `${at}|${key ?? 'NULL'}`));
  });

  test('more partitions than can be open still get one file each, in order', async () => {
    const path = scratch.fresh();
    await write(
      'json',
      path,
      SCHEMA,
      Array.from({ length: 9000 }, (_, at) => [`k${at % 600}`, at]),
      byKey,
    );
    expect(dataFiles(path)).toHaveLength(600);
    expect((await read('json', `${path}/k=k599`)).values.flat()).toEqual(
      Array.from({ length: 15 }, (_, at) => 599 + 600 * at),
    );
  });

  test.each([
    [{}, ['3|b']],
    [{ options: { partitionOverwriteMode: 'dynamic' } }, ['1|a', '3|b']],
    [{ staticPartition: { k: 'b' } }, ['1|a', '3|b']],
  ])('an overwrite with %j', async (request, expected) => {
    const path = scratch.fresh();
    await write(
      'json',
      path,
      SCHEMA,
      [
        ['a', 1],
        ['b', 2],
      ],
      byKey,
    );
    await write('json', path, SCHEMA, [['b', 3]], { ...byKey, mode: 'overwrite', ...request });
    expect(await rowsAt(path)).toEqual(expected);
  });

  test('maxRecordsPerFile starts new files', async () => {
    const path = scratch.fresh();
    await write('csv', path, 'v INT', [[1], [2], [3], [4], [5]], { options: { maxRecordsPerFile: 2 } });
    expect(dataFiles(path).map((name) => name.replace(/-[\da-f-]{36}(?=-c0)/, ''))).toEqual(
      [0, 1, 2].map((at) => `part-00000-rfc4180-c00${at}.csv`),
    );
    expect((await read('csv', path)).rows.join()).toBe('1,2,3,4,5');
  });

  test("buckets have Spark's numbers and names", async () => {
    const path = scratch.fresh();
    // Spark's hash(1) is -559580957, and hash(2) is 1765031574.
    await write('csv', path, 'v INT', [[1], [2]], { buckets: { count: 8, columns: ['v'] } });
    expect(dataFiles(path).map((name) => name.slice(-15))).toEqual(['_00003.c000.csv', '_00006.c000.csv']);
    expect((await read('csv', path)).rows).toEqual(['1', '2']);
  });

  test.each([
    [SCHEMA, { partitionColumns: ['key'] }, /`key` is not in the data.*`k`/],
    [SCHEMA, { partitionColumns: ['k', 'v'] }, /ALL_PARTITION_COLUMNS_NOT_ALLOWED/],
    ['k ARRAY<INT>, v INT', byKey, /INVALID_PARTITION_COLUMN_DATA_TYPE/],
    ['v INT, V INT', {}, /COLUMN_ALREADY_EXISTS/],
    [SCHEMA, { options: { compression: 'lzo' } }, /Use gzip/],
  ])('refuses %s with %j', (schema, request, message) =>
    expect(write('json', scratch.fresh(), schema, [], request)).rejects.toThrow(message),
  );
});
