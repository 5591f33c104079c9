// Storage and jobs against an S3 server.
import { S3 } from '@aws-sdk/client-s3';
import { SparkContext, SparkSession } from 'kindling';
import { mapConcurrently } from '../../packages/storage/concurrently.ts';
import { listFiles } from '../../packages/storage/listing.ts';
import { LogFolder } from '../../packages/ui/event-log/log-folder.ts';
import { startMoto } from './servers/moto.ts';
import { testJobsOn } from './storage-jobs.ts';

const Bucket = 'kindling';
let moto: Awaited<ReturnType<typeof startMoto>>;
let client: S3;
let settings: Record<string, string>;
let spark: SparkSession;

beforeAll(async () => {
  process.env.AWS_EC2_METADATA_DISABLED = 'true';
  moto = await startMoto();
  const { endpoint, credentials } = moto;
  client = new S3({ endpoint, credentials, region: 'us-east-1', forcePathStyle: true });
  await client.createBucket({ Bucket });
  settings = {
    'spark.hadoop.fs.s3a.endpoint': endpoint,
    'spark.hadoop.fs.s3a.path.style.access': 'true',
    'spark.hadoop.fs.s3a.access.key': credentials.accessKeyId,
    'spark.hadoop.fs.s3a.secret.key': credentials.secretAccessKey,
    'spark.hadoop.fs.s3a.multipart.size': '5m',
  };
  spark = SparkSession.builder().master('local[2,2]').config(settings).getOrCreate();
});

afterAll(async () => {
  await spark?.stop();
  await moto?.stop();
});

testJobsOn(() => ({ spark, settings, root: `s3a://${Bucket}/jobs` }));

test('no unfinished upload is left behind', async () => {
  expect((await client.listMultipartUploads({ Bucket })).Uploads ?? []).toEqual([]);
});

test("another client's objects are listed across pages, without their folder markers", async () => {
  const keys = ['many/', ...Array.from({ length: 1003 }, (_, at) => `many/${at}.csv`)];
  await mapConcurrently(keys, (Key) =>
    client.putObject({ Bucket, Key, Body: Buffer.from(Key === 'many/' ? '' : '1\n') }),
  );
  expect(await listFiles([`s3://${Bucket}/many`], settings)).toHaveLength(1003);
  expect(await spark.read.csv(`s3://${Bucket}/many/1?.csv`).count()).toBe(10);
});

test('a missing bucket is named', () =>
  expect(spark.read.csv('s3://absent/a.csv').count()).rejects.toThrow(/s3:\/\/absent\/a\.csv.*bucket/));

test('an event log is copied to S3 without its keys, and replayed from there', async () => {
  const folder = `s3a://${Bucket}/events`;
  const logging = { 'spark.master': 'local[1]', 'spark.eventLog.enabled': true, 'spark.eventLog.dir': folder };
  const sc = new SparkContext({ ...settings, ...logging });
  await sc.range(10).count();
  await sc.stop();

  const replayed = await (await LogFolder.open(folder, settings)).application(sc.applicationId);
  expect(await replayed.tracker.jobs()).toMatchObject([{ name: 'count', status: 'SUCCEEDED' }]);
  expect(replayed.settings['spark.hadoop.fs.s3a.secret.key']).toContain('redacted');
});
