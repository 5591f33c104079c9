import { parquetWriteBuffer } from 'hyparquet-writer';
import * as t from '../../sql/columnar/data-type.ts';
import { toExact } from '../../sql/columnar/values/exact.ts';
import { seededRandom } from './arbitraries.ts';
import {
  assembledFile,
  BYTE_ARRAY,
  FIXED,
  group,
  INT32,
  INT64,
  int32s,
  int64s,
  LIST,
  leaf,
  MAP,
  MAP_KEY_VALUE,
  OPTIONAL,
  REPEATED,
  REQUIRED,
} from './assembled-file.ts';
import { field, openTable, readRows, removeScratch, saved, writeFile } from './harness.ts';

afterAll(removeScratch);

async function contents(file, how = {}) {
  const table = await openTable(file, how);
  return [table.schema.map(({ type }) => t.typeName(type)).join(), (await table.rows()).map(([value]) => value)];
}

describe("another writer's version 2 pages", () => {
  const random = seededRandom(3);
  const word = () => Math.floor(random() * 2 ** 32) - 2 ** 31;
  const VALUES = {
    BOOLEAN: () => random() < 0.2,
    INT32: () => word() >> (2 + Math.floor(random() * 30)),
    INT64: () => BigInt(word()) << BigInt(Math.floor(random() * 31)),
    FLOAT: () => Math.fround(random()),
    DOUBLE: random,
    STRING: () => `shared prefix ${Math.floor(random() * 500)}`,
  };

  test.each([
    ['BOOLEAN', 'RLE'],
    ['BOOLEAN', 'PLAIN'],
    ['INT32', 'DELTA_BINARY_PACKED'],
    ['INT64', 'DELTA_BINARY_PACKED'],
    ['INT64', 'RLE_DICTIONARY'],
    ['INT32', 'BYTE_STREAM_SPLIT'],
    ['FLOAT', 'BYTE_STREAM_SPLIT'],
    ['DOUBLE', 'BYTE_STREAM_SPLIT'],
    ['STRING', 'DELTA_LENGTH_BYTE_ARRAY'],
    ['STRING', 'DELTA_BYTE_ARRAY'],
  ])('%s as %s', async (type, encoding) => {
    const data = Array.from({ length: 6000 }, () => (random() < 0.1 ? null : VALUES[type]()));
    const bytes = parquetWriteBuffer({ columnData: [{ name: 'v', data, type, encoding }], pageSize: 5000 });
    const [, values] = await contents(saved(new Uint8Array(bytes)));
    expect(values).toEqual(data.map((value) => (typeof value === 'bigint' ? toExact(value) : value)));
  });
});

describe('legacy layouts', () => {
  const lists = { repetitions: [0, 1, 0, 0], definitions: [2, 2, 1, 0], values: int32s(1, 2) };
  const listOf = (entry) => assembledFile([group('v', OPTIONAL, [entry], LIST)], 3, [lists]);

  test('a list of a repeated primitive', async () => {
    expect(await contents(listOf(leaf('item', REPEATED)))).toEqual(['array<int>', [[1, 2], [], null]]);
  });

  test.each(['array', 'v_tuple'])('a repeated group named %s is the element', async (name) => {
    const file = listOf(group(name, REPEATED, [leaf('n', REQUIRED)]));
    expect(await contents(file)).toEqual(['array<struct<n:int>>', [[[1], [2]], [], null]]);
  });

  test('under any other name, its one field is', async () => {
    expect(await contents(listOf(group('bag', REPEATED, [leaf('n', REQUIRED)])))).toEqual([
      'array<int>',
      [[1, 2], [], null],
    ]);
  });

  test('a repeated field without a list around it', async () => {
    const file = assembledFile([leaf('v', REPEATED)], 2, [
      { repetitions: [0, 1, 0], definitions: [1, 1, 0], values: int32s(1, 2) },
    ]);
    expect(await contents(file)).toEqual(['array<int>', [[1, 2], []]]);
  });

  test.each([MAP, MAP_KEY_VALUE])('a map marked %j', async (mark) => {
    const entry = group('map', REPEATED, [leaf('key', REQUIRED), leaf('value', REQUIRED)], MAP_KEY_VALUE);
    const file = assembledFile([group('v', OPTIONAL, [entry], mark)], 3, [lists, { ...lists, values: int32s(3, 4) }]);
    expect(await contents(file)).toEqual([
      'map<int,int>',
      [{ keys: [1, 2], values: [3, 4] }, { keys: [], values: [] }, null],
    ]);
  });

  test('levels packed from the top bit', async () => {
    const values = Buffer.concat([Uint8Array.of(0b1010_0000), int32s(7, 8)]);
    expect(await contents(assembledFile([leaf('v', OPTIONAL)], 3, [{ values, details: { 3: 4 } }]))).toEqual([
      'int',
      [7, null, 8],
    ]);
  });
});

describe('stored types', () => {
  const column = (type, annotation, count, values, footer?) =>
    assembledFile([leaf('v', REQUIRED, type, annotation)], count, [{ values }], footer);

  test('unsigned integers take the next wider type', async () => {
    expect(await contents(column(INT32, { 6: 11 }, 1, int32s(255)))).toEqual(['smallint', [255]]);
    expect(await contents(column(INT32, { 6: 13 }, 1, int32s(-1)))).toEqual(['bigint', [2 ** 32 - 1]]);
    expect(await contents(column(INT64, { 6: 14 }, 2, int64s(5, -1)))).toEqual(['decimal(20,0)', [5, 2n ** 64n - 1n]]);
  });

  test('half floats', async () => {
    const halves = new Uint8Array(Uint16Array.of(0x3e00, 0xfc00, 1).buffer);
    expect(await contents(column(FIXED, { 2: 2, 10: { 15: {} } }, 3, halves))).toEqual([
      'float',
      [1.5, -Infinity, 2 ** -24],
    ]);
  });

  test('nanoseconds are read unless a digit would be lost', async () => {
    const nanos = { 10: { 8: { 1: false, 2: { 3: {} } } } };
    expect(await contents(column(INT64, nanos, 1, int64s(-3000)))).toEqual(['timestamp_ntz', [-3]]);
    const fine = column(INT64, nanos, 1, int64s(3001));
    await expect(contents(fine)).rejects.toThrow(/finer than a microsecond.*nanosAsLong/);
    expect(await contents(fine, { settings: { 'spark.sql.legacy.parquet.nanosAsLong': 'true' } })).toEqual([
      'bigint',
      [3001],
    ]);
  });

  test('a time of day is a TIME if it is within the day, and can be read as a number', async () => {
    const file = column(INT32, { 6: 7 }, 1, int32s(60));
    expect(await contents(file)).toEqual(['time(3)', [60_000_000]]);
    await expect(contents(column(INT32, { 6: 7 }, 1, int32s(86_400_000)))).rejects.toThrow(/not within a day/);
    expect(await contents(file, { schema: [field('v', t.INT)] })).toEqual(['int', [60]]);
  });

  test("Spark 2's Julian dates keep their year, month and day", async () => {
    const day = (year, month, date) => new Date(0).setUTCFullYear(year, month - 1, date) / 86_400_000;
    // The Julian 0001-01-01, 1000-01-01 and 1582-10-04.
    const stored = int32s(day(0, 12, 30), day(1000, 1, 6), day(1582, 10, 14), 0);
    const file = column(INT32, { 6: 6 }, 4, stored, { 5: [{ 1: 'org.apache.spark.version', 2: '2.4.8' }] });
    expect(await contents(file)).toEqual(['date', [day(1, 1, 1), day(1000, 1, 1), day(1582, 10, 4), 0]]);
    const unmarked = column(INT32, { 6: 6 }, 4, stored);
    await expect(contents(unmarked, { options: { datetimeRebaseMode: 'exception' } })).rejects.toThrow(
      /READ_ANCIENT_DATETIME.*file-/,
    );
  });

  test.each([
    ['UTC', '1899-12-30T00:00:00Z', '1899-12-30T00:00:00Z'],
    ['America/Los_Angeles', '1899-12-30T08:00:00Z', '1899-12-30T08:00:00Z'],
    ['America/Los_Angeles', '1000-01-06T08:00:00Z', '1000-01-01T07:52:58Z'],
    ['Europe/Paris', '1899-12-29T23:00:00Z', '1899-12-29T23:50:39Z'],
    ['Australia/Sydney', '1582-10-14T14:00:00Z', '1582-10-14T13:55:08Z'],
    ['+02:00', '0000-12-29T22:00:00Z', '0000-12-31T22:00:00Z'],
    ['Europe/Paris', '1900-01-01T00:00:00Z', '1900-01-01T00:00:00Z'],
  ])('a Julian timestamp keeps its time of day in %s: %s', async (zone, stored, expected) => {
    const millis = Date.parse(stored);
    const days = Math.floor(millis / 86_400_000);
    const int96 = Buffer.concat([int64s((millis - days * 86_400_000) * 1e6), int32s(days + 2_440_588)]);
    const version = { 1: 'org.apache.spark.version', 2: '2.4.8' };
    const marks = ['legacyINT96', 'legacyDateTime'].map((name) => ({ 1: `org.apache.spark.${name}`, 2: '' }));
    const named = [{ ...version, 2: '3.5.0' }, ...marks, { 1: 'org.apache.spark.timeZone', 2: zone }];
    for (const [type, more, values] of [
      [3, {}, int96],
      [INT64, { 6: 9 }, int64s(millis)],
      [INT64, { 6: 10 }, int64s(BigInt(millis) * 1000n)],
    ]) {
      for (const [properties, sessionZone] of [
        [named, 'Asia/Tokyo'],
        [[version], zone],
      ]) {
        const file = column(type, more, 1, values, { 5: properties });
        const settings = { 'spark.sql.session.timeZone': sessionZone };
        expect(await contents(file, { settings })).toEqual([
          'timestamp',
          [toExact(BigInt(Date.parse(expected)) * 1000n)],
        ]);
      }
    }
  });

  test("Hadoop's LZ4 blocks may have several chunks", async () => {
    const size = (bytes) => Uint8Array.of(0, 0, 0, bytes);
    const chunk = (value) => [size(5), Uint8Array.of(0x40), int32s(value)];
    const values = Buffer.concat([size(8), ...chunk(1), ...chunk(2), size(4), ...chunk(3)]);
    const file = assembledFile([leaf('v', REQUIRED)], 3, [{ values, header: { 2: 12 }, metadata: { 4: 5 } }]);
    expect(await contents(file)).toEqual(['int', [1, 2, 3]]);
  });
});

describe('a schema that differs from the file', () => {
  const readAs = async (stored, value, wanted) =>
    (await readRows(await writeFile([field('v', stored)], [[[value]]]), { schema: [field('V', wanted)] }))[0][0];

  test.each([
    [t.INT, -5, t.LONG, -5],
    [t.INT, -5, t.DOUBLE, -5],
    [t.INT, -5, t.BYTE, -5],
    [t.INT, -5, t.decimalOf(12, 2), -500],
    [t.FLOAT, 0.5, t.DOUBLE, 0.5],
    [t.decimalOf(9, 1), 15, t.decimalOf(30, 20), 15n * 10n ** 19n],
    [t.DATE, 2, t.TIMESTAMP_NTZ, 172_800_000_000],
    [t.BINARY, Uint8Array.of(97), t.STRING, 'a'],
    [t.NULL, null, t.STRING, null],
  ])('reads %j %p as %j', async (stored, value, wanted, expected) => {
    expect(await readAs(stored, value, wanted)).toEqual(expected);
  });

  test('never narrows a value silently', async () => {
    await expect(readAs(t.INT, 300, t.BYTE)).rejects.toThrow(/column `V`.*too large/);
    await expect(readAs(t.LONG, 1, t.INT)).rejects.toThrow(/DATA_TYPE_MISMATCH.*file-.*`V` is stored as INT64/);
    await expect(readAs(t.decimalOf(9, 2), 1, t.decimalOf(9, 1))).rejects.toThrow(/DATA_TYPE_MISMATCH/);
  });

  test('keeps the nulls and lengths of structs whose wanted fields are all absent', async () => {
    const stored = t.arrayOf(t.structOf([field('old', t.arrayOf(t.INT))]));
    const wanted = t.arrayOf(t.structOf([field('new', t.INT)]));
    expect(await readAs(stored, [[[1, 2]], null, [null]], wanted)).toEqual([[null], null, [null]]);
  });

  test('merges by name on request, and names the file that cannot be merged', async () => {
    const inner = (...names) => t.structOf(names.map((name) => field(name, t.INT)));
    const first = await writeFile([field('id', t.INT), field('s', inner('w'))], [[[1, [2]]]]);
    const second = await writeFile([field('s', inner('h', 'w')), field('note', t.STRING)], [[[[3, 4], 'x']]]);
    const options = { mergeSchema: 'true' };
    expect(await readRows([first, second], { options })).toEqual([
      [1, [2, null], null],
      [null, [4, 3], 'x'],
    ]);
    expect(await readRows([first, second], { options: { mergeSchema: 'false' } })).toEqual([
      [1, [2]],
      [null, [4]],
    ]);
    const clash = await writeFile([field('id', t.STRING)], []);
    await expect(readRows([first, clash], { options })).rejects.toThrow(`\`id\` is string in ${clash}`);
  });
});

test('a collated column is refused by name, unless a schema asks for plain strings', async () => {
  const metadata = { __COLLATIONS: { v: 'spark.UTF8_LCASE' } };
  const json = JSON.stringify({ type: 'struct', fields: [{ name: 'v', type: 'string', nullable: true, metadata }] });
  const footer = { 5: [{ 1: 'org.apache.spark.sql.parquet.row.metadata', 2: json }] };
  const file = assembledFile([leaf('v', REQUIRED, BYTE_ARRAY)], 1, [{ values: int32s(0) }], footer);
  await expect(readRows(file)).rejects.toThrow(/`v` of .* has the collation UTF8_LCASE/);
  expect(await readRows(file, { schema: [field('v', t.STRING)] })).toEqual([['']]);
});
