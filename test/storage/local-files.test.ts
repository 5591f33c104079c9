// A local file is read as it was listed, or not at all.
import fs from 'node:fs';
import { readRange, withFile } from '../../packages/storage/file-systems.ts';
import { listFiles } from '../../packages/storage/listing.ts';
import { localFileSystem } from '../../packages/storage/local/local-file-system.ts';
import { filesIn, scratchFolder } from './scratch.ts';

const scratch = scratchFolder();
afterEach(() => jest.restoreAllMocks());

/** Reads half the file, lets `change` run, and reads all of it, through the same descriptor and through a new one. */
async function readAround(change) {
  const path = scratch.file('app.log', 'one\ntwo\n');
  fs.utimesSync(path, new Date(), Math.floor(Date.now() / 1000) - 5);
  const [file] = await listFiles([path], {});
  const whole = (input) =>
    readRange(input, 0, file.size).then(
      (bytes) => Buffer.from(bytes).toString(),
      (error) => /app\.log was (replaced)/.exec(error.message)?.[1] ?? error,
    );
  return withFile(file, {}, async (input) => {
    await readRange(input, 0, 4);
    // The clock that dates files moves in steps.
    await new Promise((resolve) => setTimeout(resolve, 15));
    change(path, file.modified / 1000);
    return [await whole(input), await withFile(file, {}, whole)];
  });
}

test.each([
  ['appended to', (path) => fs.appendFileSync(path, 'three\n')],
  ['given other rights', (path) => fs.chmodSync(path, 0o400)],
  ['linked', (path) => fs.linkSync(path, `${path}.backup`)],
])('a file that is %s is read as it was', async (_, change) =>
  expect(await readAround(change)).toEqual(['one\ntwo\n', 'one\ntwo\n']),
);

test.each(['ONE\n', 'ONE\nTWO\n', 'ONE\nTWO\nTHREE\n'])('a file that is rewritten as %j is refused', async (text) =>
  expect(await readAround((path) => fs.writeFileSync(path, text))).toEqual(['replaced', 'replaced']),
);

test('a file of the same size and date that takes its place is refused', async () => {
  const swap = (path, date) => {
    fs.utimesSync(scratch.put(`${path}.next`, 'ONE\nTWO\n'), date, date);
    fs.renameSync(`${path}.next`, path);
  };
  expect(await readAround(swap)).toEqual(['one\ntwo\n', 'replaced']);
});

test("another machine's copy of a file is read if it has the same size", async () => {
  const listed = { path: scratch.file('a', 'one'), modified: 1, version: '1 1 driver-host' };
  const read = (size) => withFile({ ...listed, size }, {}, (input) => readRange(input, 0, 1));
  expect([...(await read(3))]).toEqual([111]);
  await expect(read(2)).rejects.toThrow(/was replaced/);
});

test.each([true, false])('a file is created only if it is absent, with links: %s', async (hasLinks) => {
  const refusal = Object.assign(new Error('not permitted'), { code: 'EPERM' });
  if (!hasLinks) {
    jest.spyOn(fs, 'linkSync').mockImplementation(() => {
      throw refusal;
    });
  }
  const folder = scratch.fresh();
  const create = (text) => localFileSystem.createIfAbsent(`${folder}/a`, Buffer.from(text));
  expect([await create('first'), await create('second')]).toEqual([true, false]);
  expect([filesIn(folder), fs.readFileSync(`${folder}/a`, 'utf8')]).toEqual([['a'], 'first']);
});
