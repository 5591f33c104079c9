// Storage and jobs against a real HDFS.
import { SparkSession } from 'kindling';
import { fileSystemOf, writeWholeFile } from '../../packages/storage/file-systems.ts';
import { hadoopConfiguration } from '../../packages/storage/hadoop-configuration.ts';
import { readTokenFile } from '../../packages/storage/hdfs/token-file.ts';
import { listFiles } from '../../packages/storage/listing.ts';
import { preferredHosts, splitFile } from '../../packages/storage/read/splits.ts';
import { startHadoop } from './servers/hadoop.ts';
import { testJobsOn } from './storage-jobs.ts';

let hadoop: Awaited<ReturnType<typeof startHadoop>>;
let settings: Record<string, string>;
let spark: SparkSession;

beforeAll(async () => {
  hadoop = await startHadoop({
    highlyAvailable: true,
    properties: { 'dfs.namenode.delegation.token.always-use': true },
  });
  // Executor threads do not see what a test puts in its environment, so the site files go as settings.
  jest.replaceProperty(process, 'env', { ...process.env, HADOOP_CONF_DIR: hadoop.confDir });
  const site = [...hadoopConfiguration({})].filter(([name]) => name.startsWith('dfs.'));
  jest.restoreAllMocks();
  settings = Object.fromEntries(site.map(([name, value]) => [`spark.hadoop.${name}`, value]));
  spark = SparkSession.builder().master('local[2,2]').config(settings).getOrCreate();
});

afterAll(async () => {
  await spark?.stop();
  await hadoop?.stop();
});

testJobsOn(() => ({ spark, settings, root: `${hadoop.hdfs}/jobs` }));

test('a long listing comes in pages, and blocks give their hosts', async () => {
  const root = `${hadoop.webhdfs}/listed`;
  const fileSystem = await fileSystemOf(root, {});
  for (let index = 0; index < 11; index++)
    await writeWholeFile(fileSystem, `${root}/f ${index}`, new Uint8Array(index * 250_000));
  const files = await listFiles([root], {});
  expect(files.map((file) => file.size / 250_000).sort((a, b) => a - b)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);

  const largest = files.find((file) => file.size === 2_500_000);
  expect((await fileSystem.blockLocations(largest)).map((block) => block.start)).toEqual([0, 2 ** 20, 2 ** 21]);
  const hosts = await preferredHosts(
    splitFile(largest, 2 ** 20).map((split) => [split]),
    {},
  );
  expect(hosts).toEqual(new Array(3).fill([expect.stringMatching(/localhost|127\.0\.0\.1/)]));
});

test('a refusal names the path and the cause', async () => {
  const fileSystem = await fileSystemOf(hadoop.hdfs, settings);
  await writeWholeFile(fileSystem, `${hadoop.hdfs}/plain`, Uint8Array.of(1));
  await expect(writeWholeFile(fileSystem, `${hadoop.hdfs}/plain/below`, new Uint8Array(3e6))).rejects.toThrow(
    /plain.*not a directory/,
  );
  await expect(fileSystem.rename(`${hadoop.hdfs}/absent`, `${hadoop.hdfs}/other`)).rejects.toThrow(/absent/);
});

// Without Kerberos, HDFS does not authenticate by a token. It does check one that it is asked to renew.
test("HDFS recognises the token that is read from Hadoop's token file", async () => {
  const [{ encoded }] = readTokenFile(await hadoop.tokenFile());
  const address = hadoop.webhdfs.replace('webhdfs', 'http');
  const answer = await fetch(`${address}/webhdfs/v1/?op=RENEWDELEGATIONTOKEN&user.name=yarn&token=${encoded}`, {
    method: 'PUT',
  });
  expect(await answer.json()).toEqual({ long: expect.any(Number) });
});

test('jobs go on after the standby takes over', async () => {
  const path = `${hadoop.hdfs}/failover`;
  await spark.range(10).write.json(path);
  await hadoop.failOver();
  await spark.range(10).write.mode('append').json(path);
  expect(await spark.read.json(path).count()).toBe(20);
});
