import { join } from 'node:path';
import { functions as F, types } from 'kindling';
import { failsWith, useSessions } from './session-fixture.ts';

const fixture = useSessions();
const schema = 'coarse TIME(0), usual TIME, fine TIME(9)';
const rows = [
  { coarse: '00:00:00', usual: '08:05:01.5', fine: '23:59:59.999999999' },
  { coarse: '23:59:59', usual: null, fine: '00:00:00.000000001' },
];

test('a TIME is text in rows and in functions, and text that is too fine is refused', async () => {
  const frame = fixture.spark.createDataFrame(rows, schema);
  expect(await frame.collect()).toEqual(rows);
  const onTheHour = F.udf((time: string) => `${time.slice(0, 2)}:00`, new types.TimeType(0));
  expect(await frame.select(onTheHour(F.col('fine')).alias('at')).collect()).toEqual([
    { at: '23:00:00' },
    { at: '00:00:00' },
  ]);
  const tooFine = async () => fixture.spark.createDataFrame([['08:05:01.5']], 'at TIME(0)').collect();
  await failsWith(tooFine(), 'FIELD_DATA_TYPE_UNACCEPTABLE');
});

test.each(['parquet', 'arrow', 'csv', 'json'])('%s keeps every digit, and filters find them', async (format) => {
  const path = join(fixture.folder, format);
  await fixture.spark.createDataFrame(rows, schema).write.format(format).save(path);
  const reader = fixture.spark.read.format(format);
  const frame = (format === 'csv' || format === 'json' ? reader.schema(schema) : reader).load(path);
  expect(await frame.orderBy('coarse').collect()).toEqual(rows);
  expect(await frame.where("usual = TIME '08:05:01.5' AND fine > TIME '23:59:59.999999'").count()).toBe(1);
  expect(await frame.selectExpr('typeof(coarse)', 'typeof(fine)').limit(1).collectText()).toEqual(['time(0)\ttime(9)']);
});

test('a table can be partitioned by a TIME', async () => {
  await fixture.sql(
    'CREATE TABLE bells (id INT, at TIME(3)) USING parquet PARTITIONED BY (at)',
    "INSERT INTO bells VALUES (1, TIME '08:05:01.5'), (2, TIME '09:00')",
  );
  await fixture.restart();
  expect(await fixture.sql("SELECT id, at FROM bells WHERE at < '9:00'")).toEqual(['1|08:05:01.5']);
});
