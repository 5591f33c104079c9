// RDDs from and to files, added files, and pipes.
import { ChildProcess } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { SparkFiles } from 'kindling';
import { localContext, upTo } from './local-context.ts';

const { sc, folder } = localContext();

function write(name, content) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

test('textFile reads folders, globs, lists and gzip', async () => {
  const plain = write('in/a.txt', 'one\r\ntwo\n');
  const packed = write('in/b.txt.gz', gzipSync('three'));
  for (const paths of [join(folder, 'in'), join(folder, 'in/{a,b}.*'), `${plain},${packed}`, [plain, packed]]) {
    expect(await sc.textFile(paths, 5).collect()).toEqual(['one', 'two', 'three']);
  }
  expect(await sc.textFile(plain, 3).getNumPartitions()).toBe(3);
});

test.each(['textFile', 'wholeTextFiles'])('%s refuses bytes that are not UTF-8', async (reader) => {
  const path = write('western.txt', Buffer.from('one\ncafé\n', 'latin1'));
  await expect(sc[reader](path).collect()).rejects.toThrow(/western.txt: it is not UTF-8 at "caf.*encoding/);
});

test('a missing file is named, and found by the next action', async () => {
  const lines = sc.textFile(join(folder, 'late.txt'));
  await expect(lines.count()).rejects.toMatchObject({ errorClass: 'PATH_NOT_FOUND' });
  write('late.txt', 'here');
  expect(await lines.collect()).toEqual(['here']);
});

test('whole files come with their paths', async () => {
  for (const name of ['a', 'b', 'c']) write(`whole/${name}`, name === 'b' ? '' : `${name}\nż`);
  const texts = sc.wholeTextFiles(join(folder, 'whole'), 2);
  expect(await texts.map(([path, text]) => [basename(path), text]).collect()).toEqual([
    ['a', 'a\nż'],
    ['b', ''],
    ['c', 'c\nż'],
  ]);
  expect(await texts.getNumPartitions()).toBe(2);
  expect(await sc.binaryFiles(join(folder, 'whole/c')).values().collect()).toEqual([Buffer.from('c\nż')]);
});

test('saveAsTextFile writes structures as JSON, and can compress', async () => {
  const path = join(folder, 'text');
  await sc
    .parallelize(['plain', 1n, ['a', 2n], { at: new Date(0) }, new Map([[1, 2]]), null], 2)
    .saveAsTextFile(path, 'gzip');
  expect(readdirSync(path).sort()).toEqual(['_SUCCESS', 'part-00000.gz', 'part-00001.gz']);
  expect(await sc.textFile(path).collect()).toEqual([
    'plain',
    '1',
    '["a","2"]',
    '{"at":"1970-01-01T00:00:00.000Z"}',
    '[[1,2]]',
    'null',
  ]);
});

test('a failed save leaves nothing', async () => {
  const path = join(folder, 'failed');
  const failing = sc.range(0, 4, 1, 4).map((n) => (n < 3 ? n : n.no.such));
  await expect(failing.saveAsTextFile(path)).rejects.toThrow(/such/);
  expect(existsSync(path) ? readdirSync(path).filter((name) => !name.startsWith('_')) : []).toEqual([]);
});

test('object files keep every value, and damage is named', async () => {
  const path = join(folder, 'objects');
  const records = upTo(3000).map((i) => ({ i, at: new Date(i), tags: new Set([`t${i}`]), none: undefined }));
  await sc.parallelize(records, 2).union(sc.parallelize([], 1)).saveAsObjectFile(path);
  expect(await sc.objectFile(path).collect()).toEqual(records);
  truncateSync(join(path, 'part-00001'), 1000);
  await expect(sc.objectFile(path).count()).rejects.toThrow(/part-00001.*cut short/);
  await expect(sc.objectFile(write('foreign', 'just some text')).count()).rejects.toThrow(/foreign.*not written by/);
});

test('added files and folders reach tasks, awaited or not', async () => {
  write('models/deep/weights', '0.5');
  sc.addFile(write('rates.json', '{"uk": 2}'));
  sc.addFile(join(folder, 'models'), true);
  const read = sc
    .parallelize(['rates.json', 'models/deep/weights'])
    .map((name) => readFileSync(SparkFiles.get(name), 'utf8'));
  expect(await read.collect()).toEqual(['{"uk": 2}', '0.5']);
  await expect(sc.addFile(write('other/rates.json', ''))).rejects.toThrow(/same name/);
  await expect(sc.addFile(join(folder, 'other'))).rejects.toThrow(/is a folder/);
});

describe('pipe', () => {
  const node = (script) => [process.execPath, '-e', script];

  test('it streams more than a pipe holds, both ways', async () => {
    const echoed = sc.range(0, 100_000, 1, 1).pipe(node('process.stdin.pipe(process.stdout)'));
    expect(await echoed.map(Number).sum()).toBe(4_999_950_000);
  });

  test('quotes group words, and nothing is expanded', async () => {
    const command = `"${process.execPath}" -p 'process.argv[1] + process.env.MARK' "$HOME and *"`;
    expect(await sc.range(0, 1, 1, 1).pipe(command, { MARK: '!' }).collect()).toEqual(['$HOME and *!']);
    expect(() => sc.range(1).pipe('echo "open')).toThrow(/quotes closed/);
  });

  test('a failing or missing program fails the job', async () => {
    await expect(sc.range(0, 1, 1, 1).pipe(node('process.exit(3)')).count()).rejects.toThrow(/ended with code 3/);
    await expect(sc.range(1).pipe('no-such-program-anywhere').count()).rejects.toThrow(/could not be started/);
  });

  test('a program that could not start is never signalled, though its input fails too', async () => {
    const records = sc.range(0, 1, 1, 1).map(() => {
      throw new Error('no input');
    });
    const program = 'no-such-program-anywhere';
    const signalsSent = records.pipe(program).mapPartitions(async function* (lines) {
      const { prototype } = ChildProcess;
      const { kill } = prototype;
      const signals = [];
      prototype.kill = (signal) => signals.push(signal);
      try {
        for await (const line of lines) yield line;
      } catch (error) {
        yield [error.message, signals];
      } finally {
        prototype.kill = kill;
      }
    });
    expect(await signalsSent.collect()).toEqual([[expect.stringMatching(/could not be started/), []]]);
  });

  test('lines end as in a text file', async () => {
    const script = `process.stdout.write('a\\rb\\r'); setTimeout(() => process.stdout.write('\\nc\\n\\nd\\r'), 50)`;
    expect(await sc.range(0, 1, 1, 1).pipe(node(script)).collect()).toEqual(['a', 'b', 'c', '', 'd']);
  });

  test('failing input is reported while a child of the program still holds its output', async () => {
    const started = join(folder, 'started');
    const records = sc.range(0, 1, 1, 1).mapAsync(async () => {
      while (!existsSync(started)) await sleep(5);
      throw new Error('no input');
    });
    // The child ends when its file goes.
    const script = '(touch "$0"; while test -e "$0"; do sleep 0.1; done) & wait';
    await expect(records.pipe(['sh', '-c', script, started]).count()).rejects.toThrow(/no input/);
    rmSync(started);
  });

  test('a path through a file is a failure to start', async () => {
    const program = join(write('plain.txt', ''), 'program');
    await expect(sc.range(0, 1, 1, 1).pipe([program]).count()).rejects.toThrow(/could not be started.*ENOTDIR/);
  });
});
