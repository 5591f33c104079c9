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
  const fileSystem = rememberingQuietFolders({
    ...localFileSystem,
    list(folder) {
      listed.push(folder);
      return localFileSystem.list(folder);
    },
  });
  async function look() {
    listed.length = 0;
    await fileSystem.list(root);
    return Promise.all(folders.map(async (folder) => (await fileSystem.list(folder)).length));
  }

  expect(await look()).toEqual([0, 0, 0]);
  fs.writeFileSync(path.join(folders[1], 'new'), '');
  expect(await look()).toEqual([0, 1, 0]);
  expect(listed).toEqual([root, folders[1], folders[2]]);
});
