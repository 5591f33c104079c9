// Listing files, folders and globs.
import fs from 'node:fs';
import { listFiles } from '../../packages/storage/listing.ts';
import { localFileSystem } from '../../packages/storage/local/local-file-system.ts';
import { explicitPath, pathOfFileUrl, qualifyPath } from '../../packages/storage/paths.ts';
import { scratchFolder } from './scratch.ts';

const scratch = scratchFolder();
const NAMES = [
  'a1.csv',
  'a2.csv',
  'b [x].csv',
  'sub/c.csv',
  'sub/d.txt',
  '_k=1/e.csv',
  '_SUCCESS',
  '.a1.csv.crc',
  '_temporary/0/f.csv',
];
const root = scratch.folder(Object.fromEntries(NAMES.map((name) => [name, 'x'])));

test.each([
  ['', ['_k=1/e.csv', 'a1.csv', 'a2.csv', 'b [x].csv', 'sub/c.csv', 'sub/d.txt']],
  ['*.csv', ['a1.csv', 'a2.csv', 'b [x].csv']],
  ['a?.csv', ['a1.csv', 'a2.csv']],
  ['a[^1].csv', ['a2.csv']],
  ['a[0-1].*', ['a1.csv']],
  ['{a2,sub/{c,z}}.csv', ['a2.csv', 'sub/c.csv']],
  ['*/*.csv', ['_k=1/e.csv', 'sub/c.csv']],
  ['*/d.txt', ['sub/d.txt']],
  ['b [x].csv', ['b [x].csv']],
  ['b \\[*', ['b [x].csv']],
  ['_SUCCESS', ['_SUCCESS']],
])('lists %j', async (pattern, expected) => {
  const files = await listFiles([`${root}/${pattern}`], {});
  expect(files.map(({ path }) => path.slice(root.length + 1))).toEqual(expected);
});

test.each(['absent.csv', 'z*', 'a1.csv/below'])('names %s, which is not there', async (name) => {
  await expect(listFiles([`${root}/${name}`], {})).rejects.toThrow(
    `[PATH_NOT_FOUND] There is no file or folder at ${root}/${name}`,
  );
  expect(await listFiles([`${root}/${name}`], {}, { allowMissing: true })).toEqual([]);
});

test('names the schemes that can be used', () => expect(listFiles(['ftp://host/a'], {})).rejects.toThrow(/hdfs.*s3a/));

test.each([
  ['file:///a/../b/', '/b'],
  ['file:/a', '/a'],
  ['file:///my%20files/caf%C3%A9 100%.csv', '/my files/café 100%.csv'],
  ['file://localhost/k=a%2Fb/#?', '/k=a%2Fb/#?'],
  ['/plain%20path', '/plain%20path'],
  ['HDFS://node:8020/a//b/./', 'hdfs://node:8020/a/b'],
  ['s3a://bucket', 's3a://bucket'],
  ['hdfs:///', 'hdfs:///'],
  ['relative', `${process.cwd()}/relative`],
])('qualifies %s', (path, expected) => expect(qualifyPath(path)).toBe(expected));

test('a path without a scheme is on the default file system', () => {
  expect(qualifyPath('/a', { 'spark.hadoop.fs.defaultFS': 'hdfs://pair' })).toBe('hdfs://pair/a');
});

test('a local path stays local where the default file system is not', () => {
  const settings = { 'spark.hadoop.fs.defaultFS': 'hdfs://pair' };
  expect(qualifyPath(explicitPath('/a b/k=%3A/*?', settings), settings)).toBe('/a b/k=%3A/*?');
});

test("a file URL may hold a folder's own escapes", () => {
  const folder = scratch.folder({ 'at=10%3A30/a b': '' });
  for (const name of ['at=10%3A30', 'at=10%253A30']) {
    expect(qualifyPath(`file://${folder}/${name}/a%20b`)).toBe(`${folder}/at=10%3A30/a b`);
  }
});

test.each(['file:///C:/My%20Data/a', 'file:/C:/My Data/a', 'file://C:/My%20Data/a', 'file:///C%3A/My%20Data/a'])(
  'on Windows, %s is on a drive',
  (url) => expect(pathOfFileUrl(url, true)).toBe('C:/My Data/a'),
);

test('a folder that never stops growing is listed with whole appends', async () => {
  const folder = scratch.folder({ 'k=1/.keep': '', 'k=2/.keep': '' });
  const { list } = localFileSystem;
  const spy = jest.spyOn(localFileSystem, 'list').mockImplementation((directory, prefix) => {
    const name = `part-0-${crypto.randomUUID()}`;
    if (directory.endsWith('k=2')) for (const k of [1, 2]) scratch.put(`${folder}/k=${k}/${name}`, 'x');
    return list(directory, prefix);
  });
  const paths = (await listFiles([folder], {}).finally(() => spy.mockRestore())).map(({ path }) => path);
  const namesIn = (k) => paths.filter((path) => path.includes(`/k=${k}/`)).map((path) => path.slice(-36));
  expect(namesIn(1)).not.toEqual([]);
  expect(namesIn(1)).toEqual(namesIn(2));
});

test('a second look lists only the folders that have changed', async () => {
  const folder = scratch.folder({ 'k=1/a': 'x', 'k=2/a': 'x' });
  for (const k of [1, 2]) fs.utimesSync(`${folder}/k=${k}`, 1e9, 1e9);
  const { list } = localFileSystem;
  const listed = [];
  const spy = jest.spyOn(localFileSystem, 'list').mockImplementation((directory, prefix) => {
    if (listed.push(directory.slice(folder.length)) === 3) scratch.put(`${folder}/k=1/b`, 'x');
    return list(directory, prefix);
  });
  expect(await listFiles([folder], {}).finally(() => spy.mockRestore())).toHaveLength(3);
  expect(listed.filter((name) => name === '/k=2')).toHaveLength(1);
});
