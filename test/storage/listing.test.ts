// Listing files, folders and globs.
import { listFiles } from '../../packages/storage/listing.ts';
import { qualifyPath } from '../../packages/storage/paths.ts';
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
  ['HDFS://node:8020/a//b/./', 'hdfs://node:8020/a/b'],
  ['s3a://bucket', 's3a://bucket'],
  ['hdfs:///', 'hdfs:///'],
  ['relative', `${process.cwd()}/relative`],
])('qualifies %s', (path, expected) => expect(qualifyPath(path)).toBe(expected));

test('a path without a scheme is on the default file system', () => {
  expect(qualifyPath('/a', { 'spark.hadoop.fs.defaultFS': 'hdfs://pair' })).toBe('hdfs://pair/a');
});
