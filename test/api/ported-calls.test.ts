// Calls written from the habits of PySpark or of plain JavaScript do what was meant, or are refused.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { functions as F, types } from 'kindling';
import { useSessions } from './session-fixture.ts';

const fixture = useSessions();
const ROWS = [
  [1, 'a', 1.5],
  [2, 'b', null],
  [3, 'a', 4],
];
const frame = () => fixture.spark.createDataFrame(ROWS, 'id INT, k STRING, v DOUBLE');
const numbers = () => fixture.spark.sparkContext.parallelize([1, 2]);
const yes = F.lit(true);

test.each([
  ['one direction', (df) => df.orderBy('v', { ascending: false }), [3, 1, 2]],
  ['a direction for each key', (df) => df.sort(['k', 'id'], { ascending: [true, false] }), [3, 1, 2]],
  ['a subset to fill', (df) => df.fillna(0, { subset: ['v'] }).select('v'), [1.5, 0, 4]],
  ['a subset to replace in', (df) => df.replace('a', 'z', { subset: 'k' }).select('k'), ['z', 'b', 'z']],
  ['names to concatenate', (df) => df.select(F.concat_ws('-', ['k', 'id'])), ['a-1', 'b-2', 'a-3']],
  ['names to count', (df) => df.select(F.count(['v'])), [2]],
  ['names to count distinct', (df) => df.select(F.countDistinct(['k', 'id'])), [3]],
  ['several objects of aggregates', (df) => df.agg({ v: 'sum' }, { id: 'max' }).select('`max(id)`'), [3]],
  [
    'no source zone',
    (df) => df.limit(1).select(F.hour(F.convert_timezone(null, F.lit('UTC'), F.expr("timestamp_ntz'2024-01-01'")))),
    [8],
  ],
])('%s', async (_, call, firstColumn) => {
  expect((await call(frame()).collect()).map((row) => Object.values(row)[0])).toEqual(firstColumn);
});

test.each([
  ['two conditions in a filter', (df) => df.where(yes, yes), /a\.and\(b\)/],
  ['two operands of and', () => yes.and(yes, yes), /Chain/],
  ['two operands of or', () => yes.or(yes, yes), /Chain/],
  ['two operands of plus', (df) => df.col('v').plus(1, 2), /Chain/],
  ['two keys for desc', () => F.desc('k', 'v'), /at most 1/],
  ['two objects of columns', (df) => df.withColumns({ a: yes }, { b: yes }), /one object/],
  ['a union of three', (df) => df.unionAll(df, df), /Chain/],
  ['a union of three RDDs', () => numbers().union(numbers(), numbers()), /union/],
  ['a key for crossJoin', (df) => df.crossJoin(df, 'id'), /use join/],
  ['a promise as a value', (df) => df.col('id').eq(Promise.resolve(1)), /Await it/],
  ['columns for distinct', (df) => df.distinct('k'), /dropDuplicates/],
  ['a column for count', (df) => df.count('v'), /F\.count/],
  ['a column for the count of groups', (df) => df.groupBy('k').count('v'), /F\.count/],
  ['an offset in limit', (df) => df.limit(1, 2), /offset/],
  ['the subset of dropna by position', (df) => df.dropna('any', undefined, ['id']), /one object/],
  ['another correlation', (df) => df.corr('id', 'v', 'spearman'), /pearson/],
  ['too few directions', (df) => df.orderBy('k', 'id', { ascending: [false] }), /one flag, or 2/],
  ['two directions for a key', (df) => df.orderBy(F.asc('k'), { ascending: false }), /asc or desc/],
  ['=== in when', () => F.when(F.col('id') === 1, 'one'), /methods such as eq/],
  ['=== in a later when', () => F.when(yes, 0).when(F.col('id') === 1, 1), /methods such as eq/],
  ['!== in a lambda', () => F.filter('list', (x) => x !== null), /result of a lambda/],
  ['a column as the name of a function', (df) => df.agg({ total: F.sum('v') }), /function for `total`/],
  ['pivot values outside an array', (df) => df.groupBy().pivot('id', 1, 2), /at most 2/],
  ['an object as a flag', () => F.nth_value('v', 1, { ignoreNulls: false }), /true or false/],
  ['an object as a seed', () => numbers().sample(false, 0.5, { seed: 1 }), /seed/],
  ['a first value for reduce', () => numbers().reduce((a, b) => a + b, 100), /options/],
  ['a mode by position', (df) => df.write.parquet(join(fixture.folder, 'no'), 'overwrite'), /mode: 'overwrite'/],
  ['an RDD to read', () => fixture.spark.read.json(numbers()), /from_json/],
  ['objects under other names', () => fixture.spark.createDataFrame([{ A: 1 }], 'a INT'), /read by name/],
  [
    'an RDD of rows under other names',
    (df) => fixture.spark.createDataFrame(df.rdd, 'x INT, y STRING, z DOUBLE').collect(),
    /read by name/,
  ],
])('%s is refused', (_, call, message) => expect(async () => call(frame())).rejects.toThrow(message));

test('schema, format, mode and partitionBy may be among the options', async () => {
  const path = join(fixture.folder, 'out');
  await frame().write.save(path, { format: 'json', partitionBy: ['k'] });
  expect(readdirSync(path).sort()).toEqual(['_SUCCESS', 'k=a', 'k=b']);
  expect(await fixture.spark.read.load(path, { format: 'json' }).count()).toBe(3);
  const schema = new types.StructType().add('id', 'smallint');
  expect((await fixture.spark.read.json(path, { schema }).dtypes())[0]).toEqual(['id', 'smallint']);

  const options = { format: 'json', partitionBy: 'k', mode: 'append' };
  await frame().write.saveAsTable('twice', options);
  await frame().write.saveAsTable('twice', options);
  expect(await fixture.spark.table('twice').count()).toBe(6);
  expect((await fixture.sql('SHOW CREATE TABLE twice')).join()).toMatch(/USING json\s+PARTITIONED BY \(k\)/);
});
