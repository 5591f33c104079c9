// How splits are packed into tasks.
import { splitFile } from '../../packages/storage/read/splits.ts';
import { packSplits, splitBytesOf } from '../../sql/sources/scan/task-packing.ts';

const MIB = 2 ** 20;

/** The MiB of each task. */
function taskSizes(sizes, parallelism) {
  const files = sizes.map((size, at) => ({ path: `/${at}`, size: size * MIB }));
  const splits = files.flatMap((file) => splitFile(file, splitBytesOf(files, parallelism, {})));
  const tasks = packSplits(splits, parallelism, {});
  expect(tasks.flat()).toEqual(splits);
  return tasks.map((task) => task.reduce((sum, { start, end }) => sum + end - start, 0) / MIB);
}

test('thousands of tiny files make a few tasks a core, unless the cost of opening one is set', () => {
  const splits = Array.from({ length: 2000 }, (_, at) => ({ file: { path: `/${at}` }, start: 0, end: 1000 }));
  expect(packSplits(splits, 2, {}).length).toBeLessThanOrEqual(10);
  expect(packSplits(splits, 2, { 'spark.sql.files.openCostInBytes': '4m' }).length).toBeGreaterThan(60);
});

test.each([
  [[480], 2, [120, 120, 60, 60, 30, 30, 30, 30]],
  [[256], 1, [128, 128]],
  [[8], 2, [4, 4]],
  [[1, 1, 1, 1], 1, [4]],
  [[], 2, [0]],
])('files of %j MiB on %d cores', (sizes, parallelism, expected) =>
  expect(taskSizes(sizes, parallelism)).toEqual(expected),
);
