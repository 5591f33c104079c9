// The text formats through whole queries.
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { SparkSession } from 'kindling';
import { filesIn, scratchFolder } from '../storage/scratch.ts';

const scratch = scratchFolder();
const spark = SparkSession.builder()
  .master('local[2]')
  .config('spark.sql.warehouse.dir', scratch.fresh())
  .getOrCreate();
afterAll(() => spark.stop());
afterEach(() => jest.restoreAllMocks());

test('a filter on partition columns never opens the other folders', async () => {
  const root = scratch.folder({ 'year=2025/a.csv.gz': 'not gzip', 'year=2024/a.csv': '1\n2\n' });
  const table = spark.read.schema('v INT').csv(root);
  expect(await table.filter('year % 2 = 0 AND v > 1').collectText()).toEqual(['2\t2024']);
  expect(await table.filter('year = 1999').count()).toBe(0);
  await expect(table.count()).rejects.toThrow(/year=2025\/a\.csv\.gz/);
});

test('a filter on the bucket column opens only its buckets', async () => {
  const path = scratch.fresh();
  await spark.range(0, 100, 1, 1).write.format('json').bucketBy(4, 'id').option('path', path).saveAsTable('bucketed');
  const others = filesIn(path).filter((name) => !fs.readFileSync(`${path}/${name}`, 'utf8').includes('{"id":7}'));
  for (const name of others) fs.writeFileSync(`${path}/${name}`, 'PK\x03\x04');
  expect(await spark.table('bucketed').filter('id = 7').collectText()).toEqual(['7']);
});

test('each row knows its file', async () => {
  const root = scratch.folder({ 'a b.csv': '1\n2\n', 'c.csv': '3\n' });
  const rows = await spark.read
    .csv(root)
    .selectExpr('input_file_name() AS file')
    .groupBy('file')
    .count()
    .orderBy('file')
    .collectText();
  expect(rows).toEqual([`${pathToFileURL(root)}/a%20b.csv\t2`, `${pathToFileURL(root)}/c.csv\t1`]);
});

test('malformed rows before a shuffle are counted in one warning', async () => {
  const root = scratch.folder({ 'a.csv': '1\n2\nx\n', 'b.csv': 'y\n' });
  const stderr = jest.spyOn(process.stderr, 'write').mockReturnValue(true);
  expect(await spark.read.schema('v INT').csv(root).distinct().count()).toBe(3);
  expect(stderr.mock.calls).toEqual([[expect.stringMatching(/2 malformed rows .*line 3 of .*a\.csv/)]]);
});

test('a schema is inferred by a job when the files are large', async () => {
  const path = scratch.file('a.csv', `n,m\n${'12345,12345\n'.repeat(200_000)}1,0.5\n`);
  expect((await spark.sql(`FROM csv.\`${path}\``).schema()).simpleString()).toBe('struct<n:int,m:double>');
});

test('a file that has changed is read anew', async () => {
  const path = scratch.file('a.json', '{"a":1}\n');
  expect(await spark.read.json(path).collect()).toEqual([{ a: 1 }]);
  scratch.put(path, '{"b":true}\n');
  expect(await spark.read.json(path).collect()).toEqual([{ b: true }]);
});

test.each(['csv', 'json', 'text'])('%s refuses to write a string that is not UTF-8', (format) => {
  const frame = spark.range(2).selectExpr("CAST(unhex(concat('61FF3', id)) AS STRING)");
  return expect(frame.write.format(format).save(scratch.fresh())).rejects.toThrow(/not UTF-8.*make_valid_utf8/);
});
