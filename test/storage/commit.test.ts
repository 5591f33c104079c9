// The commit protocol of jobs that write files.
import fs from 'node:fs';
import { writeOutput } from '../../packages/storage/commit/output-job.ts';
import { TaskOutput } from '../../packages/storage/commit/task-output.ts';
import { listFiles } from '../../packages/storage/listing.ts';
import { localFileSystem } from '../../packages/storage/local/local-file-system.ts';
import { filesIn, scratchFolder } from './scratch.ts';

const scratch = scratchFolder();
afterEach(() => jest.restoreAllMocks());

async function attempt(target, taskAttemptId, files) {
  const output = new TaskOutput(target, { taskAttemptId, metrics: { outputBytes: 0 }, onCompletion() {} });
  for (const [name, text] of Object.entries(files)) {
    const file = await output.create(name);
    await file.write(Buffer.from(text));
    await file.close();
  }
  return output.files;
}

const write = (path, mode, files) => writeOutput({ path, mode, settings: {} }, (target) => attempt(target, 0, files));

const visible = async (path) => (await listFiles([path], {})).map((file) => fs.readFileSync(file.path, 'utf8')).join();

test('only the attempt that the driver takes is committed, and nothing shows before', async () => {
  const path = scratch.fresh();
  await writeOutput({ path, mode: 'errorIfExists', settings: {} }, async (target) => {
    await attempt(target, 1, { part: 'lost' });
    const files = await attempt(target, 2, { part: 'won' });
    expect(await visible(path)).toBe('');
    return files;
  });
  expect(filesIn(path)).toEqual(['_SUCCESS', 'part']);
  expect(await visible(path)).toBe('won');
});

test('save modes', async () => {
  const path = scratch.folder({ 'k=1/a': 'old', '.crc': '' });
  await expect(write(path, 'errorIfExists', { b: 'new' })).rejects.toMatchObject({ errorClass: 'PATH_ALREADY_EXISTS' });
  await write(path, 'ignore', { b: 'ignored' });
  await write(path, 'append', { 'k=2/c': 'more' });
  expect(await visible(path)).toBe('old,more');
  await write(path, 'overwrite', { d: 'new' });
  expect(fs.readdirSync(path).sort()).toEqual(['_SUCCESS', 'd']);
});

test('a failed job leaves the path as it was', async () => {
  const [existing, absent] = [scratch.folder({ a: 'old' }), scratch.fresh()];
  for (const path of [existing, absent]) {
    const failing = async (target) => attempt(target, 0, { b: 'new' }).then(() => Promise.reject(new Error('fault')));
    await expect(writeOutput({ path, mode: 'overwrite', settings: {} }, failing)).rejects.toThrow('fault');
  }
  expect(fs.readdirSync(existing)).toEqual(['a']);
  expect(fs.existsSync(absent)).toBe(false);
});

test('a driver that dies at any step of a commit leaves all the old data or all the new', async () => {
  const seen = new Set();
  for (let steps = 0, finished = false; !finished; steps++) {
    const path = scratch.folder({ 'k=1/a': 'old', 'k=2/b': 'old' });
    let left = steps;
    for (const name of ['rename', 'remove', 'removeIfEmpty', 'create']) {
      const original = localFileSystem[name];
      jest
        .spyOn(localFileSystem, name)
        .mockImplementation((...args) => (left-- > 0 ? original(...args) : Promise.reject(new Error('dead'))));
    }
    jest.spyOn(process.stderr, 'write').mockReturnValue(true);
    await write(path, 'overwrite', { 'k=1/c': 'new', 'k=3/d': 'new' }).catch(() => {});
    finished = left >= 0;
    jest.restoreAllMocks();
    seen.add(await visible(path));

    await write(path, 'overwrite', { e: 'next' });
    expect(filesIn(path)).toEqual(['_SUCCESS', 'e']);
  }
  expect([...seen]).toEqual(['old,old', 'new,new']);
});

test('an overwrite replaces a single file with a folder', async () => {
  const path = scratch.file('out.csv', 'old');
  await expect(write(path, 'append', { a: 'new' })).rejects.toThrow(/only a folder/);
  await write(path, 'overwrite', { a: 'new' });
  expect(filesIn(`${path}/..`)).toEqual(['out.csv/_SUCCESS', 'out.csv/a']);
});

test('an overwrite removes a link, not what it points to', async () => {
  const [path, elsewhere] = [scratch.folder({ a: 'old' }), scratch.folder({ kept: 'kept' })];
  fs.symlinkSync(elsewhere, `${path}/link`);
  await write(path, 'overwrite', { b: 'new' });
  expect([await visible(path), await visible(elsewhere)]).toEqual(['new', 'kept']);
});

test('an overwrite of the working folder is refused', async () => {
  const path = scratch.folder({ 'project/notes': 'kept' });
  jest.spyOn(process, 'cwd').mockReturnValue(`${path}/project`);
  await expect(write(path, 'overwrite', { a: 'new' })).rejects.toThrow(/working folder/);
  expect(await visible(path)).toBe('kept');
});
