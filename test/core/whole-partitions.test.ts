// Functions that take a whole partition, as plain functions, generators and async functions.
import { SparkContext } from 'kindling';

let sc: SparkContext;
beforeAll(() => {
  sc = new SparkContext({ 'spark.master': 'local[2]' });
});
afterAll(() => sc.stop());

test.each([
  ['a function', (index, records) => [[index, ...records]]],
  [
    'a generator',
    function* (index, records) {
      yield [index, ...records];
    },
  ],
  [
    'an async generator',
    async function* (index, records) {
      const seen = [index];
      for await (const record of records) seen.push(record);
      yield seen;
    },
  ],
])('mapPartitionsWithIndex gives %s each partition and its number, an empty one too', async (_, listed) => {
  const rdd = sc.parallelize([10, 11, 12, 13, 14, 15], 3).filter((n) => n < 14);
  expect(await rdd.mapPartitionsWithIndex(listed).collect()).toEqual([[0, 10, 11], [1, 12, 13], [2]]);
});

test('foreachPartition calls a function once a partition, and waits for an async one', async () => {
  const [calls, total] = [sc.accumulator(0), sc.accumulator(0)];
  const rdd = sc.range(0, 100_000, 1, 3);
  await rdd.foreachPartition((records) => {
    calls.add(1);
    for (const record of records) total.add(record);
  });
  await rdd.foreachPartition(async (records) => {
    for await (const record of records) total.add(record);
    await new Promise((resolve) => setTimeout(resolve, 5));
    calls.add(1);
  });
  expect([calls.value, total.value]).toEqual([6, 99_999 * 100_000]);
});

test('an error in foreachPartition reaches the driver', async () => {
  const failing = sc.range(0, 10).foreachPartition(async () => {
    throw new Error('the sink is closed');
  });
  await expect(failing).rejects.toThrow('the sink is closed');
});
