// The commit protocol of jobs that write files.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { writeOutput } from '../../packages/storage/commit/output-job.ts';
import { listFiles } from '../../packages/storage/listing.ts';
import { localFileSystem } from '../../packages/storage/local/local-file-system.ts';
import { attempt } from './attempt.ts';
import { filesIn, scratchFolder } from './scratch.ts';

const scratch = scratchFolder();
afterEach(() => jest.restoreAllMocks());

const settings = { 'spark.kindling.files.commitLease': '20ms' };

/** `ID` in a name stands for the job's. `meanwhile` runs while its tasks do. */
const write = (path, mode, files, meanwhile = async () => {}) =>
  writeOutput({ path, mode, settings }, async (target) => {
    await meanwhile();
    const named = Object.entries(files).map(([name, text]) => [name.replace('ID', target.jobId), text]);
    return attempt(target, 0, Object.fromEntries(named));
  });

const visible = async (path) =>
  (await listFiles([path], {}, { allowMissing: true })).map((file) => fs.readFileSync(file.path, 'utf8')).join();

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

test('a driver that dies at any step of a commit leaves all the old data or all the new, in each folder too', async () => {
  const seen = new Set();
  for (let steps = 0, finished = false; !finished; steps++) {
    const path = scratch.folder({ 'k=1/a': 'old', 'k=2/b': 'old' });
    let left = steps;
    for (const name of ['rename', 'remove', 'removeFile', 'removeIfEmpty', 'create', 'createIfAbsent']) {
      const original = localFileSystem[name];
      jest
        .spyOn(localFileSystem, name)
        .mockImplementation((...args) => (left-- > 0 ? original(...args) : Promise.reject(new Error('dead'))));
    }
    jest.spyOn(process.stderr, 'write').mockReturnValue(true);
    await write(path, 'overwrite', { 'k=1/ID': 'new', 'k=3/ID': 'new' }).catch(() => {});
    finished = left >= 0;
    jest.restoreAllMocks();
    seen.add((await Promise.all(['', '/k=1', '/k=[13]/*', '/*'].map((part) => visible(path + part)))).join(' '));

    await write(path, 'overwrite', { ID: 'next' });
    expect(filesIn(path).filter((name) => !name.startsWith('_temporary'))).toHaveLength(2);
    expect(await visible(path)).toBe('next');
  }
  expect([...seen]).toEqual(['old,old old old old,old', 'new,new new new,new new,new']);
});

test.each([
  ['pending', 'old'],
  ['done', 'new'],
])('a %s journal of version 1 is honoured, kept by an append and cleared by an overwrite', async (state, shown) => {
  const journal = `_commit-0b0e2f4c-8d55-4f0e-9a51-3c1d7e6a2b90.${state}`;
  const path = scratch.folder({
    'k=1/a': 'old',
    'k=1/b': 'new',
    '_temporary/0b0e2f4c-8d55-4f0e-9a51-3c1d7e6a2b90/attempt-1-0': '',
    [journal]: '{"version":1,"added":["k=1/b"],"replaced":["k=1/a"]}',
  });
  expect([await visible(path), await visible(`${path}/k=1`)]).toEqual([shown, shown]);
  await write(path, 'append', { 'k=2/ID': 'more' });
  expect([await visible(path), fs.existsSync(`${path}/${journal}`)]).toEqual([`${shown},more`, true]);
  await write(path, 'overwrite', { c: 'next' });
  expect(filesIn(path)).toEqual(['_SUCCESS', 'c']);
});

test.each([
  ['{"version":3}', /has version 3/],
  ['{"version":2,"added":["../outside"]}', /names a file elsewhere/],
  ['{"vers', /unusable/],
])('the journal %s stops readers and writers', async (content, message) => {
  const path = scratch.folder({ a: 'old', '_commit-1.pending': content });
  await expect(visible(path)).rejects.toThrow(message);
  await expect(write(path, 'append', { ID: 'new' })).rejects.toThrow(message);
});

test('a first write that was killed does not count as output, and is cleared without a wait', async () => {
  const path = scratch.fresh();
  let owner = {};
  await writeOutput({ path, mode: 'append', settings }, async ({ stagingDirectory }) => {
    owner = JSON.parse(fs.readFileSync(`${stagingDirectory}.owner`, 'utf8'));
    return [];
  });
  const dead = JSON.stringify({ ...owner, pid: spawnSync(process.execPath, ['--version']).pid });
  for (const mode of ['ignore', 'errorIfExists']) {
    const half = scratch.folder({
      'part-0': 'half',
      '_commit-1.turn': '',
      '_commit-1.pending': '{"version":2,"added":["part-0","part-1"],"replaced":[]}',
      '_temporary/1.owner': dead,
      '_temporary/1/attempt-0-1': 'half',
    });
    await writeOutput({ path: half, mode, settings: {} }, (target) => attempt(target, 0, { 'part-0': 'whole' }));
    expect([await visible(half), filesIn(half)]).toEqual(['whole', ['_SUCCESS', 'part-0']]);
  }
});

test('a write that another overtakes is refused, unless both append', async () => {
  const outcomes = [];
  for (const mode of ['append', 'overwrite', 'errorIfExists', 'ignore']) {
    const path = scratch.fresh();
    const overtaken = write(path, mode, { 'a-ID': 'slow' }, () => write(path, 'append', { 'b-ID': 'quick' }));
    outcomes.push([await overtaken.catch((error) => error.errorClass), await visible(path)]);
  }
  expect(outcomes).toEqual([
    [undefined, 'slow,quick'],
    ['CONCURRENT_WRITE', 'quick'],
    ['PATH_ALREADY_EXISTS', 'quick'],
    [undefined, 'quick'],
  ]);
});

test('an overwrite spares the work of an append that is under way', async () => {
  const path = scratch.folder({ a: 'old' });
  await writeOutput({ path, mode: 'append', settings }, async (target) => {
    const files = await attempt(target, 0, { c: 'appended' });
    await write(path, 'overwrite', { b: 'new' });
    return files;
  });
  expect(await visible(path)).toBe('new,appended');
});

test('on a disk that ignores case, partition values that differ only in case are refused', async () => {
  const { makeDirectory } = localFileSystem;
  jest.spyOn(localFileSystem, 'makeDirectory').mockImplementation(async (folder) => {
    const isTaken = (name) => name.toLowerCase() === basename(folder).toLowerCase();
    if (!fs.readdirSync(dirname(folder)).some(isTaken)) await makeDirectory(folder);
  });
  const path = scratch.folder({ 'k=é/a': 'old' });
  for (const files of [{ 'k=É/ID': 'new' }, { 'k=a/ID': 'new', 'k=A/ID': 'new' }]) {
    await expect(write(path, 'append', files)).rejects.toThrow(/This disk takes .*k=[ÉA] for k=[éa]/);
  }
  expect(filesIn(path)).toEqual(['k=é/a']);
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
  await expect(write(path, 'overwrite', { 'link/b': 'new' })).rejects.toThrow(/is a link/);
  await write(path, 'overwrite', { b: 'new' });
  expect([await visible(path), await visible(elsewhere)]).toEqual(['new', 'kept']);
});

test('an overwrite of the working folder is refused', async () => {
  const path = scratch.folder({ 'project/notes': 'kept' });
  jest.spyOn(process, 'cwd').mockReturnValue(`${path}/project`);
  await expect(write(path, 'overwrite', { a: 'new' })).rejects.toThrow(/working folder/);
  expect(await visible(path)).toBe('kept');
});
