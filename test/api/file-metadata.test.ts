import { mkdirSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { functions as F } from 'kindling';
import { failsWith, useSessions } from './session-fixture.ts';

const fixture = useSessions();
const MODIFIED = new Date('2024-03-09T08:05:01Z');
const pathOf = (...names: string[]) => join(fixture.folder, 'visits', ...names);
const visits = () => fixture.spark.read.json(pathOf());

beforeAll(() => {
  for (const [day, name, text] of [
    ['day=1', 'a.json', '{"id":1}\n{"id":2}\n'],
    ['day=2', 'b c.json', '{"id":2}\n'],
  ]) {
    mkdirSync(pathOf(day), { recursive: true });
    writeFileSync(pathOf(day, name), text);
    utimesSync(pathOf(day, name), MODIFIED, MODIFIED);
  }
});

test('_metadata and input_file_name tell where a row was read', async () => {
  const uri = pathToFileURL(pathOf('day=2', 'b c.json')).href;
  expect(await visits().where('day = 2').select('*', '_metadata', F.input_file_name().alias('uri')).collect()).toEqual([
    {
      id: 2,
      day: 2,
      uri,
      _metadata: {
        file_path: uri.replace('///', '/'),
        file_name: 'b%20c.json',
        file_size: 9,
        file_block_start: 0,
        file_block_length: 9,
        file_modification_time: MODIFIED,
      },
    },
  ]);
});

test('it stays within reach through projections, aliases and a cache', async () => {
  const frame = visits().cache().select('id').withColumn('twice', F.expr('2 * id')).drop('id').alias('v');
  const found = frame.where("_metadata.file_name = 'a.json'").selectExpr('v.*', 'v._metadata.file_size');
  expect(await found.orderBy('twice').collect()).toEqual([
    { twice: 2, file_size: 18 },
    { twice: 4, file_size: 18 },
  ]);
});

test('it takes no part in DISTINCT or in a union, and a join has one for each side', async () => {
  const table = `json.\`${pathOf()}\``;
  const ids = `SELECT id FROM ${table} WHERE _metadata.file_size > 0`;
  expect(await fixture.sql(`SELECT count(*) FROM (SELECT DISTINCT * FROM (${ids}))`)).toEqual(['2']);
  expect(await fixture.sql(`SELECT count(*) FROM (${ids} UNION ${ids})`)).toEqual(['2']);
  const pairs = `${table} a JOIN ${table} b ON a.id = b.id AND a.day < b.day`;
  expect(await fixture.sql(`SELECT a._metadata.file_size, b._metadata.file_size FROM ${pairs}`)).toEqual(['18|9']);
  await failsWith(fixture.sql(`SELECT _metadata FROM ${pairs}`), 'AMBIGUOUS_REFERENCE');
  await failsWith(fixture.sql('SELECT _metadata FROM range(1)'), 'UNRESOLVED_COLUMN');
});

test('a Parquet table counts its rows by file, and a real column of the name comes first', async () => {
  await fixture.sql('CREATE TABLE ids USING parquet AS SELECT id FROM range(0, 10000, 1, 1)');
  const [row] = await fixture.sql('SELECT _metadata.file_name, _metadata.file_size, count(*) FROM ids GROUP BY ALL');
  const [name, size, count] = row.split('|');
  expect([Number(size), count]).toEqual([statSync(join(fixture.folder, 'warehouse', 'ids', name)).size, '10000']);
  await fixture.sql('CREATE TABLE own USING parquet AS SELECT 7 AS _metadata');
  expect(await fixture.sql('SELECT _metadata FROM own')).toEqual(['7']);
});
