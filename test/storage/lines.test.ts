// Reading a file as lines, split by split.
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { listFiles } from '../../packages/storage/listing.ts';
import { readLines } from '../../packages/storage/read/lines.ts';
import { splitFile } from '../../packages/storage/read/splits.ts';
import { scratchFolder } from './scratch.ts';

const scratch = scratchFolder();

async function linesOf(path, splitBytes, settings = {}) {
  const [file] = await listFiles([path], {});
  const chunks = [];
  for (const split of splitFile(file, splitBytes)) {
    for await (const lines of readLines(split, settings, { inputBytes: 0, inputRecords: 0 })) chunks.push(lines);
  }
  return chunks.flat();
}

const expectedLines = (text) => (text === '' ? [] : text.replace(/(\r\n?|\n)$/, '').split(/\r\n?|\n/));

test('every line is read once, wherever the splits fall', () =>
  fc.assert(
    fc.asyncProperty(
      fc.string({ unit: fc.constantFrom('a', 'é', '\n', '\r', '\r\n'), maxLength: 30 }),
      fc.integer({ min: 1, max: 12 }),
      async (text, splitBytes) => {
        expect(await linesOf(scratch.file('a.txt', text), splitBytes)).toEqual(expectedLines(text));
      },
    ),
    { seed: 1, numRuns: 300 },
  ));

test.each([65_534, 65_535, 65_536, 300_000])('a line of %d bytes crosses blocks and splits', async (length) => {
  const text = `${'x'.repeat(length)}\r\nb\r${'y'.repeat(length)}\nlast`;
  for (const splitBytes of [40_000, 65_536, Infinity]) {
    expect(await linesOf(scratch.file('a.txt', text), splitBytes)).toEqual(expectedLines(text));
  }
});

test('a byte-order mark is not part of the first line', async () => {
  for (const splitBytes of [1, 2, 100])
    expect(await linesOf(scratch.file('a.txt', '\uFEFFa\nb'), splitBytes)).toEqual(['a', 'b']);
});

test.each([
  ['deflate', deflateSync],
  ['gz', gzipSync],
])(
  'every stream of a .%s file is read, past padding, and other bytes after them are an error',
  async (extension, pack) => {
    const long = fc.sample(fc.uuid(), { seed: 1, numRuns: 20_000 });
    const streams = [pack('a\n'), pack(`${long.join('\n')}\n`), Buffer.alloc(9), pack('b\n'), Buffer.alloc(3)];
    const read = (parts) => linesOf(scratch.file(`a.${extension}`, Buffer.concat(parts)), Infinity);
    expect((await read(streams)).join()).toBe(['a', ...long, 'b'].join());
    await expect(read([streams[0], Buffer.from('plain text\n')])).rejects.toThrow(/damaged/);
  },
);

test('gzip is read whole, with all its members', async () => {
  const path = scratch.file('a.txt.gz', Buffer.concat([gzipSync('a\nb\n'), gzipSync('c\n')]));
  expect(await linesOf(path, 5)).toEqual(['a', 'b', 'c']);
});

test('a file that cannot be read is named', async () => {
  const cut = scratch.file('cut.gz', gzipSync('line\n'.repeat(1000)).subarray(0, 30));
  await expect(linesOf(cut, Infinity)).rejects.toThrow(/cut\.gz.*damaged/);
  await expect(linesOf(scratch.file('a.bz2', 'x'), Infinity)).rejects.toThrow(/a\.bz2.*not supported/);
  const limit = { 'spark.kindling.files.maxRecordBytes': '100k' };
  await expect(linesOf(scratch.file('long.txt', 'x'.repeat(400_000)), Infinity, limit)).rejects.toThrow(
    /long\.txt.*longer than/,
  );
});
