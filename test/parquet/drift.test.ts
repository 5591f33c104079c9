// Tables whose files differ in their columns and types.
import fs from 'node:fs';
import * as t from '../../sql/columnar/data-type.ts';
import { field, openTable, readRows, removeScratch, saved, writeFile } from './harness.ts';

afterAll(removeScratch);

const fileOf = (type, value) => writeFile([field('id', t.INT), field('v', type)], [[[0, value]]]);
const nested = (type) => t.arrayOf(t.structOf([field('n', type)]));

test.each([
  [t.INT, 1, t.LONG, 2 ** 40, 'bigint', [1, 2 ** 40]],
  [t.LONG, 2n ** 60n, t.DOUBLE, 2.5, 'double', [2 ** 60, 2.5]],
  [t.INT, 2 ** 24 + 1, t.FLOAT, 0.5, 'double', [2 ** 24 + 1, 0.5]],
  [t.FLOAT, 0.5, t.DOUBLE, 0.1, 'double', [0.5, 0.1]],
  [t.decimalOf(9, 1), 15, t.decimalOf(4, 3), 1234, 'decimal(11,3)', [1500, 1234]],
  [t.INT, -7, t.decimalOf(3, 2), 125, 'decimal(12,2)', [-700, 125]],
  [t.DATE, 1, t.TIMESTAMP_NTZ, 5, 'timestamp_ntz', [86_400_000_000, 5]],
  [nested(t.LONG), [[2]], nested(t.DOUBLE), [[2.5]], 'array<struct<n:double>>', [[[2]], [[2.5]]]],
])('%j %p and %j %p are read as %s', async (a, first, b, second, name, expected) => {
  const files = [await fileOf(a, first), await fileOf(b, second)];
  for (const options of [{}, { mergeSchema: 'true' }]) {
    for (const order of [
      [0, 1],
      [1, 0],
    ]) {
      const table = await openTable(
        order.map((at) => files[at]),
        { options },
      );
      expect(t.typeName(table.schema[1].type)).toBe(name);
      expect(await table.rows()).toEqual(order.map((at) => [0, expected[at]]));
    }
  }
});

test.each([
  [t.LONG, 2n ** 53n + 1n, t.DOUBLE, /9007199254740993, which a DOUBLE cannot hold/],
  [t.decimalOf(38, 0), 10n ** 37n, t.decimalOf(38, 10), /too large/],
  [t.decimalOf(5, 1), 1, t.DOUBLE, /cannot be read as/],
  [t.INT, 1, t.DATE, /CANNOT_MERGE_SCHEMAS/],
  [t.TIMESTAMP, 1, t.TIMESTAMP_NTZ, /CANNOT_MERGE_SCHEMAS/],
])('%j %p beside %j is an error', async (a, value, b, message) => {
  const files = [await fileOf(a, value), await fileOf(b, 1)];
  await expect(readRows(files)).rejects.toThrow(message);
  await expect(readRows(files.reverse())).rejects.toThrow(message);
});

test('a clash or a damaged file fails only the scans that meet it', async () => {
  const clashing = await openTable([await fileOf(t.INT, 1), await fileOf(t.STRING, 'a')]);
  await expect(clashing.batches({ ordinals: [0] }).next()).resolves.toMatchObject({ done: false });
  await expect(clashing.rows()).rejects.toThrow('cannot be read as int');
  const damaged = await openTable([saved(Buffer.from('cut')), await fileOf(t.INT, 1)]);
  await expect(damaged.rows()).rejects.toThrow('too short');
});

test.each([
  [1, 2],
  [2, 1],
])('a column of a later write comes last, with ids %d and %d', async (...ids) => {
  const written = [await fileOf(t.INT, 1), await writeFile([field('note', t.STRING), field('v', t.INT)], [[['x', 2]]])];
  const files = written.map((file, at) => {
    const path = file.replace(/file-\d+/, `part-00000-0000000${ids[at]}-0000-0000-0000-000000000000-c000`);
    fs.renameSync(file, path);
    fs.utimesSync(path, at + 1, at + 1);
    return path;
  });
  const rows = await readRows(files.sort());
  expect(rows.sort((a, b) => a[1] - b[1])).toEqual([
    [0, 1, null],
    [null, 2, 'x'],
  ]);
});
