// What the cache of footers and schemas keeps.
import { FileCache } from '../../sql/sources/file-cache.ts';

const file = (path, changes = {}) => [{ path, size: 1, modified: 1, version: 'a', ...changes }];

test.each([{ size: 2 }, { modified: 2 }, { version: 'b' }])('a file with another %j is loaded anew', async (change) => {
  const cache = new FileCache(4);
  await cache.get(file('/a'), '', async () => 'old');
  expect(await cache.get(file('/a'), '', async () => 'new')).toBe('old');
  expect(await cache.get(file('/a', change), '', async () => 'new')).toBe('new');
});

test('more light values fit than heavy ones, and a failure is not kept', async () => {
  const cache = new FileCache(2, (weight) => weight);
  await expect(cache.get(file('/a'), '', () => Promise.reject(new Error('no')))).rejects.toThrow('no');
  for (const path of ['/a', '/b', '/c', '/d']) await cache.get(file(path), '', async () => 0.25);
  expect(await cache.get(file('/a'), '', async () => 1)).toBe(0.25);
  for (const path of ['/e', '/f']) await cache.get(file(path), '', async () => 1);
  expect(await cache.get(file('/a'), '', async () => 1)).toBe(1);
});
