// Reading byte ranges of a remote file.
import { fileSource } from '../../packages/storage/read/byte-source.ts';
import { RemoteInputFile } from '../../packages/storage/read/remote-input-file.ts';

const CONTENT = Buffer.alloc(2_000_000).map((_, at) => at % 251);

function remote(serve = ({ start, end }) => CONTENT.subarray(start, end)) {
  const requests = [];
  const input = new RemoteInputFile('s3://bucket/file', CONTENT.length, async (range) => {
    requests.push([range.start, range.end]);
    return [serve(range)];
  });
  return { input, requests };
}

test('a reader may go on far beyond where it expected to stop', async () => {
  const { input, requests } = remote();
  const target = Buffer.alloc(CONTENT.length);
  expect(await fileSource(input, 100, 500_000).fill(target)).toBe(CONTENT.length - 100);
  expect(target.subarray(0, -100).equals(CONTENT.subarray(100))).toBe(true);
  expect(requests[0]).toEqual([100, 500_000]);
});

test('ranges that lie close are prefetched together, and then read without waiting', async () => {
  const { input, requests } = remote();
  await input.prefetch([1_000_000, 300, 100].map((start) => ({ start, end: start + 10 })));
  const target = new Uint8Array(2);
  input.readSync(target, 305);
  expect([...target]).toEqual([54, 55]);
  expect(requests).toEqual([
    [100, 310],
    [1_000_000, 1_000_010],
  ]);
});

test('an answer of the wrong length is an error that names the file', async () => {
  await expect(remote(() => CONTENT).input.read(new Uint8Array(5), 5)).rejects.toThrow(/bucket\/file.*ranges/);
  await expect(remote(() => CONTENT.subarray(0, 2)).input.read(new Uint8Array(5), 5)).rejects.toThrow(
    /bucket\/file.*cut short/,
  );
});

test('a reply that breaks off is taken up where it ended', async () => {
  const starts = [];
  const input = new RemoteInputFile('s3://bucket/file', CONTENT.length, async ({ start, end }) =>
    (async function* () {
      starts.push(start);
      yield CONTENT.subarray(start, Math.min(end, start + 4));
      if (start + 4 < end) throw new Error('aborted');
    })(),
  );
  const target = new Uint8Array(10);
  await input.read(target, 5);
  expect([starts, [...target]]).toEqual([[5, 9, 13], [...CONTENT.subarray(5, 15)]]);
});
