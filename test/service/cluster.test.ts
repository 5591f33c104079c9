// Streaming and sharing across processes.
import { SparkSession, setLogger } from 'kindling';

const spark = SparkSession.builder().master('local-cluster[1,1,512]').getOrCreate();
afterAll(() => spark.stop());

test('a short query passes an endless one', async () => {
  await spark.range(1).count();
  const other = spark.newSession();
  const running = other.range(1e15).selectExpr('max(hash(id))').collect();
  await new Promise((resolve) => setTimeout(resolve, 100));
  expect(await spark.range(1000).repartition(3).count()).toBe(1000);
  other.interruptAll();
  await expect(running).rejects.toThrow(/SPARK_JOB_CANCELLED/);
}, 60_000);

test('a stream goes on where it was when its executor is lost', async () => {
  const [pid] = await spark.sparkContext
    .range(0, 1, 1, 1)
    .map(() => process.pid)
    .collect();
  const warnings = [];
  setLogger(({ message }) => warnings.push(message));
  let next = 0;
  const frame = spark.range(0, 100_000, 1, 1).selectExpr('id', 'id / 2 half', "concat(id, repeat('x', 300)) text");
  for await (const { id, half } of frame.toLocalIterator()) {
    if (id === 10) process.kill(pid, 'SIGKILL');
    if (id === next && half === id / 2) next++;
  }
  setLogger(null);
  expect(next).toBe(100_000);
  expect(warnings).toContainEqual(expect.stringMatching(/Executor .* is gone/));
}, 60_000);
