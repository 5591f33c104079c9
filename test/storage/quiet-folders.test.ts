// A second look at a tree lists only the folders that may have changed.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { localFileSystem } from '../../packages/storage/local/local-file-system.ts';
import { rememberingQuietFolders } from '../../packages/storage/quiet-folders.ts';

const root = fs.mkdtempSync(path.join(os.tmpdir(), 'kindling-quiet-'));
afterAll(() => fs.rmSync(root, { recursive: true }));

test('a folder is listed again unless it is old and unchanged', async () => {
  const folders = ['quiet', 'changed', 'young'].map((name) => path.join(root, name));
  for (const folder of folders) fs.mkdirSync(folder);
  for (const folder of folders.slice(0, 2)) fs.utimesSync(folder, 1000, 1000);
  const listed = [];
  const newList = rememberingQuietFolders({
    ...localFileSystem,
    list(folder) {
      listed.push(folder);
      return localFileSystem.list(folder);
    },
  });
  async function look() {
    listed.length = 0;
    const list = newList();
    await list(root);
    return Promise.all(folders.map(async (folder) => (await list(folder)).length));
  }

  expect(await look()).toEqual([0, 0, 0]);
  fs.writeFileSync(path.join(folders[1], 'new'), '');
  expect(await look()).toEqual([0, 1, 0]);
  expect(listed).toEqual([root, folders[1], folders[2]]);
});

describe('entries are not given again', () => {
  const folder = (modified) => ({ path: '/t/a', isDirectory: true, version: 'tag', modified });

  async function afterChange(...parentListings) {
    const tree = { '/t': [folder(0)], '/t/a': [] };
    const newList = rememberingQuietFolders({ list: async (directory) => tree[directory] });
    const [first, second] = [newList(), newList()];
    for (const directory of ['/t', '/t/a', '/t']) await first(directory);
    tree['/t/a'] = [{ path: '/t/a/new' }];
    for (tree['/t'] of parentListings) await second('/t');
    return second('/t/a');
  }

  test.each([
    ['beside a journal, whose verdict may be newer than the listing', [[folder(0), { path: '/t/_commit-1.pending' }]]],
    ['if the parent is listed anew and shows a change', [[folder(0)], [folder(Date.now())]]],
    ['on the word of an earlier look', []],
  ])('%s', async (_, listings) => expect(await afterChange(...listings)).toHaveLength(1));
});
